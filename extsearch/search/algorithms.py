"""LocalSearch-SE and OnlineAll-SE, over the same loader and kernels."""

import marshal
from collections.abc import Generator, Iterator
from typing import Protocol

from extsearch.base.budget import MIB
from extsearch.search._forest import Forest, Groups
from extsearch.search.found import Found
from extsearch.search.orders import Order
from extsearch.search.prefix import Prefix
from extsearch.search.query import Query
from extsearch.search.rounds import doubling


class Selection(Protocol):
    """A cohesion measure, which gives every community, or `Disjoint` around one."""

    least_degree: int

    def count(self, prefix: Prefix, first: int) -> Iterator[Groups]: ...


def local_search(
    prefix: Prefix, selection: Selection, forest: Forest, query: Query, must_hold: int
) -> Generator[Found, None, None]:
    """Algorithm 4. A round that is too large for memory is loaded in several pieces."""
    capacity = prefix.plan.capacity
    for goal in doubling(prefix.order, query, selection.least_degree, must_hold, capacity):
        if goal > capacity:
            raise prefix.plan.refuse_vertices()
        while prefix.vertices < goal:
            for groups in _next_piece(prefix, selection, forest, goal):
                yield from enum_ic(prefix.order, forest, groups)
                if forest.exhausted:
                    return
                del groups  # before the next are built
        yield from forest.close_class()
        if forest.exhausted:
            return


def _next_piece(
    prefix: Prefix, selection: Selection, forest: Forest, goal: int
) -> Iterator[Groups]:
    first = prefix.vertices
    prefix.extend(goal)
    forest.grow(prefix.vertices)
    return selection.count(prefix, first)


def enum_ic(order: Order, forest: Forest, groups: Groups) -> Iterator[Found]:
    while groups.key >= 0 and not forest.exhausted:
        first, weights = next(order.weights(groups.key))
        yield from forest.enum_ic(groups, weights, first)


def online_all(
    prefix: Prefix, selection: Selection, forest: Forest, query: Query
) -> Generator[Found, None, None]:
    """Peel the whole store, in loads as large as the budget allows, and report at the end.

    Only the communities that are asked for get enumerated.
    """
    least = float("-inf") if query.min_influence is None else query.min_influence
    vertices, kept = prefix.order.reach(prefix.plan.capacity), 0

    def keep(communities: Iterator[Found]) -> bool:
        """Returns whether more are wanted."""
        nonlocal kept
        for found in communities:
            if found.influence < least:
                return False
            results.write(marshal.dumps(tuple(found)))
            if (kept := kept + 1) == query.k:
                return False
        return True

    with prefix.plan.resources.scratch_file(in_memory=MIB) as results:
        wanting = True
        while prefix.vertices < vertices:
            for groups in _next_piece(prefix, selection, forest, vertices):
                wanting = wanting and keep(enum_ic(prefix.order, forest, groups))
                del groups
        if wanting:
            keep(forest.close_class())
        prefix.bytes_spilled += results.tell() if results.tell() > MIB else 0
        results.seek(0)
        for _ in range(kept):
            yield Found(*marshal.load(results))
