"""The edges of a set of communities, read back from the store.

Two communities are nested or share no edge of the kind that counts, so the members suffice.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from extsearch.base.allocation import allocate
from extsearch.base.budget import MIB, Budget
from extsearch.search.cohesion import Cohesion
from extsearch.store.edges import as_pairs, stream_rows
from extsearch.store.reader import Reader

_BYTES_PER_GATHERED_EDGE = 96


def community_edges(
    reader: Reader, cohesion: Cohesion, ranks: NDArray[np.uint32], budget: Budget | None = None
) -> Iterator[NDArray[np.uint32]]:
    """Blocks of pairs of indices into `ranks`, the lower-ranked end first."""
    if not len(ranks):
        return iter(())
    index = allocate(int(ranks.max()) + 1, np.uint32)  # from 1, for members
    index[ranks] = np.arange(1, len(ranks) + 1, dtype=np.uint32)
    blocks = _induced_edges(reader, index, int(ranks.min()))
    if not cohesion.induced:
        if budget:
            edges = sum(map(len, _induced_edges(reader, index, int(ranks.min()))))
            needed = 32 * MIB + 32 * len(index) + _BYTES_PER_GATHERED_EDGE * edges
            budget.require(needed, f"listing the truss among {edges:,} edges")
        blocks = iter([cohesion.edges_of(np.concatenate(list(blocks)))])
    return (index[pairs] - np.uint32(1) for pairs in blocks)


def _induced_edges(
    reader: Reader, index: NDArray[np.uint32], first: int
) -> Iterator[NDArray[np.uint32]]:
    for rows in stream_rows(reader, len(index), first):
        pairs = as_pairs(rows)
        yield pairs[(index[pairs[:, 0]] != 0) & (index[pairs[:, 1]] != 0)]
