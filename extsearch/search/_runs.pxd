"""Walks the words of a `Rows` block, which holds one run after another.

A run is a vertex, a count, and that many of its earlier neighbours, in ascending order. The runs
ascend by vertex, and a long row takes several.
"""

from libc.stdint cimport int64_t, uint32_t

from extsearch.store._rows cimport HEADER_WORDS


cdef struct Run:
    uint32_t vertex
    int64_t count
    const uint32_t* neighbours


cdef inline Run next_run(const uint32_t* words, int64_t* at) noexcept nogil:
    """The run that starts at word `at`, which then moves on to the run after it."""
    cdef const uint32_t* header = words + at[0]
    at[0] += HEADER_WORDS + <int64_t>header[1]
    return Run(header[0], header[1], header + HEADER_WORDS)


cdef inline Run take_from(Run* run, int64_t most) noexcept nogil:
    """Split off up to that many of a run's first neighbours, and leave it with the rest."""
    cdef Run taken = Run(run.vertex, min(run.count, most), run.neighbours)
    run.count -= taken.count
    run.neighbours += taken.count
    return taken


cdef inline int64_t close_run(
    uint32_t* words, int64_t at, uint32_t vertex, int64_t count
) noexcept nogil:
    """Write the header of a run whose neighbours are in place. Returns where the next run starts,
    which is `at` again if this one is empty."""
    words[at] = vertex
    words[at + 1] = count
    return at + HEADER_WORDS + count if count else at
