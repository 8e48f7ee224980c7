"""The vector steps of conjugate gradients, arranged so that no result depends on vertex order.

The system is M x = 1, with M = D - damping * A, where D has the degrees and A is the adjacency
matrix. r is the residual, and z = r / d its preconditioned form. The search direction p is held in
fixed point, as the values of `cells`, whose sums are A @ p. Vertices of degree 0 take no part.

A dot product takes two steps: one finds its largest term, and the next multiplies each term by a
`scale` set by that, cuts it to an integer, and adds those. So any slice of the vectors can go to
any thread.
"""

from libc.math cimport INFINITY, fabs
from libc.stdint cimport uint32_t

include "cells.pxi"

cdef enum:
    LOW_BITS = 31


# A sum of 62-bit terms is high * 2^LOW_BITS + low. Neither half overflows in 2^32 terms.
cdef struct WideSum:
    int64_t high
    int64_t low


cdef inline void add(WideSum* total, double term) noexcept nogil:
    cdef int64_t whole = <int64_t>term
    total.high += whole >> LOW_BITS
    total.low += whole & ((1LL << LOW_BITS) - 1)


cdef object as_integer(WideSum total):
    return (<object>total.high << LOW_BITS) + total.low


cdef inline double entry_of_mp(uint32_t degree, Cell cell, double damping) noexcept nogil:
    """One entry of M @ p."""
    return <double>(degree * cell.value) - damping * <double>cell.sum


def measure_residual(
    const uint32_t[::1] degrees, const double[::1] r, double allowance, double scale
):
    """Return r . z times `scale`, the largest |z|, and the largest |r| - allowance * d."""
    cdef Py_ssize_t v
    cdef double z, largest_z = 0, excess = 0
    cdef WideSum total = WideSum(0, 0)
    assert degrees.shape[0] == r.shape[0]
    with nogil:
        for v in range(degrees.shape[0]):
            if degrees[v]:
                z = r[v] / degrees[v]
                add(&total, z * r[v] * scale)
                largest_z = max(largest_z, fabs(z))
                excess = max(excess, fabs(r[v]) - allowance * degrees[v])
    return as_integer(total), largest_z, excess


def update_direction(
    const uint32_t[::1] degrees, const double[::1] r, int64_t[:, ::1] cells, double beta,
    double scale,
):
    """Set p to (z + beta * p) * scale. Returns its largest magnitude, before the scaling.

    The sums become zero, ready for the next pass.
    """
    cdef Py_ssize_t v
    cdef double entry, largest = 0
    cdef Cell* p = as_cells(cells, degrees.shape[0])
    assert degrees.shape[0] == r.shape[0]
    with nogil:
        for v in range(degrees.shape[0]):
            if degrees[v]:
                entry = r[v] / degrees[v] + beta * p[v].value
                largest = max(largest, fabs(entry))
                p[v] = Cell(value=<int64_t>(entry * scale), sum=0)
    return largest


def curvature(const uint32_t[::1] degrees, int64_t[:, ::1] cells, double damping, double scale):
    """Return p . M p times `scale`, and the largest magnitude of its terms."""
    cdef Py_ssize_t v
    cdef double term, largest = 0
    cdef WideSum total = WideSum(0, 0)
    cdef const Cell* p = as_cells(cells, degrees.shape[0])
    with nogil:
        for v in range(degrees.shape[0]):
            term = p[v].value * entry_of_mp(degrees[v], p[v], damping)
            largest = max(largest, fabs(term))
            add(&total, term * scale)
    return as_integer(total), largest


def advance(
    const uint32_t[::1] degrees, int64_t[:, ::1] cells, double[::1] x, double[::1] r,
    double damping, double alpha,
):
    """x += alpha * p, and r -= alpha * M p. Returns the least x, and the largest term of r . z."""
    cdef Py_ssize_t v
    cdef double least = INFINITY, largest = 0
    cdef const Cell* p = as_cells(cells, degrees.shape[0])
    assert degrees.shape[0] == x.shape[0] == r.shape[0]
    # x and r are aligned alike, and would evict each other from the first-level cache in one loop.
    with nogil:
        for v in range(degrees.shape[0]):
            if degrees[v]:
                x[v] += alpha * p[v].value
                least = min(least, x[v])
        for v in range(degrees.shape[0]):
            if degrees[v]:
                r[v] -= alpha * entry_of_mp(degrees[v], p[v], damping)
                largest = max(largest, r[v] / degrees[v] * r[v])
    return least, largest
