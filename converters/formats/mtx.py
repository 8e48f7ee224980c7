"""Matrix Market coordinate files. Every stored entry is an edge, whatever its value."""

import re
from collections.abc import Iterator

from extsearch.base.errors import quoted
from extsearch_converters.blocks import Block
from extsearch_converters.formats.numbered import read_numbered
from extsearch_converters.reading import Reading
from extsearch_converters.sources.inputs import Input
from extsearch_converters.tables.layout import Layout


def read(source: Input, reading: Reading) -> Iterator[Block]:
    text = source.text()
    for line, comment in text.skip_comments(b"%")[:1]:
        if re.search(r"(?i)MatrixMarket\s+(matrix\s+array|vector)", comment):
            raise text.error("a dense array is not a graph; save it in coordinate format", line)
    sizes = re.fullmatch(rb"\s*(\d{1,30})\s+(\d{1,30})\s+(\d{1,30})\s*", text.peek_line())
    if not sizes:
        raise text.error(
            f"expected the rows, columns and entries of a matrix, found {quoted(text.peek_line())};"
            " if this is a plain edge list, use --format edgelist"
        )
    rows, columns, entries = map(int, sizes.groups())
    if rows != columns:
        raise text.error(
            f"the matrix is {rows} by {columns}, but a graph's is square; "
            "for a bipartite graph, number the columns after the rows"
        )
    text.read_line()
    layout = Layout(comments=b"%", expected="a row and a column")
    yield from read_numbered(text, layout, rows, entries, reading)
