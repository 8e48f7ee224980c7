"""The γ-truss as a cohesion measure. It lies in the (γ - 1)-core, which must fit in memory."""

import contextlib
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from extsearch.base.errors import BudgetError
from extsearch.search._forest import Groups
from extsearch.search.cohesion._core import Peeler
from extsearch.search.cohesion._truss import TrussPeeler
from extsearch.search.cohesion.core import peeled
from extsearch.search.prefix import Prefix

_EDGE_BYTES = 25


class Truss:
    induced = False

    def __init__(self, gamma: int) -> None:
        self._gamma = max(gamma, 2)  # below that, every edge qualifies
        self.least_degree = self._gamma - 1

    @contextlib.contextmanager
    def count(self, prefix: Prefix, first: int) -> Iterator[Groups]:
        core = Peeler(prefix.vertices, self.least_degree)
        with peeled(core, prefix, first) as ends:
            edges = ends // 2
        if not edges:
            yield Groups()
            return
        self._make_room(prefix, edges)
        truss = TrussPeeler(prefix.vertices, edges, self._gamma)
        for rows in prefix.blocks():
            truss.add_core(rows, core)
        del core
        truss.peel()
        truss.count_icc(first)
        yield truss

    def edges_of(self, pairs: NDArray[np.uint32]) -> NDArray[np.uint32]:
        vertices, local = np.unique(pairs, return_inverse=True)
        truss = TrussPeeler(len(vertices), len(pairs), self._gamma)
        truss.add_pairs(local.reshape(-1, 2).astype(np.uint32))
        truss.peel()
        return vertices[truss.pairs()]

    def _make_room(self, prefix: Prefix, edges: int) -> None:
        if edges >= 2**32:
            raise BudgetError(f"a truss round is limited to 2^32 edges, and this has {edges:,}")
        if _EDGE_BYTES * edges > prefix.room():
            prefix.drop_held()
        if _EDGE_BYTES * edges > prefix.room():
            purpose = f"the next round of the truss search, with {edges:,} edges"
            raise prefix.plan.refuse_edges(prefix.vertices, _EDGE_BYTES * edges, purpose)
