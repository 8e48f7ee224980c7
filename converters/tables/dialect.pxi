# How a table's lines are cut, for the kernels that split them. Every scan stops at a line ending.

from libc.stdint cimport uint8_t, uint64_t
from libc.string cimport memcpy

from extsearch.base.kernel cimport trailing_zeros

ctypedef const uint8_t* Cursor

cdef enum:
    QUOTE = 34
    BACKSLASH = 92
    SPACE = 32
    TAB = 9
    CR = 13
    LF = 10


cdef struct Rules:
    uint8_t delimiter
    Py_ssize_t columns[4]  # two that each row must have; a weight and a kind, or -1
    Py_ssize_t last_column, last_wanted, widest, longest
    bint open_ended, labels, optional, doubled, backslashes, brackets
    uint8_t is_comment[256]
    uint8_t is_allowed[256]


cdef Rules rules_of(layout) except *:
    cdef Rules rules
    rules.delimiter, rules.labels = ord(layout.delimiter[0]), layout.labels
    rules.optional, rules.doubled = layout.optional or layout.labels, len(layout.delimiter) > 1
    rules.backslashes, rules.brackets = layout.backslashes, layout.brackets
    rules.widest, rules.longest = layout.widest, layout.longest
    assert not ends_line(rules.delimiter) and min(layout.columns) >= 0
    rules.columns[0], rules.columns[1] = layout.columns
    rules.columns[2] = -1 if layout.weight is None else layout.weight
    rules.columns[3] = -1 if layout.kind is None else layout.kind
    rules.last_column, rules.open_ended = max(layout.columns), layout.open_ended
    rules.last_wanted = max(rules.last_column, rules.columns[2], rules.columns[3])
    cdef bytes comments = layout.comments, tags = layout.tags
    for byte in range(256):
        rules.is_comment[byte] = byte in comments
        rules.is_allowed[byte] = not tags or byte in tags
    return rules


cdef inline bint ends_line(uint8_t byte) noexcept nogil:
    return byte == LF or byte == CR


cdef inline Cursor line_end(Cursor at) noexcept nogil:
    while not ends_line(at[0]):
        at += 1
    return at


cdef inline Cursor next_line(Cursor at, Cursor end) noexcept nogil:
    return at + 2 if at[0] == CR and at + 1 < end and at[1] == LF else at + 1


cdef inline bint pads(const Rules* rules, uint8_t byte) noexcept nogil:
    return byte == SPACE or (byte == TAB and rules.delimiter != TAB)


cdef inline bint ends_field(const Rules* rules, uint8_t byte) noexcept nogil:
    return byte == rules.delimiter or ends_line(byte) or (
        byte == TAB and rules.delimiter == SPACE
    )


cdef inline Cursor skip_padding(const Rules* rules, Cursor at) noexcept nogil:
    while pads(rules, at[0]):
        at += 1
    return at


cdef inline Cursor skip_plain(const Rules* rules, Cursor at, Cursor end) noexcept nogil:
    """To the next delimiter, quote, space or control character, eight bytes at a time."""
    cdef uint64_t word, stops, ones = 0x0101010101010101ULL
    while at + 8 <= end:
        memcpy(&word, at, 8)
        stops = word - (QUOTE + 1) * ones & ~word
        word ^= rules.delimiter * ones
        stops = (stops | word - ones & ~word) & ones << 7
        if stops:  # the lowest flag is right, whatever it borrows
            return at + (trailing_zeros(stops) >> 3)
        at += 8
    while at[0] > QUOTE and at[0] != rules.delimiter:
        at += 1
    return at
