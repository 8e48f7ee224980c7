"""Strings held as spans of one buffer: to and from numbers, joined, and sorted."""

from libc.locale cimport localeconv
from libc.math cimport NAN, isfinite
from libc.stdint cimport INT64_MAX, int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport free, malloc, qsort, strtod
from libc.string cimport memcmp, memcpy

from extsearch.base.kernel cimport eight_digits

include "spans.pxi"


cdef extern from *:
    """
    #include <math.h>
    #include <stdint.h>
    /* digits / (fives * 2^places), correctly rounded: the quotient has ten bits to spare, and the
       last says whether anything remained. NaN where there are no 128-bit integers. */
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

cdef uint64_t TOO_MANY = <uint64_t>-1
cdef uint64_t FIVES[28]
FIVES[:] = [5 ** <object>power for power in range(28)]

cpdef enum Spelling:
    NOT_A_NUMBER
    WHOLE
    POINT
    COMMA
    POINT_OR_THOUSANDS
    COMMA_OR_THOUSANDS


cdef inline bint is_digit(uint8_t byte) noexcept nogil:
    return <uint8_t>(byte - 48) < 10


cdef inline Py_ssize_t skip_digits(
    const uint8_t* text, Py_ssize_t at, Py_ssize_t length
) noexcept nogil:
    while at < length and is_digit(text[at]):
        at += 1
    return at


cdef bint parse_integer(
    const uint8_t* text, Py_ssize_t length, bint floats_too, int64_t* value
) noexcept nogil:
    """Exact, in integers: 9007199254740993.0 must not round as a double would."""
    cdef bint negative = length > 0 and text[0] == c"-"
    cdef uint64_t total = 0, digit, largest = <uint64_t>INT64_MAX + negative
    cdef Py_ssize_t point = read_digits(text, negative, length, &total), end = point, at
    cdef Py_ssize_t places = point - negative, exponent = 0
    if places == 0 or (places > 1 and text[negative] == c"0"):
        return False
    if point == length and not negative:
        value[0] = <int64_t>total
        return total <= largest
    total = 0
    if point < length:
        if not floats_too:
            return False
        if text[point] == c".":
            end = skip_digits(text, point + 1, length)
            if end == point + 1:
                return False
        if end < length:
            if not 3 <= length - end <= 5 or text[end] | 32 != c"e" or text[end + 1] != c"+":
                return False
            if skip_digits(text, end + 2, length) != length:
                return False
            for at in range(end + 2, length):
                exponent = exponent * 10 + text[at] - 48
            places += exponent
    at = negative
    while at < end or places > 0:
        if at == point and at < end:
            at += 1
        digit = text[at] - 48 if at < end else 0
        if places > 0:
            if total > (largest - digit) // 10:
                return False
            total = total * 10 + digit
        elif digit:
            return False
        at += 1
        places -= 1
    value[0] = <int64_t>(0 - total if negative else total)
    return total > 0 or not negative


def parse_integers(
    const uint8_t[::1] data, const int64_t[:] starts, const int64_t[:] ends, bint floats_too,
    int64_t[::1] values, uint8_t[::1] valid,
):
    cdef const uint8_t* text = address(data)
    cdef Py_ssize_t i
    check_spans(data, starts, ends)
    assert values.shape[0] == valid.shape[0] == starts.shape[0]
    with nogil:
        for i in range(starts.shape[0]):
            valid[i] = parse_integer(text + starts[i], ends[i] - starts[i], floats_too, &values[i])


cdef inline Py_ssize_t read_digits(
    const uint8_t* text, Py_ssize_t at, Py_ssize_t length, uint64_t* digits
) noexcept nogil:
    """Appends them to `digits`, which sticks at TOO_MANY past 19. Returns where they end."""
    cdef uint64_t word, total = digits[0]
    while at + 8 <= length and total < 100000000000ULL:
        memcpy(&word, text + at, 8)
        word ^= 0x3030303030303030ULL
        if (word + 0x7676767676767676ULL | word) & 0x8080808080808080ULL:
            break
        total, at = total * 100000000 + eight_digits(word), at + 8
    while at < length and is_digit(text[at]):
        total = total * 10 + text[at] - 48 if total < 1000000000000000000ULL else TOO_MANY
        at += 1
    digits[0] = total
    return at


cdef inline double scaled_down(uint64_t digits, Py_ssize_t places) noexcept nogil:
    """Several times faster than strtod, which NaN asks for."""
    if digits == TOO_MANY or not 0 <= places < 28:
        return NAN
    if places < 14 and digits < 1ULL << 53:  # exact doubles; longer ones would be hard to foresee
        return <int64_t>digits / (<double><int64_t>FIVES[places] * (1 << places))
    return exact_quotient(digits, FIVES[places], places)


cdef inline Spelling parse_decimal(
    const uint8_t* text, Py_ssize_t length, char locale_point, double* value
) noexcept nogil:
    cdef char copy[400]
    cdef Spelling spelling = WHOLE
    cdef uint64_t digits = 0, exponent = 0
    if not 0 < length < 400:
        return NOT_A_NUMBER
    cdef Py_ssize_t first = text[0] == c"-" or text[0] == c"+"
    cdef Py_ssize_t point = read_digits(text, first, length, &digits), at = point, places = 0
    if at < length and (text[at] == c"." or text[at] == c","):
        spelling = POINT if text[at] == c"." else COMMA
        at = read_digits(text, at + 1, length, &digits)
        places = at - point - 1
    if at - first == (spelling != WHOLE):
        return NOT_A_NUMBER
    if places == 3 and at == length and 0 < point - first <= 3 and text[first] != c"0":
        spelling = POINT_OR_THOUSANDS if spelling == POINT else COMMA_OR_THOUSANDS
    cdef bint downward
    if at + 1 < length and text[at] | 32 == c"e":
        downward = text[at + 1] == c"-"
        at += 1 + (downward or text[at + 1] == c"+")
        if at == length:
            return NOT_A_NUMBER
        at = read_digits(text, at, length, &exponent)
        places += <Py_ssize_t>min(exponent, 9999ULL) * (1 if downward else -1)
    if at != length:
        return NOT_A_NUMBER
    value[0] = scaled_down(digits, places) * (-1 if text[0] == c"-" else 1)
    if isfinite(value[0]):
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
    cdef const uint8_t* text = address(data)
    cdef char point = localeconv().decimal_point[0]
    cdef Py_ssize_t i
    check_spans(data, starts, ends)
    assert values.shape[0] == spellings.shape[0] == starts.shape[0]
    with nogil:
        for i in range(starts.shape[0]):
            spellings[i] = parse_decimal(text + starts[i], ends[i] - starts[i], point, &values[i])


def spell_integers(const int64_t[:] values, uint8_t[::1] data, int64_t[::1] offsets):
    cdef uint8_t digits[20]
    cdef uint64_t rest
    cdef Py_ssize_t i, first, size = 0
    assert data.shape[0] >= 20 * values.shape[0] and offsets.shape[0] > values.shape[0]
    with nogil:
        for i in range(values.shape[0]):
            rest = 0 - <uint64_t>values[i] if values[i] < 0 else <uint64_t>values[i]
            first = 20
            while rest or first == 20:
                first -= 1
                digits[first] = 48 + rest % 10
                rest //= 10
            if values[i] < 0:
                first -= 1
                digits[first] = c"-"
            memcpy(&data[size], digits + first, 20 - first)
            size += 20 - first
            offsets[i + 1] = size


def join(const uint8_t[::1] data, const int64_t[:] starts, const int64_t[:] ends, uint8_t[::1] out):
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
    return order if order else (a.length > b.length) - (a.length < b.length)


def argsort(
    const uint8_t[::1] data, const int64_t[:] starts, const int64_t[:] ends, uint32_t[::1] order
):
    """By bytes. NumPy can sort only strings padded to one width, or Python objects."""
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
    """FNV-1a, with ASCII letters in lower case."""
    cdef Py_ssize_t i, at
    cdef uint64_t total
    check_spans(data, starts, ends)
    assert hashes.shape[0] == starts.shape[0]
    with nogil:
        for i in range(starts.shape[0]):
            total = 14695981039346656037ULL
            for at in range(starts[i], ends[i]):
                total ^= data[at] + 32 * (<uint8_t>(data[at] - 65) < 26)
                total *= 1099511628211ULL
            hashes[i] = total
