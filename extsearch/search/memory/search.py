"""The memory plan of a search: which items its query needs, and who gets the spare memory."""

import contextlib
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from extsearch.base.budget import MIB, Budget
from extsearch.base.errors import BudgetError
from extsearch.search.adjacency import ADJACENCY_STATE
from extsearch.search.cohesion import Cohesion, cohesion_of
from extsearch.search.disjoint import DISJOINT_STATE
from extsearch.search.forest import FOREST_STATE, tie_class_state
from extsearch.search.loader.giant import GIANT_STATE
from extsearch.search.memory.plan import Item, MemoryPlan
from extsearch.search.orders import around, closest, reordered
from extsearch.search.orders.closest import Reach
from extsearch.search.orders.indexed import LISTED_BYTES
from extsearch.search.orders.neighbourhoods import COUNTING_PASS_STATE
from extsearch.search.query import Query
from extsearch.search.settings import settings
from extsearch.store.index.reader import IndexFault, open_index
from extsearch.store.reader import Reader, buffer_bytes

# The docs promise that a plain search needs no more than this for each vertex. What its items leave
# of that is the edges' minimum, which keeps the passes over the store few.
PROMISED_VERTEX_BYTES = 48
LEAST_CACHE = 4 * MIB  # holds the first chunk of each array, which every round reads again
_CACHE_SHARE = 1 / 4  # of the spare memory
_ORDERS_SHARE = 1 / 3  # of the spare memory, before the cache's is taken

_LEAST_EDGE_ROOM = 2 * MIB
_LEAST_ORDER_ROOM = Item("the edges of an order", fixed=4 * MIB, per_vertex=4)
_OUTPUT = Item("output", fixed=8 * MIB)  # batches of ids and names, and pages that are partly used
_PEELING_ORDER = Item("peeling", per_vertex=4)
_MEMBER_LIST = Item("listing members", per_vertex=4)
_SHORTEST_REACH = 2**12  # vertices; two hops from an ordinary one seldom have fewer


class SearchPlan(NamedTuple):
    memory: MemoryPlan
    room_an_order: int  # the bytes for the edges of each order that the query adds
    tracks_giant: bool
    reach: Reach  # of the query's last order
    most_listed: int  # how many neighbours may be read from the index for one hop

    @property
    def cache_bytes(self) -> int:
        """How much of the store the reader may keep decoded."""
        return LEAST_CACHE + self.memory.spare_for_cache


def plan_search(
    reader: Reader, query: Query, budget: Budget, listed: int | None, centres: NDArray[np.uint32]
) -> SearchPlan:
    """Divide the budget, or refuse it as too small. `listed` is how many vertices the query's own
    list has, if it has one, and `centres` has the ranks of its `around` vertices.

    The plan allows for passes over the store if it can. If not, an index may still get an order as
    far as the search needs, with no memory for the vertices beyond.
    """
    try:
        return _plan_with_passes(reader, query, budget, listed, len(centres))
    except BudgetError as refusal:
        if listed is None and len(centres) and (index := open_index(reader)):
            with contextlib.suppress(IndexFault):
                neighbours = int(index.degrees(centres).sum())
                return _plan_for_a_circle(reader, query, budget, len(centres) + neighbours, refusal)
        if listed is None and query.closest and _may_end_early(query) and open_index(reader):
            return _plan_for_near_hops(reader, query, budget, refusal)
        raise


def _plan_with_passes(
    reader: Reader, query: Query, budget: Budget, listed: int | None, centres: int
) -> SearchPlan:
    """An order holds its state for all its vertices from the start, so its item is fixed."""
    vertices = most_listed = reader.metadata.vertices
    edge_chunk = reader.arrays["neighbors"].chunk
    orders = []
    if listed is not None:
        purpose = "the listed vertices" if query.weights is None else "the query's weights"
        orders.append(Item(purpose, reordered.state_bytes(listed, vertices, edge_chunk)))
        vertices = listed
    if query.closest:
        size = closest.state_bytes(vertices, vertices, edge_chunk)
        orders.append(Item("the order by hops", size))
    if centres:
        members = min(centres * (1 + reader.metadata.max_degree), vertices)
        finding = max(COUNTING_PASS_STATE.size(vertices), LISTED_BYTES * members)
        most_listed = finding // LISTED_BYTES
        size = finding + around.state_bytes(members, vertices, reader)
        orders.append(Item("the order by overlap", size))
        vertices = members
    return _divide(reader, query, budget, orders, Reach(vertices), most_listed)


def _plan_for_a_circle(
    reader: Reader, query: Query, budget: Budget, most_members: int, refusal: BudgetError
) -> SearchPlan:
    members = min(most_members, reader.metadata.vertices)
    size = around.state_bytes(members, reader.metadata.vertices, reader)
    order = Item("the order by overlap", size + LISTED_BYTES * most_members)
    return _divide(reader, query, budget, [order], Reach(members, refusal), most_members)


def _plan_for_near_hops(
    reader: Reader, query: Query, budget: Budget, refusal: BudgetError
) -> SearchPlan:
    """The plan with the longest reach that fits, to within a half. The lists of a hop take the
    place of the order's queue and adjacency, which it never gets to."""
    edge_chunk = reader.arrays["neighbors"].chunk
    reach = reader.metadata.vertices // 2
    while reach >= _SHORTEST_REACH:
        size = closest.state_bytes(reach, reader.metadata.vertices, edge_chunk)
        orders = [Item("the order by hops", size)]
        with contextlib.suppress(BudgetError):
            plan = _divide(reader, query, budget, orders, Reach(reach, refusal), reach)
            if plan.memory.capacity == reach:
                return plan
        reach //= 2
    raise refusal


def _may_end_early(query: Query) -> bool:
    """A search for the top k may well end within a short prefix, however large the graph."""
    return query.algorithm == "local" and (query.k, query.min_influence) != (None, None)


def _divide(
    reader: Reader, query: Query, budget: Budget, orders: list[Item], reach: Reach, most_listed: int
) -> SearchPlan:
    """`orders` has the state of each order that the query lays over the store's."""
    vertices = reach.vertices
    cohesion = cohesion_of(query.cohesion, query.given_gamma or 1)  # the lowest γ takes the most
    plan = _plain_search(reader, cohesion, budget, vertices)
    if query.disjoint:
        plan = plan.adding(DISJOINT_STATE)
    if (query.wanted or query.centres) and (index := open_index(reader)):
        plan = plan.adding(Item("reading the index", index.buffer_bytes))

    order_room = _LEAST_ORDER_ROOM.size(vertices)
    for order in orders:
        plan = plan.adding(order).adding(Item(_LEAST_ORDER_ROOM.purpose, order_room))
    # A measure that holds a round's edges in memory needs all the spare memory for that.
    if orders and cohesion.incremental:
        more_room = int(_ORDERS_SHARE * plan.spare)
        plan = plan.adding(Item("more edges of the orders", more_room))
        order_room += more_room // len(orders)

    if plan.capacity < (min(vertices, 1) if _may_end_early(query) else vertices):
        raise plan.vertices_error()

    tracks_giant = cohesion.incremental and not query.disjoint and _can_afford_giant(plan)
    if tracks_giant:
        plan = plan.adding_from_edges(GIANT_STATE)
    return SearchPlan(plan, settings.order_room or order_room, tracks_giant, reach, most_listed)


def _plain_search(reader: Reader, cohesion: Cohesion, budget: Budget, vertices: int) -> MemoryPlan:
    items = (
        Item("reading the store", buffer_bytes(reader.arrays["neighbors"].chunk) + LEAST_CACHE),
        _OUTPUT,
        ADJACENCY_STATE,
        _PEELING_ORDER,
        FOREST_STATE,
        tie_class_state(cohesion.least_degree),
        _MEMBER_LIST,
    )
    left_per_vertex = PROMISED_VERTEX_BYTES - sum(item.per_vertex for item in items)
    edges = Item("edges", _LEAST_EDGE_ROOM, left_per_vertex)
    task = f"this search over {vertices:,} vertices"
    return MemoryPlan(task, budget, vertices, items, edges, _CACHE_SHARE)


def _can_afford_giant(plan: MemoryPlan) -> bool:
    """Whether it would take no more than half of what the edges have, with every vertex loaded."""
    edge_room = plan.edge_minimum.size(plan.all_vertices) + plan.spare
    return 2 * GIANT_STATE.size(plan.all_vertices) <= edge_room
