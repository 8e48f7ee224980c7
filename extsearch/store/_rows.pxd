from libc.stdint cimport int64_t, uint32_t

from extsearch.base._pages cimport Pages


cdef class Rows:
    cdef Pages pages
    cdef uint32_t* words
    cdef uint32_t last_neighbour
    cdef readonly int64_t size
    cdef readonly int64_t end
