# A vertex's cell is one word. Its high `value_bits` hold the vertex's entry of a vector, which is
# signed, so one shift reads it. The rest hold the sum of its neighbours' entries.
#
# A sum counts from the middle of its range. The caller leaves it enough bits for the largest degree
# times the largest value, so adding each neighbour once never carries into the value.

from libc.stdint cimport int64_t, uint64_t

ctypedef uint64_t Cell

cdef enum:
    CELL_BITS = 64


cdef inline Cell* as_cells(Cell[::1] cells, Py_ssize_t vertices, int value_bits) except NULL:
    assert cells.shape[0] == vertices > 0 and 0 < value_bits <= CELL_BITS // 2
    return &cells[0]


cdef inline Cell sum_mask(int value_bits) noexcept nogil:
    return ~(<Cell>0) >> value_bits


cdef inline Cell zero_sum(int value_bits) noexcept nogil:
    return sum_mask(value_bits) // 2 + 1


cdef inline Cell new_cell(int64_t value, int value_bits) noexcept nogil:
    """The cell with that value, and a sum of zero."""
    return <Cell>value << (CELL_BITS - value_bits) | zero_sum(value_bits)


cdef inline int64_t value_of(Cell cell, int value_bits) noexcept nogil:
    return <int64_t>cell >> (CELL_BITS - value_bits)


cdef inline int64_t sum_of(Cell cell, int value_bits) noexcept nogil:
    return (cell & sum_mask(value_bits)) - zero_sum(value_bits)


cdef inline void add_edge(Cell* first, Cell* second, int value_bits) noexcept nogil:
    """Add the value of each of two different cells to the sum of the other."""
    cdef Cell one = first[0], other = second[0]
    first[0] = one + value_of(other, value_bits)
    second[0] = other + value_of(one, value_bits)


cdef inline void add_to_sum(Cell* cell, uint64_t amount, int value_bits) noexcept nogil:
    """Add any amount. A sum that overflows on the way wraps around, and so still ends up right."""
    cdef Cell mask = sum_mask(value_bits)
    cell[0] = (cell[0] & ~mask) | ((cell[0] + amount) & mask)
