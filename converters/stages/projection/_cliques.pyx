"""A @ values, for an adjacency matrix that is given as a sum of cliques; see cliques.py.

Each member of a clique gains the values of all the others, which is their total less its own. So a
clique costs as much as it has members, and not as much as it has edges.

The cliques come in blocks of 32-bit words. A block has the size of its cliques and their number,
and then for each clique a signed factor and its members.
"""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t

include "../influence/cells.pxi"

cdef enum:
    HEADER_WORDS = 2


def add_cliques(const uint8_t[::1] blocks, int64_t[:, ::1] cells):
    """For each clique, add its factor times the other members' values to each member's sum."""
    cdef Cell* first = as_cells(cells, cells.shape[0])
    cdef uint64_t size, count, _, left = blocks.shape[0] // sizeof(uint32_t)
    cdef const uint32_t* at = <const uint32_t*>&blocks[0] if left else NULL
    with nogil:
        while left:
            if left < HEADER_WORDS or at[1] * (1 + <uint64_t>at[0]) > left - HEADER_WORDS:
                raise IndexError("a block of cliques overruns its scratch file")
            size = at[0]
            count = at[1]
            at += HEADER_WORDS
            for _ in range(count):
                add_clique(at + 1, size, <int32_t>at[0], first, cells.shape[0])
                at += 1 + size
            left -= HEADER_WORDS + count * (1 + size)


cdef inline int add_clique(
    const uint32_t* members, uint64_t size, int64_t factor, Cell* cells, uint64_t vertices
) except -1 nogil:
    # A sum may overflow on the way, though its final value fits. Unsigned numbers wrap around, and
    # so still arrive at that value.
    cdef uint64_t i, others, total = 0
    cdef Cell* cell
    for i in range(size):
        if members[i] >= vertices:
            raise IndexError("a clique names an unknown vertex")
        total += <uint64_t>cells[members[i]].value
    for i in range(size):
        cell = cells + members[i]
        others = total - <uint64_t>cell.value
        cell.sum = <int64_t>(<uint64_t>cell.sum + <uint64_t>factor * others)
    return 0
