"""Splits blocks of delimited text into the two fields wanted from each row, or into all.

A block must end with a line ending, which serves every scan as its sentinel.
"""

from libc.stdint cimport int64_t
from libc.string cimport memchr, memcmp

include "dialect.pxi"
include "field.pxi"


cdef class FieldSplitter:
    cdef Rules rules

    def __init__(self, layout):
        self.rules = rules_of(layout)

    def whole_lines(self, bytearray block):
        """Where the last whole record of any text ends."""
        feed = block.rfind(b"\n")
        # A CR at the very end may be half of a CRLF.
        cut = max(feed, block.rfind(b"\r", feed + 1, len(block) - 1)) + 1
        if cut and self.rules.delimiter != SPACE and b'"' in block:
            with memoryview(block) as view:
                return self.whole_records(view[:cut])
        return cut

    def whole_records(self, const uint8_t[::1] lines):
        """The length of `lines` without a last record whose quoted field is still open."""
        assert lines.shape[0] and ends_line(lines[lines.shape[0] - 1])
        cdef Cursor after, at = &lines[0], end = &lines[0] + lines.shape[0]
        cdef Record record
        with nogil:
            while at < end:
                if starts_comment(&self.rules, at):
                    after = line_end(at)
                else:
                    after = scan_record(&self.rules, at, end, &record)
                    if record.fault:
                        at = at if record.fault == OPEN_QUOTE else end
                        break
                at = next_line(after, end)
        return at - &lines[0]

    def split(
        self, uint8_t[::1] block, int64_t[::1] starts, int64_t[::1] ends, int64_t[::1] line_of,
        int64_t[:, ::1] extras=None,
    ):
        """Spans of the wanted fields, two a row, unescaped in place; lines count from 0. A row of
        `extras` gets the start and end of the weight, and of the kind.

        Returns (rows, lines, comment lines, rows of several lines, fault, where its row starts).
        """
        assert block.shape[0] and ends_line(block[block.shape[0] - 1])
        assert starts.shape[0] == ends.shape[0] == 2 * line_of.shape[0]
        cdef bint with_extras = extras is not None
        assert not with_extras or (extras.shape[0], extras.shape[1]) == (line_of.shape[0], 4)
        cdef uint8_t* base = &block[0]
        cdef Cursor after, at = base, end = base + block.shape[0]
        cdef Py_ssize_t side, rows = 0, lines = 0, comments = 0, wrapped = 0
        cdef Record record
        cdef Fault fault = NONE
        with nogil:
            while at < end:
                at = skip_mark(at, end)
                if starts_comment(&self.rules, at):
                    after, record.fault, record.filled = line_end(at), NONE, 0
                    record.inner_lines = 0
                    comments += 1
                else:
                    after = scan_record(&self.rules, at, end, &record)
                fault = LONG_ROW if after - at > self.rules.longest else record.fault
                if record.filled and not fault:
                    fault = check(&self.rules, at, &record)
                if fault:
                    break
                if record.filled:
                    if rows == line_of.shape[0]:
                        raise IndexError("more rows than the caller made room for")
                    if self.rules.columns[0] == self.rules.columns[1]:
                        unescape(base, &record.wanted[0])
                        record.wanted[1] = record.wanted[0]
                    for side in range(2):
                        unescape(base, &record.wanted[side])
                        starts[2 * rows + side] = record.wanted[side].start - base
                        ends[2 * rows + side] = record.wanted[side].end - base
                    for side in range(2 * with_extras):
                        extras[rows, 2 * side] = record.wanted[2 + side].start - base
                        extras[rows, 2 * side + 1] = record.wanted[2 + side].end - base
                    line_of[rows] = lines
                    rows += 1
                wrapped += record.inner_lines > 0
                lines += 1 + record.inner_lines
                at = next_line(after, end)
        return rows, lines, comments, wrapped, fault, at - base

    def cells(
        self, uint8_t[::1] block, bint lenient, int64_t[::1] starts, int64_t[::1] ends,
        int64_t[:, ::1] table,
    ):
        """Spans of every field. Each row of `table` gets a first cell, a first line and a last.

        Returns (rows, lines, fault, where its row starts).
        """
        assert block.shape[0] and ends_line(block[block.shape[0] - 1])
        assert starts.shape[0] == ends.shape[0] and table.shape[0] and table.shape[1] == 3
        cdef uint8_t* base = &block[0]
        cdef Cursor at, start = base, end = base + block.shape[0]
        cdef Py_ssize_t count, rows = 0, lines = 0
        cdef Record record
        cdef Field field
        table[0, 0], record.fault = 0, NONE
        with nogil:
            while start < end:
                at = start = skip_mark(start, end)
                count, record.filled, record.inner_lines = table[rows, 0], 0, 0
                if starts_comment(&self.rules, at):
                    at = line_end(at)
                while True:
                    at = skip_padding(&self.rules, at)
                    if ends_line(at[0]) and (self.rules.delimiter == SPACE or not record.filled):
                        break
                    at = scan_field(&self.rules, at, end, &field, &record, lenient)
                    if record.fault:
                        break
                    if count == starts.shape[0] or rows + 1 == table.shape[0]:
                        raise IndexError("more cells than the caller made room for")
                    unescape(base, &field)
                    starts[count], ends[count] = field.start - base, field.end - base
                    count += 1
                    record.filled |= field.end > field.start
                    if ends_line(at[0]):
                        break
                    at += 1 + self.rules.doubled
                if at - start > self.rules.longest and not lenient:
                    record.fault = LONG_ROW
                if record.fault:
                    break
                if record.filled:
                    table[rows, 1], table[rows, 2] = lines, lines + record.inner_lines
                    rows += 1
                    table[rows, 0] = count
                lines += 1 + record.inner_lines
                start = next_line(at, end)
        return rows, lines, record.fault, start - base


cdef inline Cursor skip_mark(Cursor at, Cursor end) noexcept nogil:
    """A byte-order mark stands where two files were joined."""
    if end - at > 3 and at[0] == 0xEF and memcmp(at, b"\xef\xbb\xbf", 3) == 0:
        return at + 3
    return at


cdef inline bint starts_comment(const Rules* rules, Cursor at) noexcept nogil:
    cdef Cursor indented = skip_padding(rules, at)
    if indented == at:
        return rules.is_comment[at[0]]
    return rules.is_comment[indented[0]] and indented[1] <= SPACE


cdef Cursor scan_record(const Rules* rules, Cursor at, Cursor end, Record* record) noexcept nogil:
    """Returns the ending of the record's last line."""
    cdef Field field
    cdef Cursor start
    cdef bint spaced = rules.delimiter == SPACE
    cdef bint labelled = spaced and rules.labels and rules.columns[1] == rules.last_column
    cdef Py_ssize_t free_text = rules.last_wanted if labelled or rules.open_ended else -1
    record.fields = record.filled = record.inner_lines = 0
    record.fault = NONE
    record.wanted[2] = record.wanted[3] = Field(at, at, 0)
    while True:
        start = at = skip_padding(rules, at)
        if spaced and (ends_line(at[0]) or record.fields > rules.last_wanted):
            return line_end(at)
        at = scan_field(rules, at, end, &field, record, False)
        if record.fault:
            return at
        if record.fields == free_text and field.start == start:
            at = line_end(at)
            trim(rules, &field, at)
        if record.fields == rules.columns[0]:
            record.wanted[0] = field
        if record.fields == rules.columns[1]:
            record.wanted[1] = field
        if record.fields == rules.columns[2]:
            record.wanted[2] = field
        if record.fields == rules.columns[3]:
            record.wanted[3] = field
        record.fields += 1
        if field.end > field.start:
            record.filled = record.fields
        if ends_line(at[0]):
            return at
        at += 1 + rules.doubled


cdef Fault check(const Rules* rules, Cursor start, Record* record) noexcept nogil:
    cdef int side
    cdef Field* field
    if not rules.is_allowed[skip_padding(rules, start)[0]]:
        return WRONG_TAG
    if rules.optional and record.fields <= rules.columns[1] and rules.columns[0] < record.fields:
        record.wanted[1] = Field(start, start, 0)
    elif record.fields <= rules.last_column:
        return SHORT_ROW
    for side in range(2):
        field = &record.wanted[side]
        if field.end == field.start and not (side and rules.optional):
            return EMPTY_FIELD
        if memchr(field.start, 0, field.end - field.start):
            return NOT_TEXT
    return WIDE_ROW if 0 < rules.widest < record.filled else NONE
