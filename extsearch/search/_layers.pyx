"""Core numbers: remove every vertex of the least degree, with those that follow, level by level.

A degree stops falling at the level that removes its vertex, so it ends as the core number. A vertex
is looked at twice for each level that it outlasts, which is at most twice for each of its edges.
Each level starts in rank order, which keeps the reading of a file close to sequential.
Memory: 8 bytes a vertex.
"""

from libc.stdint cimport UINT32_MAX, int64_t, uint32_t

from extsearch.base.kernel cimport breathe
from extsearch.search._adjacency cimport Adjacency, look_ahead, neighbours


def levels(Adjacency graph, uint32_t[::1] left, uint32_t[::1] queue):
    """Yields (k, the vertices of the k-core, its edges) for each core number k, ascending.
    Afterwards `left` has each vertex's core number, and `queue` its degree."""
    cdef int64_t i, kept, ends, count = graph.vertices
    cdef uint32_t vertex, level, gone = 0
    cdef const uint32_t* degree = graph.degree
    assert graph.slab != NULL and left.shape[0] >= count and queue.shape[0] > count
    for i in range(count):
        left[i] = i
    while True:
        kept, ends, level = 0, 0, UINT32_MAX
        with nogil:
            for i in range(count):
                vertex = left[i]
                if degree[vertex] > gone:
                    left[kept], level = vertex, min(level, degree[vertex])
                    kept, ends = kept + 1, ends + degree[vertex]
        if kept == 0:
            break
        count, gone = kept, level
        yield level, count, ends // 2
        with nogil:
            remove_level(graph, &left[0], count, level, &queue[0])
    for i in range(graph.vertices):
        left[i], queue[i] = degree[i], graph.start[i + 1] - graph.start[i]


cdef int remove_level(
    Adjacency graph, const uint32_t* left, int64_t count, uint32_t level, uint32_t* queue
) except -1 nogil:
    cdef uint32_t* degree = graph.degree
    cdef const uint32_t* row
    cdef int64_t i, at, length, head = 0, tail = 0, work = 0
    cdef uint32_t vertex, before
    for i in range(count):
        queue[tail] = left[i]
        tail += degree[left[i]] == level
    while head < tail < count:  # once all are queued, no degree is left to change
        vertex = queue[head]
        head += 1
        if head + 8 < tail:
            look_ahead(graph, queue[head + 4], queue[head + 8])
        at = graph.start[vertex]
        while at < graph.start[vertex + 1]:
            length = graph.start[vertex + 1] - at
            row = neighbours(graph, at, &length)
            for i in range(length):
                before = degree[row[i]]
                degree[row[i]] = before - (before > level)
                queue[tail] = row[i]
                tail += before == level + 1
            at += length
            breathe(&work, length + 8)
    return 0
