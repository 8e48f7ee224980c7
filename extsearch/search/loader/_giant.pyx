"""The giant community of a prefix, and the count of each vertex's edges into it.

A vertex with γ earlier neighbours in a community joins it on arrival, whatever comes later. And
peeling removes a vertex before any earlier member of that community. So all that matters about a
vertex's edges to earlier members is how many they are: they add to its degree, and they tell the
forest to join it with the community. They are therefore counted as rows are decoded, and omitted.

This is done for just one community, the largest. Memory: 2 bytes and a bit for each vertex.
"""

from libc.stdint cimport UINT16_MAX, int64_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memmove

from extsearch.base._pages cimport Pages
from extsearch.search._bits cimport has_bit, set_bit, words_for_bits
from extsearch.search._runs cimport Run, close_run, next_run
from extsearch.search.adjacency._candidates cimport SETTLED, Candidates
from extsearch.search.forest._forest cimport ABSENT, CLOSED_ROOT, OPEN_ROOT, Forest
from extsearch.store._rows cimport HEADER_WORDS, Rows


cdef enum:
    NO_VERTEX = -1
    SHORTEST_SKIP = 8  # testing fewer neighbours one by one is quicker than searching among them


cdef class Giant:
    cdef readonly bint chosen  # until then it has no members
    cdef uint32_t any_member
    cdef uint64_t* members
    cdef int64_t first_outsider  # every vertex before it is a member
    cdef uint16_t* omitted
    cdef int64_t gamma, vertices
    cdef int64_t last_counted  # the vertex of the last run, whose row may go on in the next one
    cdef Pages member_pages, omitted_pages

    def __cinit__(self, int64_t capacity, int64_t gamma):
        self.gamma = gamma
        self.member_pages = Pages(sizeof(uint64_t) * words_for_bits(capacity))
        self.omitted_pages = Pages(sizeof(uint16_t) * capacity)

    def begin_pass(self, int64_t vertices):
        """Get ready for `omit_edges` on rows of the first `vertices`, in order."""
        self.vertices = max(self.vertices, vertices)
        self.last_counted = NO_VERTEX
        self.members = <uint64_t*>self.member_pages.reach(
            sizeof(uint64_t) * words_for_bits(self.vertices)
        )
        self.omitted = <uint16_t*>self.omitted_pages.reach(sizeof(uint16_t) * self.vertices)

    def share_counts(self, Candidates graph):
        """Tell the graph about the edges that its rows lack. The counts stay in place until a pass
        over more vertices begins."""
        assert self.chosen
        graph.omitted_pages = self.omitted_pages
        graph.omitted = self.omitted
        graph.omitted_lead_to = self.any_member

    def omit_edges(self, Rows rows, int64_t start):
        """Count the edges to members, and drop them in place, in the runs from word `start` on."""
        cdef const uint64_t* members = self.members
        cdef uint32_t* kept
        cdef int64_t i, count, countable, skipped, at = start, size = start
        cdef Run run
        assert rows.end <= self.vertices and 0 <= start <= rows.size
        with nogil:
            while at < rows.size:
                run = next_run(rows.words, &at)
                if run.vertex != self.last_counted:
                    self.omitted[run.vertex] = 0
                    self.last_counted = run.vertex
                # Once the 16-bit count could overflow, the rest of a hub's edges are kept.
                countable = min(run.count, <int64_t>UINT16_MAX - self.omitted[run.vertex])
                kept = rows.words + size + HEADER_WORDS
                count = 0
                skipped = skip_below(run.neighbours, countable, self.first_outsider)
                for i in range(skipped, countable):
                    kept[count] = run.neighbours[i]
                    count += 1 - has_bit(members, kept[count])
                self.omitted[run.vertex] += countable - count
                if self.omitted[run.vertex] >= self.gamma:
                    self.admit(run.vertex)
                if countable < run.count:
                    memmove(
                        kept + count,
                        run.neighbours + countable,
                        sizeof(uint32_t) * (run.count - countable),
                    )
                    count += run.count - countable
                size = close_run(rows.words, size, run.vertex, count)
        rows.size = size

    def admit_settled(self, Candidates graph, Forest forest):
        """After a round, admit the vertices that have settled in the giant, or choose it first.

        Once a search has all the communities that it wants, it links no more groups. It then no
        longer matters which community a vertex is in, so any that the forest lacks are admitted.
        """
        cdef int64_t v
        assert forest.kind != NULL
        if not (self.chosen or self.choose(forest)):
            return
        self.begin_pass(graph.vertices)
        cdef uint32_t root = forest.find(self.any_member)
        for v in range(self.first_outsider, graph.vertices):
            if graph.state[v] == SETTLED and not has_bit(self.members, v):
                if v >= forest.vertices or forest.kind[v] == ABSENT or forest.find(v) == root:
                    self.admit(v)

    cdef bint choose(self, Forest forest) noexcept:
        """Take the largest component, if it has half the forest. Returns whether it does."""
        cdef int64_t v, linked = 0, largest = 0
        for v in range(forest.vertices):
            linked += forest.kind[v] != ABSENT
            if forest.kind[v] in (OPEN_ROOT, CLOSED_ROOT) and forest.nodes[v].root.size > largest:
                largest = forest.nodes[v].root.size
                self.any_member = v
        self.chosen = largest > 0 and 2 * largest >= linked
        return self.chosen

    cdef inline void admit(self, uint32_t vertex) noexcept nogil:
        set_bit(self.members, vertex)
        while self.first_outsider < self.vertices and has_bit(self.members, self.first_outsider):
            self.first_outsider += 1


cdef inline int64_t skip_below(const uint32_t* row, int64_t count, int64_t limit) noexcept nogil:
    """How many of the ascending entries can be skipped as being below `limit`. The binary search
    stops early, so a few more may be."""
    cdef int64_t skipped = 0, step = count
    while step >= SHORTEST_SKIP:
        if skipped + step <= count and row[skipped + step - 1] < limit:
            skipped += step
        step //= 2
    return skipped
