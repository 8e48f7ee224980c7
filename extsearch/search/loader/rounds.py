"""Where each round's prefix ends, from offsets and weights alone.

A keynode is a community's last member, so all of its `least_degree` or more neighbours in that
community are earlier than it. Only such a *possible keynode* can end a round usefully, and after
the last one there is nothing to find.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from extsearch.search.loader._offsets import scan_keynodes
from extsearch.search.orders import Order
from extsearch.search.query import Query

_MOST_KEYNODES_AT_FIRST = 32  # a large k must not hold up the first community


def doubling(
    order: Order, query: Query, least_degree: int, least_vertices: int, capacity: int
) -> Iterator[int]:
    """The prefixes of the paper's Algorithm 4, as counts of vertices.

    The first has a possible keynode for each community that is asked for, and about
    `least_vertices` vertices or more. Each later one is `query.growth` times the size of the last.
    None parts the keynodes of a tie class. They stay within `capacity` vertices for as long as any
    progress can be made there. A round also ends early to save the order from finding more vertices
    than it has ready, which may turn out to be enough.
    """
    if least_degree > order.longest_row:
        return
    keynodes = _PossibleKeynodes(order, least_degree, query.min_influence)
    end = 0
    count = min(query.k or 1, _MOST_KEYNODES_AT_FIRST)
    size: float = _size(order, least_vertices) if least_vertices else 0
    while True:
        last = None
        if capacity < order.most_vertices:
            last = keynodes.scan(end, capacity, count, size, sparing=True)
        if last is None:
            last = keynodes.scan(end, order.most_vertices, count, size, sparing=True)
        if last is None:
            return
        end = keynodes.last_of_class(last) + 1
        yield end
        count = 1
        size = query.growth * _size(order, end)


def _size(order: Order, vertices: int) -> int:
    """The size of a prefix, which the paper defines as its vertices plus its edges."""
    return vertices + order.edges_within(vertices)


@dataclass
class _PossibleKeynodes:
    order: Order
    least_degree: int
    min_influence: float | None  # no lighter vertex counts as one

    def scan(
        self, start: int, stop: int, count: int, size: float, sparing: bool = False
    ) -> int | None:
        """Go from `start` until `count` of them have been passed and the prefix has that `size`,
        or else to `stop`. Returns the position of the last one passed, if any was. With `sparing`,
        one is enough to stop at the end of the order's ready vertices."""
        last = -1
        for first, offsets in self.order.windows(start, stop):
            vertices = len(offsets) - 1
            heavy = self._heavy_enough(first, vertices)
            latest, found, reached = scan_keynodes(
                offsets[: heavy + 1], first, self.least_degree, count, size
            )
            last = max(last, latest)
            count -= found
            if reached or heavy < vertices:
                break
            if sparing and last >= 0 and first + vertices == self.order.ready:
                break
        return last if last >= 0 else None

    def last_of_class(self, keynode: int) -> int:
        """The last of them that weighs as much as this one."""
        class_end = _first_lighter(self.order, keynode)
        if class_end == keynode + 1:
            return keynode
        return self.scan(keynode, class_end, count=class_end, size=0) or keynode

    def _heavy_enough(self, first: int, vertices: int) -> int:
        """How many of these consecutive vertices reach `min_influence`."""
        if self.min_influence is None:
            return vertices
        weights = self.order.weights_at(np.arange(first, first + vertices, dtype=np.uint32))
        return int((weights >= self.min_influence).sum())


def _first_lighter(order: Order, position: int) -> int:
    """Where the tie class of that position ends."""
    weight = order.weight(position)
    for first, weights in order.weights(position + 1):
        if weights[0] < weight:  # the usual case, which needs no scan
            return first
        if weights[-1] < weight:
            return first + int((weights < weight).argmax())
    return order.reach(order.most_vertices)
