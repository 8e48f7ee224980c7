"""Core numbers, level by level: remove every vertex of the least degree, and all that follow them.

A vertex's degree stops falling at the level that removes it, so it ends as the core number. Each
level scans the vertices that are left. A vertex outlasts no more levels than it has edges, so those
scans are linear in all. Each level starts in the order of the vertices, which keeps the reading of
lists from a file close to sequential.
"""

from libc.stdint cimport int64_t, uint32_t

from extsearch.search.adjacency._adjacency cimport Adjacency
from extsearch.search.adjacency._cascade cimport remove_queued

# Removed vertices stay among those that are scanned until they are this share of them.
cdef double MOST_STALE = 1.0 / 8


cdef class Levels:
    cdef readonly int64_t level  # no vertex that is left has a lower degree
    cdef readonly int64_t vertices_left
    cdef Adjacency graph
    cdef uint32_t[::1] listed  # the vertices that are left, among some that are stale
    cdef int64_t listed_count
    cdef int64_t stale_degrees  # their sum
    cdef uint32_t[::1] queue
    cdef int64_t queued

    def __cinit__(self, Adjacency graph, uint32_t[::1] listed, uint32_t[::1] queue):
        """`listed` and `queue` are working memory. Each has a place for every vertex, and the queue
        one more, since a vertex is written there before it is known whether it belongs."""
        cdef int64_t v
        assert graph.slab != NULL
        assert listed.shape[0] >= graph.vertices and queue.shape[0] > graph.vertices
        self.graph = graph
        self.listed = listed
        self.queue = queue
        self.listed_count = graph.vertices
        for v in range(graph.vertices):
            listed[v] = v
            self.vertices_left += graph.degree[v] > 0

    def find_next(self):
        """Move on to the next level, and queue the vertices of that degree. Returns the edges that
        are left, which are those of the level's core, or 0 at the end."""
        cdef const uint32_t* degree = self.graph.degree
        cdef const uint32_t* listed = &self.listed[0]
        cdef uint32_t* queue = &self.queue[0]
        cdef int64_t i, degree_sum = 0, queued = 0
        cdef uint32_t level = self.level + 1
        with nogil:
            if self.listed_count - self.vertices_left > MOST_STALE * self.listed_count:
                self.drop_stale()
            for i in range(self.listed_count):
                degree_sum += degree[listed[i]]
                if degree[listed[i]] == level:
                    queue[queued] = listed[i]
                    queued += 1
        self.level = level
        self.queued = queued
        return (degree_sum - self.stale_degrees) // 2

    cdef void drop_stale(self) noexcept nogil:
        cdef uint32_t* listed = &self.listed[0]
        cdef int64_t i, kept = 0
        for i in range(self.listed_count):
            listed[kept] = listed[i]
            kept += self.graph.degree[listed[i]] > self.level
        self.listed_count = kept
        self.stale_degrees = 0

    def remove(self):
        """Remove the queued vertices, and every other whose degree then falls to the level."""
        cdef uint32_t* queue = &self.queue[0]
        cdef int64_t removed, level = self.level
        with nogil:
            removed = remove_queued(self.graph, queue, 0, self.queued, level, self.vertices_left)
        self.vertices_left -= removed
        self.stale_degrees += removed * level
        self.queued = 0

    def write_results(self, uint32_t[::1] cores, uint32_t[::1] degrees):
        """After the last level, give each vertex's core number and its original degree."""
        cdef Adjacency graph = self.graph
        cdef int64_t v
        assert min(cores.shape[0], degrees.shape[0]) >= graph.vertices
        self.vertices_left = self.listed_count = self.queued = 0
        for v in range(graph.vertices):
            cores[v] = graph.degree[v]
            degrees[v] = graph.start[v + 1] - graph.start[v]
