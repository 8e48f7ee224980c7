"""The giant community of a prefix, and the count of each vertex's edges into it.

A vertex with γ earlier neighbours in a community joins it on arrival, whatever comes later. And
peeling removes a vertex before any earlier member of that community. So all that matters about a
vertex's edges to earlier members is how many they are: they add to its degree, and they tell the
forest to join it with the community. They are therefore counted as rows are decoded, and omitted.

Between rounds every member is settled, and will never be removed. So from then on, the edges to
later members can be counted too, and only those between two outsiders stay in memory.

This is done for just one community, the largest. Memory: 2 bytes and a bit for each vertex.
"""

from libc.stdint cimport UINT16_MAX, int64_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memmove, memset

from extsearch.base._pages cimport Pages
from extsearch.base.kernel cimport prefetch_far
from extsearch.search._bits cimport (
    BITS_AHEAD,
    end_of_prefetching,
    has_bit,
    prefetch_bit_ahead,
    set_bit,
    words_for_bits,
)
from extsearch.search._runs cimport Run, close_run, next_run
from extsearch.search.adjacency._candidates cimport SETTLED, Candidates
from extsearch.search.forest._forest cimport ABSENT, CLOSED_ROOT, OPEN_ROOT, Forest
from extsearch.store._rows cimport HEADER_WORDS, Rows


cdef enum:
    SHORTEST_SKIP = 8  # testing fewer neighbours one by one is quicker than searching among them


cdef class Giant:
    cdef readonly bint chosen  # until then it has no members
    cdef uint32_t any_member
    cdef uint64_t* members
    cdef int64_t first_outsider  # every vertex before it is a member
    cdef uint16_t* omitted
    cdef int64_t gamma, vertices
    cdef Pages member_pages, omitted_pages

    def __cinit__(self, int64_t capacity, int64_t gamma):
        self.gamma = gamma
        self.member_pages = Pages(sizeof(uint64_t) * words_for_bits(capacity))
        self.omitted_pages = Pages(sizeof(uint16_t) * capacity)

    def grow(self, int64_t vertices):
        """Make room for a prefix of that many vertices."""
        self.vertices = max(self.vertices, vertices)
        self.members = <uint64_t*>self.member_pages.reach(
            sizeof(uint64_t) * words_for_bits(self.vertices)
        )
        self.omitted = <uint16_t*>self.omitted_pages.reach(sizeof(uint16_t) * self.vertices)

    def share_counts(self, Candidates graph):
        """Tell the graph about the edges that its rows lack. The counts stay in place until the
        next `grow`."""
        assert self.chosen
        graph.omitted_pages = self.omitted_pages
        graph.omitted = self.omitted
        graph.omitted_lead_to = self.any_member

    def omit_edges(self, Rows rows, int64_t start, bint admitting, Candidates graph=None):
        """Count the edges to members, and drop them in place, in the runs from word `start` on.
        With `admitting`, a vertex that has γ of them becomes a member. The runs of vertices that
        are not present in a `graph` are dropped whole, and not counted."""
        cdef int64_t count, at = start, size = start
        cdef Run run
        assert rows.end <= self.vertices and 0 <= start <= rows.size
        assert graph is None or rows.end <= graph.vertices
        with nogil:
            while at < rows.size:
                run = next_run(rows.words, &at)
                if graph is not None and not has_bit(graph.present, run.vertex):
                    continue
                count = self.count_members(
                    run, end_of_prefetching(rows), rows.words + size + HEADER_WORDS
                )
                if admitting and self.omitted[run.vertex] >= self.gamma:
                    self.admit(run.vertex)
                size = close_run(rows.words, size, run.vertex, count)
        rows.size = size

    def omit_settled_edges(self, Rows rows):
        """Between rounds, count each edge with a member for its other end, and drop it in place."""
        cdef uint32_t* kept
        cdef int64_t count, at = 0, size = 0
        cdef Run run
        assert self.chosen and rows.end <= self.vertices
        with nogil:
            while at < rows.size:
                run = next_run(rows.words, &at)
                kept = rows.words + size + HEADER_WORDS
                if has_bit(self.members, run.vertex):
                    count = self.count_for_neighbours(run, end_of_prefetching(rows), kept)
                else:
                    count = self.count_members(run, end_of_prefetching(rows), kept)
                size = close_run(rows.words, size, run.vertex, count)
        rows.size = size

    # Both of these copy the neighbours whose edges they don't count to `kept`, which may overlap
    # them from below, and return how many those are. A 16-bit count stops before it overflows.
    # They prefetch for the words up to `end`.

    cdef int64_t count_members(self, Run run, const uint32_t* end, uint32_t* kept) noexcept nogil:
        """Count the run's members, for its vertex."""
        cdef const uint64_t* members = self.members
        cdef int64_t i, count = 0
        cdef int64_t countable = min(run.count, <int64_t>UINT16_MAX - self.omitted[run.vertex])
        for i in range(skip_below(run.neighbours, countable, self.first_outsider), countable):
            prefetch_bit_ahead(members, run.neighbours + i, end)
            kept[count] = run.neighbours[i]
            count += 1 - has_bit(members, kept[count])
        self.omitted[run.vertex] += countable - count
        if countable < run.count:
            memmove(
                kept + count, run.neighbours + countable, sizeof(uint32_t) * (run.count - countable)
            )
        return count + run.count - countable

    cdef int64_t count_for_neighbours(
        self, Run run, const uint32_t* end, uint32_t* kept
    ) noexcept nogil:
        """Count the run's vertex, for each of its neighbours."""
        cdef int64_t i, count = 0
        cdef uint32_t neighbour
        for i in range(run.count):
            if end - (run.neighbours + i) > BITS_AHEAD:
                prefetch_far(self.omitted + run.neighbours[i + BITS_AHEAD])
            neighbour = run.neighbours[i]
            if self.omitted[neighbour] < UINT16_MAX:
                self.omitted[neighbour] += 1
            else:
                kept[count] = neighbour
                count += 1
        return count

    def clear_counts(self, int64_t first, int64_t stop):
        """Forget what was omitted for these vertices, before their rows are read again."""
        assert 0 <= first and stop <= self.vertices
        if first < stop:
            memset(self.omitted + first, 0, sizeof(uint16_t) * (stop - first))

    def admit_settled(self, Candidates graph, Forest forest):
        """After a round, admit the vertices that have settled in the giant, or choose it first.

        Once a search has all the communities that it wants, it links no more groups. It then no
        longer matters which community a vertex is in, so any that the forest lacks are admitted.
        """
        cdef int64_t v
        assert forest.kind != NULL
        if not (self.chosen or self.choose(forest)):
            return
        self.grow(graph.vertices)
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
