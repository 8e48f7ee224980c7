from libc.stdint cimport int64_t, uint32_t

from extsearch.base._pages cimport Pages


cdef enum:
    HEADER_WORDS = 2  # of a run: its vertex and its count


cdef class Rows:
    cdef Pages pages
    cdef Rows owner  # of the memory, if this is a block of other rows
    cdef uint32_t* words  # runs, each a vertex, a count, and that many higher-ranked neighbours
    cdef uint32_t last_neighbour  # decoded last, for a row that goes on in the next chunk
    cdef readonly int64_t size  # the words in use
    cdef readonly int64_t end  # every vertex in the words is less than this
