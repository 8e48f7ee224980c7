"""A set of vertices as one bit each, which stays in the processor's cache where bytes would not."""

from libc.stdint cimport int64_t, uint32_t, uint64_t

from extsearch.base.kernel cimport prefetch_far
from extsearch.store._rows cimport Rows


cdef enum:
    CACHED_BITS = 1 << 23  # 1 MiB
    BITS_AHEAD = 32  # about as many cache misses as can be under way


cdef inline int64_t words_for_bits(int64_t bits) noexcept nogil:
    return bits // 64 + 1


cdef inline uint32_t has_bit(const uint64_t* bits, uint32_t index) noexcept nogil:
    """1 or 0, so that it can be added to a count without a branch."""
    return bits[index // 64] >> (index % 64) & 1


cdef inline const uint32_t* end_of_prefetching(Rows rows) noexcept nogil:
    """Where these rows' words end, or where they start if their bits are in the cache anyway."""
    return rows.words + rows.size if rows.end > CACHED_BITS else rows.words


cdef inline void prefetch_bit_ahead(
    const uint64_t* bits, const uint32_t* index, const uint32_t* end
) noexcept nogil:
    """For a loop that tests the bit of each index up to `end`: fetch one that it will come to."""
    if end - index > BITS_AHEAD:
        prefetch_far(bits + index[BITS_AHEAD] // 64)


cdef inline void set_bit(uint64_t* bits, uint32_t index) noexcept nogil:
    bits[index // 64] |= 1ULL << (index % 64)


cdef inline void clear_bit(uint64_t* bits, uint32_t index) noexcept nogil:
    bits[index // 64] &= ~(1ULL << (index % 64))
