"""Puts a query's steps together: an order, a cohesion, a selection and the filters."""

from collections.abc import Generator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from extsearch.base.budget import MIB
from extsearch.base.resources import Resources
from extsearch.search import disjoint
from extsearch.search._forest import Forest
from extsearch.search._giant import Giant
from extsearch.search.adjacency import batch_bytes
from extsearch.search.algorithms import Selection, local_search, online_all
from extsearch.search.cohesion import Cohesion, cohesion_of
from extsearch.search.found import Found
from extsearch.search.orders import Order, closest, reordered
from extsearch.search.orders.reordered import Batch, Reordered
from extsearch.search.orders.stored import Stored
from extsearch.search.plan import Plan
from extsearch.search.prefix import Prefix
from extsearch.search.query import Query
from extsearch.store.reader import Reader

_LEAST_ORDER_ROOM = 4 * MIB
_ABSENT = 2**32 - 1


class Engine:
    """`wanted` has the ranks of the vertices that every community must hold. `given` has the
    query's own vertices, as ranks in their new order, and their weights."""

    def __init__(
        self,
        reader: Reader,
        query: Query,
        resources: Resources,
        wanted: NDArray[np.uint32],
        given: Batch | None,
    ) -> None:
        cohesion = cohesion_of(query.cohesion, query.gamma)
        plan, room = plan_for(reader, query, resources, None if given is None else len(given[0]))
        reader.keep(plan.cache_bytes)
        order: Order = Stored(reader)
        if given is not None:
            wanted = _positions(given[0], wanted)
            order = Reordered(order, iter([given]), len(given[0]), room, resources)
            order.reach(order.most_vertices)
        self.lightest = None if query.closest else order.most_vertices - 1  # its position
        self.unlisted = [position == _ABSENT for position in wanted.tolist()]
        if query.closest and not any(self.unlisted):
            chosen, places = np.unique(wanted, return_inverse=True)
            order, wanted = (
                closest.Closest(order, chosen, room, resources),
                places.astype(np.uint32),
            )
        giant = Giant(plan.capacity, cohesion.least_degree) if plan.has_giant else None
        self.wanted = wanted  # now as positions
        self.prefix = prefix = Prefix(order, plan, giant)
        self.forest = forest = Forest(
            plan.capacity, wanted, query.non_containment or query.disjoint
        )
        selection: Selection = cohesion
        if query.disjoint:
            selection = disjoint.Disjoint(cohesion, plan.capacity)
        self.results: Generator[Found, None, None]
        if any(self.unlisted):
            self.results = (found for found in list[Found]())
        elif query.algorithm == "local":
            must_hold = max(wanted.tolist(), default=-1)
            self.results = local_search(prefix, selection, forest, query, must_hold)
        else:
            self.results = online_all(prefix, selection, forest, query)

    def close(self) -> None:
        self.results.close()
        self.prefix.close()
        self.forest.finish()


def plan_for(
    reader: Reader, query: Query, resources: Resources, listed: int | None
) -> tuple[Plan, int]:
    """Also gives each order that the query adds its room for edges. Refuses too small a budget."""
    cohesion: Cohesion = cohesion_of(query.cohesion, query.gamma)
    vertices = reader.metadata.vertices if listed is None else listed
    orders, state, room = query.closest + (listed is not None), 0, 0
    if listed is not None:
        state += reordered.BASE_VERTEX_BYTES * reader.metadata.vertices
    if query.closest:
        state += (reordered.BASE_VERTEX_BYTES + closest.VERTEX_BYTES) * vertices
        state += batch_bytes(reader.arrays["neighbors"].chunk)
    state += orders * (reordered.VERTEX_BYTES * vertices + 40 * reader.arrays["neighbors"].chunk)
    settles = cohesion.settles and not query.disjoint
    extra = disjoint.VERTEX_BYTES * query.disjoint

    def leaving(room: int) -> Plan:
        rest = resources
        if orders:
            rest = replace(resources, budget=resources.budget.less(state + orders * room))
        return Plan(rest, reader.store, vertices, cohesion.least_degree, extra, settles)

    plan = leaving(room := _LEAST_ORDER_ROOM + 4 * vertices)
    if orders and cohesion.settles:  # the other measures need all that there is
        plan = leaving(room := room + plan.spare // (3 * orders))
    # A search for the top k may well end within a short prefix, however large the graph.
    reads_all = query.algorithm != "local" or (query.k is None and query.min_influence is None)
    if plan.capacity < (vertices if reads_all else min(vertices, 1)):
        raise plan.refuse_vertices()
    return plan, room


def _positions(ranks: NDArray[np.uint32], wanted: NDArray[np.uint32]) -> NDArray[np.uint32]:
    found = [np.flatnonzero(ranks == rank) for rank in wanted]
    return np.array([at[0] if len(at) else _ABSENT for at in found], np.uint32)
