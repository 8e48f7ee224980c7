"""LocalSearch-SE and OnlineAll-SE, over the same loader and kernels."""

import marshal
from collections.abc import Generator, Iterator

from extsearch.base.budget import MIB
from extsearch.search._forest import Forest, Groups
from extsearch.search.cohesion import Cohesion
from extsearch.search.found import Found
from extsearch.search.orders import Order
from extsearch.search.prefix import Prefix
from extsearch.search.query import Query
from extsearch.search.rounds import doubling


def local_search(
    prefix: Prefix, cohesion: Cohesion, forest: Forest, query: Query, wanted: int
) -> Generator[Found, None, None]:
    """Algorithm 4. A round that is too large for memory is loaded in several pieces."""
    capacity = prefix.plan.capacity
    for goal in doubling(prefix.order, query, cohesion.least_degree, wanted, capacity):
        if goal > capacity:
            raise prefix.plan.refuse_vertices()
        while prefix.vertices < goal:
            first = prefix.vertices
            prefix.extend(goal)
            forest.grow(prefix.vertices)
            with cohesion.count(prefix, first) as groups:
                yield from enum_ic(prefix.order, forest, groups)
            del groups  # before the next round's are built
        yield from forest.close_class()
        if forest.exhausted:
            return


def enum_ic(order: Order, forest: Forest, groups: Groups) -> Iterator[Found]:
    while groups.key >= 0 and not forest.exhausted:
        first, weights = next(order.weights(groups.key))
        yield from forest.enum_ic(groups, weights, first)


def online_all(
    prefix: Prefix, cohesion: Cohesion, forest: Forest, query: Query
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
        while (first := prefix.vertices) < vertices:
            prefix.extend(vertices)
            forest.grow(prefix.vertices)
            with cohesion.count(prefix, first) as groups:
                wanting = wanting and keep(enum_ic(prefix.order, forest, groups))
            del groups
        if wanting:
            keep(forest.close_class())
        prefix.bytes_spilled += results.tell() if results.tell() > MIB else 0
        results.seek(0)
        for _ in range(kept):
            yield Found(*marshal.load(results))
