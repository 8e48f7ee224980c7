"""Reads a few columns of delimited text, in threads, once its layout is known."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from extsearch.base.allocation import Buffer
from extsearch.base.budget import MIB
from extsearch.base.errors import InputError, quoted
from extsearch.base.threads import ahead, ordered_map
from extsearch.base.wording import flag
from extsearch_converters.blocks import Flow, Ids, Texts, simplest
from extsearch_converters.decimals import Place
from extsearch_converters.limits import MAX_ID_BYTES
from extsearch_converters.reading import Reading
from extsearch_converters.sources.text import FORMULA_ERROR, Text
from extsearch_converters.tables._fields import Fault, FieldSplitter
from extsearch_converters.tables._integers import IntegerSplitter
from extsearch_converters.tables.faults import refusal
from extsearch_converters.tables.flows import FlowColumns
from extsearch_converters.tables.layout import Layout
from extsearch_converters.tables.sample import quote_formula_errors

_ROOM_FOR_MORE_BLOCKS = 1024 * MIB
_BLOCKS_AHEAD, _MORE_BLOCKS_AHEAD = 3, 8  # more of them even out the two threads' pauses

# Excel writes six digits of an id that has twelve or more, and a float holds only sixteen.
_ROUNDED = re.compile(rb"\d[.,]\d{1,10}E\+(1[1-9]|[2-9]\d)|\d\.\d{1,16}e\+(1[6-9]|[2-9]\d)")
# An id and a remark. `Apt #4 East` and `Room # 5` are names.
_WITH_REMARK = re.compile(rb"(.*?)[ \t]#(?!\d| \d+\w?$).*")
_LINE_END = re.compile(rb"[ \t]*[\r\n]")


@dataclass
class SplitBlock:
    """A block of text and the fields wanted from it. Row i has values[2i] and values[2i + 1]."""

    values: Ids
    text: bytearray
    lines: int
    comments: int
    extras: NDArray[np.int64] | None  # each row's start and end of the weight, and of the kind
    line_of: NDArray[np.int64] | None = None  # each row's, from 0; the fast path keeps none
    wrapped: int = 0  # rows of several lines
    wide_line: int = -1  # the first row with more fields than the sample's, if that is tolerated
    fault: Fault = Fault.NONE
    fault_at: int = 0
    first_line: int = 0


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
        self._seeks_remarks = b"#" in layout.comments and not (layout.labels or layout.optional)
        self.rows = 0

    def read(self, as_text: bool = False) -> Iterator[SplitBlock]:
        """Values are integers where a whole block's are, unless `as_text`."""
        text = self._text
        wrapped = comments = wide_line = 0
        for block in self._split_blocks(self._split_as_text if as_text else self._split_as_ids):
            block.first_line = text.line
            text.line += block.lines
            if isinstance(block.values, Texts):
                self._check_ids(block, block.values)
                if self._seeks_remarks and b"#" in block.text:
                    self._check_remarks(block, block.values)
            if block.fault:
                raise refusal(block.fault, block.text[block.fault_at :], self._layout, text)
            self.rows += len(block.values) // 2
            comments += block.comments
            wrapped += block.wrapped
            if block.wide_line >= 0 and not wide_line:
                wide_line = block.first_line + block.wide_line
            yield block
        self._note_doubts(wrapped, comments, wide_line)

    def _note_doubts(self, wrapped: int, comments: int, wide_line: int) -> None:
        name, note = self._text.name, self._reading.note
        if wrapped:  # a stray quote may have swallowed rows
            note(f"{name}: a quoted field runs over several lines in {wrapped:,} of the rows", True)
        if comments and b"#" in self._layout.comments:
            skipped = f"skipped {comments:,} comment lines among the rows"
            note(f"{name}: {skipped}; quote an id that starts with # or %", guess=True)
        if wide_line:
            note(
                f"{name}, line {wide_line}: ignored the fields after the second, which the first "
                "rows lack; put quotes around an id that was cut, or if they are more neighbours, "
                f"use {flag('--format', 'adjlist')}",
                guess=True,
            )

    def line(self, block: SplitBlock, row: int) -> int:
        if block.line_of is None:
            return self.line(replace(block, line_of=self._split_as_text(block.text).line_of), row)
        return block.first_line + int(block.line_of[row])

    def place(self, block: SplitBlock) -> Place:
        return lambda row: f"{self._text.name}, line {self.line(block, row)}"

    def flow(self, block: SplitBlock, kept: NDArray[np.bool_] | None = None) -> Flow:
        """The weights and directions of the rows. Only those that are `kept` need any."""

        def column(at: int) -> Texts:
            assert block.extras is not None
            start = 0 if at == self._flow.weight else 2
            spans = block.extras[: len(block.values) // 2, start : start + 2]
            return Texts(np.frombuffer(block.text, np.uint8), spans[:, 0], spans[:, 1])

        place, delimiter = self.place(block), self._layout.delimiter
        return self._flow.read(column, place, self._reading, delimiter, block.values, kept)

    def _split_blocks(self, split: Callable[[bytearray], SplitBlock]) -> Iterator[SplitBlock]:
        """The rest of the text, split on other threads. Blocks in flight for two threads are in
        every budget, and more need room to spare."""
        resources = self._reading.resources
        is_roomy = resources.budget.room > _ROOM_FOR_MORE_BLOCKS
        blocks = self._text.records(self._splitter.whole_lines)
        if resources.threads == 2 and not self._text.may_stall:
            # The other thread reads the blocks too, so the caller's is left for numbering the ids.
            # That reads the lines of a social graph of 2^26 vertices 1.6 times as fast.
            depth = _MORE_BLOCKS_AHEAD if is_roomy else _BLOCKS_AHEAD
            return ahead(map(split, blocks), resources.threads, depth)
        return ordered_map(split, blocks, min(resources.threads, 4 if is_roomy else 2))

    def _split_as_ids(self, text: bytearray) -> SplitBlock:
        most_rows = len(text) // 4 + 1  # the shortest row takes four bytes
        ends = self._ends.get(2 * most_rows + 2)
        extras = self._extras.get(2 * most_rows).reshape(-1, 2) if self._flow.wanted else None
        if len(self._layout.delimiter) == 1 and (
            counts := self._integers.split(text, ends, extras)
        ):
            rows, lines, comments = counts
            if not (comments and FORMULA_ERROR.search(text)):
                extras = None if extras is None else extras[:rows].copy()
                return SplitBlock(ends[: 2 * rows].copy(), text, lines, comments, extras)
        block = self._split_as_text(text)
        assert isinstance(block.values, Texts)
        return replace(block, values=simplest(block.values))

    def _split_as_text(self, text: bytearray) -> SplitBlock:
        if b"#" in text and b"#" in self._layout.comments and FORMULA_ERROR.search(text):
            text = bytearray(quote_formula_errors(text))
        data = np.frombuffer(text, np.uint8)
        most_rows = np.count_nonzero(data <= ord("\r"))
        starts, ends = np.empty((2, 2 * most_rows), np.int64)
        line_of = np.empty(most_rows, np.int64)
        extras = np.empty((most_rows, 4), np.int64) if self._flow.wanted else None
        rows, lines, comments, *rest = self._splitter.split(text, starts, ends, line_of, extras)
        values = Texts(data, starts[: 2 * rows], ends[: 2 * rows])
        return SplitBlock(values, text, lines, comments, extras, line_of[:rows], *rest)  # type: ignore[arg-type]

    def _check_ids(self, block: SplitBlock, values: Texts) -> None:
        """Refuses a field that is too long, and an id that a spreadsheet has spoilt."""
        if (over := values.lengths() > MAX_ID_BYTES).any():
            complaint = f"a field is longer than the limit of {MAX_ID_BYTES:,} bytes; shorten it"
            raise self._text.error(complaint, self.line(block, int(over.argmax()) // 2))
        if b"#" not in block.text and b"+" not in block.text:
            return
        exponents = values.data[np.maximum(values.ends - len("+11"), 0)] == ord("+")
        suspects = exponents | (values.data[values.starts] == ord("#"))
        if self._layout.optional or self._layout.labels:
            suspects[1::2] = False  # those are weights or names
        for at in np.flatnonzero(suspects).tolist():
            if FORMULA_ERROR.fullmatch(id := values.at(at)):
                mend = f"mend it, or skip all such rows with {flag('--missing', id.decode())}"
                complaint = f"is a spreadsheet's error, not an id; {mend}"
            elif _ROUNDED.fullmatch(id):
                complaint = "is an id that has been rounded; export that column again, as text"
            else:
                continue
            if id.decode() not in self._reading.options.missing_words:
                raise self._text.error(f"{quoted(id)} {complaint}", self.line(block, at // 2))

    def _check_remarks(self, block: SplitBlock, values: Texts) -> None:
        """A # may start a remark in an unquoted id that ends its line. Notes the first such id,
        or refuses it if its row would otherwise be two integers."""
        marks = np.flatnonzero(values.data == ord("#"))
        marks = marks[values.data[marks - 1] <= ord(" ")]  # which spares the many in URLs
        has_a_mark = np.searchsorted(marks, values.ends) > np.searchsorted(marks, values.starts)
        mend = "if # starts a remark, remove that; if it is part of the id, put the id in quotes"
        for at in np.flatnonzero(has_a_mark).tolist():
            found = _WITH_REMARK.fullmatch(values.at(at))
            if found and _LINE_END.match(block.text, int(values.ends[at])):
                row, id = at // 2, quoted(found[0])
                where, other_end = self.place(block)(row), values.at(2 * row + 1 - at % 2)
                if other_end.isdigit() and found[1].strip().isdigit():
                    raise InputError(f"{where}: {id} is no integer; {mend}")
                self._reading.note(f"{where}: took {id} for one id; {mend}", guess=True)
                self._seeks_remarks = False
                return
