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


def add_cliques(const uint8_t[::1] blocks, Cell[::1] cells, int value_bits):
    """For each clique, add its factor times the other members' values to each member's sum."""
    cdef Cell* first = as_cells(cells, cells.shape[0], value_bits)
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
                add_clique(at + 1, size, <int32_t>at[0], first, cells.shape[0], value_bits)
                at += 1 + size
            left -= HEADER_WORDS + count * (1 + size)


cdef inline int add_clique(
    const uint32_t* members, uint64_t size, int64_t factor, Cell* cells, uint64_t vertices,
    int value_bits,
) except -1 nogil:
    cdef uint64_t i, total = 0  # unsigned, so that it may wrap around as a cell's sum does
    cdef Cell* cell
    for i in range(size):
        if members[i] >= vertices:
            raise IndexError("a clique names an unknown vertex")
        total += value_of(cells[members[i]], value_bits)
    for i in range(size):
        cell = cells + members[i]
        add_to_sum(cell, factor * (total - value_of(cell[0], value_bits)), value_bits)
    return 0
