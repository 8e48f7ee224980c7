"""Partitions: runs of vertices whose edges are sorted together, and the keys for those edges.

An edge belongs to its larger end, its *row*; the other end is its *column*. Runs are cut from an
upper bound on each vertex's edges, so one always fits a worker, however skewed the graph. The
exception is a single vertex over the bound, which gets an *oversized* partition to itself.
"""

import itertools
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from extsearch_converters.stages.sorting import _scatter

# PageRank jumps about among a partition's rows. At up to 16 bytes each, so many fit an L2 cache.
_CACHED_ROWS = 2**16
# In a huge graph a partition gets more rows than that, if the limit on rows would otherwise make
# over about this many. Scattering writes to all of them at once, and each sweeps the columns anew.
_MOST_CUT_BY_ROWS = 512
_LEAST_KEY_BYTES = 4  # so that an oversized partition's keys, which are columns, are uint32


@dataclass(frozen=True)
class Partition:
    """The rows from `first` to before `stop`, and how their edges are written.

    An edge's *key* is (row - first) << row_shift | column << column_shift. Its *record* is the key,
    followed by `weight_bytes` of a weight that is negative if the edge goes from column to row.
    """

    first: int
    stop: int
    row_bits: int
    column_bits: int
    by_column: bool  # keys sort by column first, as tiles do, and not by row, as the store does
    oversized: bool
    weight_bytes: int

    @property
    def row_shift(self) -> int:
        return 0 if self.by_column else self.column_bits

    @property
    def column_shift(self) -> int:
        return self.row_bits if self.by_column else 0

    @property
    def key_bits(self) -> int:
        return self.row_bits + self.column_bits

    @property
    def key_bytes(self) -> int:
        return max(math.ceil(self.key_bits / 8), _LEAST_KEY_BYTES)

    @property
    def record_bytes(self) -> int:
        return self.key_bytes + self.weight_bytes


def cut(
    loads: NDArray[np.uint32], capacity: int, by_column: bool, weight_bytes: int = 0
) -> list[Partition]:
    """Cut the vertices into partitions of up to `capacity` edges. Row v has at most loads[v]."""
    most_rows = min(max(_CACHED_ROWS, len(loads) // _MOST_CUT_BY_ROWS), capacity)
    return [
        Partition(
            first=first,
            stop=stop,
            row_bits=(stop - first - 1).bit_length(),
            column_bits=(stop - 1).bit_length(),
            by_column=by_column,
            oversized=bool(loads[first] > capacity),
            weight_bytes=weight_bytes,
        )
        for first, stop in itertools.pairwise(_scatter.cut_partitions(loads, capacity, most_rows))
    ]
