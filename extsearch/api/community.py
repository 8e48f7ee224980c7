"""One result of a search."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from extsearch.api import notebook
from extsearch.api.members import Members, Places
from extsearch.base.errors import UsageError, described, require
from extsearch.search.cohesion import cohesion_of
from extsearch.search.forest.found import Found
from extsearch.search.orders.closest import hops_of
from extsearch.search.query import influence_name
from extsearch.search.subgraph import community_edges
from extsearch.store.reader import Id, OpenStore, Reader

if TYPE_CHECKING:
    import networkx

_NAMES_SHOWN = 12  # for a community in a notebook


@dataclass(frozen=True)
class Origin:
    """What the communities of one search read their members through."""

    places: Places
    # From the head and the size of a stretch of the forest's member list to its sorted positions.
    positions: Callable[[int, int], NDArray[np.uint32]]
    cohesion: str
    gamma: int
    closest: bool = False
    around: bool = False
    chosen: Sequence[int] = ()  # the positions of the vertices that the query names


class Community:
    """An influential community. Its members are read from the store when first asked for.

    Attributes:
        rank: Its place among the results, from 1.
        influence: The least weight of a member.
        size: How many members it has.
        edges: How many edges it has.
    """

    def __init__(self, rank: int, found: Found, origin: Origin) -> None:
        self.rank = rank
        self.influence = found.influence
        self.size = found.size
        self.edges = found.edges
        self._found = found
        self._origin = origin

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
        """With `closest`, its keynode's hops from the nearest `containing` vertex; or None."""
        return hops_of(self.influence) if self._origin.closest else None

    @property
    def gamma(self) -> int:
        """The γ that it was found at."""
        return self._origin.gamma

    @property
    def influence_name(self) -> str:
        """What its `influence` is: an "overlap", a "nearness", or just "influence"."""
        return influence_name(self._origin.closest, self._origin.around)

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
        """`children` as a memoryview, which is smaller when there are millions."""
        return memoryview(self._found.children).cast("I")

    def listing(self, which: str = "all") -> Members:
        """A lazy sequence of its members, for a community that is too large to hold as a list.

        `which` is "all", "new" for its `new_members`, "keynode" for only the last, or "none".
        """
        return Members(self._origin.places, self._positions(which))

    def to_networkx(self) -> "networkx.Graph":
        """Its members, each with a `weight` and any `name`, and its edges.

        It needs the `networkx` extra.
        """
        networkx = require("networkx", "networkx", "to_networkx")
        graph = networkx.Graph(rank=self.rank, influence=self.influence)
        for id, weight, name in self.listing():
            graph.add_node(id, weight=weight, **({"name": name} if name else {}))
        ids, places = list(graph), self._origin.places
        cohesion = cohesion_of(self._origin.cohesion, self._origin.gamma)
        for pairs in community_edges(places.reader, cohesion, places.ranks(self._positions("all"))):
            graph.add_edges_from((ids[earlier], ids[later]) for later, earlier in pairs.tolist())
        return graph

    def _positions(self, which: str) -> NDArray[np.uint32]:
        """Where those members are in the query's order."""
        found = self._found
        if not (isinstance(which, str) and which in ("all", "new", "none", "keynode")):
            raise UsageError(
                f'a listing is of "all", "new", "none" or "keynode", not {described(which)}'
            )
        if which == "all":
            return self._origin.positions(found.head, found.size)
        if which == "new":
            return self._origin.positions(found.new_head, found.new_size)
        return np.array([found.keynode] if which == "keynode" else [], np.uint32)

    def __len__(self) -> int:
        return self.size

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle has the members' ranks and weights, and so needs nothing of the search."""
        origin, places, positions = self._origin, self._origin.places, self._positions("all")
        measure = origin.cohesion, origin.gamma, origin.closest, origin.around
        new = positions.searchsorted(self._positions("new")).astype(np.uint32)
        members = places.ranks(positions), places.weights_at(positions)
        figures = self.rank, self.influence, self.edges, self._found.children
        return restore, (places.reader.store, measure, figures, members, new)

    def _repr_html_(self) -> str:
        return html_table("Community", [self], nested=False)

    def __repr__(self) -> str:
        return (
            f"Community(rank={self.rank}, influence={self.influence:.6g}, "
            f"keynode={self.keynode!r}, size={self.size}, edges={self.edges})"
        )


def origin_of(community: Community) -> Origin:
    """What lies behind a `Community`, for the rest of the library."""
    return community._origin  # noqa: SLF001


def positions_of(community: Community, which: str) -> NDArray[np.uint32]:
    """Where the members of `community.listing(which)` are in the query's order, ascending."""
    return community._positions(which)  # noqa: SLF001


def new_size(community: Community) -> int:
    """How many members of a search's result are in none of its children, without listing them."""
    return community._found.new_size  # noqa: SLF001


def cohesion_name(community: Community) -> str:
    """The cohesion that it was found by."""
    return origin_of(community).cohesion


def html_table(caption: str, communities: Sequence[Community], nested: bool) -> str:
    """A table for a notebook. With `nested`, a community shows what it adds to its children."""
    columns = ["rank", "influence", "size", "edges"]
    if any(community.hops is not None for community in communities):
        columns.append("hops")
    rows = [
        [*(getattr(community, column) for column in columns), _first_members(community, nested)]
        for community in communities
    ]
    titles = [communities[0].influence_name if one == "influence" else one for one in columns]
    return notebook.table(caption, [*titles, "members"], rows)


def _first_members(community: Community, nested: bool) -> str:
    members = community.listing("new" if nested else "all")
    text = ", ".join(str(name or id) for id, _, name in members[:_NAMES_SHOWN])
    if len(members) > _NAMES_SHOWN:
        text += f" and {len(members) - _NAMES_SHOWN:,} more"
    if nested and community.children:
        text = f"{', '.join(map(str, community.children[:_NAMES_SHOWN]))}, plus {text}"
    return text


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
    measure: tuple[str, int, bool] | tuple[str, int, bool, bool],
    figures: tuple[int, float, int, bytes],
    members: tuple[NDArray[np.uint32], NDArray[np.float64]],
    new: NDArray[np.uint32] | Callable[[], NDArray[np.uint32]],
) -> Community:
    """Make a community from what `Community.__reduce__` saved. Pickles call this, so it keeps its
    name, place and parameters. `new` has the indices of the new members, or finds them."""
    rank, influence, edges, children = figures
    size = len(members[0])
    # There is no forest now, so the two heads serve only to say which members are meant.
    all_head, new_head = 0, 1
    found = Found(influence, size - 1, size, edges, children, all_head, new_head, new_size=0)

    def positions(head: int, _size: int) -> NDArray[np.uint32]:
        if head == all_head:
            return np.arange(size, dtype=np.uint32)
        return new() if callable(new) else new

    return Community(rank, found, Origin(_Listed(Reader(store), *members), positions, *measure))
