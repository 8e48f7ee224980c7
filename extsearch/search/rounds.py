"""Where each round's prefix ends, from offsets and weights alone.

A keynode is a community's last member, so it has at least `least_degree` higher-ranked neighbours.
Only such vertices can end a round usefully, and after the last one there is nothing to find.
"""

from collections.abc import Iterator

import numpy as np

from extsearch.search._offsets import scan_keynodes
from extsearch.search.orders import Order
from extsearch.search.query import Query

_MOST_AT_FIRST = 32  # a large k must not hold up the first community


def doubling(
    order: Order, query: Query, least_degree: int, must_hold: int, capacity: int
) -> Iterator[int]:
    """Algorithm 4's prefixes, as vertex counts. None of them splits a tie class's keynodes.

    Prefixes stay within `capacity` vertices for as long as some progress is possible there.
    """
    if least_degree > order.longest_row:
        return
    vertices = order.most_vertices
    end, wanted, size = 0, min(query.k or 1, _MOST_AT_FIRST), 0.0
    if must_hold >= 0:
        size = _size(order, must_hold + 1)
    while True:
        last = -1
        if capacity < vertices:
            last = _last_candidate(order, query, least_degree, end, capacity, wanted, size)
        if last < 0:
            last = _last_candidate(order, query, least_degree, end, vertices, wanted, size)
        if last < 0:
            return
        class_end = _first_below(order, order.weight(last), last)
        if class_end > last + 1:
            last = _last_candidate(order, query, least_degree, last, class_end, class_end, 0)
        end = last + 1
        yield end
        wanted, size = 1, query.growth * _size(order, end)


def _size(order: Order, vertices: int) -> int:
    return vertices + order.edges_within(vertices)


def _last_candidate(
    order: Order, query: Query, least_degree: int, start: int, stop: int, wanted: int, size: float
) -> int:
    last = -1
    for first, offsets in order.windows(start, stop):
        if query.min_influence is not None:
            weights = order.weights_at(np.arange(first, first + len(offsets) - 1, dtype=np.uint32))
            if weights[-1] < query.min_influence:
                offsets = offsets[: 1 + int((weights >= query.min_influence).sum())]
                stop = first
        latest, found, stopped = scan_keynodes(offsets, first, least_degree, wanted, size)
        last, wanted = max(last, latest), wanted - found
        if stopped or stop == first:
            break
    return last


def _first_below(order: Order, weight: float, start: int) -> int:
    for first, weights in order.weights(start + 1):
        if weights[0] < weight:
            return first
        if weights[-1] < weight:
            return first + int((weights < weight).argmax())
    return order.reach(order.most_vertices)
