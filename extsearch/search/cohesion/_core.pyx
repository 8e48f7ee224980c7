"""CountIC in its progressive form, ConstructCVS: peel a prefix's unsettled vertices.

A round counts degrees and prunes, lays out the survivors' adjacency in memory or in a file, peels
to the γ-core, and then removes keynodes from the least influential up. `order` is the paper's cvs,
and doubles as the queue. Memory: 17 bytes a vertex, and 4 for each end of a surviving edge.

On a file, each row is one pread from here: returning to Python for every row would cost several
times the read, and mapping the file would count against the budget.
"""

import os

from libc.errno cimport EIO, errno
from libc.string cimport memmove
from posix.unistd cimport pread

from extsearch.base.kernel cimport breathe
from extsearch.store._rows cimport Rows

from extsearch.base.kernel cimport prefetch

cdef int64_t READ_WORDS = 1 << 14


cdef class Peeler(Groups):
    def __cinit__(self, int64_t capacity, int64_t gamma):
        self.gamma, self.key_at, self.file = gamma, -1, -1
        self.state_pages, self.degree_pages = Pages(capacity), Pages(4 * capacity)
        self.start_pages, self.order_pages = Pages(8 * (capacity + 1)), Pages(4 * capacity)

    def begin(self, int64_t vertices):
        """Make every unsettled vertex of the prefix a candidate."""
        cdef int64_t v
        assert vertices >= self.vertices and self.queued == 0
        self.state = <uint8_t*>self.state_pages.reach(vertices)
        self.degree = <uint32_t*>self.degree_pages.reach(4 * vertices)
        self.start = <int64_t*>self.start_pages.reach(8 * (vertices + 1))
        self.order = <uint32_t*>self.order_pages.reach(4 * vertices)
        self.vertices = vertices
        with nogil:
            for v in range(vertices):
                self.state[v] = SETTLED if self.state[v] == SETTLED else ALIVE
                self.degree[v] = 0

    def count_degrees(self, Rows rows):
        """Among vertices not yet pruned. A settled vertex's count is never used."""
        cdef const uint32_t* row = rows.words
        cdef const uint32_t* end = row + rows.size
        cdef const uint8_t* state = self.state
        cdef uint32_t* degree = self.degree
        cdef uint32_t i, count, present
        assert rows.end <= self.vertices
        with nogil:
            while row < end:
                if state[row[0]] != OUT:
                    count = 0
                    for i in range(row[1]):
                        present = state[row[2 + i]] != OUT
                        degree[row[2 + i]] += present
                        count += present
                    degree[row[0]] += count
                breathe(&self.work, 2 + row[1])
                row += 2 + <int64_t>row[1]

    def tally(self, int64_t first):
        """The candidates' degrees summed, the same for those that reach γ, and whether any of
        those is new, from rank `first` on."""
        cdef int64_t v, total = 0, strong = 0, last = -1
        with nogil:
            for v in range(self.vertices):
                if self.state[v] == ALIVE:
                    total += self.degree[v]
                    if self.degree[v] >= self.gamma:
                        strong += self.degree[v]
                        last = v
        return total, strong, last >= first

    def prune(self):
        """Drop candidates of degree below γ, and reset the counts."""
        cdef int64_t v
        with nogil:
            for v in range(self.vertices):
                if self.state[v] == ALIVE and self.degree[v] < self.gamma:
                    self.state[v] = OUT
                self.degree[v] = 0

    def lay_out(self, int64_t slab_size):
        """Place each candidate's row, from the last count. Rows are filled a slab at a time."""
        cdef int64_t v
        self.start[0] = 0
        with nogil:
            for v in range(self.vertices):
                self.start[v + 1] = self.start[v] + self.degree[v] * (self.state[v] == ALIVE)
        self.slab_pages, self.slab_size, self.file = Pages(4 * slab_size), slab_size, -1
        self.slab = <uint32_t*>self.slab_pages.reach(4 * slab_size)
        self.slab_first = self.slab_stop = self.slab_vertex = self.slab_vertex_stop = 0

    def next_slab(self):
        """Choose the words that `fill` keeps. Returns them, to be written out once filled, and the
        first vertex whose edges matter to them."""
        cdef int64_t v = max(self.slab_vertex_stop - 1, 0)
        self.slab_first = self.slab_stop
        self.slab_stop = min(self.slab_first + self.slab_size, self.start[self.vertices])
        self.slab_vertex = v
        while v < self.vertices and self.start[v] < self.slab_stop:
            self.degree[v] = 0
            v += 1
        self.slab_vertex_stop = v
        slab = memoryview(self.slab_pages)[: 4 * (self.slab_stop - self.slab_first)]
        return slab, self.slab_vertex

    def fill(self, Rows rows):
        """The slab's vertices count their degrees up again, as the cursors of their rows."""
        cdef const uint32_t* row = rows.words
        cdef const uint32_t* end = row + rows.size
        cdef const uint8_t* state = self.state
        cdef const int64_t* start = self.start
        cdef uint32_t* degree = self.degree
        cdef uint32_t* slab = self.slab
        cdef int64_t i, first = self.slab_first
        cdef size_t at, size = self.slab_stop - first
        cdef uint32_t u, v, low = self.slab_vertex, width = self.slab_vertex_stop - low
        assert rows.end <= self.vertices
        with nogil:
            while row < end:
                v = row[0]
                if state[v] != OUT:
                    for i in range(2, 2 + <int64_t>row[1]):
                        if row + i + 16 < end and row[i + 16] - low < width:
                            prefetch(state + row[i + 16])
                            prefetch(start + row[i + 16])
                            prefetch(degree + row[i + 16])
                        u = row[i]
                        if u - low < width and state[u] == ALIVE:
                            at = start[u] - first + degree[u]
                            degree[u] += 1
                            if at < size:
                                slab[at] = v
                if state[v] == ALIVE and v - low < width:
                    for i in range(2, 2 + <int64_t>row[1]):
                        if state[row[i]] != OUT:
                            at = start[v] - first + degree[v]
                            degree[v] += 1
                            if at < size:
                                slab[at] = row[i]
                breathe(&self.work, 2 + row[1])
                row += 2 + <int64_t>row[1]

    def read_from(self, int file):
        """The slabs have been written to this descriptor, in order."""
        self.slab_pages, self.file = Pages(4 * READ_WORDS), file
        self.slab = <uint32_t*>self.slab_pages.reach(4 * READ_WORDS)

    cdef inline const uint32_t* neighbours(self, int64_t at, int64_t* count) except NULL nogil:
        """The adjacency from word `at`. From a file, `count` may be cut short."""
        cdef int64_t i
        if self.file < 0:
            return self.slab + at
        count[0] = min(count[0], READ_WORDS)
        i = pread(self.file, self.slab, 4 * count[0], 4 * at)
        if i != 4 * count[0]:
            raise_read_error(errno if i < 0 else EIO)
        for i in range(count[0]):
            if self.slab[i] >= self.vertices:
                raise_read_error(EIO)
        self.work += 256
        return self.slab

    cdef inline void look_ahead(self, uint32_t sooner, uint32_t later) noexcept nogil:
        prefetch(self.start + later)
        if self.file < 0:
            prefetch(self.slab + self.start[sooner])

    cdef int64_t remove(self, uint32_t vertex, State fate) except -1 nogil:
        """The paper's Remove. Returns the number of edges that went."""
        cdef int64_t i, at, count, edges = 0, head = self.queued, tail = head + 1
        cdef const uint32_t* row
        cdef uint8_t* state = self.state
        cdef uint32_t* degree = self.degree
        cdef uint32_t u, gamma = self.gamma
        self.order[head], state[vertex] = vertex, fate
        while head < tail:
            vertex = self.order[head]
            head += 1
            if head + 8 < tail:
                self.look_ahead(self.order[head + 4], self.order[head + 8])
            edges += degree[vertex]
            at = self.start[vertex]
            while at < self.start[vertex + 1]:
                count = self.start[vertex + 1] - at
                row = self.neighbours(at, &count)
                for i in range(count):
                    u = row[i]
                    degree[u] -= 1
                    if degree[u] == gamma - 1 and state[u] == ALIVE:
                        self.order[tail], state[u] = u, fate
                        tail += 1
                at += count
                breathe(&self.work, count + 8)
        self.queued = tail
        return edges

    def peel(self):
        """Reduce the candidates to the γ-core. Returns the sum of their degrees."""
        cdef int64_t v, ends = 0
        with nogil:
            for v in range(self.vertices):
                if self.state[v] == ALIVE and self.degree[v] < self.gamma:
                    self.remove(v, OUT)
                    self.queued = 0
            for v in range(self.vertices):
                ends += self.degree[v] * (self.state[v] == ALIVE)
        return ends

    def count_ic(self):
        """Remove every keynode, with its followers. The groups are then ready to link."""
        cdef int64_t v
        with nogil:
            for v in range(self.vertices - 1, -1, -1):
                if self.state[v] == ALIVE:
                    self.settled_edges += self.remove(v, FOLLOWER)
                    self.state[v] = KEYNODE
        self.find_key()

    cdef void find_key(self) noexcept:
        self.key_at = self.queued - 1
        while self.key_at >= 0 and self.state[self.order[self.key_at]] != KEYNODE:
            self.key_at -= 1

    cdef int64_t next_key(self) noexcept:
        return <int64_t>self.order[self.key_at] if self.key_at >= 0 else -1

    cdef int link_next(self, Forest forest) except -1:
        cdef int64_t i, at, count, edges = 0
        cdef const uint32_t* row
        cdef uint32_t vertex
        assert forest.vertices >= self.vertices
        while self.queued > self.key_at:
            self.queued -= 1
            vertex = self.order[self.queued]
            if self.queued >= 8:
                self.look_ahead(self.order[self.queued - 4], self.order[self.queued - 8])
            forest.add(vertex)
            at = self.start[vertex]
            while at < self.start[vertex + 1]:
                count = self.start[vertex + 1] - at
                row = self.neighbours(at, &count)
                for i in range(count):
                    if self.state[row[i]] == SETTLED:
                        edges += 1
                        forest.join(row[i])
                at += count
                breathe(&self.work, count + 8)
            self.state[vertex] = SETTLED
        forest.nodes[forest.root].edges += edges
        self.find_key()
        return 0

    def end(self):
        """Settle any groups that were not linked, and drop the adjacency."""
        cdef int64_t i
        for i in range(self.queued):
            self.state[self.order[i]] = SETTLED
        self.queued, self.key_at, self.file = 0, -1, -1
        self.slab_pages, self.slab, self.slab_first, self.slab_stop = None, NULL, 0, 0

    def evict(self, Rows rows):
        """Drop the edges with both ends settled, in place."""
        cdef uint32_t* words = rows.words
        cdef int64_t i, at = 0, size = 0, head, count
        cdef uint32_t vertex
        assert rows.end <= self.vertices
        with nogil:
            while at < rows.size:
                vertex, count, head = words[at], words[at + 1], size
                size += 2
                if self.state[vertex] == SETTLED:
                    for i in range(at + 2, at + 2 + count):
                        words[size] = words[i]
                        size += self.state[words[size]] != SETTLED
                else:
                    memmove(words + size, words + at + 2, 4 * count)
                    size += count
                words[head], words[head + 1] = vertex, size - head - 2
                size = head if size == head + 2 else size
                at += 2 + count
        rows.size = size


cdef int raise_read_error(int code) except -1 with gil:
    raise OSError(code, os.strerror(code))
