"""The one community that holds most of a long prefix. An edge up into it needs only a count.

A vertex with γ earlier neighbours in the giant joins it on arrival, whatever comes later. So as
rows are loaded, each vertex's edges to earlier members become a number, `inner`: it adds to its
degree, and stands for one union with `anchor`. Few edges are left. Memory: 2.125 bytes a vertex.
"""

from libc.stdint cimport UINT16_MAX
from libc.string cimport memmove

from extsearch.search._adjacency cimport SETTLED, Adjacency
from extsearch.search._forest cimport ABSENT, CLOSED, OPEN, Forest
from extsearch.store._rows cimport Rows


cdef class Giant:
    def __cinit__(self, int64_t capacity, int64_t gamma):
        self.bit_pages, self.inner_pages = Pages(8 * (capacity // 64 + 1)), Pages(2 * capacity)
        self.gamma, self.anchor = gamma, -1

    cdef inline bint holds(self, uint32_t vertex) noexcept nogil:
        return self.bits[vertex >> 6] >> (vertex & 63) & 1

    cdef inline void admit(self, uint32_t vertex) noexcept nogil:
        self.bits[vertex >> 6] |= 1ULL << (vertex & 63)
        while self.solid < self.vertices and self.holds(self.solid):
            self.solid += 1

    def rewind(self, int64_t vertices):
        """Before each pass over rows of these vertices."""
        self.vertices, self.last_vertex = max(self.vertices, vertices), -1
        self.bits = <uint64_t*>self.bit_pages.reach(8 * (self.vertices // 64 + 1))
        self.inner = <uint16_t*>self.inner_pages.reach(2 * self.vertices)

    def adopt(self, Adjacency graph, Forest forest):
        """Admit the vertices that have settled in it. It is first chosen when one community has
        half of them. Where no one wants communities any more, the forest lacks some; they count."""
        cdef int64_t v, settled = 0, largest = 0, root = -1
        assert forest.kind != NULL and forest.vertices >= graph.vertices
        if self.anchor < 0:
            for v in range(graph.vertices):
                settled += forest.kind[v] != ABSENT
                if forest.kind[v] in (OPEN, CLOSED) and forest.nodes[v].link > largest:
                    largest, root = forest.nodes[v].link, v
            if root < 0 or 2 * largest < settled:
                return
            self.anchor = root
        self.rewind(graph.vertices)
        root = forest.find(self.anchor)
        for v in range(self.solid, graph.vertices):
            if graph.state[v] == SETTLED and not self.holds(v):
                if forest.kind[v] == ABSENT or forest.find(v) == root:
                    self.admit(v)

    def thin(self, Rows rows, int64_t at):
        """Count and drop the edges up into it, in place, in the rows from word `at` on."""
        cdef uint32_t* words = rows.words
        cdef const uint64_t* bits = self.bits
        cdef int64_t i, stop, head, room, counted, size = at
        cdef uint32_t vertex, other
        assert rows.end <= self.vertices and 0 <= at <= rows.size
        with nogil:
            while at < rows.size:
                vertex, stop, head = words[at], at + 2 + words[at + 1], size
                at += 2
                size += 2
                if vertex != self.last_vertex:
                    self.inner[vertex], self.last_vertex = 0, vertex
                room = min(stop - at, <int64_t>UINT16_MAX - self.inner[vertex])
                for i in range(at + below(words + at, room, self.solid), at + room):
                    other = words[size] = words[i]
                    size += ~bits[other >> 6] >> (other & 63) & 1
                counted = room - (size - head - 2)
                if at + room < stop:
                    memmove(words + size, words + at + room, 4 * (stop - at - room))
                    size += stop - at - room
                self.inner[vertex] += counted
                if self.inner[vertex] >= self.gamma:
                    self.admit(vertex)
                words[head], words[head + 1] = vertex, size - head - 2
                size = head if size == head + 2 else size
                at = stop
        rows.size = size


cdef inline int64_t below(const uint32_t* row, int64_t count, int64_t limit) noexcept nogil:
    """At least most of the ascending entries that are under the limit, in few steps."""
    cdef int64_t at = 0, step = count
    while step >= 8:
        if at + step <= count and row[at + step - 1] < limit:
            at += step
        step >>= 1
    return at
