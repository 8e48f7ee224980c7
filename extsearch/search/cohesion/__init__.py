"""The one interface of the paper's Algorithm 6. A new measure is a module, listed in MEASURES."""

from collections.abc import Callable, Iterator
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from extsearch.search._forest import Groups
from extsearch.search.cohesion._core import Peeler
from extsearch.search.cohesion.connectivity import Connectivity
from extsearch.search.cohesion.core import Core
from extsearch.search.cohesion.density import Density
from extsearch.search.cohesion.truss import Truss
from extsearch.search.prefix import Prefix


class Cohesion(Protocol):
    least_degree: int  # of a community's members
    induced: bool  # whether a community has every edge between its members
    settles: bool  # whether rounds build on each other, so that few edges stay in memory

    def count(self, prefix: Prefix, first: int) -> Iterator[Groups]:
        """CountICC: the groups of the prefix's keynodes from position `first` on."""

    def edges_of(self, pairs: NDArray[np.uint32]) -> NDArray[np.uint32]:
        """A community's own edges, among all those between its members."""

    # The rest works on ascending vertices of `core`, the peeled `least_degree`-core of a prefix.

    def make_room(self, prefix: Prefix, vertices: int, edges: int) -> None:
        """For working on a core of this size; or refuse."""

    def cohesive_among(self, core: Peeler, vertices: NDArray[np.uint32]) -> NDArray[np.bool_]:
        """Which of them are in a community of the graph on just them."""

    def count_among(self, core: Peeler, vertices: NDArray[np.uint32]) -> Groups:
        """As `count`, for the graph on just them, all of which are in a community."""


MEASURES: dict[str, Callable[[int], Cohesion]] = {
    "core": Core,
    "truss": Truss,
    "connectivity": Connectivity,
    "density": Density,
}


def cohesion_of(name: str, gamma: int) -> Cohesion:
    return MEASURES[name](min(gamma, 2**32 - 1))
