"""Edge lists in their three forms.

pairs  two 32-bit vertex numbers an edge, as read
keys   one 64-bit word an edge, the larger number in the high half, so sorting groups by it
rows   32-bit words: a vertex, a count, and that many smaller neighbours; half the size of keys
"""

from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memcpy

from extsearch.base.kernel cimport prefetch


def pairs_to_keys(uint64_t[::1] edges, const uint32_t[::1] labels):
    """Renumber both ends and drop self-loops, in place. Returns how many edges remain."""
    cdef Py_ssize_t i, kept = 0, total = edges.shape[0]
    cdef uint64_t a, b, vertices = labels.shape[0]
    with nogil:
        for i in range(total):
            if i + 16 < total:
                prefetch(&labels[0] + (edges[i + 16] >> 32))
                prefetch(&labels[0] + <uint32_t>edges[i + 16])
            a, b = edges[i] >> 32, <uint32_t>edges[i]
            if a >= vertices or b >= vertices:
                raise IndexError("a scratch file names an unknown vertex")
            a, b = labels[a], labels[b]
            edges[kept] = max(a, b) << 32 | min(a, b)
            kept += a != b
    return kept


def scatter(
    const uint64_t[::1] keys, const uint32_t[::1] bounds, const uint32_t[::1] guesses, int shift,
    int64_t[::1] starts, uint64_t[::1] out,
):
    """Counting sort by partition: p takes the vertices from bounds[p] up to bounds[p + 1].

    guesses[v >> shift] is at most v's partition. `starts` is zeros, one longer than `bounds`,
    and ends up with partition p at out[starts[p]:starts[p + 1]].
    """
    cdef Py_ssize_t i, partition, total = keys.shape[0]
    cdef uint32_t vertex, vertices = bounds[bounds.shape[0] - 1]
    cdef uint64_t key
    cdef int64_t at
    assert starts.shape[0] == bounds.shape[0] + 1 and out.shape[0] >= total
    assert (vertices - 1) >> shift < guesses.shape[0]
    with nogil:
        for i in range(total):
            vertex = keys[i] >> 32
            if vertex >= vertices:
                raise IndexError("an edge lies outside every partition")
            starts[partition_of(vertex, &bounds[0], guesses[vertex >> shift]) + 2] += 1
        for i in range(2, starts.shape[0]):
            starts[i] += starts[i - 1]
        for i in range(total):
            key = keys[i]
            partition = partition_of(key >> 32, &bounds[0], guesses[key >> 32 >> shift])
            at = starts[partition + 1]
            starts[partition + 1] = at + 1
            out[at] = key
            prefetch(&out[at] + 16)


cdef inline Py_ssize_t partition_of(
    uint32_t vertex, const uint32_t* bounds, Py_ssize_t guess
) noexcept nogil:
    while vertex >= bounds[guess + 1]:
        guess += 1
    return guess


def cut_partitions(const uint32_t[::1] loads, uint64_t capacity):
    """Bounds of runs of vertices whose loads sum to at most `capacity`, or of a single vertex."""
    cdef Py_ssize_t vertex
    cdef uint64_t filled = 0
    bounds = [0]
    for vertex in range(loads.shape[0]):
        if vertex and filled + loads[vertex] > capacity:
            bounds.append(vertex)
            filled = 0
        filled += loads[vertex]
    return bounds + [loads.shape[0]]


def drop_repeats(uint64_t[::1] keys, uint64_t bias):
    """Of sorted keys, in place, taking `bias` off each. Returns how many remain."""
    cdef Py_ssize_t i, kept = 0
    cdef uint64_t key, previous = 0  # a self-loop, so never a key
    with nogil:
        for i in range(keys.shape[0]):
            key = keys[i] - bias
            keys[kept] = key
            kept += key != previous
            previous = key
    return kept


def keys_to_rows(const uint64_t[::1] keys, uint32_t[::1] rows):
    """Returns the words used."""
    cdef Py_ssize_t i = 0, size = 0, head
    cdef uint32_t vertex
    assert rows.shape[0] >= 3 * keys.shape[0]
    with nogil:
        while i < keys.shape[0]:
            vertex, head = keys[i] >> 32, size
            size += 2
            while i < keys.shape[0] and keys[i] >> 32 == vertex:
                rows[size] = <uint32_t>keys[i]
                size += 1
                i += 1
            rows[head] = vertex
            rows[head + 1] = size - head - 2
    return size


def rows_to_pairs(const uint32_t[::1] rows, uint64_t[::1] edges):
    """Returns the number of edges."""
    cdef Py_ssize_t i, at = 0, size = 0, count
    cdef uint32_t pair[2]
    with nogil:
        while at + 1 < rows.shape[0]:
            pair[1], count = rows[at], rows[at + 1]
            at += 2
            if count > min(rows.shape[0] - at, edges.shape[0] - size):
                raise IndexError("a row overruns its scratch file")
            for i in range(count):
                pair[0] = rows[at + i]
                memcpy(&edges[size + i], pair, 8)
            at += count
            size += count
    return size


def add_neighbours(const uint32_t[::1] rows, const int64_t[::1] values, int64_t[::1] sums):
    """sums += A @ values, for the edges in `rows`. Integer sums don't depend on their order."""
    assert values.shape[0] == sums.shape[0]
    if rows.shape[0]:
        with nogil:
            add_rows(&rows[0], &rows[0] + rows.shape[0], &values[0], &sums[0], values.shape[0])


cdef int add_rows(
    const uint32_t* at, const uint32_t* end, const int64_t* values, int64_t* sums, int64_t vertices
) except -1 nogil:
    cdef const uint32_t* row_end
    cdef uint32_t vertex, neighbour
    cdef int64_t own, gathered
    while at + 1 < end:
        vertex, row_end = at[0], at + 2 + at[1]
        if row_end > end or vertex >= vertices:
            raise IndexError("a row overruns its scratch file")
        own, gathered = values[vertex], 0
        at += 2
        while at < row_end:
            if at + 24 < end:
                prefetch(values + at[24])
                prefetch(sums + at[24])
            neighbour = min(at[0], vertex)  # in bounds, whatever the file holds
            gathered += values[neighbour]
            sums[neighbour] += own
            at += 1
        sums[vertex] += gathered
    return 0
