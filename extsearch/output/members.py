"""Members in batches, and the community at which each vertex joins."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from extsearch._community import Community, Origin
from extsearch._search import Search
from extsearch.search.subgraph import community_edges

_BATCH = 2**13


def batches(ranks: NDArray[np.uint32]) -> Iterator[NDArray[np.uint32]]:
    return (ranks[start : start + _BATCH] for start in range(0, len(ranks), _BATCH))


def describe(origin: Origin, ranks: NDArray[np.uint32]) -> Iterator[tuple[Any, float, str | None]]:
    """Each vertex's id, weight and name."""
    flatten = itertools.chain.from_iterable
    for batch in batches(ranks):
        names = flatten(origin.names(batch)) if origin.named else itertools.repeat(None)
        weights = origin.reader.take("weights", batch).tolist()
        yield from zip(flatten(origin.reader.ids(batch)), weights, names, strict=False)


class Membership:
    """best[v] is the rank of the most influential community that holds v, or 0."""

    def __init__(self, search: Search) -> None:
        self._search = search
        capacity = search._prefix.plan.capacity
        self._best, self._tails = np.zeros(capacity, np.uint32), np.zeros(capacity, np.uint32)
        self._end = 0

    @property
    def best(self) -> NDArray[np.uint32]:
        return self._best[: self._end]

    def add(self, community: Community) -> None:
        where = community._head, community._root
        self._search._forest.label(*where, community.rank, self._best, self._tails)
        self._end = max(self._end, community._keynode + 1)

    def edges(self) -> Iterator[NDArray[np.uint32]]:
        origin, budget = self._search._origin, self._search._budget
        if self._end:
            yield from community_edges(origin.reader, origin.cohesion(), self.best != 0, budget)
