"""The paper's Remove, which both CountIC and the core decomposition are built on."""

from libc.stdint cimport int64_t, uint32_t
from libc.string cimport memcpy

from extsearch.base.kernel cimport prefetch_far
from extsearch.search.adjacency._adjacency cimport (
    MOST_PREFETCHED_WORDS,
    PREFETCH_LISTS,
    Adjacency,
    ListPart,
    list_of,
    next_part,
    prefetch_list,
    prefetch_start,
)
from extsearch.search.adjacency._candidates cimport BATCH


cdef enum:
    CACHED_DEGREES = 1 << 20  # 4 MiB; prefetching from so few only costs time
    # A processor drops some of a long burst of prefetches, so each is made again, this far ahead.
    DEGREES_AHEAD = 24


cdef inline int64_t remove_queued(
    Adjacency graph, uint32_t* queue, int64_t head, int64_t tail, uint32_t floor, int64_t most
) except -1 nogil:
    """Remove the vertices of the queue from `head` to `tail`, and all that follow them. Returns the
    new tail. It stops early once that is `most`, which must mean that every vertex is queued.

    Removing a vertex lowers each neighbour's degree, but never below `floor`, and a vertex follows
    when its degree reaches the floor. So those that are queued, or not in the graph, must have a
    degree of `floor` or less. The queue needs one spare place.

    Nearly all the time goes on cache misses. To overlap them, the lists of several vertices are
    first copied to a batch, which prefetches their degrees, and are then used without a branch.
    Fetching lists and degrees well ahead takes a fifth off `profile` on a social graph.
    """
    cdef uint32_t batch[BATCH]
    cdef uint32_t before[BATCH]  # the degree that each entry of the batch had
    cdef uint32_t* degree = graph.degree
    cdef int64_t i, size, count
    cdef int64_t starts_fetched = head, lists_fetched = head  # up to these places in the queue
    cdef ListPart part = ListPart(NULL, 0, 0, 0)
    while tail < most:
        size = 0
        while size < BATCH:
            if part.count == 0 and not next_part(graph, &part):
                if head == tail:
                    break
                while starts_fetched < min(head + 2 * PREFETCH_LISTS, tail):
                    prefetch_start(graph, queue[starts_fetched])
                    starts_fetched += 1
                while lists_fetched < min(head + PREFETCH_LISTS, tail):
                    prefetch_list(graph, queue[lists_fetched])
                    lists_fetched += 1
                part = list_of(graph, queue[head])
                head += 1
                continue
            count = min(part.count, BATCH - size)
            if graph.vertices <= CACHED_DEGREES:
                memcpy(batch + size, part.neighbours, sizeof(uint32_t) * count)
            else:
                for i in range(count):
                    batch[size + i] = part.neighbours[i]
                    prefetch_far(degree + part.neighbours[i])
            size += count
            part.neighbours += count
            part.count -= count
        if size == 0:
            break
        # In one loop, each place in the queue would depend on a degree, and a processor that does
        # not load past a store to an unknown address would wait for the degrees one by one.
        for i in range(size):
            if graph.vertices > CACHED_DEGREES:
                prefetch_far(degree + batch[min(i + DEGREES_AHEAD, size - 1)])
            before[i] = degree[batch[i]]
            degree[batch[i]] = before[i] - (before[i] > floor)
        for i in range(size):
            queue[tail] = batch[i]
            tail += before[i] == floor + 1
    return tail


cdef inline void prefetch_neighbours(Adjacency graph, uint32_t vertex) noexcept nogil:
    """Fetch the degrees that removing the vertex will lower, if its list is in memory."""
    cdef int64_t word, start = graph.start[vertex]
    cdef int64_t stop = min(graph.start[<int64_t>vertex + 1], start + MOST_PREFETCHED_WORDS)
    if start >= graph.slab_start:
        for word in range(start, stop):
            prefetch_far(graph.degree + graph.slab[word - graph.slab_start])
