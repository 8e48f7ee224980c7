"""Finds which pairs are among the edges that the user has listed.

The list is held as sorted rows, in which an edge belongs to its larger end. Most vertices' rows are
empty, so most pairs cost one look at the offsets.
"""

cimport cython
from libc.stdint cimport uint8_t

include "../sorting/row_runs.pxi"


@cython.final
cdef class ListedEdges:
    """The edges in one `RowRun`. Several threads may use it at once."""

    cdef Py_ssize_t first, rows
    cdef const int64_t[::1] offsets
    cdef const uint32_t[::1] columns

    def __init__(self, run):
        self.first = run.first
        self.offsets = run.offsets
        self.columns = run.entries
        self.rows = count_rows(self.offsets, self.columns)

    def mark(self, const uint32_t[::1] ends, uint8_t[::1] is_listed):
        """Set is_listed[i] to whether it has the edge between ends[2i] and ends[2i + 1]."""
        cdef Py_ssize_t i, row
        cdef uint32_t source, target
        assert ends.shape[0] == 2 * is_listed.shape[0]
        with nogil:
            for i in range(is_listed.shape[0]):
                source = ends[2 * i]
                target = ends[2 * i + 1]
                row = max(source, target) - self.first
                is_listed[i] = 0 <= row < self.rows and self.has(row, min(source, target))

    cdef inline bint has(self, Py_ssize_t row, uint32_t column) noexcept nogil:
        """A binary search of one row."""
        cdef int64_t middle, low = self.offsets[row], high = self.offsets[row + 1]
        while low < high:
            middle = (low + high) // 2
            if self.columns[middle] < column:
                low = middle + 1
            else:
                high = middle
        return low < self.offsets[row + 1] and self.columns[low] == column
