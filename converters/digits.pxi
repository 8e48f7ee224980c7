# For kernels that read decimal digits a word at a time. A loop over the bytes would wait for each
# multiplication in turn, and be mispredicted wherever the numbers' length changes. Together with
# the table of plain bytes in tables/dialect.pxi, this takes a tenth off converting a social graph
# whose edges are filtered by weights of 17 digits.

from libc.stdint cimport uint8_t, uint64_t
from libc.string cimport memcpy

from extsearch.base.kernel cimport trailing_zeros

cdef enum:
    WORD_DIGITS = 8


cdef inline int read_word_of_digits(const uint8_t* at, uint64_t* value) noexcept nogil:
    """Read the digits that the next eight bytes start with, and return how many they are.

    If there are none, the value is of no use.
    """
    cdef uint64_t word, high_bits, each_byte = 0x0101010101010101ULL
    memcpy(&word, at, WORD_DIGITS)
    word ^= each_byte * c"0"  # a digit's byte is now its value, and any other is 10 or more
    high_bits = ((word + each_byte * (0x80 - 10)) | word) & (each_byte * 0x80)
    cdef int digits = trailing_zeros(high_bits) // 8 if high_bits else WORD_DIGITS
    value[0] = eight_digits(word << (8 * (WORD_DIGITS - digits) & 63))
    return digits


cdef inline uint64_t eight_digits(uint64_t word) noexcept nogil:
    """The number whose decimal digits are the word's bytes, the most significant in the lowest.

    Each byte must be from 0 to 9. Each step joins neighbouring groups of digits with one multiply,
    which adds the lower group, scaled by a power of ten, to the upper: pairs, then fours, then all.
    """
    word = (word * (1 + (10ULL << 8)) >> 8) & 0x00FF00FF00FF00FFULL
    word = (word * (1 + (100ULL << 16)) >> 16) & 0x0000FFFF0000FFFFULL
    return word * (1 + (10000ULL << 32)) >> 32
