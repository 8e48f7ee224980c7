"""Counts the groups that vertices share, by Gustavson's product of sparse matrices.

If A has a row for each vertex and a column for each group, those counts are A times its transpose.
One row of that product is made at a time: for each of the vertex's groups, every earlier member's
count goes up by one. So a pair that shares many groups is still written only once.

Each function takes a `RowRun`, in which a row lists the groups of one vertex, ascending. A
*pair* is two members of one group, and belongs to the later of them.
"""

import numpy as np

cimport cython
from libc.stdint cimport UINT32_MAX, uint8_t

from extsearch.base.allocation import allocate

include "../sorting/row_runs.pxi"


cdef int check_groups(const uint32_t[::1] entries, Py_ssize_t groups) except -1:
    if entries.shape[0] and np.max(entries) >= groups:
        raise IndexError("a scratch file names an unknown group")
    return 0


def count_pairs(
    run, const uint8_t[::1] is_used, uint32_t least, uint32_t[::1] seen, int64_t[::1] pairs
):
    """Set pairs[i] to the number of pairs that row i has, within the groups that are used.

    The runs must come in order. `seen` starts as zeros, and counts each group's members so far. A
    vertex with fewer than `least` groups can't share that many, and is passed over.
    """
    cdef const int64_t[::1] offsets = run.offsets
    cdef const uint32_t[::1] groups = run.entries
    cdef Py_ssize_t row, at, rows = count_rows(offsets, groups)
    check_groups(groups, seen.shape[0])
    assert pairs.shape[0] == rows and is_used.shape[0] == seen.shape[0]
    with nogil:
        for row in range(rows):
            pairs[row] = 0
            if offsets[row + 1] - offsets[row] < least:
                continue
            for at in range(offsets[row], offsets[row + 1]):
                if is_used[groups[at]]:
                    pairs[row] += seen[groups[at]]
                    seen[groups[at]] += 1


@cython.final
cdef class Slab:
    """The members that each group has among the vertices of one run, in ascending order.

    It leaves out the groups that are not used, and the vertices with fewer than `least` groups.
    Several threads may `join` at once.
    """

    cdef readonly Py_ssize_t first, vertices
    cdef uint32_t least
    # Group g has members[starts[g]:starts[g + 1]], which are counted from `first`.
    cdef uint32_t[::1] starts
    cdef uint32_t[::1] members

    def __init__(self, run, const uint8_t[::1] is_used, uint32_t least):
        cdef const int64_t[::1] offsets = run.offsets
        cdef const uint32_t[::1] groups = run.entries
        cdef Py_ssize_t row, at, group
        self.first = run.first
        self.vertices = count_rows(offsets, groups)
        self.least = least
        check_groups(groups, is_used.shape[0])
        assert groups.shape[0] <= UINT32_MAX and self.first >= 0
        self.starts = allocate(is_used.shape[0] + 1, np.uint32)
        self.members = allocate(groups.shape[0], np.uint32)
        # A counting sort. Each group is filled from its end, so its entry of `starts` runs down
        # to where it starts.
        with nogil:
            for row in range(self.vertices):
                if offsets[row + 1] - offsets[row] >= least:
                    for at in range(offsets[row], offsets[row + 1]):
                        self.starts[groups[at]] += is_used[groups[at]] != 0
            for group in range(is_used.shape[0]):
                self.starts[group + 1] += self.starts[group]
            for row in range(self.vertices - 1, -1, -1):
                if offsets[row + 1] - offsets[row] >= least:
                    for at in range(offsets[row], offsets[row + 1]):
                        if is_used[groups[at]]:
                            self.starts[groups[at]] -= 1
                            self.members[self.starts[groups[at]]] = row

    def lists(self):
        """Return a copy of `starts`, as int64, and of the `members` that it points to."""
        starts = np.array(self.starts, np.int64)
        return starts, np.array(self.members[: starts[starts.shape[0] - 1]])

    def join(
        self, run, uint32_t[::1] counts, uint32_t[::1] met, uint32_t[::1] ends,
        double[::1] shared=None,
    ):
        """Find the edges from the vertices of `run` to earlier ones in the slab. Returns how many.

        Edge i is ends[2i] and ends[2i + 1], which have shared[i] groups in common. There must be
        room for every two vertices that share a group at all. `counts` and `met` are for this
        thread's work, and each must be longer than the slab. `counts` starts and ends as zeros.
        """
        cdef const int64_t[::1] offsets = run.offsets
        cdef const uint32_t[::1] groups = run.entries
        cdef Py_ssize_t row, i, found, edges = 0, first = run.first
        cdef Py_ssize_t rows = count_rows(offsets, groups)
        cdef bint weighted = shared is not None
        cdef uint32_t member, slab_first = self.first, least = self.least
        check_groups(groups, self.starts.shape[0] - 1)
        assert min(counts.shape[0], met.shape[0]) > self.vertices and first >= self.first
        assert not weighted or 2 * shared.shape[0] == ends.shape[0]
        with nogil:
            for row in range(rows):
                if offsets[row + 1] - offsets[row] < max(least, 1):
                    continue
                found = self.count_earlier_members(
                    &groups[offsets[row]], offsets[row + 1] - offsets[row], first + row,
                    &counts[0], &met[0],
                )
                if 2 * (edges + found) > ends.shape[0]:
                    raise IndexError("a scratch file has more pairs than were counted")
                for i in range(found):
                    member = met[i]
                    ends[2 * edges] = first + row
                    ends[2 * edges + 1] = slab_first + member
                    if weighted:
                        shared[edges] = counts[member]
                    edges += counts[member] >= least  # or else the next one overwrites it
                    counts[member] = 0
        return edges

    cdef Py_ssize_t count_earlier_members(
        self, const uint32_t* groups, Py_ssize_t length, Py_ssize_t vertex, uint32_t* counts,
        uint32_t* met,
    ) except -1 nogil:
        """Add to `counts` for the members of `groups` that come before `vertex`.

        Lists each such member once in `met`, and returns how many there are.
        """
        cdef const uint32_t* starts = &self.starts[0]
        cdef Py_ssize_t i, at, found = 0
        cdef uint32_t member
        for i in range(length):
            # With no group twice, no count can wrap around to zero and overfill `met`.
            if i and groups[i] <= groups[i - 1]:
                raise IndexError("a scratch file's rows are out of order")
            for at in range(starts[groups[i]], starts[groups[i] + 1]):
                member = self.members[at]
                if self.first + member >= vertex:
                    break
                met[found] = member
                found += counts[member] == 0  # a branch here would often be mispredicted
                counts[member] += 1
        return found
