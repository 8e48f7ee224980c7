"""The edges of a set of communities, read back from the store."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from extsearch.base.allocation import allocate
from extsearch.base.budget import MIB, Budget
from extsearch.search.cohesion import Cohesion
from extsearch.search.orders.stored import Stored
from extsearch.store.edges import as_pairs
from extsearch.store.reader import Reader

_BYTES_PER_GATHERED_EDGE = 96


def community_edges(
    reader: Reader,
    cohesion: Cohesion,
    ranks: NDArray[np.uint32],
    budget: Budget | None = None,
    groups: NDArray[np.uint32] | None = None,
) -> Iterator[NDArray[np.uint32]]:
    """Blocks of pairs of indices into `ranks`, the lower-ranked end first.

    Communities are nested or share no edge that counts, so their members suffice. Only disjoint
    ones need `groups`, which has the community of each.
    """
    if not len(ranks):
        return iter(())
    index = allocate(int(ranks.max()) + 1, np.uint32)  # from 1, for members
    index[ranks] = np.arange(1, len(ranks) + 1, dtype=np.uint32)
    blocks = _induced_edges(reader, index, ranks, groups)
    if not cohesion.induced:
        if budget:
            edges = sum(map(len, _induced_edges(reader, index, ranks, groups)))
            needed = 32 * MIB + 4 * len(index) + 64 * len(ranks) + _BYTES_PER_GATHERED_EDGE * edges
            budget.require(needed, f"finding the communities' own among {edges:,} edges")
        blocks = iter([cohesion.edges_of(np.concatenate(list(blocks)))])
    return (index[pairs] - np.uint32(1) for pairs in blocks)


def _induced_edges(
    reader: Reader,
    index: NDArray[np.uint32],
    ranks: NDArray[np.uint32],
    groups: NDArray[np.uint32] | None,
) -> Iterator[NDArray[np.uint32]]:
    for rows in Stored(reader).rows_of(np.sort(ranks)):
        pairs = as_pairs(rows)
        pairs = pairs[(index[pairs[:, 0]] != 0) & (index[pairs[:, 1]] != 0)]
        if groups is not None:
            pairs = pairs[groups[index[pairs[:, 0]] - 1] == groups[index[pairs[:, 1]] - 1]]
        yield pairs
