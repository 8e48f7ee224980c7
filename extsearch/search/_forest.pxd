from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from extsearch.base._pages cimport Pages


cdef enum Kind:
    ABSENT
    MEMBER
    OPEN  # the root of a component that has grown at the current weight
    CLOSED  # the root of a community


cdef struct Node:
    uint32_t link  # a member's parent, or a root's size
    uint32_t mark  # a root's keynode; a keynode's community's rank, or 0 if it was not reported
    uint64_t edges  # a root's edges; a keynode's community's size


cdef class Forest


cdef class Groups:
    cdef int64_t next_key(self) noexcept
    cdef int link_next(self, Forest forest) except -1


cdef class Forest:
    cdef Pages kind_pages, node_pages, next_pages, touched_pages
    cdef uint8_t* kind
    cdef Node* nodes
    cdef uint32_t* next
    cdef int64_t vertices, touched, root, anchor, reported, work
    cdef const uint32_t[::1] wanted
    cdef readonly int64_t closed
    cdef readonly list homes
    cdef bint innermost_only, joined_older
    cdef double weight
    cdef readonly bint exhausted
    cdef inline uint32_t find(self, uint32_t vertex) noexcept
    cdef inline void splice(self, uint32_t one, uint32_t other) noexcept
    cdef int touch(self, uint32_t vertex, uint32_t child) except -1
    cdef int add(self, uint32_t vertex) except -1
    cdef int join(self, uint32_t vertex) except -1
    cdef object close(self, uint32_t root, const uint64_t* entries, int64_t count)
