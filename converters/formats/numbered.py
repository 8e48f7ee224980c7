"""The body that Matrix Market and DIMACS share: a declared number of rows over vertices 1 to n.

Some writers number the vertices 0 to n - 1 instead. Either way, 1 to n - 1 are vertices. So those
are declared first, and the last one, 0 or n, when the rows have shown which it is.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from extsearch.base.errors import quoted
from extsearch_converters.blocks import Block, Edges, Links, Texts, id_at, numbered_vertices
from extsearch_converters.formats.sides import matrix_vertices
from extsearch_converters.sources.inputs import Input
from extsearch_converters.tables.flows import FlowColumns
from extsearch_converters.tables.layout import Layout
from extsearch_converters.tables.table import SplitBlock, Table

_NOT_A_NUMBER = -1


@dataclass(frozen=True)
class Sizes:
    """What a file declares, and on which line."""

    rows: int
    columns: int
    entries: int
    line: int


def read_numbered(
    source: Input, layout: Layout, flow: FlowColumns, sizes: Sizes
) -> Iterator[Block]:
    text, reading = source.text(), source.reading
    where, two_sided = f"{text.name}, line {sizes.line}", reading.options.two_sided
    reading.declare(where, max(sizes.rows, sizes.columns), sizes.entries)
    # This refuses a matrix that is too large, or that is not square and has one kind of vertex.
    next(matrix_vertices(sizes.rows, sizes.columns, 1, where, reading), None)
    table = Table(text, layout, reading, flow)
    numbering, count = _Numbering(source, table, sizes), sizes.rows
    if not two_sided:
        yield from numbered_vertices(1, max(count - 1, 0))
    last_is_declared = not count
    for rows in table.read():
        ends = numbering.checked(rows)
        if two_sided:
            yield Edges(ends, table.flow(rows))
            continue
        if numbering.first is not None and not last_is_declared:
            last_is_declared = True
            yield from numbered_vertices(count if numbering.first else 0, 1)
        positions = ends - 1
        if numbering.first == 0:
            positions[positions < 0] = count - 1
        yield Links(positions.astype(np.uint32), table.flow(rows))
    if table.rows != sizes.entries:
        raise text.error(count_mismatch(sizes.entries, table.rows, "entries"), sizes.line)
    if two_sided:
        first = 0 if numbering.first == 0 else 1
        yield from matrix_vertices(sizes.rows, sizes.columns, first, where, reading)
    elif not last_is_declared:
        yield from numbered_vertices(count, 1)


class _Numbering:
    """Checks the ends, and finds out whether they count from 0 or from 1."""

    def __init__(self, source: Input, table: Table, sizes: Sizes) -> None:
        self._source, self._table, self._sizes = source, table, sizes
        self.first: int | None = None  # open until an end is 0 or n

    def checked(self, rows: SplitBlock) -> NDArray[np.int64]:
        """The rows' ends, as numbers."""
        ends, sizes = rows.values, self._sizes
        if isinstance(ends, Texts):
            values, valid = ends.integers(floats_too=True)
            ends = np.where(valid, values, _NOT_A_NUMBER)
        if not len(ends):
            return ends
        # What each end is beyond its size: 0 for the number n itself.
        beyond = ends - sizes.rows
        if sizes.columns != sizes.rows:
            beyond[1::2] += sizes.rows - sizes.columns
        if self.first is None and (telling := (ends == 0) | (beyond == 0)).any():
            self.first = 0 if ends[telling.argmax()] == 0 else 1
            if self.first == 0:
                self._source.details.append("numbered from 0")
        first = 0 if self.first == 0 else 1
        if ends.min() < first or beyond.max() >= first:
            at = int(((ends < first) | (beyond >= first)).argmax())
            size = sizes.columns if at % 2 else sizes.rows
            mend = f"mend it, or the sizes on line {sizes.line}"
            if ends[at] in (0, size):
                mend = f"the file has both 0 and {size}, so add 1 to the sizes on line {sizes.line}"
            raise self._source.text().error(
                f"{quoted(id_at(rows.values, at))} is not a vertex number from {first} to "
                f"{size - 1 + first}; {mend}",
                self._table.line(rows, at // 2),
            )
        return ends


def count_mismatch(declared: int, found: int, things: str) -> str:
    """What to say of the line that declares a count of `things`."""
    cause = "the file looks truncated; download it again, or " if found < declared else ""
    return f"declares {declared} {things}, but {found} follow; {cause}mend this line"
