"""Small helpers that kernels share: prefetching, bit counting and Ctrl-C."""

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
