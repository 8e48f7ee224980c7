"""Small helpers that kernels share: prefetching, bit counting, Ctrl-C and digit parsing."""

from cpython.exc cimport PyErr_CheckSignals
from cpython.module cimport PyImport_ImportModule
from libc.stdint cimport int64_t, uint64_t


cdef extern from *:
    """
    /* GCC takes a function that only prefetches for one without any effect, and drops the calls to
       it. The empty asm statement is an effect. */
    #define prefetch_to(address, level) \\
        do { __builtin_prefetch(address, 0, level); __asm__ __volatile__(""); } while (0)
    #define prefetch(address) prefetch_to(address, 3)
    /* Into the second-level cache, which can wait for many more lines at once than the first. */
    #define prefetch_far(address) prefetch_to(address, 2)
    """
    void prefetch(const void*) noexcept nogil
    void prefetch_far(const void*) noexcept nogil
    int trailing_zeros "__builtin_ctzll"(uint64_t) noexcept nogil


cdef enum:
    STEPS_BETWEEN_INTERRUPTS = 1 << 21  # a few milliseconds of work


cdef inline int allow_interrupt(int64_t* work, int64_t done) except -1 nogil:
    """Adds `done` steps to the counter `work`, and now and then lets Ctrl-C through, or the
    cancellation of a task on another thread than the main one."""
    work[0] += done
    if work[0] > STEPS_BETWEEN_INTERRUPTS:
        work[0] = 0
        with gil:
            PyErr_CheckSignals()
            PyImport_ImportModule("extsearch.base.cancellation").stop_if_cancelled()
            # A caller may hold the GIL throughout, so this gives the other threads a turn.
            with nogil:
                pass
    return 0


cdef inline uint64_t eight_digits(uint64_t word) noexcept nogil:
    """The number whose decimal digits are the word's bytes, the most significant in the lowest.

    Each byte must be from 0 to 9. Each step joins neighbouring groups of digits with one multiply,
    which adds the lower group, scaled by a power of ten, to the upper: pairs, then fours, then all.
    """
    word = (word * (1 + (10ULL << 8)) >> 8) & 0x00FF00FF00FF00FFULL
    word = (word * (1 + (100ULL << 16)) >> 16) & 0x0000FFFF0000FFFFULL
    return word * (1 + (10000ULL << 32)) >> 32
