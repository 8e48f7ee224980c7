"""The vector steps of conjugate gradients, arranged so that no result depends on vertex order.

The search direction is held in fixed point, as `direction` times `unit`. Dot products round each
term to a grid set by the largest one, and add integers. Vertices of degree 0 take no part.
"""

from libc.math cimport INFINITY, fabs, frexp, ldexp
from libc.stdint cimport int64_t, uint32_t

cdef double DAMPING = 0.85


cdef struct ExactSum:
    double scale
    int64_t high
    int64_t low


cdef inline double scale_to(double largest, int bits) noexcept nogil:
    """The power of two that brings `largest` just under 2^bits."""
    cdef int exponent
    frexp(largest, &exponent)
    return ldexp(1, bits - exponent)


cdef inline void add(ExactSum* total, double term) noexcept nogil:
    cdef int64_t fixed = <int64_t>(term * total.scale)
    total.high += fixed >> 31
    total.low += fixed & 0x7FFFFFFF


cdef inline double value(ExactSum* total) noexcept nogil:
    return (ldexp(<double>total.high, 31) + <double>total.low) / total.scale


cdef inline double product(uint32_t degree, int64_t own, int64_t neighbours) noexcept nogil:
    """One entry of (D - 0.85 A) @ direction."""
    return <double>(degree * own) - DAMPING * <double>neighbours


def curvature(const uint32_t[::1] degrees, const int64_t[::1] direction, const int64_t[::1] sums):
    """direction . (D - 0.85 A) direction, where sums is A @ direction."""
    cdef Py_ssize_t v
    cdef double largest = 0
    cdef ExactSum total = ExactSum(0, 0, 0)
    with nogil:
        for v in range(degrees.shape[0]):
            largest = max(largest, fabs(direction[v] * product(degrees[v], direction[v], sums[v])))
        total.scale = scale_to(largest, 61)
        for v in range(degrees.shape[0]):
            add(&total, direction[v] * product(degrees[v], direction[v], sums[v]))
    return value(&total)


def advance(
    const uint32_t[::1] degrees, const int64_t[::1] direction, const int64_t[::1] sums,
    double step, double[::1] x, double[::1] residual,
):
    """Move x along the direction. Returns the least x of a vertex with neighbours."""
    cdef Py_ssize_t v
    cdef double least = INFINITY
    with nogil:
        for v in range(degrees.shape[0]):
            if degrees[v]:
                x[v] += step * direction[v]
                residual[v] -= step * product(degrees[v], direction[v], sums[v])
                least = min(least, x[v])
    return least


def measure(const uint32_t[::1] degrees, const double[::1] residual, double per_edge):
    """Returns r . D^-1 r, the largest |r| / d, and the largest |r| - per_edge * d."""
    cdef Py_ssize_t v
    cdef double largest = 0, steepest = 0, excess = 0, slope
    cdef ExactSum total = ExactSum(0, 0, 0)
    with nogil:
        for v in range(degrees.shape[0]):
            if degrees[v]:
                slope = residual[v] / degrees[v]
                largest = max(largest, slope * residual[v])
                steepest = max(steepest, fabs(slope))
                excess = max(excess, fabs(residual[v]) - per_edge * degrees[v])
        total.scale = scale_to(largest, 61)
        for v in range(degrees.shape[0]):
            if degrees[v]:
                add(&total, residual[v] / degrees[v] * residual[v])
    return value(&total), steepest, excess


def turn(
    const uint32_t[::1] degrees, const double[::1] residual, double carry, double bound, int bits,
    int64_t[::1] direction,
):
    """direction = D^-1 r + carry * direction, whose entries are at most `bound`, in `bits` bits.

    Returns the new unit, and the largest entry.
    """
    cdef Py_ssize_t v
    cdef double entry, largest = 0, scale = scale_to(bound, bits)
    with nogil:
        for v in range(degrees.shape[0]):
            if degrees[v]:
                entry = residual[v] / degrees[v] + carry * direction[v]
                largest = max(largest, fabs(entry))
                direction[v] = <int64_t>(entry * scale)
    return 1 / scale, largest
