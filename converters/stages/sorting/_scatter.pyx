"""Relabels a piece of the edge list, and distributes it into partitions by each edge's larger end.

That end is the edge's row, and the other its column. An edge comes from a tile, or as a pair: two
vertex numbers, each in half of `pair_bytes`, which its weight may follow as a whole double. It
leaves as a record of its partition, in the form that partitions.py describes.

A piece is as many edges as one thread takes at a time. Partitions are runs of rows, which follow
one another from vertex 0. Buffers are read and written in whole words, so each ends with SLACK
spare bytes; words.pxi has that, and the short form of a weight. Readers refuse negative weights, so
a record can use the sign for the edge's direction.
"""

import numpy as np

cimport cython

from extsearch.base.kernel cimport prefetch, prefetch_far

include "tiles.pxi"

cdef enum:
    BATCH = 256  # pairs whose labels are fetched together: many misses overlap, and all stay cached
    DIRECTORY_BITS = 16  # of a row, which find its partition; the directory then fits an L2 cache
    # Pages are sized for this many to the average partition, within the two limits below. Unless
    # the piece is tiny, the part-filled last pages then add at most an eighth to the pool.
    PAGES_EACH = 8
    LONGEST_PAGE = 512  # records; that is long enough to be copied at full speed
    SHORTEST_PAGE = 2  # records, or a page would be more slack than record


cdef struct Destination:
    # A key is row * row_factor - origin + column * column_factor. The factors are the
    # partition's two shifts as powers of two, and `origin` is its first row times row_factor.
    uint64_t row_factor, column_factor, origin
    uint32_t stop  # the row after its last
    uint32_t record_bytes
    Py_ssize_t pages  # that it has been given
    uint8_t* at  # where its next record goes, in the last of them
    uint8_t* full  # where that page ends


def pack_pairs(
    const uint32_t[::1] ends, int pair_bytes, uint8_t[::1] out, const double[::1] weights=None
):
    """Write pairs to `out`, with whole weights. Each end must fit in half of `pair_bytes`.

    Returns how many of a double's most significant bytes a record will need for these weights.
    """
    cdef bint weighted = weights is not None
    cdef Py_ssize_t i, count = ends.shape[0] // 2, stride = pair_stride(pair_bytes, weighted)
    cdef int end_bits = 8 * pair_bytes // 2
    cdef uint64_t any_bits = 0
    assert 0 < pair_bytes <= 8 and out.shape[0] >= count * stride + SLACK
    assert not weighted or weights.shape[0] == count
    cdef uint8_t* at = &out[0]
    with nogil:
        for i in range(count):
            store(at + i * stride, ends[2 * i] | <uint64_t>ends[2 * i + 1] << end_bits)
        if weighted:
            for i in range(count):
                store(at + i * stride + pair_bytes, bits_of(weights[i]))
                any_bits |= bits_of(weights[i])
    return weight_size(any_bits)


def unpack_pairs(
    const uint8_t[::1] pairs, int pair_bytes, uint32_t[::1] ends, double[::1] weights=None
):
    """Fill `ends`, and any `weights`, from what `pack_pairs` wrote. The slack must follow that."""
    cdef bint weighted = weights is not None
    cdef Py_ssize_t i, count = ends.shape[0] // 2, stride = pair_stride(pair_bytes, weighted)
    assert 0 < pair_bytes <= 8 and pairs.shape[0] >= count * stride + SLACK
    assert not weighted or weights.shape[0] == count
    cdef int end_bits = 8 * pair_bytes // 2
    cdef uint64_t pair, end_mask = mask_of(end_bits)
    cdef const uint8_t* at = &pairs[0]
    with nogil:
        for i in range(count):
            pair = load(at + i * stride)
            ends[2 * i] = pair & end_mask
            ends[2 * i + 1] = (pair >> end_bits) & end_mask
        if weighted:
            for i in range(count):
                weights[i] = double_of(load(at + i * stride + pair_bytes))


cdef inline Py_ssize_t pair_stride(int pair_bytes, bint weighted) noexcept nogil:
    return pair_bytes + sizeof(double) if weighted else pair_bytes


def cut_partitions(const uint32_t[::1] loads, uint64_t capacity, Py_ssize_t most_rows):
    """Return the bounds of runs of vertices whose loads sum to at most `capacity`.

    A vertex's load is the most edges that its row can have, and one whose load is over `capacity`
    is a run by itself. No run is longer than `most_rows`. Each but the last is a power of two long,
    so that its keys waste no bits.
    """
    cdef Py_ssize_t rows, first = 0, vertices = loads.shape[0]
    cdef uint64_t filled
    bounds = [0]
    while first < vertices:
        with nogil:
            rows = 1
            filled = loads[first]
            while first + rows < vertices and rows < most_rows:
                filled += loads[first + rows]
                if filled > capacity:
                    break
                rows += 1
        if first + rows < vertices:
            rows = 1LL << (63 - leading_zeros(rows))  # rounded down to a power of two
        first += rows
        bounds.append(first)
    return bounds


@cython.final
cdef class Distributor:
    """Groups a piece's edges by partition: `start`, add the edges, and `collect`. For one thread.

    Meanwhile each partition fills small pages of a pool, so that nothing need be counted first.
    Vertex v becomes labels[v], and self-loops are dropped. allocate(size) gives the pool's bytes,
    which are still in use while `collect` fills a second buffer.
    """

    cdef const uint32_t[::1] labels
    cdef object allocate
    cdef Py_ssize_t partition_count, widest_record
    cdef int weight_bytes
    cdef uint8_t[::1] memory
    cdef Destination* destinations  # in `memory`: one for each partition
    # directory[row >> directory_shift] is the row's partition, or one shortly before it.
    cdef uint32_t[::1] directory
    cdef int directory_shift
    cdef uint8_t[::1] pool
    cdef Py_ssize_t page_bytes, pages_used, pages_in_pool
    cdef uint32_t[::1] owners  # the partition of each page

    def __init__(self, partitions, const uint32_t[::1] labels, allocate):
        stops = [partition.stop for partition in partitions]
        rows = max(stops)
        if np.max(labels) >= rows:
            raise IndexError("a vertex lies outside every partition")
        self.labels = labels
        self.allocate = allocate
        self.partition_count = len(partitions)
        self.weight_bytes = partitions[0].weight_bytes
        assert 0 <= self.weight_bytes <= 8
        self.memory = np.zeros(self.partition_count * sizeof(Destination), np.uint8)
        self.destinations = <Destination*>&self.memory[0]
        for i, partition in enumerate(partitions):
            assert 0 < partition.key_bytes <= 8 and partition.weight_bytes == self.weight_bytes
            self.destinations[i] = Destination(
                row_factor=1 << partition.row_shift,
                column_factor=1 << partition.column_shift,
                origin=partition.first << partition.row_shift,
                stop=partition.stop,
                record_bytes=partition.record_bytes,
                pages=0,
                at=NULL,
                full=NULL,
            )
            self.widest_record = max(self.widest_record, partition.record_bytes)
        self.directory_shift = max(rows.bit_length() - DIRECTORY_BITS, 0)
        first_rows = np.arange(0, rows, 1 << self.directory_shift)
        self.directory = np.searchsorted(stops, first_rows, side="right").astype(np.uint32)

    def start(self, Py_ssize_t edges):
        """Forget the last piece, and make room for one of this many edges."""
        cdef Py_ssize_t i, records = edges // (PAGES_EACH * self.partition_count)  # in a page
        records = min(max(records, <Py_ssize_t>SHORTEST_PAGE), <Py_ssize_t>LONGEST_PAGE)
        cdef Py_ssize_t pages = edges // records + self.partition_count
        self.page_bytes = records * self.widest_record + SLACK
        self.pages_used = 0
        self.pages_in_pool = 0
        for i in range(self.partition_count):
            self.destinations[i].pages = 0
            self.destinations[i].at = NULL
            self.destinations[i].full = NULL
        self.owners = np.empty(pages, np.uint32)
        self.pool = self.allocate(pages * self.page_bytes)
        assert self.pool.shape[0] == pages * self.page_bytes
        self.pages_in_pool = pages

    def add_pairs(self, const uint8_t[::1] pairs, int pair_bytes, bint weighted=False):
        """Relabel and add the edges in `pairs`, which is whole pairs and then the slack."""
        assert 0 < pair_bytes <= 8 and pairs.shape[0] >= SLACK
        cdef Py_ssize_t i, count, stride = pair_stride(pair_bytes, weighted)
        cdef Py_ssize_t left = (pairs.shape[0] - SLACK) // stride
        cdef const uint8_t* at = &pairs[0]
        cdef const uint32_t* labels = &self.labels[0]
        cdef int end_bits = 8 * pair_bytes // 2
        cdef uint64_t pair, end_mask = mask_of(end_bits), vertices = self.labels.shape[0]
        cdef uint32_t ends[2 * BATCH]
        cdef double weights[BATCH]
        with nogil:
            for i in range(BATCH):
                weights[i] = PLAIN_WEIGHT
            while left:
                count = min(<Py_ssize_t>BATCH, left)
                for i in range(count):
                    pair = load(at + i * stride)
                    ends[2 * i] = pair & end_mask
                    ends[2 * i + 1] = (pair >> end_bits) & end_mask
                    prefetch_far(labels + ends[2 * i])
                    prefetch_far(labels + ends[2 * i + 1])
                for i in range(2 * count):
                    if ends[i] >= vertices:
                        raise IndexError("a scratch file names an unknown vertex")
                    ends[i] = labels[ends[i]]
                if weighted:
                    for i in range(count):
                        weights[i] = double_of(load(at + i * stride + pair_bytes))
                self.add_edges(ends, weights, count)
                at += count * stride
                left -= count

    def add_tiles(self, const uint8_t[::1] tiles):
        """Relabel and add the edges of a file of tiles, whose ends `next_edges` checks.

        The tiles may have weights, which are ignored. The partitions' records must have none.
        """
        cdef const uint32_t* labels = &self.labels[0]
        cdef uint64_t vertices = self.labels.shape[0]
        cdef uint32_t ends[2 * BLOCK]
        cdef EdgeBlock block
        cdef TileReader tile
        cdef Py_ssize_t i, count, coming_count, at = 0
        assert self.weight_bytes == 0
        with nogil:
            while at < tiles.shape[0]:
                open_tile(&tile, &tiles[at], &tiles[0] + tiles.shape[0])
                count = next_edges(&tile, &block, vertices)
                while count:
                    for i in range(count):
                        ends[2 * i] = labels[block.rows[i]]
                        ends[2 * i + 1] = labels[block.columns[i]]
                    # The next block's labels arrive while these edges are added.
                    coming_count = next_edges(&tile, &block, vertices)
                    for i in range(coming_count):
                        prefetch_far(labels + block.columns[i])
                    self.add_edges(ends, NULL, count)
                    count = coming_count
                at += tile.header.size

    cdef int add_edges(
        self, const uint32_t* ends, const double* weights, Py_ssize_t count
    ) except -1 nogil:
        """Write records for relabelled edges. `weights` is read only if records carry them."""
        # These are copied, or the compiler would load them again after each write of bytes.
        cdef const uint32_t* directory = &self.directory[0]
        cdef Destination* destinations = self.destinations
        cdef int shift = self.directory_shift, weight_bytes = self.weight_bytes
        cdef Destination* to
        cdef uint64_t source, target, row, column, sign
        cdef uint8_t* record
        cdef uint8_t* end
        cdef Py_ssize_t i
        for i in range(count):
            source = ends[2 * i]
            target = ends[2 * i + 1]
            if source == target:
                continue
            row = max(source, target)
            column = min(source, target)
            to = destinations + directory[row >> shift]
            while row >= to.stop:
                to += 1
            if to.at == to.full:
                self.add_page(to)
            record = to.at
            end = record + to.record_bytes
            to.at = end
            store(record, row * to.row_factor - to.origin + column * to.column_factor)
            prefetch(record + CACHE_LINE)
            if weight_bytes:
                sign = <uint64_t>(source < target) << SIGN_PLACE  # set if from column to row
                store_weight(
                    end - weight_bytes, double_of(bits_of(weights[i]) | sign), weight_bytes
                )
        return 0

    cdef int add_page(self, Destination* to) except -1 nogil:
        if self.pages_used == self.pages_in_pool:
            # `start` made pages enough for as many edges as it was promised.
            raise IndexError("a scratch file holds more edges than it should")
        to.at = &self.pool[self.pages_used * self.page_bytes]
        to.full = to.at + self.full_page_bytes(to)
        to.pages += 1
        self.owners[self.pages_used] = to - self.destinations
        self.pages_used += 1
        return 0

    cdef Py_ssize_t full_page_bytes(self, const Destination* to) noexcept nogil:
        """The bytes of as many of a partition's records as a page holds."""
        # A page is small, and a 32-bit division is the quicker.
        return <uint32_t>(self.page_bytes - SLACK) // to.record_bytes * to.record_bytes

    def collect(self, allocate):
        """Return records and starts: partition p has the bytes records[starts[p]:starts[p + 1]].

        allocate(size) gives the bytes for the records.
        """
        cdef int64_t[::1] starts = np.zeros(self.partition_count + 1, np.int64)
        cdef Py_ssize_t i, page, size
        cdef Destination* to
        for i in range(self.partition_count):
            to = self.destinations + i
            size = to.pages * self.full_page_bytes(to) - (to.full - to.at)
            starts[i + 1] = starts[i] + size
        cdef uint8_t[::1] records = allocate(starts[self.partition_count])
        cdef int64_t[::1] cursors = starts.copy()
        assert records.shape[0] == starts[self.partition_count]
        with nogil:
            for page in range(self.pages_used):
                i = self.owners[page]
                size = min(self.full_page_bytes(self.destinations + i), starts[i + 1] - cursors[i])
                memcpy(&records[cursors[i]], &self.pool[page * self.page_bytes], size)
                cursors[i] += size
        return np.asarray(records), np.asarray(starts)
