"""CountIC (the paper's Algorithm 2), in its progressive form ConstructCVS (Algorithm 5).

A round first peels a prefix's candidates down to its γ-core. It then removes the least influential
vertex again and again. Each is a keynode, and the vertices whose degrees it takes below γ follow
it; together they are its group. Vertices that settled in earlier rounds are never removed.

`cvs`, the paper's community-aware vertex sequence, lists the groups in the order of their removal,
each with its keynode first. Its end is also the queue of vertices to remove, and EnumIC takes the
groups back from that end. Memory: 4 bytes a vertex.
"""

import numpy as np

from extsearch.search.adjacency._adjacency cimport (
    ListPart,
    list_of,
    next_part,
    prefetch_list,
    prefetch_lists,
)
from extsearch.search.adjacency._cascade cimport prefetch_neighbours, remove_queued
from extsearch.search.adjacency._candidates cimport (
    CANDIDATE,
    FOLLOWER,
    KEYNODE,
    LINKING,
    OUTSIDE,
    SETTLED,
    omitted_edges,
)


cdef enum:
    # A group this large is sorted before it is linked, so that its lists are read in order.
    WORTH_SORTING = 4096
    # Most groups are too small for their own cache misses to overlap. So what a keynode's removal
    # will read is fetched this many positions ahead, and its list twice as many.
    KEYNODES_AHEAD = 16


cdef class Peeler(Groups):
    def __cinit__(self, int64_t capacity, int64_t gamma):
        """For prefixes of up to `capacity` vertices."""
        assert gamma >= 1
        self.graph = Adjacency(capacity, gamma)
        self.cvs_pages = Pages(sizeof(uint32_t) * (capacity + 1))  # one is spare
        self.group_start = -1

    def peel(self):
        """Reduce the candidates to the γ-core, once `graph` has its lists. Returns the sum of the
        degrees of those that are left, not counting any edges that the loader omitted."""
        cdef Adjacency graph = self.graph
        cdef int64_t v, degree_sum = 0
        assert self.cvs_size == 0 and graph.slab != NULL
        self.cvs = <uint32_t*>self.cvs_pages.reach(sizeof(uint32_t) * (graph.vertices + 1))
        with nogil:
            for v in range(graph.vertices):
                if graph.state[v] == CANDIDATE:
                    graph.degree[v] += omitted_edges(graph, v)
                    self.queue_if_weak(v)
            self.remove_weak()
            for v in range(graph.vertices):
                if graph.state[v] == CANDIDATE:
                    degree_sum += graph.degree[v] - omitted_edges(graph, v)
        return degree_sum

    def count_ic(self):
        """Cut what `peel` left into groups, which are then ready to link."""
        cdef Adjacency graph = self.graph
        cdef int64_t v
        with nogil:
            for v in range(graph.vertices - 1, -1, -1):
                if v >= 2 * KEYNODES_AHEAD and graph.state[v - 2 * KEYNODES_AHEAD] == CANDIDATE:
                    prefetch_list(graph, v - 2 * KEYNODES_AHEAD)
                if v >= KEYNODES_AHEAD and graph.state[v - KEYNODES_AHEAD] == CANDIDATE:
                    prefetch_neighbours(graph, v - KEYNODES_AHEAD)
                if graph.state[v] == CANDIDATE:
                    self.remove_keynode(v)
        self.find_group()

    def settle_unlinked(self):
        """Settle the groups that the forest did not take."""
        cdef int64_t i
        for i in range(self.cvs_size):
            self.graph.state[self.cvs[i]] = SETTLED
        self.cvs_size = 0
        self.group_start = -1

    cdef inline void queue_if_weak(self, uint32_t vertex) noexcept nogil:
        self.cvs[self.cvs_size] = vertex
        self.cvs_size += self.graph.degree[vertex] < self.graph.gamma

    cdef int remove_weak(self) except -1 nogil:
        """Put the queued vertices and their followers outside the core."""
        self.remove_from(0, OUTSIDE)
        self.cvs_size = 0
        return 0

    cdef int remove_keynode(self, uint32_t vertex) except -1 nogil:
        """Append the vertex's group to `cvs`."""
        self.graph.degree[vertex] = 0
        self.cvs[self.cvs_size] = vertex
        self.cvs_size += 1
        self.remove_from(self.cvs_size - 1, FOLLOWER)
        self.graph.state[vertex] = KEYNODE
        return 0

    cdef int remove_from(self, int64_t head, State fate) except -1 nogil:
        """Remove the vertices of `cvs` from `head` on, and append those whose degrees then fall
        below γ. All of them get the state `fate`."""
        cdef int64_t i
        self.cvs_size = remove_queued(
            self.graph, self.cvs, head, self.cvs_size, self.graph.gamma - 1, self.graph.vertices
        )
        for i in range(head, self.cvs_size):
            self.graph.state[self.cvs[i]] = fate
        return 0

    # What the forest calls.

    cdef void find_group(self) noexcept:
        cdef int64_t at = self.cvs_size - 1
        while at >= 0 and self.graph.state[self.cvs[at]] != KEYNODE:
            at -= 1
        self.group_start = at

    cdef int64_t next_keynode(self) noexcept:
        return <int64_t>self.cvs[self.group_start] if self.group_start >= 0 else -1

    cdef int link_next(self, Forest forest) except -1:
        """The group is connected by itself, so only its edges to settled vertices need joining."""
        cdef Adjacency graph = self.graph
        cdef uint32_t* group = self.cvs + self.group_start
        cdef int64_t at, i, size = self.cvs_size - self.group_start
        cdef int64_t edges_out = 0, ends_within = 0
        cdef ListPart part
        assert forest.vertices >= graph.vertices
        if size >= WORTH_SORTING:
            np.asarray(<uint32_t[:size]>group).sort()
        for at in range(size):
            graph.state[group[at]] = LINKING
            forest.add(group[at])
        for at in range(size):
            prefetch_lists(graph, group, at, size)
            if omitted_edges(graph, group[at]):
                edges_out += omitted_edges(graph, group[at])
                forest.join(graph.omitted_lead_to)
            part = list_of(graph, group[at])
            while next_part(graph, &part):
                for i in range(part.count):
                    ends_within += graph.state[part.neighbours[i]] == LINKING
                    if graph.state[part.neighbours[i]] == SETTLED:
                        edges_out += 1
                        forest.join(part.neighbours[i])
        for at in range(size):
            graph.state[group[at]] = SETTLED
        forest.add_edges(edges_out + ends_within // 2)
        self.cvs_size = self.group_start
        self.find_group()
        return 0
