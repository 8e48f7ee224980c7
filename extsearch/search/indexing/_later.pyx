"""Each vertex's later neighbours, as the gaps that an index stores.

An adjacency list ascends, so its later neighbours are its tail. Each gap is the step from the
neighbour before, or for the first, from the vertex itself. The lists are read in order, so those in
a file are read in sequence.
"""

from libc.stdint cimport int64_t, uint32_t

from extsearch.search.adjacency._adjacency cimport Adjacency, ListPart, list_of, take_part


cdef class LaterGaps:
    """Walks all the lists once. It can pause within one, so a list may be of any length."""

    cdef Adjacency graph
    cdef int64_t vertex  # whose list is being read
    cdef ListPart part  # what is left of the part in hand
    cdef uint32_t previous  # the vertex's last later neighbour so far, or else the vertex
    cdef uint32_t count  # of its later neighbours so far

    def __cinit__(self, Adjacency graph):
        """If some of the lists are in a file, nothing else may read them until this is done."""
        assert graph.slab != NULL and graph.vertices > 0
        self.graph = graph
        self.part = list_of(graph, 0)

    @property
    def is_done(self):
        return self.vertex == self.graph.vertices

    def fill(self, uint32_t[::1] counts, uint32_t[::1] gaps):
        """Goes on until either array is full. `gaps` gets the next gaps, and `counts` the number of
        later neighbours of each vertex that is finished. Returns how many entries each got."""
        cdef int64_t finished = 0, written = 0
        cdef int64_t vertices = self.graph.vertices
        with nogil:
            while self.vertex < vertices and finished < counts.shape[0] and written < gaps.shape[0]:
                if self.part.count:
                    written += self.write_gaps(&gaps[written], gaps.shape[0] - written)
                elif take_part(self.graph, &self.part):
                    self.skip_earlier()
                else:
                    counts[finished] = self.count
                    finished += 1
                    self.vertex += 1
                    self.previous = self.vertex
                    self.count = 0
                    if self.vertex < vertices:
                        self.part = list_of(self.graph, self.vertex)
        return finished, written

    cdef void skip_earlier(self) noexcept nogil:
        """Drops the earlier neighbours from the start of the part."""
        cdef int64_t middle, earlier = 0, later = self.part.count
        while earlier < later:  # a binary search, so that most of them are never read
            middle = (earlier + later) // 2
            if self.part.neighbours[middle] < self.vertex:
                earlier = middle + 1
            else:
                later = middle
        self.part.neighbours += earlier
        self.part.count -= earlier

    cdef int64_t write_gaps(self, uint32_t* gaps, int64_t room) noexcept nogil:
        """Takes as much of the part as there is room for, at least one. Returns how much."""
        cdef const uint32_t* neighbours = self.part.neighbours
        cdef int64_t i, taken = min(self.part.count, room)
        gaps[0] = neighbours[0] - self.previous
        for i in range(1, taken):
            gaps[i] = neighbours[i] - neighbours[i - 1]
        self.previous = neighbours[taken - 1]
        self.count += taken
        self.part.neighbours += taken
        self.part.count -= taken
        return taken
