from libc.stdint cimport int64_t, uint16_t, uint32_t, uint64_t

from extsearch.base._pages cimport Pages


cdef class Giant:
    cdef Pages bit_pages, inner_pages
    cdef uint64_t* bits
    cdef uint16_t* inner
    cdef int64_t gamma, vertices, solid, last_vertex
    cdef readonly int64_t anchor
    cdef inline bint holds(self, uint32_t vertex) noexcept nogil
    cdef inline void admit(self, uint32_t vertex) noexcept nogil
