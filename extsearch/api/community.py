"""One result of a search."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from extsearch.api import notebook
from extsearch.api.members import Members, Places
from extsearch.base.errors import UsageError, require
from extsearch.search.cohesion import cohesion_of
from extsearch.search.found import Found
from extsearch.search.orders.closest import hops_of
from extsearch.search.subgraph import community_edges
from extsearch.store.reader import Id, OpenStore, Reader

if TYPE_CHECKING:
    import networkx


@dataclass(frozen=True)
class Origin:
    """What the communities of one search read their members through."""

    places: Places
    run: Callable[[int, int], NDArray[np.uint32]]  # from a list's head and size to its positions
    cohesion: str
    gamma: int
    closest: bool = False


class Community:
    """An influential community. Its members are read from the store when first asked for.

    rank: its place among the results, from 1.  influence: the least weight of a member.
    size, edges: how many members and edges it has.
    """

    def __init__(self, rank: int, found: Found, origin: Origin) -> None:
        self.rank, self.influence, self.size, self.edges = (
            rank,
            found.influence,
            found.size,
            found.edges,
        )
        self._found, self._origin = found, origin

    @property
    def keynode(self) -> Id:
        """The id of the last member."""
        return self.listing("keynode").ids()[0]

    @cached_property
    def members(self) -> list[Id]:
        """Ids, by descending weight and then by id."""
        return self.listing().ids()

    @cached_property
    def new_members(self) -> list[Id]:
        """The members that are in none of its `children`."""
        return self.listing("new").ids()

    @property
    def hops(self) -> int | None:
        """With `closest`, how far its keynode is from the nearest chosen vertex."""
        return hops_of(self.influence) if self._origin.closest else None

    @cached_property
    def names(self) -> list[str | None] | None:
        """The members' display names, or None if the store has none."""
        return self.listing().names()

    @property
    def children(self) -> list[int]:
        """The ranks of the reported communities directly inside this one."""
        return self.child_ranks.tolist()

    @property
    def child_ranks(self) -> memoryview:
        """`children` at four bytes each, for when there may be millions."""
        return memoryview(self._found.children).cast("I")

    def listing(self, which: str = "all") -> Members:
        """Its members, unread: "all", the "new" ones, "none", or just the "keynode"."""
        return Members(self._origin.places, self._positions(which))

    def to_networkx(self) -> "networkx.Graph":
        """Its members, each with a `weight` and any `name`, and its edges."""
        graph = require("networkx", "networkx", "to_networkx").Graph(
            rank=self.rank, influence=self.influence
        )
        for id, weight, name in self.listing():
            graph.add_node(id, weight=weight, **({"name": name} if name else {}))
        origin, ids = self._origin, list(graph)
        cohesion, ranks = (
            cohesion_of(origin.cohesion, origin.gamma),
            origin.places.ranks(self._positions("all")),
        )
        for pairs in community_edges(origin.places.reader, cohesion, ranks):
            graph.add_edges_from((ids[higher], ids[lower]) for lower, higher in pairs.tolist())
        return graph

    def _positions(self, which: str) -> NDArray[np.uint32]:
        found = self._found
        if which == "keynode":
            return np.array([found.keynode], np.uint32)
        if which == "all":
            return self._origin.run(found.head, found.size)
        if which == "new":
            return self._origin.run(found.new_head, found.new_size)
        if which == "none":
            return np.empty(0, np.uint32)
        raise UsageError(f'a listing is of "all", "new", "none" or "keynode", not {which!r}')

    def __len__(self) -> int:
        return self.size

    def __reduce__(self) -> tuple[Any, ...]:
        origin, positions = self._origin, self._positions("all")
        places, measure = origin.places, (origin.cohesion, origin.gamma, origin.closest)
        new = positions.searchsorted(self._positions("new")).astype(np.uint32)
        members = places.ranks(positions), places.weights_at(positions)
        figures = self.rank, self.influence, self.edges, self._found.children
        return restore, (places.reader.store, measure, figures, members, new)

    def _repr_html_(self) -> str:
        return notebook.communities("Community", [self], "all")

    def __repr__(self) -> str:
        return (
            f"Community(rank={self.rank}, influence={self.influence:.6g}, "
            f"keynode={self.keynode!r}, size={self.size}, edges={self.edges})"
        )


@dataclass
class _Listed:
    """The members of one community, as an order of their own."""

    reader: Reader
    all_ranks: NDArray[np.uint32]
    all_weights: NDArray[np.float64]

    def ranks(self, positions: NDArray[np.uint32]) -> NDArray[np.uint32]:
        return self.all_ranks[positions]

    def weights_at(self, positions: NDArray[np.uint32]) -> NDArray[np.float64]:
        return self.all_weights[positions]


def restore(
    store: OpenStore,
    measure: tuple[str, int, bool],
    figures: tuple[int, float, int, bytes],
    members: tuple[NDArray[np.uint32], NDArray[np.float64]],
    new: NDArray[np.uint32] | Callable[[], NDArray[np.uint32]],
) -> Community:
    """Pickles call this, so it keeps its name, place and parameters."""
    (rank, influence, edges, children), size = figures, len(members[0])
    found = Found(influence, size - 1, size, edges, children, head=0, new_head=1, new_size=0)

    def run(head: int, _size: int) -> NDArray[np.uint32]:
        if head == found.head:
            return np.arange(size, dtype=np.uint32)
        return new() if callable(new) else new

    return Community(rank, found, Origin(_Listed(Reader(store), *members), run, *measure))
