"""Reads a few columns of delimited text, in threads, once its layout is known."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from extsearch.base.allocation import Buffer
from extsearch.base.budget import MIB
from extsearch.base.errors import quoted
from extsearch.base.threads import ahead, ordered_map
from extsearch_converters.blocks import Flow, Ids, Texts, simplest
from extsearch_converters.decimals import Place
from extsearch_converters.limits import MAX_ID_BYTES
from extsearch_converters.reading import Reading
from extsearch_converters.sources.text import FORMULA_ERROR, Text
from extsearch_converters.tables._fields import Fault, FieldSplitter
from extsearch_converters.tables._integers import IntegerSplitter
from extsearch_converters.tables.faults import explain
from extsearch_converters.tables.flows import FlowColumns
from extsearch_converters.tables.layout import Layout

_LEADING_ERROR = re.compile(rb"(?<![^\r\n])" + FORMULA_ERROR.pattern)


@dataclass
class Rows:
    """Row i of a block is values[2i] and values[2i + 1]."""

    values: Ids
    block: bytearray
    lines: int
    comments: int
    line_of: NDArray[np.int64] | None = None
    wrapped: int = 0
    fault: Fault = Fault.NONE
    fault_at: int = 0
    first_line: int = 0
    extras: NDArray[np.int64] | None = None  # the start and end of each weight, and of each kind


class Table:
    def __init__(
        self, text: Text, layout: Layout, reading: Reading, flow: FlowColumns | None = None
    ) -> None:
        self._flow = flow = flow or FlowColumns()
        to_the_end = bool(flow.attribute) and layout.delimiter == " "
        layout = replace(layout, weight=flow.weight, kind=flow.kind, open_ended=to_the_end)
        self._text, self._layout, self._reading = text, layout, reading
        self._integers, self._splitter = IntegerSplitter(layout), FieldSplitter(layout)
        # Room for the shortest rows is mostly unused, and would be cleared afresh for each block.
        self._ends, self._extras = Buffer(np.int64), Buffer(np.int64)
        self.rows = 0

    def read(self, as_text: bool = False) -> Iterator[Rows]:
        """Values are integers where a whole block's are, unless `as_text`."""
        resources, text = self._reading.resources, self._text
        # Blocks in flight for two threads are in every budget; more need room to spare.
        room = resources.budget.room
        threads = min(resources.threads, 4 if room > 1024 * MIB else 2)
        blocks = text.records(self._splitter.whole_lines)
        wrapped = comments = 0
        split = self._fields if as_text else self._ids
        if threads == 2 and not text.may_stall:
            # A block stays in the cache of the core that read it.
            parsed = ahead(map(split, blocks), threads, depth=8 if room > 384 * MIB else 3)
        else:
            parsed = ordered_map(split, blocks, threads)
        for rows in parsed:
            rows.first_line = text.line
            text.line += rows.lines
            self._check_lengths(rows)
            if isinstance(rows.values, Texts) and b"#" in rows.block:
                self._check_formulas(rows)
            if rows.fault:
                raise text.error(explain(rows.fault, rows.block, rows.fault_at, self._layout))
            self.rows += len(rows.values) // 2
            comments += rows.comments
            wrapped += rows.wrapped
            yield rows
        if wrapped:
            note = f"a quoted field runs over several lines in {wrapped:,} of the rows"
            self._reading.note(f"{text.name}: {note}", guess=True)
        if comments and b"#" in self._layout.comments:
            note = (
                f"skipped {comments:,} comment lines among the rows; quote an id that starts # or %"
            )
            self._reading.note(f"{text.name}: {note}", guess=True)

    def line(self, rows: Rows, row: int) -> int:
        line_of = self._fields(rows.block).line_of if rows.line_of is None else rows.line_of
        assert line_of is not None
        return rows.first_line + int(line_of[row])

    def place(self, rows: Rows) -> Place:
        return lambda row: f"{self._text.name}, line {self.line(rows, row)}"

    def flow(self, rows: Rows, kept: NDArray[np.bool_] | None = None) -> Flow:
        """Of all the rows, or of those that are `kept`."""
        count, place = len(rows.values) // 2, self.place(rows)
        chosen = np.flatnonzero(kept) if kept is not None else None

        def column(at: int) -> Texts:
            assert rows.extras is not None
            spans = rows.extras[:count, 0 if at == self._flow.weight else 2 :]
            texts = Texts(np.frombuffer(rows.block, np.uint8), spans[:, 0], spans[:, 1])
            return texts if chosen is None else texts[chosen]

        among_all = place if chosen is None else lambda row: place(int(chosen[row]))
        return self._flow.read(column, among_all, self._reading, self._layout.delimiter)

    def _ids(self, block: bytearray) -> Rows:
        ends, extras = self._ends.get(len(block) // 2 + 2), None
        if self._flow.wanted:
            extras = self._extras.get(len(block) // 4 * 2 + 2).reshape(-1, 2)
        single = len(self._layout.delimiter) == 1
        if single and (counts := self._integers.split(block, ends, extras)):
            rows, lines, comments = counts
            if not (comments and FORMULA_ERROR.search(block)):
                extras = None if extras is None else extras[:rows].copy()
                return Rows(ends[: 2 * rows].copy(), block, lines, comments, extras=extras)
        parsed = self._fields(block)
        assert isinstance(parsed.values, Texts)
        parsed.values = simplest(parsed.values)
        return parsed

    def _fields(self, block: bytearray) -> Rows:
        if b"#" in block and b"#" in self._layout.comments and FORMULA_ERROR.search(block):
            # In quotes, a spreadsheet's error at the start of a row is not taken for a comment.
            block = bytearray(_LEADING_ERROR.sub(rb'"\g<0>"', block))
        data = np.frombuffer(block, np.uint8)
        most = np.count_nonzero(data <= ord("\r"))
        starts, ends = np.empty(2 * most, np.int64), np.empty(2 * most, np.int64)
        line_of = np.empty(most, np.int64)
        extras = np.empty((most, 4), np.int64) if self._flow.wanted else None
        found = self._splitter.split(block, starts, ends, line_of, extras)
        rows, lines, comments, wrapped, fault, fault_at = found
        values = Texts(data, starts[: 2 * rows], ends[: 2 * rows])
        return Rows(
            values, block, lines, comments, line_of[:rows], wrapped, fault, fault_at, 0, extras
        )

    def _check_lengths(self, rows: Rows) -> None:
        if isinstance(rows.values, Texts) and (over := rows.values.lengths() > MAX_ID_BYTES).any():
            complaint = f"a field is longer than the limit of {MAX_ID_BYTES:,} bytes; shorten it"
            raise self._text.error(complaint, self.line(rows, int(over.argmax()) // 2))

    def _check_formulas(self, rows: Rows) -> None:
        values, step = rows.values, 2 if self._layout.optional or self._layout.labels else 1
        if isinstance(values, Texts) and FORMULA_ERROR.search(rows.block):
            ids = values[::step]
            for at in np.flatnonzero(ids.data[ids.starts] == ord("#")).tolist():
                if FORMULA_ERROR.fullmatch(ids.at(at)):
                    complaint = "is a spreadsheet's error, not an id; mend or delete that line"
                    line = self.line(rows, at * step // 2)
                    raise self._text.error(f"{quoted(ids.at(at))} {complaint}", line)
