"""Sorted edges to the gaps that `neighbors` stores."""

from libc.stdint cimport uint32_t, uint64_t

from extsearch.base.kernel cimport prefetch


def take_gaps(
    const uint64_t[::1] keys, uint64_t previous, uint32_t[::1] gaps, uint32_t[::1] higher,
    uint32_t[::1] lower,
):
    """A key is vertex << 32 | neighbour, and `previous` is the key before these, or 0.

    Also counts each vertex's higher-ranked and lower-ranked neighbours.
    """
    cdef Py_ssize_t i = 0, start, total = keys.shape[0]
    cdef uint32_t vertex, neighbour, base
    assert gaps.shape[0] == total and higher.shape[0] == lower.shape[0]
    with nogil:
        while i < total:
            vertex, start = keys[i] >> 32, i
            base = <uint32_t>previous if previous >> 32 == vertex else 0
            while i < total and keys[i] >> 32 == vertex:
                if i + 16 < total:
                    prefetch(&lower[0] + <uint32_t>keys[i + 16])
                neighbour = <uint32_t>keys[i]
                if not neighbour < vertex < lower.shape[0]:
                    raise IndexError("an edge names an unknown vertex")
                gaps[i], base = neighbour - base, neighbour
                lower[neighbour] += 1
                i += 1
            higher[vertex] += i - start
