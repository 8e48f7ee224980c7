"""The γ-core as a cohesion measure, within any budget."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from extsearch.search._forest import Groups
from extsearch.search.adjacency import laid_out
from extsearch.search.cohesion._core import Peeler
from extsearch.search.prefix import Prefix

_LEAST_FOR_A_GIANT = 2**16  # edges; in a shorter prefix, the largest community may be a stray one


class Core:
    induced, settles = True, True

    def __init__(self, gamma: int) -> None:
        self.least_degree = gamma
        self._peeler: Peeler | None = None

    def count(self, prefix: Prefix, first: int) -> Iterator[Groups]:
        self._peeler = peeler = self._peeler or Peeler(prefix.plan.capacity, self.least_degree)
        if giant := prefix.thinning():
            peeler.count_on(giant)
        with laid_out(peeler.graph, prefix, first) as (any_left, _):
            if not (any_left and peeler.peel()):
                return
            peeler.count_ic()
            yield peeler
            peeler.settle()
        if prefix.giant and peeler.forest and prefix.edges >= _LEAST_FOR_A_GIANT:
            prefix.giant.adopt(peeler.graph, peeler.forest)
        prefix.evict_later(peeler.graph.evict, prefix.edges - peeler.settled_edges)

    def edges_of(self, pairs: NDArray[np.uint32]) -> NDArray[np.uint32]:
        return pairs

    def make_room(self, prefix: Prefix, vertices: int, edges: int) -> None:
        pass

    def cohesive_among(self, core: Peeler, vertices: NDArray[np.uint32]) -> NDArray[np.bool_]:
        return core.core_among(vertices)

    def count_among(self, core: Peeler, vertices: NDArray[np.uint32]) -> Groups:
        core.count_ic_among(vertices)
        return core
