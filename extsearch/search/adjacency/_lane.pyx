"""Counts degrees and fills adjacency lists from some consecutive rows, beside other such lanes.

A lane has a 32-bit word for each vertex, which no other lane touches. The first lane's are the
graph's own degrees. In turn, the word is:

1. a count of the vertex's edges in this lane's rows;
2. the sum of the earlier lanes' counts. A list has the first lane's entries, then the second's, and
   so on, which keeps it ascending. So this is where in the list the lane's own entries go;
3. a cursor, in the pass that fills the list: the place of its next entry, counted from the start of
   the first list that this pass reaches.
"""

from libc.stdint cimport UINT32_MAX, int64_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from extsearch.base._pages cimport Pages
from extsearch.base.kernel cimport allow_interrupt, prefetch_far
from extsearch.search._bits cimport end_of_prefetching, has_bit, prefetch_bit_ahead
from extsearch.search._runs cimport Run, next_run, take_from
from extsearch.search.adjacency._adjacency cimport Adjacency
from extsearch.search.adjacency._candidates cimport BATCH
from extsearch.store._rows cimport Rows


cdef enum:
    # A loop over a batch prefetches this many edges ahead, as many misses as can be under way.
    PREFETCH_EDGES = 24

cdef uint32_t NO_LIST = UINT32_MAX  # the cursor of a vertex that has none; it never advances


cdef class Lane:
    cdef Adjacency graph
    cdef bint is_first
    cdef uint32_t* own  # the word for each vertex
    cdef Pages pages
    cdef int64_t work

    # The current pass fills the places from `first_place` to `stop_place`, which lie in the lists
    # of the vertices from `first_vertex` to `stop_vertex`. `filled` points to the first place.
    cdef uint32_t* filled
    cdef uint32_t first_place, stop_place
    cdef int64_t first_vertex, stop_vertex
    cdef uint32_t last_offset  # the last vertex's word at step 2, for a next pass that has it too

    def __cinit__(self, Adjacency graph, bint is_first):
        """It serves for as long as the graph's prefix stays the same."""
        self.graph = graph
        self.is_first = is_first
        if is_first:
            self.own = graph.degree
        else:
            self.pages = Pages(sizeof(uint32_t) * graph.vertices, whole=True)
            self.own = <uint32_t*>self.pages.reach(0)

    def clear_counts(self):
        memset(self.own, 0, sizeof(uint32_t) * self.graph.vertices)

    def count_degrees(self, Rows rows):
        """Count each edge of these rows whose ends are both present, for both of them."""
        # Up to BATCH - 1 entries wait while another BATCH are added.
        cdef uint32_t earlier[2 * BATCH + PREFETCH_EDGES]
        cdef int64_t kept, at = 0, waiting = 0
        cdef Run run
        assert rows.end <= self.graph.vertices
        memset(earlier, 0, sizeof(earlier))
        with nogil:
            while at < rows.size:
                run = next_run(rows.words, &at)
                if not has_bit(self.graph.present, run.vertex):
                    continue
                allow_interrupt(&self.work, run.count)
                while run.count:
                    kept = copy_present(self.graph, rows, take_from(&run, BATCH), earlier + waiting)
                    self.own[run.vertex] += kept
                    waiting += kept
                    if waiting >= BATCH:
                        count_all(self.own, earlier, waiting)
                        waiting = 0
            count_all(self.own, earlier, waiting)

    def add_to_graph(self):
        """After a count, add it to the graph's degrees. The lanes must take turns, in order."""
        cdef uint32_t* degree = self.graph.degree
        cdef uint32_t* own = self.own
        cdef int64_t v
        if not self.is_first:
            with nogil:
                for v in range(self.graph.vertices):
                    degree[v], own[v] = degree[v] + own[v], degree[v]

    def begin_fill(self, int64_t first_word, int64_t stop_word):
        """Have `fill` write these words of the lists, which must be in the graph's slab, and follow
        those of the pass before."""
        cdef Adjacency graph = self.graph
        cdef const int64_t* start = graph.start
        cdef uint32_t* own = self.own
        cdef int64_t v
        assert graph.slab_start <= first_word < stop_word <= graph.slab_stop
        if self.stop_vertex:
            own[self.stop_vertex - 1] = self.last_offset
        # Vertices without lists at either end are taken in, so that one pass has them all.
        self.first_vertex = graph.vertex_at(first_word) if first_word else 0
        self.stop_vertex = graph.vertices
        if stop_word < start[graph.vertices]:
            self.stop_vertex = graph.vertex_at(stop_word - 1) + 1
        self.last_offset = own[self.stop_vertex - 1]

        cdef int64_t origin = start[self.first_vertex]
        if start[self.stop_vertex] - origin >= NO_LIST:
            raise OverflowError("a vertex has too many neighbours for 32-bit cursors")
        self.first_place = first_word - origin
        self.stop_place = stop_word - origin
        self.filled = graph.slab + (first_word - graph.slab_start)
        with nogil:
            for v in range(self.first_vertex, self.stop_vertex):
                own[v] = own[v] + start[v] - origin if start[v + 1] > start[v] else NO_LIST

    def fill(self, Rows rows):
        """Append each edge of these rows whose ends are both present to the lists of both.

        A vertex's own row is copied at once, and the entries for its earlier neighbours' lists
        wait in a batch. A list gets its own row first, and then one entry from each later row that
        names it, so it ascends.
        """
        cdef uint32_t earlier[2 * BATCH + 2 * PREFETCH_EDGES]
        cdef uint32_t later[2 * BATCH]
        cdef int64_t i, kept, at = 0, waiting = 0
        cdef Run run
        assert rows.end <= self.graph.vertices and self.graph.slab != NULL and self.filled != NULL
        memset(earlier, 0, sizeof(earlier))  # so that entries past the end are valid to prefetch
        with nogil:
            while at < rows.size:
                run = next_run(rows.words, &at)
                if not has_bit(self.graph.present, run.vertex):
                    continue
                allow_interrupt(&self.work, run.count)
                while run.count:
                    kept = copy_present(self.graph, rows, take_from(&run, BATCH), earlier + waiting)
                    if self.first_vertex <= run.vertex < self.stop_vertex:
                        self.append_row(run.vertex, earlier + waiting, kept)
                    for i in range(waiting, waiting + kept):
                        later[i] = run.vertex
                    waiting += kept
                    if waiting >= BATCH:
                        self.append_all(earlier, later, self.keep_owned(earlier, later, waiting))
                        waiting = 0
            self.append_all(earlier, later, self.keep_owned(earlier, later, waiting))

    cdef void append_row(
        self, uint32_t owner, const uint32_t* neighbours, int64_t count
    ) noexcept nogil:
        """Append these neighbours to the owner's list, as far as this pass fills that."""
        cdef int64_t cursor = self.own[owner]
        if cursor == NO_LIST:
            return
        cdef int64_t first = max(cursor, <int64_t>self.first_place)
        cdef int64_t stop = min(cursor + count, <int64_t>self.stop_place)
        if first < stop:
            memcpy(
                self.filled + (first - self.first_place),
                neighbours + (first - cursor),
                sizeof(uint32_t) * (stop - first),
            )
        self.own[owner] += count

    cdef int64_t keep_owned(
        self, uint32_t* owners, uint32_t* neighbours, int64_t count
    ) noexcept nogil:
        """Keep, in place, the entries for lists that this pass reaches. Returns how many."""
        cdef int64_t i, kept = 0, first = self.first_vertex, stop = self.stop_vertex
        if first == 0 and stop == self.graph.vertices:
            return count
        for i in range(count):
            owners[kept] = owners[i]
            neighbours[kept] = neighbours[i]
            kept += (first <= owners[i]) & (owners[i] < stop)
        return kept

    cdef void append_all(
        self, const uint32_t* owners, const uint32_t* neighbours, int64_t count
    ) noexcept nogil:
        """Append each neighbour to its owner's list, if this pass fills that place. `owners` goes
        on with 2 * PREFETCH_EDGES vertices that are only prefetched."""
        cdef uint32_t* cursors = self.own
        cdef uint32_t* filled = self.filled
        cdef uint32_t cursor, coming
        cdef uint32_t first = self.first_place, size = self.stop_place - self.first_place
        cdef int64_t i
        for i in range(count):
            prefetch_far(cursors + owners[i + 2 * PREFETCH_EDGES])
            coming = cursors[owners[i + PREFETCH_EDGES]] - first
            prefetch_far(filled + min(coming, size))
            cursor = cursors[owners[i]]
            if cursor == NO_LIST:
                continue
            cursors[owners[i]] = cursor + 1
            if <uint32_t>(cursor - first) < size:
                filled[cursor - first] = neighbours[i]


cdef inline int64_t copy_present(Adjacency graph, Rows rows, Run run, uint32_t* out) noexcept nogil:
    """Copy the present neighbours of one of the rows' runs, and return how many they are."""
    cdef const uint64_t* present = graph.present
    cdef const uint32_t* end = end_of_prefetching(rows)
    cdef int64_t i, kept = 0
    if graph.all_present:
        memcpy(out, run.neighbours, sizeof(uint32_t) * run.count)
        return run.count
    for i in range(run.count):
        prefetch_bit_ahead(present, run.neighbours + i, end)
        out[kept] = run.neighbours[i]
        kept += has_bit(present, run.neighbours[i])
    return kept


cdef void count_all(uint32_t* counts, const uint32_t* vertices, int64_t size) noexcept nogil:
    """Add one to the count of each. `vertices` has PREFETCH_EDGES more entries, of any value."""
    cdef int64_t i
    for i in range(size):
        prefetch_far(counts + vertices[i + PREFETCH_EDGES])
        counts[vertices[i]] += 1
