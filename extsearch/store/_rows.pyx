"""Decoded edges: runs of 32-bit words, each a vertex, a count, and that many higher neighbours.

In a store, a vertex's row is its higher-ranked neighbours, ascending, as gaps: the first is a rank,
and each other is the step from the one before. A row that spans chunks is decoded as several runs.

Every neighbour is less than its vertex, and every vertex less than `end`. Decoding checks that, so
that the search kernels can index by them without a check.
"""

from libc.stdint cimport uint64_t
from libc.string cimport memcpy

# For the Python that makes room for rows. A row of one edge is a header and a neighbour.
WORD_BYTES = sizeof(uint32_t)
RUN_HEADER_WORDS = HEADER_WORDS
MOST_WORDS_AN_EDGE = HEADER_WORDS + 1


cdef class Rows:
    def __cinit__(self, int64_t most_words):
        """Growing past `most_words` is a MemoryError. Only the words that get used cost memory."""
        self.pages = Pages(sizeof(uint32_t) * most_words)

    def clear(self):
        """Forgets the runs, and keeps their memory for the next ones."""
        self.size = 0

    def release(self):
        """Gives back the memory past the last run."""
        self.pages.release(sizeof(uint32_t) * self.size)

    def append(self, Rows other):
        """Copies the other's runs after these."""
        if other.size:
            self.words = <uint32_t*>self.pages.reach(sizeof(uint32_t) * (self.size + other.size))
            memcpy(self.words + self.size, other.words, sizeof(uint32_t) * other.size)
            self.size += other.size
            self.end = max(self.end, other.end)

    def cut(self, int64_t least_words):
        """The same runs as a list of blocks, of which all but the last have `least_words` or more.
        They share these rows' memory, so they may only be read, and only until these change."""
        cdef Rows block
        cdef int64_t at = 0
        assert least_words > 0
        blocks = []
        while at < self.size:
            block = Rows(0)
            block.owner = self
            block.words = self.words + at
            while block.size < least_words and at < self.size:
                block.end = max(block.end, <int64_t>self.words[at] + 1)
                block.size += HEADER_WORDS + <int64_t>self.words[at + 1]
                at += HEADER_WORDS + <int64_t>self.words[at + 1]
            blocks.append(block)
        return blocks

    def decode(
        self, const uint64_t[::1] offsets, int64_t first_vertex, const uint32_t[::1] gaps,
        uint64_t first_edge,
    ):
        """Appends those edges of some consecutive vertices that lie in one chunk of `neighbors`.

        The row of `first_vertex + i` is the store's edges from `offsets[i]` up to `offsets[i + 1]`.
        The chunk is `gaps`, and starts at edge `first_edge`. A row that began in the chunk before
        must have been decoded last. Damage is a ValueError whose text is the array at fault.
        """
        cdef int64_t row, vertices = offsets.shape[0] - 1
        cdef uint64_t chunk_end = first_edge + gaps.shape[0]
        cdef uint64_t start = max(offsets[0], first_edge)
        cdef uint64_t stop = min(offsets[vertices], chunk_end)
        cdef uint64_t i
        cdef uint64_t neighbour  # wider than a rank, so that a sum of gaps can't wrap around
        cdef bint repeats = False
        if stop <= start:
            return
        cdef uint64_t most_runs = min(<uint64_t>vertices, stop - start)
        cdef int64_t most_words = stop - start + HEADER_WORDS * most_runs
        self.words = <uint32_t*>self.pages.reach(sizeof(uint32_t) * (self.size + most_words))
        self.end = max(self.end, first_vertex + vertices)
        cdef uint32_t* out = self.words + self.size
        with nogil:
            for row in range(vertices):
                if offsets[row + 1] < offsets[row] or offsets[row + 1] > offsets[vertices]:
                    raise ValueError("offsets")
                start = max(offsets[row], first_edge)
                stop = min(offsets[row + 1], chunk_end)
                if start >= stop:
                    continue
                out[0] = first_vertex + row
                out[1] = stop - start
                out += HEADER_WORDS
                if start == offsets[row]:  # the row begins here, with a rank, which may be 0
                    neighbour = gaps[start - first_edge]
                    out[0] = neighbour
                    out += 1
                    start += 1
                else:
                    neighbour = self.last_neighbour
                for i in range(start - first_edge, stop - first_edge):
                    repeats |= gaps[i] == 0
                    neighbour += gaps[i]
                    out[0] = neighbour
                    out += 1
                # The neighbours ascend, so it is enough to check the last.
                if repeats or neighbour >= <uint64_t>(first_vertex + row):
                    raise ValueError("neighbors")
                self.last_neighbour = neighbour
        self.size = out - self.words

    def write_pairs(self, uint32_t[::1] ends):
        """Writes each edge as its vertex and then its neighbour. Returns how many ends it wrote.

        `ends` must have room for two for each word.
        """
        cdef int64_t i, count, run = 0, written = 0
        assert ends.shape[0] >= 2 * self.size
        with nogil:
            while run < self.size:
                count = self.words[run + 1]
                for i in range(count):
                    ends[written] = self.words[run]
                    ends[written + 1] = self.words[run + HEADER_WORDS + i]
                    written += 2
                run += HEADER_WORDS + count
        return written
