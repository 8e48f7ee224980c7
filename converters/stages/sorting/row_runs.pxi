# A run of rows, as rows.py holds it in memory: row i is entries[offsets[i]:offsets[i + 1]].

from libc.stdint cimport int64_t, uint32_t


cdef Py_ssize_t count_rows(const int64_t[::1] offsets, const uint32_t[::1] entries) except -1:
    """Return how many rows there are. They come from the disk, so this checks their offsets."""
    cdef Py_ssize_t i, rows = offsets.shape[0] - 1
    cdef bint in_order = rows >= 0 and offsets[0] == 0 and offsets[rows] == entries.shape[0]
    with nogil:
        for i in range(rows):
            in_order &= offsets[i] <= offsets[i + 1]
    if not in_order:
        raise IndexError("a scratch file's rows are out of order")
    return rows
