"""Matrix Market coordinate files. Every stored entry is an edge, whatever its value."""

import re
from collections.abc import Iterator

from extsearch.base.errors import quoted
from extsearch_converters.blocks import Block
from extsearch_converters.formats.numbered import read_numbered
from extsearch_converters.reading import DIRECTIONS, EDGE_VALUES, Reading
from extsearch_converters.sources.inputs import Input
from extsearch_converters.tables.flows import FlowColumns
from extsearch_converters.tables.layout import Layout

_SIZES = re.compile(r"[%\s]*(\d{1,30})\s+(\d{1,30})\s+(\d{1,30})\s*", re.ASCII)


def read(source: Input, reading: Reading) -> Iterator[Block]:
    text = source.text()
    comments = text.skip_comments(b"%")
    line, banner = comments[0] if comments else (1, "")
    if re.search(r"(?i)MatrixMarket\s+(matrix\s+array|vector)", banner):
        raise text.error("a dense array is not a graph; save it in coordinate format", line)
    flow = _flow(set(banner.lower().split()), source.name, reading)
    line, first = text.line, text.peek_line().decode(errors="replace")
    sizes, commented = _sizes(first), _sizes(comments[-1][1]) if comments else None
    if commented and commented[0] != commented[1] == commented[2]:
        commented = commented[::-1]  # KONECT's order: entries first
    if commented and (not sizes or _is_an_entry(sizes, commented)):
        line, sizes = comments[-1][0], commented
    elif sizes:
        text.read_line()
    else:
        raise text.error(
            f"expected the rows, columns and entries of a matrix, found {quoted(first)};"
            " if this is a plain edge list, use --format edgelist"
        )
    layout = Layout(comments=b"%", expected="a row and a column")
    yield from read_numbered(text, layout, flow, (sizes[0], sizes[1]), sizes[2], line, reading)


def _flow(banner: set[str], name: str, reading: Reading) -> FlowColumns:
    if banner & {"real", "integer", "double"}:
        reading.found_weights()
    elif "complex" in banner:
        reading.ignored.add(EDGE_VALUES)
    if "general" in banner and not reading.options.bipartite:
        reading.ignored.add(DIRECTIONS)
    weighted = reading.edge_weights.own(name, not banner & {"pattern", "complex"})
    mutual = bool(banner & {"symmetric", "skew-symmetric", "hermitian"})
    return FlowColumns(2 if weighted else None, mutual=mutual)


def _sizes(line: str) -> list[int] | None:
    return [*map(int, found.groups())] if (found := _SIZES.fullmatch(line)) else None


def _is_an_entry(row: list[int], sizes: list[int]) -> bool:
    """If this is wrong, the count of entries will be too."""
    return sorted(row) != sorted(sizes) and row[0] <= sizes[0] and row[1] <= sizes[1]
