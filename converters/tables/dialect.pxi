# How a table's lines are cut, for the kernels that split them. Every scan stops at a line ending.

from libc.stdint cimport uint8_t

ctypedef const uint8_t* Cursor

cdef enum:
    TAB = 9
    LF = 10
    CR = 13
    SPACE = 32
    QUOTE = 34
    BACKSLASH = 92

cdef enum:  # the four fields that can be wanted from a row
    SOURCE = 0
    TARGET = 1
    WEIGHT = 2
    KIND = 3
    UNWANTED = -1


cdef struct Rules:  # a Layout, which says what each field means
    uint8_t delimiter
    Py_ssize_t columns[4]  # of the four fields
    Py_ssize_t last_end, last_wanted, widest, longest
    bint open_ended, labels, optional, blank_ends, tolerates_wide, doubled, backslashes, brackets
    uint8_t is_comment[256]  # by a line's first byte
    uint8_t is_allowed[256]
    uint8_t is_plain[256]  # by any byte: it is no quote, no NUL, and no end of a field


cdef Rules rules_of(layout) except *:
    cdef Rules rules
    rules.delimiter, rules.doubled = ord(layout.delimiter[0]), len(layout.delimiter) > 1
    assert not ends_line(rules.delimiter) and min(layout.columns) >= 0
    rules.labels, rules.optional = layout.labels, layout.optional or layout.labels
    rules.blank_ends, rules.open_ended = layout.blank_ends, layout.open_ended
    rules.backslashes, rules.brackets = layout.backslashes, layout.brackets
    rules.widest, rules.tolerates_wide = layout.widest, layout.tolerates_wide
    rules.longest = layout.longest
    rules.columns[SOURCE], rules.columns[TARGET] = layout.columns
    rules.columns[WEIGHT] = UNWANTED if layout.weight is None else layout.weight
    rules.columns[KIND] = UNWANTED if layout.kind is None else layout.kind
    rules.last_end = max(layout.columns)
    rules.last_wanted = max(rules.last_end, rules.columns[WEIGHT], rules.columns[KIND])
    cdef bytes comments = layout.comments, tags = layout.tags
    for byte in range(256):
        rules.is_comment[byte] = byte in comments
        rules.is_allowed[byte] = not tags or byte in tags
        rules.is_plain[byte] = not (byte in (QUOTE, 0) or ends_field(&rules, byte))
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
    return byte == rules.delimiter or ends_line(byte) or (byte == TAB and rules.delimiter == SPACE)


cdef inline Cursor skip_padding(const Rules* rules, Cursor at) noexcept nogil:
    while pads(rules, at[0]):
        at += 1
    return at


cdef inline Cursor without_padding(const Rules* rules, Cursor start, Cursor end) noexcept nogil:
    """Where the field from `start` to `end` really ends."""
    while end > start and pads(rules, (end - 1)[0]):
        end -= 1
    return end
