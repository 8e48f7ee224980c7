from libc.stdint cimport int64_t, uint32_t

from extsearch.base._pages cimport Pages
from extsearch.search._adjacency cimport Adjacency, State
from extsearch.search._forest cimport Forest, Groups
from extsearch.search._giant cimport Giant


cdef class Peeler(Groups):
    cdef readonly Adjacency graph
    cdef Giant giant
    cdef readonly Forest forest  # that groups were last linked to
    cdef Pages order_pages
    cdef uint32_t* order
    cdef int64_t queued, key_at, work
    cdef readonly int64_t settled_edges
    cdef int64_t remove(self, uint32_t vertex, State fate) except -1 nogil
    cdef inline int remove_weak(self, uint32_t vertex) except -1 nogil
    cdef inline int remove_keynode(self, uint32_t vertex) except -1 nogil
    cdef int revive(self, const uint32_t[::1] vertices) except -1
    cdef void find_key(self) noexcept
