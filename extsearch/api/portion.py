"""A few members of each of some communities, and the edges between those: enough for a picture.

However large the communities are, only the kept members' rows are read from the store, unless the
cohesion needs all of a community's edges to tell which are its own.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from extsearch.api.community import Community, origin_of, positions_of
from extsearch.api.members import Members
from extsearch.api.store import Store
from extsearch.base.ascending import ABSENT, places_in
from extsearch.base.budget import Budget
from extsearch.search.cohesion import cohesion_of
from extsearch.search.orders.stored import Stored
from extsearch.search.subgraph import community_edges
from extsearch.store.edges import as_pairs
from extsearch.store.reader import Reader

Words = NDArray[np.uint32]


class Heaviest(NamedTuple):
    """The first of the members that one community adds, in the query's order."""

    community: Community
    added: int  # how many it adds in all
    positions: Words
    ranks: Words
    weights: NDArray[np.float64]  # the query's
    is_chosen: NDArray[np.bool_]  # whether the query names it, with `around` or `containing`

    @property
    def members(self) -> Members:
        """With the store's weights. They are read apart from the search, which may be running."""
        store = origin_of(self.community).places.reader.store
        return Members(Stored(Reader(store)), self.ranks)


def heaviest(community: Community, which: str, most: int) -> Heaviest:
    """The first `most` of its "new" or of "all" its members, and any chosen ones beyond those."""
    origin, listed = origin_of(community), positions_of(community, which)
    chosen = np.array(origin.chosen, np.uint32)
    chosen = chosen[places_in(listed, chosen) != ABSENT]
    positions = np.union1d(listed[:most], chosen)
    return Heaviest(
        community,
        added=len(listed),
        positions=positions,
        ranks=origin.places.ranks(positions),
        weights=origin.places.weights_at(positions),
        is_chosen=np.isin(positions, chosen),
    )


class Portion:
    """Up to `most` members, among which each community has its share. It reads nothing through
    their search, which may be in the middle of a round.

    store: the one that they are from.
    members: the vertices, in the query's order, with the store's weights. These run alongside:
        ranks, weights, is_chosen: as in `Heaviest`.
        first_community: the index in `parts` of the first community that holds each.
    """

    def __init__(self, parts: Sequence[Heaviest], most: int) -> None:
        """The chosen members are taken first. Then the communities take turns, each with the
        heaviest member that it adds and that is not yet taken."""
        is_chosen = np.concatenate([part.is_chosen for part in parts])
        turns = np.concatenate([np.arange(len(part.ranks)) for part in parts])
        turns[is_chosen] = -1  # before every other turn
        taken = np.argsort(turns, kind="stable")[:most]
        taken = taken[np.argsort(np.concatenate([part.positions for part in parts])[taken])]

        self._communities = [part.community for part in parts]
        self._origin = origin_of(parts[0].community)
        self._reader = Reader(self._origin.places.reader.store)
        self.store = Store(self._reader.store)
        self.ranks: Words = np.concatenate([part.ranks for part in parts])[taken]
        self.weights = np.concatenate([part.weights for part in parts])[taken]
        self.is_chosen = is_chosen[taken]
        lengths = [len(part.ranks) for part in parts]
        self.first_community = np.repeat(np.arange(len(parts)), lengths)[taken]
        self.members = Members(Stored(self._reader), self.ranks)
        self._by_rank = np.argsort(self.ranks)

    def edges_within(self, roots: NDArray[np.intp]) -> Iterator[NDArray[np.intp]]:
        """The store's edges between two members of one outermost community, in blocks of pairs of
        indices into `members`. `roots` has the index of that community for each of the parts."""
        root_of_member = roots[self.first_community]
        for rows in Stored(self._reader).rows_of(self.ranks[self._by_rank]):
            pairs = self._among_members(as_pairs(rows))
            yield pairs[root_of_member[pairs[:, 0]] == root_of_member[pairs[:, 1]]]

    def own_edges(self, roots: NDArray[np.intp], budget: Budget) -> Iterator[NDArray[np.intp]]:
        """As `edges_within`, without those that the cohesion does not count. Their search must have
        ended, since this may take its whole budget."""
        cohesion = cohesion_of(self._origin.cohesion, self._origin.gamma)
        if cohesion.induced:
            yield from self.edges_within(roots)
            return
        for root in np.unique(roots).tolist():
            ranks = self._origin.places.ranks(positions_of(self._communities[root], "all"))
            for indices in community_edges(self._reader, cohesion, ranks, budget):
                yield self._among_members(ranks[indices])

    def _among_members(self, pairs: Words) -> NDArray[np.intp]:
        """Those pairs of ranks of which both are members, as pairs of indices into `members`."""
        ascending = self.ranks[self._by_rank]
        pairs = pairs[places_in(ascending, pairs[:, 0]) != ABSENT]
        places = places_in(ascending, pairs)
        indices: NDArray[np.intp] = self._by_rank[places[places[:, 1] != ABSENT]]
        return indices
