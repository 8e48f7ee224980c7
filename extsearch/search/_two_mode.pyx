"""Tests whether a graph is bipartite as its edges arrive, by union-find with parity.

Each vertex knows its parent in a tree of the vertices that it is connected to, and whether the two
are on opposite sides. An edge within one tree must join opposite sides, or it closes an odd cycle.
"""

from libc.stdint cimport uint32_t


cdef inline uint32_t find(uint32_t* links, uint32_t vertex) noexcept nogil:
    """Return root << 1 | whether the vertex is opposite that root. It halves the path there."""
    cdef uint32_t parent, opposite = 0
    while (parent := links[vertex] >> 1) != vertex:
        links[vertex] = links[parent] ^ (links[vertex] & 1)
        opposite ^= links[vertex] & 1
        vertex = links[vertex] >> 1
    return vertex << 1 | opposite


def add_edges(uint32_t[::1] links, const uint32_t[:, ::1] edges):
    """Return False if one of the edges closes an odd cycle, and otherwise True.

    links[v] is v's parent << 1 | whether v is opposite it. It must start as v << 1, a root.
    """
    cdef Py_ssize_t i
    cdef uint32_t one, other
    assert edges.shape[1] == 2
    with nogil:
        for i in range(edges.shape[0]):
            if max(edges[i, 0], edges[i, 1]) >= links.shape[0]:
                raise IndexError("an edge names an unknown vertex")
            one = find(&links[0], edges[i, 0])
            other = find(&links[0], edges[i, 1])
            if one == other:
                with gil:
                    return False
            if one >> 1 != other >> 1:  # the later root goes under the earlier
                links[max(one, other) >> 1] = min(one, other) ^ (max(one, other) & 1) ^ 1
    return True
