from libc.stdint cimport int64_t, uint8_t, uint32_t

from extsearch.search._forest cimport Forest, Groups


cdef enum:
    PRESENT
    QUEUED
    GONE
    STARTS_GROUP


cdef class EdgeList(Groups):
    cdef list pages
    cdef uint32_t* higher  # an edge's earlier end
    cdef uint32_t* lower  # and its later one; edges ascend by this, and then by that
    cdef uint32_t* order  # the paper's cvs: the edges of each group, the least influential first
    cdef uint8_t* state
    cdef int64_t vertices, capacity, edges, gamma, spare, queued, key_at, work
    cdef uint32_t* words(self, int64_t count) except NULL
    cdef inline int append(self, uint32_t vertex, uint32_t neighbour) except -1 nogil
    cdef void find_key(self) noexcept
