"""The order of --closest: nearer first, then more influential.

A vertex weighs 1 / (1 + h + s), where h is its hops from the chosen vertices, and s the share of
all vertices that outweigh it in the base order. As s is below 1, it only orders a hop within
itself.

The hops come from a breadth-first search. It meets each hop in the base's order, which is this
order too, so it goes only as far as the search for communities asks.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from extsearch.base.allocation import allocate
from extsearch.base.errors import BudgetError
from extsearch.base.resources import Resources
from extsearch.base.threads import interruptibly
from extsearch.search.adjacency import ADJACENCY_STATE, adjacency_lists
from extsearch.search.adjacency._adjacency import Adjacency
from extsearch.search.adjacency.full_scan import FullScan
from extsearch.search.orders import Order, reordered
from extsearch.search.orders._hops import breadth_first
from extsearch.search.orders.neighbourhoods import Neighbourhoods, Vertices
from extsearch.search.orders.reordered import Reordered, Weighted
from extsearch.search.settings import settings

_STEP = 2**16  # vertices at a time, which bounds NumPy's temporary arrays


class Reach(NamedTuple):
    """How far the budget lets this order go."""

    vertices: int  # that its arrays have places for
    refusal: BudgetError | None = None  # for going further, if the base has more


def state_bytes(vertices: int, base_vertices: int, edge_chunk: int) -> int:
    """What this order takes to reach that many vertices, apart from its room for edges."""
    mark, place_in_a_hop, queue_entry = 1, 4, 8
    search = (mark + place_in_a_hop + queue_entry) * vertices + ADJACENCY_STATE.size(vertices)
    return search + reordered.state_bytes(vertices, base_vertices, edge_chunk)


class Closest(Reordered):
    def __init__(
        self,
        base: Order,
        chosen: Vertices,
        neighbourhoods: Neighbourhoods,
        reach: Reach,
        edge_room: int,
        resources: Resources,
    ) -> None:
        """The `chosen` vertices take the first positions."""
        half_the_room = edge_room // 2
        self._scan = FullScan(base, base.most_vertices, half_the_room, resources)
        coming = _by_distance(self._scan, chosen, neighbourhoods, reach)
        super().__init__(base, coming, reach.vertices, half_the_room, resources, neighbourhoods)

    @property
    def longest_row(self) -> int:
        return min(self.reader.metadata.max_degree, self._base.most_vertices - 1)

    @property
    def bytes_spilled(self) -> int:
        return super().bytes_spilled + self._scan.bytes_spilled

    def _gather_goal(self, least: int) -> int:
        return least  # a hop starts with hubs, whose rows lie together and have many edges


def hops_of(weight: float) -> int:
    """The h of a weight in this order."""
    hops = round(1 / weight) - 1  # rounding h + s gives h or h + 1
    return hops if 1 / (1 + hops) >= weight else hops - 1


def _weights(hops: int | NDArray[np.uint32], shares: NDArray[np.float64]) -> NDArray[np.float64]:
    return 1 / (1.0 + hops + shares)


def _by_distance(
    scan: FullScan, chosen: Vertices, neighbourhoods: Neighbourhoods, reach: Reach
) -> Iterator[Weighted]:
    """Every vertex that can be reached, in this order."""
    given = 0

    def weighed(vertices: Vertices, hops: int) -> Weighted:
        nonlocal given
        given += len(vertices)
        # An order that had filled all its places would pass for complete.
        if reach.refusal and given >= reach.vertices:
            raise reach.refusal
        return _weighed(scan.order, vertices, hops)

    yield weighed(chosen, hops=0)
    hops = [chosen]
    while len(hops) <= settings.hops_by_passes:
        reached = []
        for vertices in neighbourhoods.next_hop(hops):
            reached.append(vertices)
            yield weighed(vertices, len(hops))
        if not reached:
            return
        hops.append(np.concatenate(reached))
        del reached
    if reach.refusal:
        raise reach.refusal
    yield _all_further_hops(scan, hops)


def _all_further_hops(scan: FullScan, hops: list[Vertices]) -> Weighted:
    """Every vertex beyond the last of these hops, through adjacency lists."""
    *nearer_hops, frontier = hops
    graph = Adjacency(scan.vertices, gamma=0)  # no degree is below that, so nothing is pruned
    graph.begin(scan.vertices)
    for vertices in nearer_hops:
        graph.delete(vertices)
    queue = allocate(scan.vertices, np.uint64)  # hops in the high half, and a vertex in the low
    queue[: len(frontier)] = frontier
    queue[: len(frontier)] += len(nearer_hops) << 32
    with adjacency_lists(graph, scan):
        queued = breadth_first(graph, queue, len(frontier))
    del graph
    queue = queue[len(frontier) : queued]
    interruptibly(queue.sort)
    vertices, their_hops = queue.view(np.uint32).reshape(-1, 2).T

    heavier = allocate(scan.vertices, np.uint32)
    for first in range(0, scan.vertices, _STEP):
        some = np.arange(first, min(first + _STEP, scan.vertices), dtype=np.uint32)
        heavier[some] = scan.order.count_heavier(some)
    weights = allocate(len(queue), np.float64)
    for first in range(0, len(queue), _STEP):
        part = slice(first, first + _STEP)
        weights[part] = _weights(their_hops[part], heavier[vertices[part]] / scan.vertices)
    return Weighted(vertices, weights)


def _weighed(base: Order, vertices: Vertices, hops: int) -> Weighted:
    """Vertices that are all that many hops away, with their weights."""
    weights = allocate(len(vertices), np.float64)
    for first in range(0, len(vertices), _STEP):
        part = slice(first, first + _STEP)
        weights[part] = _weights(hops, base.count_heavier(vertices[part]) / base.most_vertices)
    return Weighted(vertices, weights)
