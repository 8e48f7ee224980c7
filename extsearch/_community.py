"""One result of a search."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from extsearch._errors import require
from extsearch.search._forest import Forest
from extsearch.search.algorithms import Found
from extsearch.search.cohesion import MEASURES, Cohesion
from extsearch.search.query import Query
from extsearch.search.subgraph import community_edges
from extsearch.store.reader import Id, Reader

if TYPE_CHECKING:
    import networkx


@dataclass(frozen=True)
class Origin:
    """What the communities of one search read their members through."""

    reader: Reader
    query: Query

    @property
    def named(self) -> bool:
        return "name_bytes" in self.reader.arrays

    def cohesion(self) -> Cohesion:
        return MEASURES[self.query.cohesion](self.query.gamma, None)

    def ids(self, ranks: NDArray[np.uint32]) -> list[Any]:
        return list(itertools.chain.from_iterable(self.reader.ids(ranks)))

    def names(self, ranks: NDArray[np.uint32]) -> Iterator[list[str | None]]:
        return ([name or None for name in batch] for batch in self.reader.texts("name", ranks))

    def __reduce__(self) -> tuple[Any, ...]:
        return _origin, (self.reader.store, self.query)


def _origin(store: Any, query: Query) -> Origin:
    return Origin(Reader(store), query)


class Community:
    """An influential community. Its members are read from the store when first asked for.

    rank: its place among the results, from 1.  influence: the least weight of a member.
    size, edges: how many members and edges it has.
    """

    def __init__(self, rank: int, found: Found, forest: Forest, origin: Origin) -> None:
        self.rank = rank
        self.influence, self._keynode, self.size, self.edges = found[:4]
        self._head, self._root, self._children = found[4:]
        self._source: Forest | NDArray[np.uint32] = forest
        self._origin = origin

    @property
    def keynode(self) -> Id:
        """The id of the last member."""
        id: Id = self._origin.ids(self._keynode_rank())[0]
        return id

    @cached_property
    def members(self) -> list[Id]:
        """Ids, by descending weight and then by id."""
        return self._origin.ids(self._ranks())

    @cached_property
    def names(self) -> list[str | None] | None:
        """The members' display names, or None if the store has none."""
        if not self._origin.named:
            return None
        return list(itertools.chain.from_iterable(self._origin.names(self._ranks())))

    @property
    def children(self) -> list[int]:
        """The ranks of the reported communities directly inside this one."""
        ranks: list[int] = np.frombuffer(self._children, np.uint32).tolist()
        return ranks

    def to_networkx(self) -> "networkx.Graph":
        """Its members, each with a `weight` and any `name`, and its edges."""
        graph = require("networkx", "networkx", "to_networkx").Graph(
            rank=self.rank, influence=self.influence
        )
        reader, ranks, members = self._origin.reader, self._ranks(), self.members
        for at, weight in enumerate(reader.take("weights", ranks).tolist()):
            name = self.names and self.names[at]
            graph.add_node(members[at], weight=weight, **({"name": name} if name else {}))
        inside = np.zeros(self._keynode + 1, np.bool_)
        inside[ranks] = True
        for pairs in community_edges(reader, self._origin.cohesion(), inside):
            positions = np.searchsorted(ranks, pairs).tolist()
            graph.add_edges_from((members[higher], members[lower]) for lower, higher in positions)
        return graph

    def _keynode_rank(self) -> NDArray[np.uint32]:
        return np.array([self._keynode], np.uint32)

    def _ranks(self) -> NDArray[np.uint32]:
        source = self._source
        return source.members(self._head, self.size) if isinstance(source, Forest) else source

    def __len__(self) -> int:
        return self.size

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_source": self._ranks()}

    def __repr__(self) -> str:
        return (
            f"Community(rank={self.rank}, influence={self.influence:.6g}, "
            f"keynode={self.keynode!r}, size={self.size}, edges={self.edges})"
        )
