"""Splits blocks of delimited text into the two fields wanted from each row.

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
    bint doubled_quotes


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
                if end - at > 3 and at[0] == 0xEF and memcmp(at, b"\xef\xbb\xbf", 3) == 0:
                    at += 3  # where two files were joined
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


cdef inline bint starts_comment(const Rules* rules, Cursor at) noexcept nogil:
    cdef Cursor indented = skip_padding(rules, at)
    if indented == at:
        return rules.is_comment[at[0]]
    return rules.is_comment[indented[0]] and indented[1] <= SPACE


cdef Cursor scan_quoted(
    const Rules* rules, Cursor at, Cursor end, Field* field, Record* record
) noexcept nogil:
    """NULL on a fault, or if the quotes are part of the text, as in `"Weird Al" Yankovic`."""
    cdef bint spans_fields = False
    field.start = at = at + 1
    while at[0] != QUOTE or at[1] == QUOTE:
        if at[0] == QUOTE:
            field.doubled_quotes = True
            at += 1
        elif ends_line(at[0]):
            at = next_line(at, end) - 1
            if at + 1 == end or rules.delimiter == SPACE:
                record.fault = OPEN_QUOTE
                return NULL
            record.inner_lines += 1
        spans_fields |= ends_field(rules, at[0])
        at += 1
    field.end = at
    at = at + 1 if rules.delimiter == SPACE else skip_padding(rules, at + 1)
    if ends_field(rules, at[0]):
        return at
    if spans_fields or (field.end - 1)[0] == BACKSLASH:
        record.fault = STRAY_QUOTE
    return NULL


cdef Cursor scan_record(const Rules* rules, Cursor at, Cursor end, Record* record) noexcept nogil:
    """Returns the ending of the record's last line."""
    cdef Field field
    cdef Cursor closed
    cdef bint spaced = rules.delimiter == SPACE
    record.fields = record.filled = record.inner_lines = 0
    record.fault = NONE
    while True:
        at = skip_padding(rules, at)
        if spaced and (ends_line(at[0]) or record.fields > rules.last_column):
            return line_end(at)
        field.doubled_quotes = False
        closed = scan_quoted(rules, at, end, &field, record) if at[0] == QUOTE else NULL
        if record.fault:
            return at
        if closed:
            at = closed
        else:
            field.start, field.doubled_quotes = at, False
            if spaced and rules.labels and record.fields == rules.columns[1] == rules.last_column:
                at = line_end(at)
            while not ends_field(rules, at[0]):
                at += 1
            field.end = at
            while field.end > field.start and pads(rules, (field.end - 1)[0]):
                field.end -= 1
        if record.fields == rules.columns[0]:
            record.wanted[0] = field
        if record.fields == rules.columns[1]:
            record.wanted[1] = field
        record.fields += 1
        if field.end > field.start:
            record.filled = record.fields
        if ends_line(at[0]):
            return at
        at += 1


cdef Fault check(const Rules* rules, Cursor start, Record* record) noexcept nogil:
    cdef int side
    cdef Field* field
    if not rules.is_allowed[skip_padding(rules, start)[0]]:
        return WRONG_TAG
    if rules.labels and record.fields <= rules.columns[1] and rules.columns[0] < record.fields:
        record.wanted[1] = Field(start, start, False)
    elif record.fields <= rules.last_column:
        return SHORT_ROW
    for side in range(2):
        field = &record.wanted[side]
        if field.end == field.start and not (side and rules.labels):
            return EMPTY_FIELD
        if memchr(field.start, 0, field.end - field.start):
            return NOT_TEXT
    return WIDE_ROW if 0 < rules.widest < record.filled else NONE


cdef inline void unescape(uint8_t* base, Field* field) noexcept nogil:
    cdef uint8_t* out = base + (field.start - base)
    cdef Cursor at = field.start
    if field.doubled_quotes:
        while at < field.end:
            out[0] = at[0]
            at += 1 + (at[0] == QUOTE)
            out += 1
        field.end, field.doubled_quotes = out, False
