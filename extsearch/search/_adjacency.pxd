from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t

from extsearch.base._pages cimport Pages
from extsearch.base.kernel cimport prefetch


cdef enum State:
    GONE  # left the graph for good
    OUT  # not in the core of this prefix
    ALIVE
    SETTLED  # in the core of a shorter prefix, so of every longer one
    KEYNODE
    FOLLOWER  # left the core in the wake of a keynode


cdef class Adjacency:
    cdef Pages state_pages, degree_pages, start_pages, slab_pages, cached_pages
    cdef uint8_t* state
    cdef uint32_t* degree
    cdef const uint16_t* inner  # edges that were counted instead of kept, or NULL
    cdef int64_t* start
    cdef uint32_t* slab
    cdef int64_t* cached
    cdef int64_t slab_size, slab_first, slab_stop, slab_vertex, slab_vertex_stop, work
    cdef int file
    cdef Adjacency original  # of a twin
    cdef readonly int64_t vertices, gamma
    cdef const uint32_t* from_file(self, int64_t at, int64_t* count) except NULL nogil


cdef inline const uint32_t* neighbours(
    Adjacency graph, int64_t at, int64_t* count
) except NULL nogil:
    """The adjacency from word `at`. From a file, `count` may be cut short."""
    if graph.file < 0:
        return graph.slab + at
    return graph.from_file(at, count)


cdef inline int64_t inner_degree(Adjacency graph, uint32_t vertex) noexcept nogil:
    return graph.inner[vertex] if graph.inner else 0


cdef inline void look_ahead(Adjacency graph, uint32_t sooner, uint32_t later) noexcept nogil:
    prefetch(graph.start + later)
    if graph.file < 0:
        prefetch(graph.slab + graph.start[sooner])


cdef inline const uint32_t* first_from(
    const uint32_t* at, const uint32_t* end, int64_t vertex
) noexcept nogil:
    """Where an ascending list reaches that vertex."""
    cdef int64_t half, count = end - at
    if count == 0 or at[0] >= vertex:
        return at
    if (end - 1)[0] < vertex:
        return end
    while count > 1:
        half = count >> 1
        at += half * (at[half] < vertex)
        count -= half
    return at + 1
