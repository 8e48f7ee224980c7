"""Which vertices of a prefix may be in its γ-core, found from passes over its rows alone.

A pass counts each candidate's degree, and those that fall short of γ are pruned. This needs no
edges in memory, so it goes on until the survivors' edges fit. `_candidates.pxd` lists the states
that a vertex can be in. Memory: 5 bytes and a bit for each vertex.
"""

from libc.string cimport memmove, memset

from extsearch.search._bits cimport clear_bit, words_for_bits
from extsearch.search._runs cimport Run, close_run, next_run
from extsearch.store._rows cimport HEADER_WORDS, Rows


cdef class Candidates:
    def __cinit__(self, int64_t capacity, int64_t gamma):
        """For prefixes of up to `capacity` vertices."""
        self.gamma = gamma
        self.state_pages = Pages(capacity)
        self.degree_pages = Pages(sizeof(uint32_t) * capacity)
        self.present_pages = Pages(sizeof(uint64_t) * words_for_bits(capacity))

    def begin(self, int64_t vertices):
        """Start on a prefix that is no shorter than the last. Every vertex is a candidate again,
        unless it is settled or deleted."""
        cdef int64_t v, present_bytes = sizeof(uint64_t) * words_for_bits(vertices)
        assert vertices >= self.vertices
        self.state = <uint8_t*>self.state_pages.reach(vertices)
        self.degree = <uint32_t*>self.degree_pages.reach(sizeof(uint32_t) * vertices)
        self.present = <uint64_t*>self.present_pages.reach(present_bytes)
        cdef uint8_t* state = self.state
        with nogil:
            memset(self.present, 0xFF, present_bytes)
            self.all_present = True
            for v in range(self.vertices):
                if state[v] == DELETED:
                    clear_bit(self.present, v)
                    self.all_present = False
                elif state[v] != SETTLED:
                    state[v] = CANDIDATE
            memset(state + self.vertices, CANDIDATE, vertices - self.vertices)
        self.vertices = vertices

    def delete(self, const uint32_t[::1] vertices):
        """Take these out of the graph for good, from the next `begin` on."""
        cdef int64_t i
        for i in range(vertices.shape[0]):
            assert vertices[i] < self.vertices
            self.state[vertices[i]] = DELETED
            self.any_deleted = True

    def degree_sums(self):
        """After a count: the sum of the candidates' degrees, the same sum for those that `prune`
        would keep, and the last of those, or -1."""
        cdef int64_t v, total = 0, kept = 0, last_kept = -1
        cdef bint candidate, strong
        with nogil:
            for v in range(self.vertices):
                candidate = self.state[v] == CANDIDATE
                strong = candidate & (self.degree[v] + omitted_edges(self, v) >= self.gamma)
                total += self.degree[v] * candidate
                kept += self.degree[v] * strong
                last_kept = v if strong else last_kept
        return total, kept, last_kept

    def prune(self):
        """Put the candidates of degree below γ outside."""
        cdef int64_t v
        self.all_present = False
        with nogil:
            for v in range(self.vertices):
                if self.state[v] == CANDIDATE:
                    if self.degree[v] + omitted_edges(self, v) < self.gamma:
                        self.state[v] = OUTSIDE
                        clear_bit(self.present, v)

    def evict(self, Rows rows):
        """Drop, in place, edges that no later round needs: those between two settled vertices,
        and those of deleted ones."""
        cdef uint32_t* kept
        cdef const uint8_t* state = self.state
        cdef int64_t i, count, at = 0, size = 0
        cdef uint8_t useless, other
        cdef Run run
        assert rows.end <= self.vertices
        with nogil:
            while at < rows.size:
                run = next_run(rows.words, &at)
                if state[run.vertex] == DELETED:
                    continue
                useless = SETTLED if state[run.vertex] == SETTLED else DELETED
                kept = rows.words + size + HEADER_WORDS
                if useless == DELETED and not self.any_deleted:  # so no neighbour need be looked up
                    count = run.count
                    memmove(kept, run.neighbours, sizeof(uint32_t) * count)
                else:
                    count = 0
                    for i in range(run.count):
                        kept[count] = run.neighbours[i]
                        other = state[kept[count]]
                        count += (other != useless) & (other != DELETED)
                size = close_run(rows.words, size, run.vertex, count)
        rows.size = size
