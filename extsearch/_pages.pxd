from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t


cdef class Pages:
    cdef char* start
    cdef size_t size, limit
    cdef bint mapped
    cdef void* reach(self, size_t size) except NULL
    cdef void release(self, size_t kept) noexcept


cdef inline int breathe(int64_t* work, int64_t done) except -1 nogil:
    """Count work, and now and then let Ctrl-C and other threads through."""
    work[0] += done
    if work[0] > 1 << 21:
        work[0] = 0
        with gil:
            PyErr_CheckSignals()
            with nogil:
                pass
    return 0
