"""The reported communities of a search, as one graph."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from extsearch.api.members import Members, Places
from extsearch.base.budget import Budget
from extsearch.search.cohesion import cohesion_of
from extsearch.search.query import Query
from extsearch.search.subgraph import community_edges


class Subgraph:
    """members: everyone in any of them.  communities: the rank of the first that holds each.
    chosen: the indices of the `containing` vertices.
    """

    def __init__(
        self,
        places: Places,
        labels: NDArray[np.uint32],
        wanted: NDArray[np.uint32],
        query: Query,
        budget: Budget,
    ) -> None:
        self._places, self._query, self._budget = places, query, budget
        self._positions = np.flatnonzero(labels).astype(np.uint32)
        self.members, self.communities = Members(places, self._positions), labels[self._positions]
        self.chosen = np.flatnonzero(np.isin(self._positions, wanted))

    def edges(self) -> Iterator[NDArray[np.uint32]]:
        """Blocks of pairs of indices into `members`."""
        cohesion = cohesion_of(self._query.cohesion, self._query.gamma)
        ranks = self._places.ranks(self._positions)
        groups = self.communities if self._query.disjoint else None
        return community_edges(self._places.reader, cohesion, ranks, self._budget, groups)
