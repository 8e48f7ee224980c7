"""DIMACS: `p KIND n m`, then `e u v` or `a u v` lines, or bare `u v` lines as PACE has them."""

import re
from collections.abc import Iterator

from extsearch.base.errors import quoted
from extsearch_converters.blocks import Block
from extsearch_converters.formats.numbered import read_numbered
from extsearch_converters.reading import DIRECTIONS, EDGE_VALUES, Reading
from extsearch_converters.sources.inputs import Input
from extsearch_converters.tables.layout import Layout

_WITHOUT_EDGES = b"cndvx"  # comments, vertex values, and the geometry and parameters of generators


def read(source: Input, reading: Reading) -> Iterator[Block]:
    text = source.text()
    text.skip_comments(b"c")
    sizes = re.fullmatch(rb"\s*p\s+(?!cnf)\w+\s+(\d{1,30})\s+(\d{1,30})\s*", text.peek_line())
    if not sizes:
        found = quoted(text.peek_line())
        raise text.error(f"expected `p edge VERTICES EDGES`, found {found}; check --format")
    text.read_line()
    vertices, edges = map(int, sizes.groups())
    if re.search(rb"(?m)^a\s", ahead := text.peek(2**16)):
        reading.ignored.add(DIRECTIONS)
    if re.search(rb"(?m)^[ae]([ \t]+\S+){3}", ahead):
        reading.ignored.add(EDGE_VALUES)
    if re.match(rb"(?:\s|c[^\r\n]*+)*+\d", ahead):
        layout = Layout(comments=b"c")
    else:
        layout = Layout(
            columns=(1, 2), comments=_WITHOUT_EDGES, tags=b"ea", expected="`e U V` or `a U V`"
        )
    yield from read_numbered(text, layout, (vertices, vertices), edges, text.line - 1, reading)
