"""The vector steps of conjugate gradients, arranged so that no result depends on vertex order.

The system is M x = 1, with M = D - damping * A, where D has the degrees and A is the adjacency
matrix. r is the residual, and z = r / d its preconditioned form. The search direction p is held in
fixed point, as the values of `cells`, whose sums are A @ p. Vertices of degree 0 take no part.

A dot product adds integers, so any slice of the vectors can go to any thread. Terms that are not
integers are first multiplied by a scale, which the caller sets from a bound on them, and cut.
"""

from libc.math cimport INFINITY, copysign, fabs
from libc.stdint cimport uint32_t

include "cells.pxi"

cdef enum:
    LOW_BITS = 31


# A sum of 62-bit terms is high * 2^LOW_BITS + low. Neither half overflows in 2^32 terms.
cdef struct WideSum:
    int64_t high
    int64_t low


cdef inline void add(WideSum* total, int64_t term) noexcept nogil:
    total.high += term >> LOW_BITS
    total.low += term & ((1LL << LOW_BITS) - 1)


cdef object as_integer(WideSum total):
    return (<object>total.high << LOW_BITS) + total.low


def measure_residual(
    const uint32_t[::1] degrees, const double[::1] r, double allowance, double scale
):
    """Return r . z times `scale`, and the largest of |r|, of |z|, and of |r| - allowance * d."""
    cdef Py_ssize_t v
    cdef double z, largest_r = 0, largest_z = 0, excess = 0
    cdef WideSum total = WideSum(0, 0)
    assert degrees.shape[0] == r.shape[0]
    with nogil:
        for v in range(degrees.shape[0]):
            if degrees[v]:
                z = r[v] / degrees[v]
                add(&total, <int64_t>(z * r[v] * scale))
                largest_r = max(largest_r, fabs(r[v]))
                largest_z = max(largest_z, fabs(z))
                excess = max(excess, fabs(r[v]) - allowance * degrees[v])
    return as_integer(total), largest_r, largest_z, excess


def update_direction(
    const uint32_t[::1] degrees, const double[::1] r, Cell[::1] cells, int value_bits, double beta,
    double p_scale, double dot_scale,
):
    """Set p to (z + beta * p) * p_scale, rounded, and the sums to zero, ready for the next pass.

    Returns p . r times `dot_scale`, and the largest |p|.
    """
    cdef Py_ssize_t v
    cdef int64_t value
    cdef double entry, largest = 0
    cdef WideSum total = WideSum(0, 0)
    cdef Cell* p = as_cells(cells, degrees.shape[0], value_bits)
    assert degrees.shape[0] == r.shape[0]
    with nogil:
        for v in range(degrees.shape[0]):
            if degrees[v]:
                entry = r[v] / degrees[v] + beta * value_of(p[v], value_bits)
                value = <int64_t>(entry * p_scale + copysign(0.5, entry))
                largest = max(largest, fabs(<double>value))
                p[v] = new_cell(value, value_bits)
                add(&total, <int64_t>(value * r[v] * dot_scale))
            else:
                p[v] = new_cell(0, value_bits)
    return as_integer(total), largest


def curvature(const uint32_t[::1] degrees, Cell[::1] cells, int value_bits):
    """Return p . D p and p . A p, exactly. A value times a sum has fewer bits than their cell."""
    cdef Py_ssize_t v
    cdef int64_t value
    cdef WideSum diagonal = WideSum(0, 0), adjacent = WideSum(0, 0)
    cdef const Cell* p = as_cells(cells, degrees.shape[0], value_bits)
    with nogil:
        for v in range(degrees.shape[0]):
            value = value_of(p[v], value_bits)
            add(&diagonal, value * degrees[v] * value)
            add(&adjacent, value * sum_of(p[v], value_bits))
    return as_integer(diagonal), as_integer(adjacent)


def advance(
    const uint32_t[::1] degrees, Cell[::1] cells, int value_bits, double[::1] x, double[::1] r,
    double damping, double alpha,
):
    """x += alpha * p, and r -= alpha * M p. Returns the least x, and the largest term of r . z."""
    cdef Py_ssize_t v
    cdef int64_t entry_of_dp
    cdef double least = INFINITY, largest = 0
    cdef const Cell* p = as_cells(cells, degrees.shape[0], value_bits)
    assert degrees.shape[0] == x.shape[0] == r.shape[0]
    # x and r are aligned alike, and would evict each other from the first-level cache in one loop.
    with nogil:
        for v in range(degrees.shape[0]):
            if degrees[v]:
                x[v] += alpha * value_of(p[v], value_bits)
                least = min(least, x[v])
        for v in range(degrees.shape[0]):
            if degrees[v]:
                entry_of_dp = degrees[v] * value_of(p[v], value_bits)
                r[v] -= alpha * (entry_of_dp - damping * sum_of(p[v], value_bits))
                largest = max(largest, r[v] / degrees[v] * r[v])
    return least, largest
