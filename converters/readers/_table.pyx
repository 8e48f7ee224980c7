"""Splits blocks of delimited text into the two fields wanted from each row.

A block must end with a line ending, which serves every scan as its sentinel. `integers` is the
fast path for rows that start with two plain integers; it declines any block with something else
in it, and `fields`, which knows about quotes and can say what is wrong, takes over.
"""

from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memchr, memcmp, memcpy


cdef extern from *:
    int trailing_zeros "__builtin_ctzll"(uint64_t) noexcept nogil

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

ctypedef const uint8_t* Cursor

cdef enum:
    QUOTE = 34
    BACKSLASH = 92
    SPACE = 32
    TAB = 9
    CR = 13
    LF = 10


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


cdef inline bint ends_line(uint8_t byte) noexcept nogil:
    return byte == LF or byte == CR


cdef inline Cursor line_end(Cursor at) noexcept nogil:
    while not ends_line(at[0]):
        at += 1
    return at


cdef inline Cursor next_line(Cursor at, Cursor end) noexcept nogil:
    return at + 2 if at[0] == CR and at + 1 < end and at[1] == LF else at + 1


cdef inline int leading_digits(Cursor at, uint64_t* value) noexcept nogil:
    """How many of the next eight bytes are digits, found and converted in one word."""
    cdef uint64_t word, others
    memcpy(&word, at, 8)
    word ^= 0x3030303030303030ULL
    others = ((word + 0x7676767676767676ULL) | word) & 0x8080808080808080ULL
    cdef int digits = trailing_zeros(others) >> 3 if others else 8
    word <<= (64 - 8 * digits) & 63
    word = (word * 2561 >> 8) & 0x00FF00FF00FF00FFULL
    word = (word * 6553601 >> 16) & 0x0000FFFF0000FFFFULL
    value[0] = word * 42949672960001ULL >> 32
    return digits


cdef inline Cursor read_integer(Cursor at, Cursor end, int64_t* value) noexcept nogil:
    """Up to 18 digits. NULL if there is no such plain integer."""
    cdef bint negative = at[0] == c"-"
    cdef Cursor first = at + negative
    cdef uint64_t total = 0
    at = first + leading_digits(first, &total) if first + 8 <= end else first
    while <uint8_t>(at[0] - 48) < 10:
        total = total * 10 + at[0] - 48
        at += 1
    if not 0 < at - first <= 18 or (first[0] == c"0" and at - first + negative > 1):
        return NULL
    value[0] = -<int64_t>total if negative else <int64_t>total
    return at


cdef inline Cursor read_bare_pairs(
    Cursor at, Cursor end, uint8_t delimiter, int64_t* ends, Py_ssize_t* rows
) noexcept nogil:
    """The commonest rows of all, until another kind: two short integers and a line feed."""
    cdef uint64_t source, target
    cdef int left, right
    cdef Cursor second
    cdef Py_ssize_t count = 0
    while at + 18 <= end:
        left = leading_digits(at, &source)
        second = at + left + 1
        right = leading_digits(second, &target)
        if left == 0 or right == 0 or at[left] != delimiter or second[right] != LF:
            break
        if (at[0] == c"0" and left > 1) or (second[0] == c"0" and right > 1):
            break
        ends[2 * count], ends[2 * count + 1] = source, target
        count += 1
        at = second + right + 1
    rows[0] = count
    return at


cdef class Splitter:
    """delimiter: a byte; a space means any run of spaces and tabs.
    widest: the most fields a row may have, or 0.  tags: bytes one of which must start each row.
    labels: the second field may be empty, and between spaces it runs to the end of the line.
    """

    cdef uint8_t delimiter
    cdef Py_ssize_t columns[2]
    cdef Py_ssize_t last_column, widest, longest
    cdef bint labels
    cdef uint8_t is_comment[256]
    cdef uint8_t is_allowed[256]

    def __init__(
        self, uint8_t delimiter, columns, Py_ssize_t widest, bytes comments, bytes tags,
        bint labels, Py_ssize_t longest,
    ):
        assert not ends_line(delimiter) and min(columns) >= 0
        self.delimiter, self.widest, self.labels, self.longest = delimiter, widest, labels, longest
        self.columns[0], self.columns[1] = columns
        self.last_column = max(columns)
        for byte in range(256):
            self.is_comment[byte] = byte in comments
            self.is_allowed[byte] = not tags or byte in tags

    cdef inline bint pads(self, uint8_t byte) noexcept nogil:
        return byte == SPACE or (byte == TAB and self.delimiter != TAB)

    cdef inline bint ends_field(self, uint8_t byte) noexcept nogil:
        return byte == self.delimiter or ends_line(byte) or (
            byte == TAB and self.delimiter == SPACE
        )

    cdef inline Cursor skip_padding(self, Cursor at) noexcept nogil:
        while self.pads(at[0]):
            at += 1
        return at

    cdef inline bint starts_comment(self, Cursor at) noexcept nogil:
        cdef Cursor indented = self.skip_padding(at)
        if indented == at:
            return self.is_comment[at[0]]
        return self.is_comment[indented[0]] and indented[1] <= SPACE

    def integers(self, const uint8_t[::1] block, int64_t[::1] ends):
        """Returns (rows, lines, comment lines), or None to decline."""
        assert block.shape[0] and ends_line(block[block.shape[0] - 1])
        assert ends.shape[0] >= block.shape[0] // 2 + 2
        cdef Py_ssize_t counts[3]
        cdef bint accepted
        if self.columns[0] != 0 or self.columns[1] != 1:
            return None
        with nogil:
            accepted = self.scan_integers(&block[0], &block[0] + block.shape[0], &ends[0], counts)
        return (counts[0], counts[1], counts[2]) if accepted else None

    cdef bint scan_integers(
        self, Cursor at, Cursor end, int64_t* ends, Py_ssize_t* counts
    ) noexcept nogil:
        cdef Py_ssize_t rows = 0, lines = 0, comments = 0, fields, bare = 1
        cdef Cursor start, gap
        cdef uint8_t delimiter = self.delimiter
        while at < end:
            if bare:
                at = read_bare_pairs(at, end, delimiter, ends + 2 * rows, &bare)
                rows += bare
                lines += bare
                if at == end:
                    break
            start = at
            lines += 1
            if ends_line(at[0]) or self.is_comment[at[0]]:
                comments += not ends_line(at[0])
                bare = 1  # worth another try
                at = line_end(at)
            else:
                gap = read_integer(self.skip_padding(at), end, ends + 2 * rows)
                if gap == NULL or ends_line(gap[0]) or not self.ends_field(gap[0]):
                    return False
                at = read_integer(self.skip_padding(gap + 1), end, ends + 2 * rows + 1)
                if at == NULL or not self.ends_field(at[0]):
                    return False
                fields = 2
                while not ends_line(at[0]):
                    fields += at[0] == delimiter
                    if at[0] == 0 or (at[0] == QUOTE and delimiter != SPACE):
                        return False
                    at += 1
                if 0 < self.widest < fields:
                    return False
                rows += 1
            if at - start > self.longest:
                return False
            at = next_line(at, end)
        counts[0], counts[1], counts[2] = rows, lines, comments
        return True

    cdef Cursor scan_quoted(
        self, Cursor at, Cursor end, Field* field, Record* record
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
                if at + 1 == end or self.delimiter == SPACE:
                    record.fault = OPEN_QUOTE
                    return NULL
                record.inner_lines += 1
            spans_fields |= self.ends_field(at[0])
            at += 1
        field.end = at
        at = at + 1 if self.delimiter == SPACE else self.skip_padding(at + 1)
        if self.ends_field(at[0]):
            return at
        if spans_fields or (field.end - 1)[0] == BACKSLASH:
            record.fault = STRAY_QUOTE
        return NULL

    cdef Cursor scan_record(self, Cursor at, Cursor end, Record* record) noexcept nogil:
        """Returns the ending of the record's last line."""
        cdef Field field
        cdef Cursor closed
        cdef bint spaced = self.delimiter == SPACE
        record.fields = record.filled = record.inner_lines = 0
        record.fault = NONE
        while True:
            at = self.skip_padding(at)
            if spaced and (ends_line(at[0]) or record.fields > self.last_column):
                return line_end(at)
            field.doubled_quotes = False
            closed = self.scan_quoted(at, end, &field, record) if at[0] == QUOTE else NULL
            if record.fault:
                return at
            if closed:
                at = closed
            else:
                field.start, field.doubled_quotes = at, False
                if spaced and self.labels and record.fields == self.columns[1] == self.last_column:
                    at = line_end(at)
                while not self.ends_field(at[0]):
                    at += 1
                field.end = at
                while field.end > field.start and self.pads((field.end - 1)[0]):
                    field.end -= 1
            if record.fields == self.columns[0]:
                record.wanted[0] = field
            if record.fields == self.columns[1]:
                record.wanted[1] = field
            record.fields += 1
            if field.end > field.start:
                record.filled = record.fields
            if ends_line(at[0]):
                return at
            at += 1

    def whole_records(self, const uint8_t[::1] lines):
        """The length of `lines` without a last record whose quoted field is still open."""
        assert lines.shape[0] and ends_line(lines[lines.shape[0] - 1])
        cdef Cursor after, at = &lines[0], end = &lines[0] + lines.shape[0]
        cdef Record record
        with nogil:
            while at < end:
                if self.starts_comment(at):
                    after = line_end(at)
                else:
                    after = self.scan_record(at, end, &record)
                    if record.fault:
                        at = at if record.fault == OPEN_QUOTE else end
                        break
                at = next_line(after, end)
        return at - &lines[0]

    cdef Fault check(self, Cursor start, Record* record) noexcept nogil:
        cdef int side
        cdef Field* field
        if not self.is_allowed[self.skip_padding(start)[0]]:
            return WRONG_TAG
        if self.labels and record.fields <= self.columns[1] and self.columns[0] < record.fields:
            record.wanted[1] = Field(start, start, False)
        elif record.fields <= self.last_column:
            return SHORT_ROW
        for side in range(2):
            field = &record.wanted[side]
            if field.end == field.start and not (side and self.labels):
                return EMPTY_FIELD
            if memchr(field.start, 0, field.end - field.start):
                return NOT_TEXT
        return WIDE_ROW if 0 < self.widest < record.filled else NONE

    def fields(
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
                if self.starts_comment(at):
                    after, record.fault, record.filled = line_end(at), NONE, 0
                    record.inner_lines = 0
                    comments += 1
                else:
                    after = self.scan_record(at, end, &record)
                fault = LONG_ROW if after - at > self.longest else record.fault
                if record.filled and not fault:
                    fault = self.check(at, &record)
                if fault:
                    break
                if record.filled:
                    if rows == line_of.shape[0]:
                        raise IndexError("more rows than the caller made room for")
                    if self.columns[0] == self.columns[1]:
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


cdef inline void unescape(uint8_t* base, Field* field) noexcept nogil:
    cdef uint8_t* out = base + (field.start - base)
    cdef Cursor at = field.start
    if field.doubled_quotes:
        while at < field.end:
            out[0] = at[0]
            at += 1 + (at[0] == QUOTE)
            out += 1
        field.end, field.doubled_quotes = out, False
