"""The fast path for rows that start with two plain integers.

It saves a quarter of a whole conversion of a real citation graph of 78 million edges. A block with
any other row is declined, and goes to the splitter of fields, which knows about quotes and can say
what is wrong. A block must end with a line ending, which stops every scan.
"""

from libc.stdint cimport int64_t, uint64_t

include "../digits.pxi"
include "dialect.pxi"

cdef enum:
    MOST_DIGITS = 18  # so many always fit 64 bits


cdef class IntegerSplitter:
    cdef Rules rules

    def __init__(self, layout):
        self.rules = rules_of(layout)

    def split(self, const uint8_t[::1] block, int64_t[::1] ends, int64_t[:, ::1] weights=None):
        """Writes two `ends` for each row, and to `weights` the start and end of that field.

        Returns (rows, lines, comment lines), or None to decline.
        """
        cdef const Rules* rules = &self.rules
        assert block.shape[0] and ends_line(block[block.shape[0] - 1])
        assert ends.shape[0] >= block.shape[0] // 2 + 2  # the shortest row takes four bytes
        if rules.columns[SOURCE] != 0 or rules.columns[TARGET] != 1:
            return None
        cdef bint weighted = weights is not None
        if weighted:
            assert weights.shape[0] > block.shape[0] // 4 and weights.shape[1] == 2
            if rules.columns[WEIGHT] < 2 or rules.columns[KIND] != UNWANTED:
                return None
            if rules.open_ended or rules.brackets:
                return None
        cdef Cursor at, base = &block[0], start = base, end = base + block.shape[0]
        cdef Cursor weight[2]
        cdef Py_ssize_t rows = 0, lines = 0, comments = 0
        with nogil:
            while start < end:
                if ends_line(start[0]) or rules.is_comment[start[0]]:
                    comments += rules.is_comment[start[0]]
                    at = line_end(start)
                else:
                    at = read_pair(rules, start, end, &ends[2 * rows])
                    weight[0] = weight[1] = at
                    if at != NULL and not ends_line(at[0]):
                        at = pass_other_fields(rules, at, weight)
                    if at == NULL:
                        break
                    if weighted:
                        weights[rows, 0], weights[rows, 1] = weight[0] - base, weight[1] - base
                    rows += 1
                if at - start > rules.longest:
                    break
                lines += 1
                start = next_line(at, end)
        return (rows, lines, comments) if start == end else None


cdef inline Cursor read_pair(
    const Rules* rules, Cursor at, Cursor end, int64_t* ends
) noexcept nogil:
    """Returns where the second integer ends, or NULL if the row does not start with two."""
    at = read_integer(skip_padding(rules, at), end, ends)
    if at == NULL or ends_line(at[0]) or not ends_field(rules, at[0]):
        return NULL
    at = read_integer(skip_padding(rules, at + 1), end, ends + 1)
    return at if at != NULL and ends_field(rules, at[0]) else NULL


cdef inline Cursor read_integer(Cursor at, Cursor end, int64_t* value) noexcept nogil:
    """Returns where it ends, or NULL if it is not plainly spelled, as `007` and `-0` are not."""
    if at[0] != c"-":
        return read_magnitude(at, end, value)
    at = read_magnitude(at + 1, end, value)
    value[0] = -value[0]
    return at if value[0] else NULL


cdef inline Cursor read_magnitude(Cursor first, Cursor end, int64_t* value) noexcept nogil:
    """As `read_integer`, without a sign."""
    cdef Cursor at = first
    cdef uint64_t total = 0
    if end - at >= WORD_DIGITS:
        at += read_word_of_digits(at, &total)
    while c"0" <= at[0] <= c"9":
        total = total * 10 + at[0] - c"0"
        at += 1
    value[0] = total
    if not 0 < at - first <= MOST_DIGITS or (first[0] == c"0" and at - first > 1):
        return NULL
    return at


cdef Cursor pass_other_fields(const Rules* rules, Cursor at, Cursor* weight) noexcept nogil:
    """Returns the line's ending, or NULL to decline, and sets the weight's start and end."""
    cdef Cursor start
    cdef Py_ssize_t column = 2
    while not ends_line(at[0]):
        start = at = skip_padding(rules, at + 1)
        while rules.is_plain[at[0]]:
            at += 1
        if not ends_field(rules, at[0]) or (at > start and 0 < rules.widest <= column):
            return NULL
        if column == rules.columns[WEIGHT]:
            weight[0], weight[1] = start, without_padding(rules, start, at)
        column += 1
    return at
