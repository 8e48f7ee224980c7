"""DIMACS: `p KIND n m`, then `e u v` or `a u v` lines, or bare `u v` lines as PACE has them."""

import re
from collections.abc import Iterator
from dataclasses import replace

from extsearch.base.errors import quoted
from extsearch_converters.blocks import Block
from extsearch_converters.formats.numbered import read_numbered
from extsearch_converters.reading import DIRECTIONS, Reading
from extsearch_converters.sources.inputs import Input
from extsearch_converters.tables.flows import FlowColumns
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
    if valued := bool(re.search(rb"(?m)^(?:[ae][ \t]+\S+|\d+)([ \t]+\S+){2}", ahead)):
        reading.found_weights()
    if re.match(rb"(?:\s|c[^\r\n]*+)*+\d", ahead):
        layout, flow = Layout(comments=b"c"), FlowColumns(mutual=True)
    else:
        layout = Layout(
            columns=(1, 2), comments=_WITHOUT_EDGES, tags=b"ea", expected="`e U V` or `a U V`"
        )
        flow = FlowColumns(kind=0 if reading.options.directed else None, mutual_kinds=("e",))
    # Lines about vertices may fill all that was seen.
    if reading.edge_weights.own(source.name, valued or len(ahead) == 2**16):
        flow = replace(flow, weight=layout.columns[1] + 1)
    yield from read_numbered(
        text, layout, flow, (vertices, vertices), edges, text.line - 1, reading
    )
