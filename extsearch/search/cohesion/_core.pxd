from libc.stdint cimport int64_t, uint8_t, uint32_t

from extsearch.base._pages cimport Pages
from extsearch.search._forest cimport Forest, Groups


cdef enum State:
    OUT  # not in the core of this prefix
    ALIVE
    SETTLED  # in the core of a shorter prefix, so of every longer one
    KEYNODE
    FOLLOWER  # left the core in the wake of a keynode


cdef class Peeler(Groups):
    cdef Pages state_pages, degree_pages, start_pages, order_pages, slab_pages
    cdef uint8_t* state
    cdef uint32_t* degree
    cdef int64_t* start
    cdef uint32_t* order
    cdef uint32_t* slab
    cdef int64_t gamma, vertices, queued, key_at, work
    cdef int64_t slab_size, slab_first, slab_stop, slab_vertex, slab_vertex_stop
    cdef int file
    cdef readonly int64_t settled_edges
    cdef inline const uint32_t* neighbours(self, int64_t at, int64_t* count) except NULL nogil
    cdef inline void look_ahead(self, uint32_t sooner, uint32_t later) noexcept nogil
    cdef int64_t remove(self, uint32_t vertex, State fate) except -1 nogil
    cdef void find_key(self) noexcept
