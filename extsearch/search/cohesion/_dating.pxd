from libc.stdint cimport int64_t, uint32_t

from extsearch.search.cohesion._edge_list cimport EdgeList


cdef class Dating(EdgeList):
    cdef uint32_t* date
    cdef uint32_t* lists  # two words an edge, for the solver's adjacency
    cdef int64_t* start  # where a vertex's list starts
    cdef uint32_t* degree
    cdef uint32_t* nodes  # the vertices that a solve has met
    cdef int solve(self, uint32_t* edges, int64_t count) except -1 nogil
    cdef int64_t drop_certain(self, uint32_t* edges, int64_t count) except -1 nogil
    cdef int enter(self, uint32_t* edges, int64_t count, uint32_t date) except -1 nogil
    cdef int64_t present_first(self, uint32_t* edges, int64_t count) noexcept nogil
    cdef int64_t lay_out(self, int64_t nodes) noexcept nogil
    cdef int date_between(
        self, uint32_t* edges, int64_t count, int64_t low, int64_t high
    ) except -1 nogil
