"""Splits blocks of delimited text into the two fields wanted from each row, or into all.

A block must end with a line ending, which serves every scan as its sentinel.
"""

from libc.stdint cimport int64_t
from libc.string cimport memchr, memcmp

include "dialect.pxi"

cpdef enum Fault:
    NONE
    SHORT_ROW
    EMPTY_FIELD
    WIDE_ROW
    OPEN_QUOTE
    STRAY_QUOTE
    NOT_TEXT
    LONG_ROW
    WRONG_TAG


cdef struct Field:
    Cursor start
    Cursor end
    uint8_t escape  # what stands before a quote in it, if it holds one


cdef struct Record:
    Field wanted[2]
    Py_ssize_t fields
    Py_ssize_t filled  # fields up to the last one that is not empty
    Py_ssize_t inner_lines
    Fault fault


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
        self, uint8_t[::1] block, int64_t[::1] starts, int64_t[::1] ends, int64_t[::1] line_of
    ):
        """Spans of the wanted fields, two a row, unescaped in place; lines count from 0.

        Returns (rows, lines, comment lines, rows of several lines, fault, where its row starts).
        """
        assert block.shape[0] and ends_line(block[block.shape[0] - 1])
        assert starts.shape[0] == ends.shape[0] == 2 * line_of.shape[0]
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


cdef inline bint at_gap(const Rules* rules, Cursor at) noexcept nogil:
    if not ends_field(rules, at[0]):
        return False
    return not rules.doubled or ends_line(at[0]) or at[1] == rules.delimiter


cdef inline bint starts_comment(const Rules* rules, Cursor at) noexcept nogil:
    cdef Cursor indented = skip_padding(rules, at)
    if indented == at:
        return rules.is_comment[at[0]]
    return rules.is_comment[indented[0]] and indented[1] <= SPACE


cdef inline bint is_escaped(Cursor at, uint8_t escape) noexcept nogil:
    return at[0] == escape and (at[1] == QUOTE or at[1] == escape)


cdef Cursor scan_quoted(
    const Rules* rules, Cursor at, Cursor end, uint8_t escape, Field* field, Record* record
) noexcept nogil:
    """NULL on a fault, or if the quotes are part of the text, as in `"Weird Al" Yankovic`."""
    cdef bint spans_fields = False
    cdef Py_ssize_t inner_lines = 0
    field.start = at = at + 1
    field.escape = 0
    while True:
        if is_escaped(at, escape):
            field.escape = escape
            at += 1
        elif at[0] == QUOTE:
            break
        elif ends_line(at[0]):
            at = next_line(at, end) - 1
            if at + 1 == end or rules.delimiter == SPACE:
                record.fault = OPEN_QUOTE
                return NULL
            inner_lines += 1
        spans_fields |= ends_field(rules, at[0])
        at += 1
    field.end = at
    at = at + 1 if rules.delimiter == SPACE else skip_padding(rules, at + 1)
    if at_gap(rules, at):
        record.inner_lines += inner_lines
        return at
    if spans_fields or (field.end - 1)[0] == BACKSLASH:
        record.fault = STRAY_QUOTE
    return NULL


cdef Cursor scan_either_quoting(
    const Rules* rules, Cursor at, Cursor end, Field* field, Record* record
) noexcept nogil:
    """A field that makes no sense with the likelier escape may have the other."""
    cdef uint8_t likelier = BACKSLASH if rules.backslashes else QUOTE
    cdef Cursor closed = scan_quoted(rules, at, end, likelier, field, record)
    cdef Fault fault = record.fault
    if closed == NULL:
        closed = scan_quoted(rules, at, end, BACKSLASH + QUOTE - likelier, field, record)
        if closed:
            record.fault = NONE
        elif record.fault != OPEN_QUOTE or not rules.backslashes:
            record.fault = fault
    return closed


cdef Cursor closing_bracket(Cursor start) noexcept nogil:
    """Or `start`, if none is near."""
    cdef Cursor at = start
    cdef Py_ssize_t depth = 0
    while not ends_line(at[0]) and at - start < 1024:
        depth += (at[0] == c"(") - (at[0] == c")")
        if depth == 0:
            return at
        at += 1
    return start


cdef inline Cursor scan_field(
    const Rules* rules, Cursor at, Cursor end, Field* field, Record* record, bint lenient
) noexcept nogil:
    """Returns the gap or line ending that follows it."""
    cdef Cursor closed
    if at[0] == QUOTE:
        closed = scan_either_quoting(rules, at, end, field, record)
        if closed:
            return closed
        if record.fault and not lenient:
            return at
        record.fault = NONE
    field.start, field.escape = at, 0
    if rules.brackets and at[0] == c"(":
        at = closing_bracket(at)
    while not at_gap(rules, at):
        at += 1
    trim(rules, field, at)
    return at


cdef inline void trim(const Rules* rules, Field* field, Cursor end) noexcept nogil:
    while end > field.start and pads(rules, (end - 1)[0]):
        end -= 1
    field.end = end


cdef Cursor scan_record(const Rules* rules, Cursor at, Cursor end, Record* record) noexcept nogil:
    """Returns the ending of the record's last line."""
    cdef Field field
    cdef Cursor start
    cdef bint spaced = rules.delimiter == SPACE
    cdef bint free_text = spaced and rules.labels and rules.columns[1] == rules.last_column
    record.fields = record.filled = record.inner_lines = 0
    record.fault = NONE
    while True:
        start = at = skip_padding(rules, at)
        if spaced and (ends_line(at[0]) or record.fields > rules.last_column):
            return line_end(at)
        at = scan_field(rules, at, end, &field, record, False)
        if record.fault:
            return at
        if free_text and record.fields == rules.last_column and field.start == start:
            at = line_end(at)
            trim(rules, &field, at)
        if record.fields == rules.columns[0]:
            record.wanted[0] = field
        if record.fields == rules.columns[1]:
            record.wanted[1] = field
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


cdef inline void unescape(uint8_t* base, Field* field) noexcept nogil:
    cdef uint8_t* out = base + (field.start - base)
    cdef Cursor at = field.start
    if field.escape:
        while at < field.end:
            at += is_escaped(at, field.escape)
            out[0] = at[0]
            at += 1
            out += 1
        field.end, field.escape = out, 0
