from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t, uint64_t

from extsearch.base._pages cimport Pages


cdef enum State:
    DELETED  # taken out of the graph for good
    OUTSIDE  # not in the core of this prefix
    CANDIDATE  # may be in the core of this prefix
    SETTLED  # in the core of a shorter prefix, and so of every longer one
    # The rest are in the core of this prefix, on their way to being settled.
    KEYNODE
    FOLLOWER  # left the core because a keynode did
    LINKING  # in the group that is being linked into the forest


cdef enum:
    # Edges are picked out of the rows in batches, and then used in a loop without branches, in
    # which many cache misses overlap. A batch is small enough to stay in the first-level cache.
    BATCH = 1024


cdef class Candidates:
    cdef readonly int64_t vertices, gamma
    cdef uint8_t* state
    cdef uint32_t* degree
    cdef uint64_t* present  # a bit for each vertex that is a candidate or settled
    cdef bint all_present, any_deleted
    cdef const uint16_t* omitted  # how many edges the loader left out of each row, or NULL
    cdef uint32_t omitted_lead_to  # a member of the community that all of those lead into
    cdef int64_t work
    cdef Pages state_pages, degree_pages, present_pages, omitted_pages


cdef inline int64_t omitted_edges(Candidates graph, uint32_t vertex) noexcept nogil:
    return graph.omitted[vertex] if graph.omitted else 0
