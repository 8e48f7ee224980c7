# cython: boundscheck=False, wraparound=False, cdivision=True
"""The inner loops of the graph generator."""

from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy


cdef inline uint64_t splitmix(uint64_t counter) noexcept nogil:
    cdef uint64_t bits = counter * 0x9E3779B97F4A7C15ULL
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9ULL
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EBULL
    return bits ^ bits >> 31


cdef inline uint64_t shuffle(uint64_t vertex, int scale, uint64_t key) noexcept nogil:
    """A bijection on `scale` bits: each step is one."""
    cdef uint64_t mask = (1ULL << scale) - 1
    vertex = (vertex + key) * 0x9E3779B97F4A7C15ULL & mask
    vertex = (vertex ^ vertex >> (scale + 1) // 2) * 0xBF58476D1CE4E5B9ULL & mask
    return vertex ^ vertex >> (scale + 1) // 2


def rmat(
    int scale, uint64_t seed, uint64_t first, const uint32_t[::1] keep, const uint32_t[::1] alias,
    int64_t[:, ::1] edges,
):
    """Edges from number `first` on. An alias table of 4,096 cells draws six levels at once: a
    cell's high six bits extend the source, and its low six the target."""
    cdef Py_ssize_t i
    cdef int draw, draws = (scale + 5) // 6, spare = 6 * draws - scale
    cdef uint64_t bits, cell, source, target, key = splitmix(seed + 1)
    assert keep.shape[0] == alias.shape[0] == 4096 and 0 < scale <= 48
    with nogil:
        for i in range(edges.shape[0]):
            source = target = 0
            for draw in range(draws):
                bits = splitmix(key + 8 * (first + i) + draw)
                cell = bits >> 52
                cell ^= (cell ^ alias[cell]) & -<uint64_t>(<uint32_t>bits > keep[cell])
                source, target = source << 6 | cell >> 6, target << 6 | cell & 63
            edges[i, 0] = shuffle(source >> spare, scale, key)
            edges[i, 1] = shuffle(target >> spare, scale, key)


def format_lines(const int64_t[:, ::1] edges, bytes prefix, uint8_t[::1] out):
    """Ids must not be negative. Returns the bytes written."""
    cdef uint8_t digits[48]
    cdef const char* lead = prefix
    cdef Py_ssize_t i, side, at, size = 0, lead_size = len(prefix)
    cdef uint64_t rest
    assert out.shape[0] >= 2 * edges.shape[0] * (20 + lead_size) + 24
    with nogil:
        for i in range(edges.shape[0]):
            for side in range(2):
                rest, at = edges[i, side], 23
                digits[at] = c"\n" if side else c" "
                while rest or at == 23:
                    at -= 1
                    digits[at] = 48 + rest % 10
                    rest //= 10
                if lead_size:
                    memcpy(&out[size], lead, lead_size)
                memcpy(&out[size + lead_size], digits + at, 24)
                size += lead_size + 24 - at
    return size
