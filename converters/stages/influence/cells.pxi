# A vertex's cell is one word. Its low `value_bits` hold the vertex's entry of a vector, and the
# rest hold the sum of its neighbours' entries. Both are signed. Adding to the sum never touches the
# value, and a sum that overflows on the way wraps around, and so still arrives at its final value.

from libc.stdint cimport int64_t, uint64_t

ctypedef uint64_t Cell

cdef enum:
    CELL_BITS = 64


cdef inline Cell* as_cells(Cell[::1] cells, Py_ssize_t vertices, int value_bits) except NULL:
    assert cells.shape[0] == vertices > 0 and 0 < value_bits <= CELL_BITS // 2
    return &cells[0]


cdef inline Cell new_cell(int64_t value, int value_bits) noexcept nogil:
    """The cell with that value, and a sum of zero."""
    return <Cell>value & ((1ULL << value_bits) - 1)


cdef inline int64_t value_of(Cell cell, int value_bits) noexcept nogil:
    cdef int sum_bits = CELL_BITS - value_bits
    return <int64_t>(cell << sum_bits) >> sum_bits


cdef inline int64_t sum_of(Cell cell, int value_bits) noexcept nogil:
    return <int64_t>cell >> value_bits


cdef inline void add_to_sum(Cell* cell, uint64_t amount, int value_bits) noexcept nogil:
    cell[0] += amount << value_bits
