from libc.stdint cimport int64_t, uint32_t

from extsearch.base._pages cimport Pages
from extsearch.base.kernel cimport allow_interrupt, prefetch_far
from extsearch.search.adjacency._candidates cimport Candidates
from extsearch.search.adjacency._list_file cimport ListFile


cdef class Adjacency(Candidates):
    cdef int64_t* start  # vertex v's list is the words from start[v] to start[v + 1]
    cdef uint32_t* slab  # the words from slab_start to slab_stop
    cdef int64_t slab_start, slab_stop, slab_capacity
    cdef ListFile file  # the words before slab_start, or None
    cdef Pages start_pages, slab_pages


# A list comes in one part from memory, and may come in several from the file:
#
#     part = list_of(graph, vertex)
#     while next_part(graph, &part):
#         for i in range(part.count):
#             part.neighbours[i]
cdef struct ListPart:
    const uint32_t* neighbours
    int64_t count
    int64_t next_word
    int64_t stop_word


cdef enum:
    STEPS_TO_OPEN_A_LIST = 8  # about the cost of finding it, in neighbours visited
    # A walk through a queue prefetches the lists of the vertices this far ahead, and where the
    # lists start for those twice as far.
    PREFETCH_LISTS = 16
    LINE_WORDS = 16  # in a line of the cache
    MOST_PREFETCHED_WORDS = 32 * LINE_WORDS  # of one list


cdef inline ListPart list_of(Adjacency graph, uint32_t vertex) noexcept nogil:
    return ListPart(NULL, 0, graph.start[vertex], graph.start[<int64_t>vertex + 1])


cdef inline int next_part(Adjacency graph, ListPart* part) except -1 nogil:
    """Move on to the list's next part, letting Ctrl-C through. Returns whether it has one."""
    if not take_part(graph, part):
        return False
    allow_interrupt(&graph.work, part.count + STEPS_TO_OPEN_A_LIST)
    return True


cdef inline int take_part(Adjacency graph, ListPart* part) except -1 nogil:
    """As `next_part`, without the interruption. Threads may share lists that are all in memory."""
    part.count = part.stop_word - part.next_word
    if part.count == 0:
        return False
    if part.next_word >= graph.slab_start:
        part.neighbours = graph.slab + (part.next_word - graph.slab_start)
    else:
        part.neighbours = graph.file.read(part.next_word, &part.count)
    part.next_word += part.count
    return True


cdef inline void prefetch_start(Adjacency graph, uint32_t vertex) noexcept nogil:
    prefetch_far(graph.start + vertex)


cdef inline void prefetch_list(Adjacency graph, uint32_t vertex) noexcept nogil:
    """Fetch the list, or the start of a long one, whose rest the processor foresees by itself."""
    cdef int64_t start = graph.start[vertex], count = graph.start[<int64_t>vertex + 1] - start
    cdef const uint32_t* words = graph.slab + (start - graph.slab_start)
    cdef int64_t at = 2 * LINE_WORDS
    # Most lists are short, and these need no branch.
    prefetch_far(words)
    prefetch_far(words + min(count, <int64_t>LINE_WORDS))
    prefetch_far(words + min(count, at))
    while at < min(count, <int64_t>MOST_PREFETCHED_WORDS):
        at += LINE_WORDS
        prefetch_far(words + at)


cdef inline void prefetch_lists(
    Adjacency graph, const uint32_t* queue, int64_t head, int64_t tail
) noexcept nogil:
    """Call this before reading the list of queue[head], if the rest up to `tail` will follow."""
    if head + 2 * PREFETCH_LISTS < tail:
        prefetch_start(graph, queue[head + 2 * PREFETCH_LISTS])
    if head + PREFETCH_LISTS < tail:
        prefetch_list(graph, queue[head + PREFETCH_LISTS])
