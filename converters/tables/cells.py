"""Reads every field of delimited text, for rows that hold more than one edge or none."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from extsearch.base.errors import InputError, at_line, quoted
from extsearch_converters.blocks import Texts
from extsearch_converters.sources.text import UNDECODABLE, Text
from extsearch_converters.tables._fields import Fault, FieldSplitter
from extsearch_converters.tables.faults import explain
from extsearch_converters.tables.layout import Layout

_BLOCK_BYTES = 2**16  # a cell of two bytes takes a dozen words on its way to an edge


@dataclass
class Cells:
    """Row i is values[bounds[i]:bounds[i + 1]]. Blank rows and comments are not among them."""

    values: Texts
    bounds: NDArray[np.int64]
    first_lines: NDArray[np.int64]
    last_lines: NDArray[np.int64]
    name: str = ""
    earlier: int = 0  # cells of the first row that came in earlier blocks
    unfinished: bool = False  # the last row goes on in the next block

    def __len__(self) -> int:
        return len(self.first_lines)

    @cached_property
    def row_of(self) -> NDArray[np.int64]:
        return np.repeat(np.arange(len(self)), np.diff(self.bounds))

    @cached_property
    def column_of(self) -> NDArray[np.int64]:
        columns = np.arange(len(self.values)) - self.bounds[self.row_of]
        columns[: self.bounds[1]] += self.earlier
        return columns

    def column(self, column: int) -> Texts:
        """Empty in rows that are too short for it."""
        wanted = self.bounds[:-1] + column
        cells = self.values[np.minimum(wanted, len(self.values) - 1)]
        ends = np.where(wanted < self.bounds[1:], cells.ends, cells.starts)
        return Texts(cells.data, cells.starts, ends)

    def rows(self) -> list[list[str]]:
        data, bounds = self.values.data.tobytes(), self.bounds.tolist()
        spans = zip(self.values.starts.tolist(), self.values.ends.tolist(), strict=True)
        fields = [data[start:end].decode(errors="replace") for start, end in spans]
        return [fields[bounds[row] : bounds[row + 1]] for row in range(len(self))]

    def error(self, row: int, complaint: str) -> InputError:
        return at_line(self.name, int(self.first_lines[row]), complaint)


def split_cells(
    block: bytearray, layout: Layout, line: int, lenient: bool = False
) -> tuple[Cells, int, Fault, int]:
    """The cells, the lines passed, and a fault with its place. `lenient` takes bad quotes for
    text."""
    data = np.frombuffer(block, np.uint8)
    most_rows = np.count_nonzero(data <= ord("\r"))
    most = most_rows + block.count(layout.delimiter[0].encode())
    starts, ends = np.empty((2, most), np.int64)
    table = np.zeros((most_rows + 1, 3), np.int64)
    rows, lines, fault, fault_at = FieldSplitter(layout).cells(block, lenient, starts, ends, table)
    bounds, count = table[: rows + 1, 0], table[rows, 0]
    values = Texts(data, starts[:count], ends[:count])
    cells = Cells(values, bounds, table[:rows, 1] + line, table[:rows, 2] + line)
    return cells, lines, fault, fault_at


def read_cells(
    text: Text, layout: Layout, long_rows: bool = False, blanked: bytes = b""
) -> Iterator[Cells]:
    """With `long_rows`, a row of any length comes in pieces. `blanked` bytes count as spaces."""
    splitter, earlier = FieldSplitter(layout), 0
    gap = b"[ \t%s]" % re.escape(blanked) if layout.delimiter == " " else None
    last_gap = re.compile(rb"(?s).*%s(?=\w)" % (gap or re.escape(layout.delimiter.encode())))
    blanking = bytes.maketrans(blanked, b" " * len(blanked))

    def whole(block: bytearray) -> int:
        cut = splitter.whole_lines(block)
        if cut or not long_rows or len(block) < _BLOCK_BYTES or len(layout.delimiter) > 1:
            return cut
        quoting = b'"' in block and b'"' not in blanked
        found = None if quoting or block.lstrip()[:1] in layout.comments else last_gap.match(block)
        return found.end() if found else 0

    for block in text.records(whole, _BLOCK_BYTES):
        if unfinished := not block.endswith((b"\r", b"\n")):
            block[-1] = ord("\n")
        cells, lines, fault, fault_at = split_cells(block.translate(blanking), layout, text.line)
        cells.name, cells.earlier, cells.unfinished = text.name, earlier, unfinished
        text.line += lines
        if fault:
            raise text.error(explain(fault, block, fault_at, layout))
        text.line -= unfinished
        if len(cells):
            if 0 in block:
                _refuse_undecodable(cells)
            earlier = int(cells.column_of[-1]) + 1 if unfinished else 0
            yield cells


def _refuse_undecodable(cells: Cells) -> None:
    for row, fields in enumerate(cells.rows()):
        if bad := next((field for field in fields if "\0" in field), None):
            raise cells.error(row, f"{quoted(bad)} {UNDECODABLE}")
