# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The paper's in-memory algorithms, on one graph layout and one peeling routine.

Vertices are ranks, and each row of neighbours ascends, so a prefix's edges are the start of each
row. A tie class is removed as a whole. Every algorithm gives the same top k, as arrays of ranks.
"""

from collections import deque

import numpy as np

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int32_t, int64_t, uint8_t


cdef class Graph:
    cdef const int64_t[::1] start, higher_ends
    cdef const int32_t[::1] neighbours
    cdef const double[::1] weights
    cdef int32_t[::1] degree, removed, found, parent, following
    cdef int64_t[::1] stop, visited
    cdef uint8_t[::1] alive
    cdef int64_t vertices, gamma, removals, visit

    def __init__(self, start, neighbours, weights, higher_ends):
        """higher_ends[v] is the number of edges among the first v vertices."""
        self.start, self.neighbours, self.weights = start, neighbours, weights
        self.higher_ends, self.vertices = higher_ends, len(weights)
        self.degree, self.removed, self.found = np.ones((3, len(weights)), np.int32)
        self.parent, self.following = np.ones((2, len(weights)), np.int32)
        self.stop, self.visited = np.full((2, len(weights)), -1, np.int64)
        self.alive = np.ones(len(weights), np.uint8)

    cdef void reduce_to_core(self, int64_t prefix, int64_t gamma) noexcept:
        cdef int64_t v, low, high, middle
        self.gamma = gamma
        for v in range(prefix):
            low, high = self.start[v], self.start[v + 1]
            while low < high and self.neighbours[high - 1] >= prefix:
                middle = (low + high) // 2
                if self.neighbours[middle] < prefix:
                    low = middle + 1
                else:
                    high = middle
            self.stop[v], self.degree[v], self.alive[v] = high, high - self.start[v], True
        self.removals = 0
        for v in range(prefix):
            if self.alive[v] and self.degree[v] < gamma:
                self.remove(v)
        self.removals = 0

    cdef void remove(self, int32_t vertex) noexcept:
        """Appends to `removed`, the paper's cvs."""
        cdef int64_t at, head = self.removals, tail = head + 1
        cdef int32_t other, gamma = self.gamma
        cdef int32_t* degree = &self.degree[0]
        cdef const int32_t* neighbours = &self.neighbours[0]
        self.removed[head], self.alive[vertex] = vertex, False
        while head < tail:
            vertex = self.removed[head]
            head += 1
            for at in range(self.start[vertex], self.stop[vertex]):
                other = neighbours[at]
                degree[other] -= 1
                if degree[other] == gamma - 1 and self.alive[other]:
                    self.removed[tail], self.alive[other] = other, False
                    tail += 1
        self.removals = tail

    cdef int64_t last_alive(self, int64_t end) noexcept:
        while end > 0 and not self.alive[end - 1]:
            end -= 1
        return end - 1

    cdef int64_t class_start(self, int64_t vertex) noexcept:
        while vertex > 0 and self.weights[vertex - 1] == self.weights[vertex]:
            vertex -= 1
        return vertex

    cdef int64_t class_end(self, int64_t end) noexcept:
        while 0 < end < self.vertices and self.weights[end] == self.weights[end - 1]:
            end += 1
        return end

    cdef int64_t remove_class(self, int64_t last) noexcept:
        """Returns the last vertex still alive."""
        cdef int64_t v, first = self.class_start(last)
        for v in range(last, first - 1, -1):
            if self.alive[v]:
                self.remove(v)
        return self.last_alive(first)

    cdef list components(self, int64_t last):
        """By breadth-first search, those of the core that hold a vertex of `last`'s class."""
        cdef int64_t v, at, head, tail
        cdef int32_t other
        communities = []
        self.visit += 1
        for v in range(self.class_start(last), last + 1):
            if not self.alive[v] or self.visited[v] == self.visit:
                continue
            self.found[0], self.visited[v], head, tail = v, self.visit, 0, 1
            while head < tail:
                for at in range(self.start[self.found[head]], self.stop[self.found[head]]):
                    other = self.neighbours[at]
                    if self.alive[other] and self.visited[other] != self.visit:
                        self.found[tail], self.visited[other] = other, self.visit
                        tail += 1
                head += 1
            communities.append(np.array(self.found[:tail]))
        PyErr_CheckSignals()
        return communities

    cdef list count_ic(self, int64_t prefix, int64_t gamma, int64_t first):
        """Where each class of keynodes from rank `first` on starts in `removed`."""
        self.reduce_to_core(prefix, gamma)
        cdef int64_t last = self.last_alive(prefix)
        groups = []
        while last >= first:
            groups.append(self.removals)
            last = self.remove_class(last)
        return groups

    cdef int64_t grown(self, int64_t prefix, double growth) noexcept:
        cdef double size = growth * (prefix + self.higher_ends[prefix])
        while prefix < self.vertices and prefix + self.higher_ends[prefix] < size:
            prefix += 1
        return self.class_end(prefix)

    cdef int32_t find(self, int32_t vertex) noexcept:
        while self.parent[vertex] != vertex:
            self.parent[vertex] = self.parent[self.parent[vertex]]
            vertex = self.parent[vertex]
        return vertex

    cdef list enum_ic(self, int64_t begin, int64_t end):
        """Link one class's group. Members of earlier groups are marked with this visit."""
        cdef int64_t i, at, size
        cdef int32_t v, a, b
        for i in range(begin, end):
            v = self.removed[i]
            self.parent[v], self.following[v], self.visited[v] = v, v, self.visit
            for at in range(self.start[v], self.stop[v]):
                if self.visited[self.neighbours[at]] == self.visit:
                    a, b = self.find(v), self.find(self.neighbours[at])
                    if a != b:
                        self.parent[max(a, b)] = min(a, b)
                        self.following[a], self.following[b] = self.following[b], self.following[a]
        communities = []
        for a in {self.find(self.removed[i]) for i in range(begin, end)}:
            v, size = a, 0
            while v != a or size == 0:
                self.found[size], v = v, self.following[v]
                size += 1
            communities.append(np.array(self.found[:size]))
        return communities

    def online_all(self, int64_t gamma, int64_t k, int64_t prefix=-1):
        """Li et al. 2015: a component for every keynode, of which the last k are kept."""
        prefix = self.vertices if prefix < 0 else prefix
        self.reduce_to_core(prefix, gamma)
        cdef int64_t last = self.last_alive(prefix)
        classes = deque(maxlen=k)
        while last >= 0:
            classes.appendleft(self.components(last))
            last = self.remove_class(last)
        return top(classes, k)

    def forward(self, int64_t gamma, int64_t k):
        """Chen et al. 2016: count the keynodes, then peel again and expand only the last k."""
        cdef int64_t last, left = 0
        self.reduce_to_core(self.vertices, gamma)
        last = self.last_alive(self.vertices)
        while last >= 0:
            last = self.remove_class(last)
            left += 1
        self.reduce_to_core(self.vertices, gamma)
        last, classes = self.last_alive(self.vertices), deque()
        while last >= 0:
            if left <= k:
                classes.appendleft(self.components(last))
            last = self.remove_class(last)
            left -= 1
        return top(classes, k)

    def forward_non_containment(self, int64_t gamma, int64_t k):
        """One pass. A part of a removed group that touches nothing left contains no other."""
        cdef int64_t i, at, head, tail, begin
        cdef int32_t other
        cdef bint touches
        self.reduce_to_core(self.vertices, gamma)
        cdef int64_t last = self.last_alive(self.vertices)
        classes = deque(maxlen=k)
        while last >= 0:
            begin, communities = self.removals, []
            last = self.remove_class(last)
            self.visit += 1
            for i in range(begin, self.removals):
                self.visited[self.removed[i]] = self.visit
            for i in range(begin, self.removals):
                if self.visited[self.removed[i]] != self.visit:
                    continue
                self.found[0], head, tail, touches = self.removed[i], 0, 1, False
                self.visited[self.removed[i]] = -1
                while head < tail:
                    for at in range(self.start[self.found[head]], self.stop[self.found[head]]):
                        other = self.neighbours[at]
                        touches |= self.alive[other]
                        if touches and self.removals == begin + 1:
                            break
                        if not self.alive[other] and self.visited[other] == self.visit:
                            self.found[tail], self.visited[other] = other, -1
                            tail += 1
                    head += 1
                if not touches:
                    communities.append(np.array(self.found[:tail]))
            if communities:
                classes.appendleft(communities)
        return top(classes, k)

    def backward(self, int64_t gamma, int64_t k):
        """Chen et al. 2016: add a vertex at a time, and take the core afresh at each candidate."""
        cdef int64_t v, end = 0, first, count = 0
        classes = []
        while end < self.vertices and count < k:
            first, end = end, self.class_end(end + 1)
            for v in range(first, end):
                if self.higher_ends[v + 1] - self.higher_ends[v] >= gamma:
                    self.reduce_to_core(end, gamma)
                    classes.append(self.components(end - 1))
                    count += len(classes[len(classes) - 1])
                    break
        return top(classes, k)

    def local_search(self, int64_t gamma, int64_t k, double growth=2):
        """Algorithm 1: count until there are enough, and only then enumerate."""
        cdef int64_t prefix = self.class_end(min(k + gamma, self.vertices))
        while len(groups := self.count_ic(prefix, gamma, 0)) < k and prefix < self.vertices:
            prefix = self.grown(prefix, growth)
        self.visit += 1
        end, classes = self.removals, []
        for begin in groups[::-1][:k]:
            classes.append(self.enum_ic(begin, end))
            end = begin
        return top(classes, k)

    def local_search_oa(self, int64_t gamma, int64_t k, double growth=2):
        """Algorithm 1, counting with OnlineAll."""
        cdef int64_t prefix = self.class_end(min(k + gamma, self.vertices))
        while len(found := self.online_all(gamma, k, prefix)) < k and prefix < self.vertices:
            prefix = self.grown(prefix, growth)
        return found

    def local_search_p(self, int64_t gamma, int64_t k, double growth=2):
        """Algorithm 4, a generator."""
        cdef int64_t first = 0, prefix = self.class_end(min(1 + gamma, self.vertices))
        self.visit += 1
        while first < self.vertices:
            groups = self.count_ic(prefix, gamma, first)
            end = self.removals
            for begin in reversed(groups):
                for community in top([self.enum_ic(begin, end)], k):
                    yield community
                    k -= 1
                if k == 0:
                    return
                end = begin
            first, prefix = prefix, self.grown(prefix, growth)

    def tree(self, int64_t gamma):
        """One γ of IndexAll (Li et al. 2015). Communities are numbered by descending influence.
        Returns the core's vertices, the first community of each, and each community's parent."""
        cdef int64_t i, at, begin, end, count = 0, absorbed
        cdef int32_t v, a, b, root
        groups = self.count_ic(self.vertices, gamma, 0)
        owners, parents, children, places = np.full((4, self.removals), -1, np.int32)
        cdef int32_t[::1] owner = owners, parent = parents, child = children, place = places
        cdef int32_t[::1] latest = self.following  # a root's community, or -1 while it grows
        self.visit += 1
        end = self.removals
        for begin in reversed(groups):
            absorbed = 0
            for i in range(begin, end):
                v = self.removed[i]
                self.parent[v], latest[v], self.visited[v], a = v, -1, self.visit, v
                for at in range(self.start[v], self.stop[v]):
                    if self.visited[self.neighbours[at]] != self.visit:
                        continue
                    b = self.find(self.neighbours[at])
                    if a != b:
                        if latest[b] >= 0:
                            child[absorbed], place[absorbed], latest[b] = latest[b], b, -1
                            absorbed += 1
                        self.parent[max(a, b)] = min(a, b)
                        a = min(a, b)
            for i in range(begin, end):
                root = self.find(self.removed[i])
                if latest[root] < 0:
                    latest[root], count = count, count + 1
                owner[i] = latest[root]
            for i in range(absorbed):
                parent[child[i]] = latest[self.find(place[i])]
            end = begin
        return np.array(self.removed[: self.removals]), owners, parents[:count].copy()


cdef list top(classes, int64_t k):
    found = []
    for communities in classes:
        for members in communities:
            members.sort()
        found += sorted(communities, key=lambda members: members[0])
    return found[:k]
