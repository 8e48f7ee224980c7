"""Decoded edges: runs of 32-bit words, each a vertex, a count, and that many higher neighbours.

A vertex's neighbours may come in several runs. Every neighbour is less than its vertex, and every
vertex less than `end`: decoding checks that, so that the search kernels need not.
"""

from libc.stdint cimport uint64_t
from libc.string cimport memcpy


cdef class Rows:
    def __cinit__(self, int64_t most_words):
        self.pages = Pages(4 * most_words)

    def clear(self):
        self.size = 0

    def release(self):
        """Give back the memory past the last row."""
        self.pages.release(4 * self.size)

    def append(self, Rows other):
        if other.size:
            self.words = <uint32_t*>self.pages.reach(4 * (self.size + other.size))
            memcpy(self.words + self.size, other.words, 4 * other.size)
            self.size, self.end = self.size + other.size, max(self.end, other.end)

    def decode(
        self, const uint64_t[::1] offsets, int64_t first_vertex, const uint32_t[::1] gaps,
        uint64_t first_edge,
    ):
        """Append those edges of the vertices in `offsets` that lie in this chunk of gaps.

        A row that began in the chunk before must have been decoded last. Raises ValueError.
        """
        cdef int64_t at, vertices = offsets.shape[0] - 1
        cdef uint64_t i, start, stop, neighbour, last_edge = first_edge + gaps.shape[0]
        cdef uint32_t* out
        cdef bint repeats = False
        start, stop = max(offsets[0], first_edge), min(offsets[vertices], last_edge)
        if stop <= start:
            return
        cdef int64_t most = stop - start + 2 * min(<uint64_t>vertices, stop - start)
        self.words = <uint32_t*>self.pages.reach(4 * (self.size + most))
        self.end = max(self.end, first_vertex + vertices)
        out = self.words + self.size
        with nogil:
            for at in range(vertices):
                if offsets[at + 1] < offsets[at] or offsets[at + 1] > offsets[vertices]:
                    raise ValueError("offsets")
                start, stop = max(offsets[at], first_edge), min(offsets[at + 1], last_edge)
                if start >= stop:
                    continue
                out[0], out[1] = first_vertex + at, stop - start
                out += 2
                neighbour = self.last_neighbour
                if start == offsets[at]:
                    out[0] = neighbour = gaps[start - first_edge]
                    out += 1
                    start += 1
                for i in range(start - first_edge, stop - first_edge):
                    repeats |= gaps[i] == 0
                    neighbour += gaps[i]
                    out[0] = neighbour
                    out += 1
                if repeats or neighbour >= <uint64_t>(first_vertex + at):
                    raise ValueError("neighbors")
                self.last_neighbour = neighbour
        self.size = out - self.words

    def write_pairs(self, uint32_t[::1] ends):
        """Each edge as (vertex, neighbour). Returns the ends written."""
        cdef int64_t i, at = 0, size = 0
        assert ends.shape[0] >= 2 * self.size
        with nogil:
            while at < self.size:
                for i in range(self.words[at + 1]):
                    ends[size], ends[size + 1] = self.words[at], self.words[at + 2 + i]
                    size += 2
                at += 2 + self.words[at + 1]
        return size
