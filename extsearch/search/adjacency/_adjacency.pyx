"""Each candidate's neighbours, earlier and later, as compressed sparse rows.

A row of the store has only a vertex's earlier neighbours, and removing a vertex from a core must
reach the later ones too. The base class has the degrees among the *present* vertices. Those are the
candidates, which get lists, and the settled ones, which are only entries in others' lists.

The lists lie end to end, as one sequence of 32-bit words, and each ascends. A *slab* is as much of
that sequence as fits in memory. The last slab stays there, and the caller writes any before it to a
file. So the calls go: `allocate`; for each slab, `begin_slab`, and then passes in which lanes fill
it (see `_lane.pyx`); `finish`; and after use, `end`.

`_adjacency.pxd` declares the fields, and says how to read a list.
Memory, beside that of `Candidates`: 8 bytes a vertex, and 4 for each word of the slab.
"""

from extsearch.search.adjacency._candidates cimport CANDIDATE


cdef class Adjacency(Candidates):
    def __cinit__(self, int64_t capacity, int64_t gamma):
        """Cython passes the same arguments to `Candidates`, which is what needs `gamma`."""
        self.start_pages = Pages(sizeof(int64_t) * (capacity + 1))

    def allocate(self, int64_t slab_words):
        """Once the degrees are counted, give each list its place, and make room for slabs of up to
        that many words. Until `finish`, the degrees are 0, and the first lane works in their array.
        """
        cdef int64_t v
        self.start = <int64_t*>self.start_pages.reach(sizeof(int64_t) * (self.vertices + 1))
        self.slab_pages = Pages(sizeof(uint32_t) * slab_words, whole=True)
        self.slab = <uint32_t*>self.slab_pages.reach(0)
        self.slab_capacity = slab_words
        cdef int64_t* start = self.start
        cdef uint32_t* degree = self.degree
        with nogil:
            start[0] = 0
            for v in range(self.vertices):
                start[v + 1] = start[v] + degree[v] * (self.state[v] == CANDIDATE)
                degree[v] = 0

    def begin_slab(self, int64_t slab_start, int64_t slab_stop):
        """The slab is now these words of the sequence."""
        assert self.slab != NULL and 0 <= slab_stop - slab_start <= self.slab_capacity
        self.slab_start = slab_start
        self.slab_stop = slab_stop

    def vertex_at(self, int64_t word):
        """The vertex whose list has that word of the sequence."""
        cdef int64_t middle, low = 0, high = self.vertices
        assert self.slab != NULL and 0 <= word < self.start[self.vertices]
        while high - low > 1:
            middle = (low + high) // 2
            if self.start[middle] <= word:
                low = middle
            else:
                high = middle
        return low

    def filled_slab(self):
        """The slab's bytes, to be written to the file."""
        return memoryview(self.slab_pages)[: sizeof(uint32_t) * (self.slab_stop - self.slab_start)]

    def finish(self, ListFile file):
        """Make the lists ready to read. A vertex's degree is again the length of its list, which is
        0 if it has none. `file` has the slabs before the last, or is None."""
        cdef int64_t v
        assert self.slab != NULL and self.slab_start == (0 if file is None else file.words)
        assert self.start[self.vertices] == self.slab_stop
        self.file = file
        with nogil:
            for v in range(self.vertices):
                self.degree[v] = self.start[v + 1] - self.start[v]

    @property
    def is_in_memory(self):
        """Whether none of the finished lists is in a file."""
        return self.file is None

    def end(self):
        """Free the lists, and forget what the loader omitted. The per-vertex arrays stay."""
        self.slab_pages = self.omitted_pages = self.file = None
        self.slab = NULL
        self.omitted = NULL
