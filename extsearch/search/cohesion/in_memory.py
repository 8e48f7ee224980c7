"""A measure whose communities lie in some core, and are found in that core's edges, in memory."""

from collections.abc import Iterator
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from extsearch.base.errors import BudgetError
from extsearch.search._forest import Groups
from extsearch.search.adjacency import laid_out
from extsearch.search.cohesion._core import Peeler
from extsearch.search.cohesion._edge_list import EdgeList
from extsearch.search.prefix import Prefix

_SUBSET_EDGE_BYTES = 16  # the core's adjacency, and a subset's pairs


class InMemory:
    name: ClassVar[str]
    kernel: ClassVar[type[EdgeList]]
    edge_bytes: ClassVar[int]
    vertex_bytes: ClassVar[int]  # beyond those that the plan holds for the core's peeler
    induced, settles = False, False

    def __init__(self, gamma: int, least_degree: int) -> None:
        self._gamma, self.least_degree, self._spare = gamma, least_degree, 0

    def count(self, prefix: Prefix, first: int) -> Iterator[Groups]:
        core = Peeler(prefix.vertices, self.least_degree)
        with laid_out(core.graph, prefix, first) as (any_left, _):
            edges = core.peel() // 2 if any_left else 0
        if not edges:
            return
        vertices = core.number_core()
        self._make_room(prefix, len(vertices), edges, self.edge_bytes)
        kernel = self.kernel(len(vertices), edges, self._gamma, self._spare)
        for rows in prefix.blocks():
            kernel.add_core(rows, core.graph)
        del core
        prefix.resources.progress.stage(f"finding the {self.name} of {edges:,} edges", None)
        kernel.peel()
        kernel.count_icc(int(vertices.searchsorted(np.uint32(first))))
        kernel.relabel(vertices)
        yield kernel

    def edges_of(self, pairs: NDArray[np.uint32]) -> NDArray[np.uint32]:
        vertices, local = np.unique(pairs, return_inverse=True)
        return vertices[self._peeled(len(vertices), local.reshape(-1, 2).astype(np.uint32)).pairs()]

    def make_room(self, prefix: Prefix, vertices: int, edges: int) -> None:
        self._make_room(prefix, vertices, edges, self.edge_bytes + _SUBSET_EDGE_BYTES)

    def cohesive_among(self, core: Peeler, vertices: NDArray[np.uint32]) -> NDArray[np.bool_]:
        kept, strong = np.zeros(len(vertices), np.bool_), np.flatnonzero(core.core_among(vertices))
        inside = np.zeros(len(strong), np.bool_)
        inside[self._peeled(len(strong), core.pairs_among(vertices[strong])).pairs()] = True
        kept[strong] = inside
        return kept

    def count_among(self, core: Peeler, vertices: NDArray[np.uint32]) -> Groups:
        kernel = self._peeled(len(vertices), core.pairs_among(vertices))
        kernel.count_icc(0)
        kernel.relabel(vertices)
        return kernel

    def _peeled(self, vertices: int, pairs: NDArray[np.uint32]) -> EdgeList:
        kernel = self.kernel(vertices, len(pairs), self._gamma, self._spare)
        kernel.add_pairs(pairs)
        kernel.peel()
        return kernel

    def _make_room(self, prefix: Prefix, vertices: int, edges: int, each: int) -> None:
        if edges >= 2**32:
            raise BudgetError(
                f"a {self.name} round is limited to 2^32 edges, and this has {edges:,}"
            )
        needed = each * edges + self.vertex_bytes * vertices
        if needed > prefix.room():
            prefix.drop_held()
        if needed > prefix.room():
            purpose = f"the next round of the {self.name} search, with {edges:,} edges"
            raise prefix.plan.refuse_edges(prefix.vertices, needed, purpose)
        self._spare = prefix.room() - needed
