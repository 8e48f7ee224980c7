"""The fast path for rows that start with two plain integers.

A block must end with a line ending. One with anything else in it is declined, and the splitter of
fields, which knows about quotes and can say what is wrong, takes over.
"""

from libc.stdint cimport int64_t

from extsearch.base.kernel cimport eight_digits

include "dialect.pxi"


cdef extern from "_pairs.h" nogil:
    enum: PAIRS_LOOK_BACK
    bint pairs_have_vectors()
    Cursor pairs_read(Cursor at, Cursor end, uint8_t delimiter, int64_t* ends, ptrdiff_t* rows)


cdef class IntegerSplitter:
    cdef Rules rules
    cdef readonly bint vectors

    def __init__(self, layout, bint vectors=True):
        """Uses vector instructions if it may, and the processor has them."""
        self.rules, self.vectors = rules_of(layout), vectors and pairs_have_vectors()

    def split(self, const uint8_t[::1] block, int64_t[::1] ends, int64_t[:, ::1] weights=None):
        """Returns (rows, lines, comment lines), or None to decline. A row of `weights` gets the
        start and end of that field."""
        assert block.shape[0] and ends_line(block[block.shape[0] - 1])
        assert ends.shape[0] >= block.shape[0] // 2 + 2
        cdef Py_ssize_t counts[3]
        cdef Cursor at = &block[0]
        cdef bint accepted
        if self.rules.columns[0] != 0 or self.rules.columns[1] != 1:
            return None
        cdef int64_t* spans = NULL
        if weights is not None:
            assert weights.shape[0] > block.shape[0] // 4 and weights.shape[1] == 2
            rules = self.rules
            if rules.columns[2] < 2 or rules.columns[3] >= 0 or rules.open_ended or rules.brackets:
                return None
            spans = &weights[0, 0]
        with nogil:
            accepted = scan_integers(
                &self.rules, self.vectors, at, at + block.shape[0], &ends[0], spans, counts
            )
        return (counts[0], counts[1], counts[2]) if accepted else None


cdef bint scan_integers(
    const Rules* rules, bint vectors, Cursor at, Cursor end, int64_t* ends, int64_t* spans,
    Py_ssize_t* counts,
) noexcept nogil:
    cdef Py_ssize_t rows = 0, lines = 0, comments = 0, fields
    cdef ptrdiff_t bare = 1
    cdef Cursor start, gap, block = at
    cdef uint8_t delimiter = rules.delimiter
    while at < end:
        if bare and at - block >= PAIRS_LOOK_BACK:
            if spans:
                at = read_bare_triples(rules, block, at, end, ends, spans, rows, &bare)
            elif vectors:
                at = pairs_read(at, end, delimiter, ends + 2 * rows, &bare)
            else:
                at = read_bare_pairs(at, end, delimiter, ends + 2 * rows, &bare)
            rows += bare
            lines += bare
            if at == end:
                break
        start = at
        lines += 1
        if ends_line(at[0]) or rules.is_comment[at[0]]:
            comments += not ends_line(at[0])
            bare = 1  # worth another try
            at = line_end(at)
        else:
            gap = read_integer(skip_padding(rules, at), end, ends + 2 * rows)
            if gap == NULL or ends_line(gap[0]) or not ends_field(rules, gap[0]):
                return False
            at = read_integer(skip_padding(rules, gap + 1), end, ends + 2 * rows + 1)
            if at == NULL or not ends_field(rules, at[0]):
                return False
            fields = 2
            if spans:
                while not ends_line(at[0]) and fields <= rules.columns[2]:
                    gap = skip_padding(rules, at + 1)
                    at = plain_field_end(rules, gap, end)
                    if at == NULL:
                        return False
                    fields += 1
                spans[2 * rows] = (gap if fields > rules.columns[2] else at) - block
                spans[2 * rows + 1] = at - block
            while not ends_line(at[0]):
                fields += at[0] == delimiter
                if at[0] == 0 or (at[0] == QUOTE and delimiter != SPACE):
                    return False
                at += 1
            if 0 < rules.widest < fields:
                return False
            rows += 1
        if at - start > rules.longest:
            return False
        at = next_line(at, end)
    counts[0], counts[1], counts[2] = rows, lines, comments
    return True


cdef inline Cursor plain_field_end(const Rules* rules, Cursor at, Cursor end) noexcept nogil:
    """NULL if it has a quote, padding or a control character."""
    at = skip_plain(rules, at, end)
    return at if ends_field(rules, at[0]) else NULL


cdef inline int leading_digits(Cursor at, uint64_t* value) noexcept nogil:
    """How many of the next eight bytes are digits, found and converted in one word."""
    cdef uint64_t word, others
    memcpy(&word, at, 8)
    word ^= 0x3030303030303030ULL
    others = ((word + 0x7676767676767676ULL) | word) & 0x8080808080808080ULL
    cdef int digits = trailing_zeros(others) >> 3 if others else 8
    value[0] = eight_digits(word << ((64 - 8 * digits) & 63))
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


cdef inline Cursor read_short_pair(Cursor at, uint8_t delimiter, int64_t* ends) noexcept nogil:
    """Two integers of up to 8 digits, within 18 bytes. Returns where they end, or NULL."""
    cdef int left = leading_digits(at, <uint64_t*>ends)
    cdef Cursor second = at + left + 1
    cdef int right = leading_digits(second, <uint64_t*>ends + 1)
    if left == 0 or right == 0 or at[left] != delimiter:
        return NULL
    if (at[0] == c"0" and left > 1) or (second[0] == c"0" and right > 1):
        return NULL
    return second + right


cdef inline Cursor read_bare_pairs(
    Cursor at, Cursor end, uint8_t delimiter, int64_t* ends, ptrdiff_t* rows
) noexcept nogil:
    """The commonest rows of all, until another kind: two short integers and a line feed."""
    cdef Cursor stop
    cdef Py_ssize_t count = 0
    while at + 18 <= end:
        stop = read_short_pair(at, delimiter, ends + 2 * count)
        if stop == NULL or stop[0] != LF:
            break
        count, at = count + 1, stop + 1
    rows[0] = count
    return at


cdef inline Cursor read_bare_triples(
    const Rules* rules, Cursor block, Cursor at, Cursor end, int64_t* ends, int64_t* spans,
    Py_ssize_t first, ptrdiff_t* rows,
) noexcept nogil:
    """The same with a weight, for the rows from `first` on."""
    cdef Cursor gap, stop
    cdef Py_ssize_t row = first
    while at + 18 < end and rules.columns[2] == 2 and not 0 < rules.widest < 3:
        gap = read_short_pair(at, rules.delimiter, ends + 2 * row)
        if gap == NULL or gap[0] != rules.delimiter:
            break
        stop = plain_field_end(rules, gap + 1, end)
        if stop == NULL or stop[0] != LF or stop - at > rules.longest:
            break
        spans[2 * row], spans[2 * row + 1] = gap + 1 - block, stop - block
        row, at = row + 1, stop + 1
    rows[0] = row - first
    return at
