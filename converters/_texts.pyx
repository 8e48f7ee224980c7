"""Strings held as spans of one buffer: to and from numbers, joined, sorted and hashed.

Each function takes `data`, `starts` and `ends`, in which string i is data[starts[i]:ends[i]], and
fills arrays that the caller has made.
"""

from libc.locale cimport localeconv
from libc.math cimport NAN, isfinite
from libc.stdint cimport INT64_MAX, int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport free, malloc, qsort, strtod
from libc.string cimport memcmp, memcpy

include "digits.pxi"
include "spans.pxi"


cdef extern from *:
    """
    #include <math.h>
    #include <stdint.h>
    /* digits / (fives * 2^places), correctly rounded. Both numbers are shifted up to fill 64 bits,
       so their quotient has 63 or 64: ten more than a double keeps. Its last bit is set if anything
       remained, so that converting it rounds as the exact value would. `unit` is the power of two
       that undoes the shifts, made from a double's exponent field (bias 1023, above 52 bits).
       NaN where there are no 128-bit integers. */
    static double exact_quotient(uint64_t digits, uint64_t fives, int places) {
    #ifdef __SIZEOF_INT128__
        int up = __builtin_clzll(digits | 1), down = __builtin_clzll(fives);
        unsigned __int128 scaled = (unsigned __int128)(digits << up) << 63;
        uint64_t divisor = fives << down, quotient = scaled / divisor;
        quotient |= (uint64_t)scaled != quotient * divisor;
        union { uint64_t bits; double value; } unit;
        unit.bits = (uint64_t)(1023 + down - up - 63 - places) << 52;
        return (double)quotient * unit.value;
    #else
        return NAN;
    #endif
    }
    """
    double exact_quotient(uint64_t digits, uint64_t fives, int places) noexcept nogil

cdef enum:
    LONGEST_INTEGER = 20  # characters in -2^63
    LONGEST_DECIMAL = 400  # characters; any double fits in fewer, even without an exponent
    POWERS_OF_FIVE = 28  # that fit in 64 bits
    LARGEST_EXPONENT = 9999  # is out of range already, and can't overflow

cdef uint64_t TOO_MANY = <uint64_t>-1  # stands for more digits than 64 bits hold
cdef uint64_t LEAST_OF_9_DIGITS = 100000000
cdef uint64_t LEAST_OF_12_DIGITS = 100000000000ULL  # any less has room for a word of digits more
cdef uint64_t LEAST_OF_19_DIGITS = 1000000000000000000ULL
cdef uint64_t FIVES[POWERS_OF_FIVE]
FIVES[:] = [5 ** <object>power for power in range(POWERS_OF_FIVE)]
cdef uint64_t FNV_OFFSET_BASIS = 14695981039346656037ULL, FNV_PRIME = 1099511628211ULL

# Which mark a number has. In 1.234 and 1,234, the mark may also separate thousands.
cpdef enum Spelling:
    NOT_A_NUMBER
    WHOLE
    POINT
    COMMA
    POINT_OR_THOUSANDS
    COMMA_OR_THOUSANDS


cdef inline bint is_digit(uint8_t byte) noexcept nogil:
    return c"0" <= byte <= c"9"


cdef inline bint is_e(uint8_t byte) noexcept nogil:
    return byte == c"e" or byte == c"E"


cdef inline Py_ssize_t skip_digits(
    const uint8_t* text, Py_ssize_t at, Py_ssize_t length
) noexcept nogil:
    while at < length and is_digit(text[at]):
        at += 1
    return at


cdef inline Py_ssize_t read_digits(
    const uint8_t* text, Py_ssize_t at, Py_ssize_t length, uint64_t* digits
) noexcept nogil:
    """Appends the digits from `at` to `digits`, which sticks at TOO_MANY. Returns their end."""
    cdef uint64_t word, total = digits[0]
    while length - at >= WORD_DIGITS and total < LEAST_OF_12_DIGITS:
        if read_word_of_digits(text + at, &word) < WORD_DIGITS:
            break
        total = total * LEAST_OF_9_DIGITS + word
        at += WORD_DIGITS
    while at < length and is_digit(text[at]):
        total = total * 10 + text[at] - c"0" if total < LEAST_OF_19_DIGITS else TOO_MANY
        at += 1
    digits[0] = total
    return at


cdef bint parse_integer(
    const uint8_t* text, Py_ssize_t length, bint floats_too, int64_t* value
) noexcept nogil:
    """Whether the text is a 64-bit integer, which then goes to `value`.

    It must be spelled plainly: no plus, no leading zero and no -0. With `floats_too`, 3.0 and
    1e+05 count as well.
    """
    cdef bint negative = length > 0 and text[0] == c"-"
    cdef Py_ssize_t first = 1 if negative else 0
    cdef uint64_t size = 0
    cdef Py_ssize_t point = read_digits(text, first, length, &size)
    if point == first or (point > first + 1 and text[first] == c"0"):
        return False
    if point < length:
        size = whole_value(text, first, point, length) if floats_too else TOO_MANY
    if negative:
        value[0] = <int64_t>(0 - size)
        return 0 < size <= <uint64_t>INT64_MAX + 1
    value[0] = <int64_t>size
    return size <= <uint64_t>INT64_MAX


cdef uint64_t whole_value(
    const uint8_t* text, Py_ssize_t first, Py_ssize_t point, Py_ssize_t length
) noexcept nogil:
    """The value of digits from `first` to `point`, with a fraction or an exponent after them.

    Returns TOO_MANY unless that is a whole number. It is worked out in integers, since
    9007199254740993.0 must not round as a double would.
    """
    cdef Py_ssize_t at = first, end = point  # of the fraction
    cdef uint64_t exponent = 0, total = 0, digit
    if text[point] == c".":
        end = skip_digits(text, point + 1, length)
        if end == point + 1:
            return TOO_MANY
    if end < length:  # e+ and one to three digits
        if not (3 <= length - end <= 5 and is_e(text[end]) and text[end + 1] == c"+"):
            return TOO_MANY
        if read_digits(text, end + 2, length, &exponent) != length:
            return TOO_MANY
    cdef Py_ssize_t whole_digits = point - first + <Py_ssize_t>exponent  # that are still to come
    while at < end or whole_digits > 0:
        if at == point and at < end:
            at += 1
        digit = text[at] - c"0" if at < end else 0
        if whole_digits > 0:
            if total >= LEAST_OF_19_DIGITS:
                return TOO_MANY
            total = total * 10 + digit
        elif digit:
            return TOO_MANY
        at += 1
        whole_digits -= 1
    return total


def parse_integers(
    const uint8_t[::1] data, const int64_t[:] starts, const int64_t[:] ends, bint floats_too,
    int64_t[::1] values, uint8_t[::1] valid,
):
    """Says in `valid` which strings are integers. Only their `values` mean anything."""
    cdef const uint8_t* text = address(data)
    cdef Py_ssize_t i
    check_spans(data, starts, ends)
    assert values.shape[0] == valid.shape[0] == starts.shape[0]
    with nogil:
        for i in range(starts.shape[0]):
            valid[i] = parse_integer(text + starts[i], ends[i] - starts[i], floats_too, &values[i])


cdef inline double scaled_down(uint64_t digits, Py_ssize_t places) noexcept nogil:
    """digits / 10^places, correctly rounded; or NaN if that must be left to strtod.

    On 6M weights of 17 digits, strtod alone takes 0.8 s more, in a conversion of 3.9 s.
    """
    if digits == TOO_MANY or not 0 <= places < POWERS_OF_FIVE:
        return NAN
    return exact_quotient(digits, FIVES[places], places)


cdef inline Spelling parse_decimal(
    const uint8_t* text, Py_ssize_t length, char locale_point, double* value
) noexcept nogil:
    """Reads a finite number with a decimal point or comma. strtod wants the `locale_point`."""
    cdef char copy[LONGEST_DECIMAL]
    cdef Spelling spelling = WHOLE
    cdef uint64_t digits = 0, exponent = 0
    cdef bint exponent_is_negative
    if not 0 < length < LONGEST_DECIMAL:
        return NOT_A_NUMBER
    cdef Py_ssize_t first = 1 if text[0] == c"-" or text[0] == c"+" else 0
    cdef Py_ssize_t point = read_digits(text, first, length, &digits)
    cdef Py_ssize_t at = point, places = 0  # the number is digits / 10^places
    if at < length and (text[at] == c"." or text[at] == c","):
        spelling = POINT if text[at] == c"." else COMMA
        at = read_digits(text, at + 1, length, &digits)
        places = at - point - 1
    if point == first and places == 0:  # no digit on either side of the mark
        return NOT_A_NUMBER
    if places == 3 and at == length and 0 < point - first <= 3 and text[first] != c"0":
        spelling = POINT_OR_THOUSANDS if spelling == POINT else COMMA_OR_THOUSANDS
    if at + 1 < length and is_e(text[at]):
        at += 1
        exponent_is_negative = text[at] == c"-"
        if exponent_is_negative or text[at] == c"+":
            at += 1
        if at == length:
            return NOT_A_NUMBER
        at = read_digits(text, at, length, &exponent)
        exponent = min(exponent, <uint64_t>LARGEST_EXPONENT)
        places += <Py_ssize_t>exponent if exponent_is_negative else -<Py_ssize_t>exponent
    if at != length:
        return NOT_A_NUMBER
    value[0] = scaled_down(digits, places)
    if isfinite(value[0]):
        if text[0] == c"-":
            value[0] = -value[0]
        return spelling
    memcpy(copy, text, length)
    copy[length] = 0
    if spelling != WHOLE:
        copy[point] = locale_point
    value[0] = strtod(copy, NULL)
    return spelling if isfinite(value[0]) else NOT_A_NUMBER


def parse_decimals(
    const uint8_t[::1] data, const int64_t[:] starts, const int64_t[:] ends,
    double[::1] values, uint8_t[::1] spellings,
):
    """Gives each string's value and its Spelling."""
    cdef const uint8_t* text = address(data)
    cdef char point = localeconv().decimal_point[0]
    cdef Py_ssize_t i
    check_spans(data, starts, ends)
    assert values.shape[0] == spellings.shape[0] == starts.shape[0]
    with nogil:
        for i in range(starts.shape[0]):
            spellings[i] = parse_decimal(text + starts[i], ends[i] - starts[i], point, &values[i])


def spell_integers(const int64_t[:] values, uint8_t[::1] data, int64_t[::1] offsets):
    """Writes them in decimal, end to end: number i is data[offsets[i]:offsets[i + 1]]."""
    cdef uint8_t digits[LONGEST_INTEGER]  # filled from the right
    cdef uint64_t rest
    cdef Py_ssize_t i, first, size = 0
    assert data.shape[0] >= LONGEST_INTEGER * values.shape[0]
    assert offsets.shape[0] > values.shape[0]
    with nogil:
        for i in range(values.shape[0]):
            rest = 0 - <uint64_t>values[i] if values[i] < 0 else <uint64_t>values[i]
            first = LONGEST_INTEGER
            while rest or first == LONGEST_INTEGER:
                first -= 1
                digits[first] = c"0" + rest % 10
                rest //= 10
            if values[i] < 0:
                first -= 1
                digits[first] = c"-"
            memcpy(&data[size], digits + first, LONGEST_INTEGER - first)
            size += LONGEST_INTEGER - first
            offsets[i + 1] = size


def join(const uint8_t[::1] data, const int64_t[:] starts, const int64_t[:] ends, uint8_t[::1] out):
    """Copies the strings end to end. `out` must have just their size."""
    cdef Py_ssize_t i, length, size = 0
    check_spans(data, starts, ends)
    with nogil:
        for i in range(starts.shape[0]):
            length = ends[i] - starts[i]
            if 0 < length <= out.shape[0] - size:
                memcpy(&out[size], &data[starts[i]], length)
            size += length
    assert size == out.shape[0]


cdef struct Entry:
    const uint8_t* text
    uint32_t length
    uint32_t index


cdef int compare_entries(const void* left, const void* right) noexcept nogil:
    cdef const Entry* a = <const Entry*>left
    cdef const Entry* b = <const Entry*>right
    cdef int order = memcmp(a.text, b.text, min(a.length, b.length))
    if order or a.length == b.length:
        return order
    return -1 if a.length < b.length else 1


def argsort(
    const uint8_t[::1] data, const int64_t[:] starts, const int64_t[:] ends, uint32_t[::1] order
):
    """Fills `order` with the strings' positions, sorted by their bytes.

    NumPy can sort only strings that are padded to one width, or Python objects.
    """
    cdef const uint8_t* text = address(data)
    cdef Py_ssize_t i, count = starts.shape[0]
    check_spans(data, starts, ends)
    assert order.shape[0] == count
    cdef Entry* entries = <Entry*>malloc((count + 1) * sizeof(Entry))
    if entries == NULL:
        raise MemoryError
    with nogil:
        for i in range(count):
            entries[i].text = text + starts[i]
            entries[i].length = ends[i] - starts[i]
            entries[i].index = i
        qsort(entries, count, sizeof(Entry), compare_entries)
        for i in range(count):
            order[i] = entries[i].index
        free(entries)


def hash_folded(
    const uint8_t[::1] data, const int64_t[:] starts, const int64_t[:] ends, uint64_t[::1] hashes
):
    """Gives each string's FNV-1a hash, with its ASCII letters taken in lower case."""
    cdef Py_ssize_t i, at
    cdef uint64_t total
    cdef uint8_t byte
    check_spans(data, starts, ends)
    assert hashes.shape[0] == starts.shape[0]
    with nogil:
        for i in range(starts.shape[0]):
            total = FNV_OFFSET_BASIS
            for at in range(starts[i], ends[i]):
                byte = data[at]
                if c"A" <= byte <= c"Z":
                    byte += c"a" - c"A"
                total = (total ^ byte) * FNV_PRIME
            hashes[i] = total
