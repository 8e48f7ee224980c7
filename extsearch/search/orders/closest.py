"""The order of --closest: nearer first, then more influential.

A vertex weighs 1 / (1 + h + s), where h is its hops from the chosen vertices, and s the share of
all vertices that outweigh it in the base order. A vertex's earlier neighbours are its row, and its
later ones are found by a pass over the later rows. That pass meets the next hop in the base's
order, so it stops as soon as the search has enough.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from extsearch.base.allocation import allocate
from extsearch.base.resources import Resources
from extsearch.base.threads import interruptibly
from extsearch.search._adjacency import Adjacency
from extsearch.search.adjacency import Whole, laid_out
from extsearch.search.orders import Order
from extsearch.search.orders._hops import breadth_first, spread
from extsearch.search.orders.reordered import Batch, Reordered

VERTEX_BYTES = 26  # its level, the frontier, and for a long way an adjacency and a queue
_HOPS_BY_PASSES = 8  # past that, as on a road map, an adjacency is cheaper
_FIRST_SCANNED = 2**10
_STEP = 2**16

Vertices = NDArray[np.uint32]


class Closest(Reordered):
    def __init__(self, base: Order, chosen: Vertices, room: int, resources: Resources) -> None:
        """The `chosen` vertices ascend, and take the first positions."""
        self._whole = Whole(base, base.most_vertices, room // 2, resources)
        super().__init__(
            base, _by_distance(self._whole, chosen), base.most_vertices, room // 2, resources
        )

    @property
    def bytes_spilled(self) -> int:
        return super().bytes_spilled + self._whole.bytes_spilled

    def _next_goal(self, least: int) -> int:
        return least  # a hop starts with hubs, whose rows lie together and have many edges


def hops_of(weight: float) -> int:
    hops = round(1 / weight) - 1  # at most one too many
    return hops if 1 / (1 + hops) >= weight else hops - 1


def degree(order: Order, vertex: int) -> int:
    levels = allocate(order.most_vertices, np.uint8)
    levels[vertex] = 1
    for rows in order.rows(vertex, order.most_vertices):
        spread(rows, levels, 1, vertex)
    return int(np.count_nonzero(levels)) - 1


def _by_distance(whole: Whole, chosen: Vertices) -> Iterator[Batch]:
    base, frontier = whole.order, chosen
    levels = allocate(whole.vertices, np.uint8)  # hops plus one
    levels[chosen] = 1
    yield from _weighed(base, chosen, 0)
    for hop in range(1, _HOPS_BY_PASSES + 1):
        found = []
        for vertices in _next_hop(whole, levels, frontier, hop):
            found.append(vertices)
            yield from _weighed(base, vertices, hop)
        if not len(frontier := np.concatenate(found)):
            return
        del found
    yield from _to_the_end(whole, levels, frontier)


def _next_hop(
    whole: Whole, levels: NDArray[np.uint8], frontier: Vertices, hop: int
) -> Iterator[Vertices]:
    base, progress, last = whole.order, whole.resources.progress, int(frontier[-1])
    for rows in base.rows_of(frontier):
        spread(rows, levels, hop, last)
    start, stop = 0, _FIRST_SCANNED
    while start < whole.vertices:
        progress.stage(f"looking {hop} hop{'s' * (hop > 1)} away", whole.vertices)
        for rows in base.rows(max(start, int(frontier[0])), stop):
            spread(rows, levels, hop, last)
            progress.reach(rows.end)
        yield _where(levels[:stop], hop + 1, start)
        start, stop = stop, 4 * stop


def _where(levels: NDArray[np.uint8], level: int, start: int) -> Vertices:
    firsts = range(start, len(levels), _STEP)
    parts = (first + np.flatnonzero(levels[first : first + _STEP] == level) for first in firsts)
    return np.concatenate([part.astype(np.uint32) for part in parts])


def _to_the_end(whole: Whole, levels: NDArray[np.uint8], frontier: Vertices) -> Iterator[Batch]:
    graph, queue = Adjacency(whole.vertices, 0), allocate(whole.vertices, np.uint64)
    graph.begin(whole.vertices)
    for level in range(1, _HOPS_BY_PASSES + 1):
        graph.drop(_where(levels, level, 0))
    queue[: len(frontier)] = frontier
    queue[: len(frontier)] += _HOPS_BY_PASSES << 32
    with laid_out(graph, whole, 0) as (any_edges, _):
        reached = breadth_first(graph, queue, len(frontier)) if any_edges else 0
    del graph
    queue = queue[len(frontier) : reached]
    interruptibly(queue.sort)
    outweighed = allocate(whole.vertices, np.uint32)
    for first in range(0, whole.vertices, _STEP):
        run = np.arange(first, min(first + _STEP, whole.vertices), dtype=np.uint32)
        outweighed[run] = _outweighed_by(whole.order, run)
    vertices, hops = queue.view(np.uint32).reshape(-1, 2).T
    weights = allocate(len(queue), np.float64)
    for first in range(0, len(queue), _STEP):
        part = slice(first, first + _STEP)
        weights[part] = 1 / (1.0 + hops[part] + outweighed[vertices[part]] / whole.vertices)
    yield vertices, weights


def _weighed(base: Order, vertices: Vertices, hops: int) -> Iterator[Batch]:
    if len(vertices):
        weights = allocate(len(vertices), np.float64)
        for first in range(0, len(vertices), _STEP):
            shares = _outweighed_by(base, vertices[first : first + _STEP]) / base.most_vertices
            weights[first : first + _STEP] = 1 / (1.0 + hops + shares)
        yield vertices, weights


def _outweighed_by(base: Order, vertices: Vertices) -> NDArray[np.int64]:
    """How many are heavier than each of these ascending vertices: where its tie class starts."""
    counts, at = np.empty(len(vertices), np.int64), 0
    last_weight, last_count = np.nan, 0
    while at < len(vertices):
        first, weights = next(base.weights(int(vertices[at])))
        stop = int(vertices.searchsorted(np.uint32(first + len(weights))))
        rising = -weights
        counts[at:stop] = first + rising.searchsorted(rising[vertices[at:stop] - first])
        tied = counts[at:stop] == first
        counts[at:stop][tied] = last_count if weights[0] == last_weight else base.class_start(first)
        at, last_weight, last_count = stop, weights[vertices[stop - 1] - first], counts[stop - 1]
    return counts
