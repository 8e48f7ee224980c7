"""Scans of a window of offsets. The window's vertex i has the edges from offsets[i] to
offsets[i + 1], so the offsets alone tell how long each row is, and how large each prefix."""

from libc.stdint cimport int64_t, uint64_t

from extsearch.store._rows cimport HEADER_WORDS


def scan_keynodes(
    const uint64_t[::1] offsets, int64_t first, uint64_t least_degree, int64_t wanted, double size
):
    """Look for possible keynodes: vertices with `least_degree` earlier neighbours or more.

    The window starts at position `first`. The scan stops once `wanted` are found and the prefix
    has `size` vertices and edges together. Returns the position of the last one found or -1, how
    many were found, and whether it stopped before the window ran out.
    """
    cdef int64_t i, last = -1, found = 0
    for i in range(offsets.shape[0] - 1):
        if offsets[i + 1] - offsets[i] >= least_degree:
            last = first + i
            found += 1
        if found >= wanted and (first + i + 1) + offsets[i + 1] >= size:
            return last, found, True
    return last, found, False


def vertices_within(const uint64_t[::1] offsets, uint64_t words, uint64_t edge_chunk):
    """How many of the window's first vertices are sure to fit in that many words once decoded."""
    cdef int64_t vertices
    cdef uint64_t edges, runs
    for vertices in range(1, offsets.shape[0]):
        edges = offsets[vertices] - offsets[0]
        # A run starts with each vertex and with each chunk, two of which may be only partly used.
        runs = min(vertices + edges // edge_chunk + 2, edges)
        if edges > words or edges + HEADER_WORDS * runs > words:
            return vertices - 1
    return offsets.shape[0] - 1
