"""The γ-truss as a cohesion measure. It lies in the (γ - 1)-core, which must fit in memory."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from extsearch.base.errors import BudgetError
from extsearch.search._forest import Groups
from extsearch.search.adjacency import laid_out
from extsearch.search.cohesion._core import Peeler
from extsearch.search.cohesion._truss import TrussPeeler
from extsearch.search.prefix import Prefix

_EDGE_BYTES = 25


class Truss:
    induced = False

    def __init__(self, gamma: int) -> None:
        self._gamma = max(gamma, 2)  # below that, every edge qualifies
        self.least_degree, self._spare = self._gamma - 1, 0

    def count(self, prefix: Prefix, first: int) -> Iterator[Groups]:
        core = Peeler(prefix.vertices, self.least_degree)
        with laid_out(core.graph, prefix, first) as (any_left, _):
            edges = core.peel() // 2 if any_left else 0
        if not edges:
            return
        _make_room(prefix, edges, _EDGE_BYTES)
        vertices = core.number_core()
        truss = TrussPeeler(len(vertices), edges, self._gamma, prefix.room() - _EDGE_BYTES * edges)
        for rows in prefix.blocks():
            truss.add_core(rows, core.graph)
        del core
        truss.peel()
        truss.count_icc(int(vertices.searchsorted(np.uint32(first))))
        truss.relabel(vertices)
        yield truss

    def edges_of(self, pairs: NDArray[np.uint32]) -> NDArray[np.uint32]:
        vertices, local = np.unique(pairs, return_inverse=True)
        return vertices[self._peeled(len(vertices), local.reshape(-1, 2).astype(np.uint32)).pairs()]

    def make_room(self, prefix: Prefix, edges: int) -> None:
        _make_room(prefix, edges, _EDGE_BYTES + 16)  # the core's adjacency, and the pairs
        self._spare = prefix.room() - (_EDGE_BYTES + 16) * edges

    def cohesive_among(self, core: Peeler, vertices: NDArray[np.uint32]) -> NDArray[np.bool_]:
        kept, strong = np.zeros(len(vertices), np.bool_), np.flatnonzero(core.core_among(vertices))
        inside = np.zeros(len(strong), np.bool_)
        inside[self._peeled(len(strong), core.pairs_among(vertices[strong])).pairs()] = True
        kept[strong] = inside
        return kept

    def count_among(self, core: Peeler, vertices: NDArray[np.uint32]) -> Groups:
        truss = self._peeled(len(vertices), core.pairs_among(vertices))
        truss.count_icc(0)
        truss.relabel(vertices)
        return truss

    def _peeled(self, vertices: int, pairs: NDArray[np.uint32]) -> TrussPeeler:
        truss = TrussPeeler(vertices, len(pairs), self._gamma, self._spare)
        truss.add_pairs(pairs)
        truss.peel()
        return truss


def _make_room(prefix: Prefix, edges: int, each: int) -> None:
    if edges >= 2**32:
        raise BudgetError(f"a truss round is limited to 2^32 edges, and this has {edges:,}")
    if each * edges > prefix.room():
        prefix.drop_held()
    if each * edges > prefix.room():
        purpose = f"the next round of the truss search, with {edges:,} edges"
        raise prefix.plan.refuse_edges(prefix.vertices, each * edges, purpose)
