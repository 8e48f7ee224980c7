"""Picks a new order's edges out of the rows of the order that it is made from."""

from libc.stdint cimport int64_t, uint32_t, uint64_t

from extsearch.store._rows cimport Rows


def gather(Rows rows, const uint32_t[::1] places, uint64_t first, uint64_t[::1] keys):
    """places[v] is v's new position plus one, or 0. Writes (later << 32 | earlier) for the edges
    whose later end is from position `first` on, and returns how many."""
    cdef const uint32_t* row = rows.words
    cdef const uint32_t* end = row + rows.size
    cdef int64_t i, size = 0
    cdef uint64_t own, other
    assert rows.end <= places.shape[0] and keys.shape[0] >= rows.size
    with nogil:
        while row < end:
            own = places[row[0]]
            if own:
                for i in range(row[1]):
                    other = places[row[2 + i]]
                    keys[size] = (max(own, other) - 1) << 32 | (min(own, other) - 1)
                    size += other != 0 and max(own, other) > first
            row += 2 + <int64_t>row[1]
    return size


def write_gaps(
    const uint64_t[::1] keys, uint64_t previous, uint32_t[::1] gaps, uint64_t[::1] sizes
):
    """Sorted keys as the store holds them. `previous` is the key before these, or 0. Also adds each
    vertex's edges to `sizes`."""
    cdef int64_t i
    assert gaps.shape[0] == keys.shape[0]
    with nogil:
        for i in range(keys.shape[0]):
            if keys[i] >> 32 >= <uint64_t>sizes.shape[0]:
                raise IndexError("an edge names an unknown vertex")
            gaps[i] = keys[i] - (previous if previous >> 32 == keys[i] >> 32 else 0)
            sizes[keys[i] >> 32] += 1
            previous = keys[i]
