"""Scans of a window of offsets, in which vertex `first + i` has edges from offsets[i] on."""

from libc.stdint cimport int64_t, uint64_t


def scan_keynodes(
    const uint64_t[::1] offsets, int64_t first, uint64_t least_degree, int64_t wanted, double size
):
    """Look for vertices with enough higher neighbours to be keynodes, until `wanted` are found and
    the prefix has `size` vertices and edges. Returns (the last found or -1, how many, stopped)."""
    cdef int64_t i, last = -1, found = 0
    for i in range(offsets.shape[0] - 1):
        if offsets[i + 1] - offsets[i] >= least_degree:
            last = first + i
            found += 1
        if found >= wanted and first + i + 1 + offsets[i + 1] >= size:
            return last, found, True
    return last, found, False


def vertices_within(const uint64_t[::1] offsets, uint64_t words, uint64_t chunk):
    """How many vertices' rows are sure to fit in `words`, with a header for each run."""
    cdef int64_t i
    cdef uint64_t edges
    for i in range(offsets.shape[0] - 1):
        edges = offsets[i + 1] - offsets[0]
        if edges > words or edges + 2 * min(i + 3 + edges // chunk, edges) > words:
            return i
    return offsets.shape[0] - 1
