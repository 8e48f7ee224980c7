"""Passes over tiles that take no notice of weights: counting degrees, and A @ values.

A tile's edge is used in both directions at once: its row gains from its column, and its column from
its row. Sums are integers, so they don't depend on the order of the edges.

In a large graph nearly all the time goes in waiting for memory. So a vertex's value and sum share
one word, and the ends of the next block of edges are fetched while this block is added. One tile
has too few edges to use a cache line of its columns twice, so several sweep the columns together.
Passes are a third of converting a social graph of 2^26 vertices. They take 1.4 times as long a tile
at a time, and 1.6 times if only the columns are fetched ahead.
"""

from libc.string cimport memset

from extsearch.base.kernel cimport prefetch_far

include "cells.pxi"
include "../sorting/tiles.pxi"


cdef enum:
    MOST_SWEPT = 16  # tiles at once; each block of edges costs a look at all of them
    # The cells of that many rows take 8 MiB. Many more would fall out of the last-level cache.
    MOST_SWEPT_ROWS = 1 << 20
    # Fetching ahead only costs time in a dense part of the graph, where both of these hold.
    CACHED_ROWS = 1 << 15  # the cells of so few take 256 KiB, and stay in an L2 cache
    DENSE_COLUMNS = 2 * BLOCK  # if a block spans no more, the processor foresees them by itself


# Some tiles that are read together, with the one that is furthest behind going next.
cdef struct Sweep:
    TileReader tiles[MOST_SWEPT]  # those that have edges left
    Py_ssize_t count
    uint64_t rows  # that their keys have room for


cdef Py_ssize_t open_sweep(Sweep* sweep, const uint8_t[::1] tiles, Py_ssize_t at) except -1 nogil:
    """Take one tile or more, from byte `at` on. Returns where the next one starts."""
    cdef TileReader* tile
    sweep.count = sweep.rows = 0
    while at < tiles.shape[0] and sweep.count < MOST_SWEPT and sweep.rows < MOST_SWEPT_ROWS:
        tile = &sweep.tiles[sweep.count]
        open_tile(tile, &tiles[at], &tiles[0] + tiles.shape[0])
        at += tile.header.size
        sweep.rows += 1ULL << tile.header.row_bits
        sweep.count += tile.left > 0
    return at


cdef inline Py_ssize_t next_of_sweep(
    Sweep* sweep, EdgeBlock* block, uint64_t vertices
) except -1 nogil:
    """As `next_edges`, for the sweep."""
    cdef TileReader* behind = &sweep.tiles[0]
    cdef Py_ssize_t i, count
    if sweep.count == 0:
        return 0
    for i in range(1, sweep.count):
        if last_column(&sweep.tiles[i]) < last_column(behind):
            behind = &sweep.tiles[i]
    count = next_edges(behind, block, vertices)
    if behind.left == 0:
        sweep.count -= 1
        behind[0] = sweep.tiles[sweep.count]
    return count


cdef inline uint64_t last_column(const TileReader* tile) noexcept nogil:
    return tile.key >> tile.header.row_bits


def count_degrees(const uint8_t[::1] tiles, uint32_t[::1] degrees):
    """Add one to the degree of both ends of each edge in `tiles`."""
    cdef Sweep sweep
    cdef EdgeBlock block
    cdef Py_ssize_t i, count, at = 0
    with nogil:
        while at < tiles.shape[0]:
            at = open_sweep(&sweep, tiles, at)
            while sweep.count:
                count = next_of_sweep(&sweep, &block, degrees.shape[0])
                for i in range(count):
                    prefetch_far(&degrees[block.columns[i]])
                for i in range(count):
                    degrees[block.rows[i]] += 1
                    degrees[block.columns[i]] += 1


def add_neighbours(const uint8_t[::1] tiles, Cell[::1] cells, int value_bits):
    """For each edge in `tiles`, add the value of either end to the sum of the other."""
    cdef Cell* first = as_cells(cells, cells.shape[0], value_bits)
    cdef Sweep sweep
    cdef Py_ssize_t at = 0
    with nogil:
        while at < tiles.shape[0]:
            at = open_sweep(&sweep, tiles, at)
            add_sweep(&sweep, first, cells.shape[0], value_bits)


cdef int add_sweep(Sweep* sweep, Cell* cells, uint64_t vertices, int value_bits) except -1 nogil:
    cdef EdgeBlock blocks[2]
    cdef EdgeBlock* block = &blocks[0]
    cdef EdgeBlock* coming = &blocks[1]
    cdef Py_ssize_t i, coming_count
    cdef bint many_rows = sweep.rows > CACHED_ROWS
    memset(blocks, 0, sizeof(blocks))  # `coming` is prefetched even if no block is left to fill it
    cdef Py_ssize_t count = next_of_sweep(sweep, block, vertices)
    while count:
        coming_count = next_of_sweep(sweep, coming, vertices)
        if many_rows or coming.columns[BLOCK - 1] - coming.columns[0] > DENSE_COLUMNS:
            for i in range(count):
                prefetch_far(cells + coming.rows[i])
                prefetch_far(cells + coming.columns[i])
                add_edge(cells + block.rows[i], cells + block.columns[i], value_bits)
        else:
            for i in range(count):
                add_edge(cells + block.rows[i], cells + block.columns[i], value_bits)
        block, coming = coming, block
        count = coming_count
    return 0


def add_sums(Cell[::1] source, Cell[::1] target, int value_bits):
    """Add the sums of the source's cells to those of the target's."""
    cdef Py_ssize_t v, vertices = source.shape[0]
    cdef const Cell* given = as_cells(source, vertices, value_bits)
    cdef Cell* cells = as_cells(target, vertices, value_bits)
    with nogil:
        for v in range(vertices):
            add_to_sum(cells + v, sum_of(given[v], value_bits), value_bits)
