"""The core decomposition: every vertex's core number, with only per-vertex state in memory.

Adjacency lists that don't fit go to a scratch file, and each list is read once. So the passes over
the store depend on the budget alone, and not on how many layers the graph peels in. A store's
index has the results ready.
"""

import contextlib
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from extsearch.base.allocation import allocate, trim_heap
from extsearch.base.budget import MIB, Budget
from extsearch.base.progress import Progress
from extsearch.base.resources import Resources
from extsearch.search.adjacency import ADJACENCY_STATE, adjacency_lists
from extsearch.search.adjacency._adjacency import Adjacency
from extsearch.search.adjacency.full_scan import FullScan
from extsearch.search.decomposition._levels import Levels
from extsearch.search.memory.plan import Item, MemoryPlan
from extsearch.search.orders.stored import Stored
from extsearch.store._rows import WORD_BYTES
from extsearch.store.index.format import CoreSize as CoreSize
from extsearch.store.index.reader import Index, IndexFault, open_index
from extsearch.store.reader import OpenStore, Reader, buffer_bytes

_RESULTS = Item("core numbers and degrees", per_vertex=4 + 4)
OUTPUT_BYTES = 20 * MIB  # batches of rows or an index's chunks, and pages that are only partly used
_OUTPUT = Item("output", fixed=OUTPUT_BYTES)
# With less room than this, the lists of a graph of average degree 30 take over ten passes.
_LEAST_EDGE_ROOM = Item("edges", fixed=2 * MIB, per_vertex=10.875)


class Decomposition(NamedTuple):
    degrees: NDArray[np.uint32]  # by rank
    cores: NDArray[np.uint32]  # by rank
    sizes: list[CoreSize]  # for each γ from 1 to the largest core


def core_sizes(store: OpenStore, resources: Resources) -> list[CoreSize]:
    """The size of each core, from the index if there is one."""
    if index := open_index(Reader(store)):
        with contextlib.suppress(IndexFault):
            return index.core_sizes()
    return decompose_edges(store, resources).sizes


def decompose(store: OpenStore, resources: Resources) -> Decomposition:
    """The whole decomposition, from the index if there is one."""
    if index := open_index(Reader(store)):
        with contextlib.suppress(IndexFault):
            return _read_from(index, store.metadata.vertices, resources.budget)
    return decompose_edges(store, resources)


def _read_from(index: Index, vertices: int, budget: Budget) -> Decomposition:
    """All of it is read now, so that a fault shows before any row has been written."""
    needed = index.buffer_bytes + _OUTPUT.size(vertices) + _RESULTS.size(vertices)
    budget.require(needed, f"the core numbers of {vertices:,} vertices")
    return Decomposition(index.all_degrees(), index.all_cores(), index.core_sizes())


def decompose_edges(
    store: OpenStore,
    resources: Resources,
    using_lists: Callable[[Adjacency], AbstractContextManager[object]] = contextlib.nullcontext,
) -> Decomposition:
    """Computes the decomposition from the store's edges.

    The adjacency lists are peeled within using_lists(lists), which may take OUTPUT_BYTES.
    """
    vertices = store.metadata.vertices
    plan = _plan(store, resources.budget)
    if plan.capacity < vertices:
        raise plan.vertices_error()
    order = Stored(Reader(store, resources.threads))
    scan = FullScan(order, vertices, plan.edge_room(vertices), resources)
    graph = Adjacency(vertices, gamma=0)  # no degree is below that, so nothing is pruned
    try:
        with adjacency_lists(graph, scan):
            trim_heap()  # of the chunks that were read, whose memory nothing below can reuse
            with using_lists(graph):
                # `Levels` works in the two arrays that then take its results.
                cores, degrees = allocate(vertices, np.uint32), allocate(vertices + 1, np.uint32)
                levels = Levels(graph, cores, degrees)
                sizes = _peel(levels, store.metadata.edges, resources.progress)
                levels.write_results(cores, degrees)
    finally:
        order.close()
    return Decomposition(degrees[:vertices], cores, sizes)


def _plan(store: OpenStore, budget: Budget) -> MemoryPlan:
    vertices = store.metadata.vertices
    reading = Item("reading the store", buffer_bytes(store.arrays["neighbors"].chunk))
    all_lists = Item("edges", fixed=2 * WORD_BYTES * store.metadata.edges)
    return MemoryPlan(
        task=f"the core numbers of {vertices:,} vertices",
        budget=budget,
        all_vertices=vertices,
        items=(reading, _OUTPUT, ADJACENCY_STATE, _RESULTS),
        edge_minimum=min(_LEAST_EDGE_ROOM, all_lists, key=lambda item: item.size(vertices)),
    )


def _peel(levels: Levels, edges: int, progress: Progress) -> list[CoreSize]:
    """Remove every level. Returns the size of each core, which is what is left before its level."""
    sizes: list[CoreSize] = []
    progress.stage("peeling", edges)
    while edges_left := levels.find_next():
        progress.reach(edges - edges_left)
        sizes.append(CoreSize(levels.level, levels.vertices_left, edges_left))
        levels.remove()
    return sizes
