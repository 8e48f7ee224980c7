"""Every vertex's core number, with only per-vertex state in memory.

The adjacency goes to a scratch file if it doesn't fit, and each list is read once. So the passes
depend on the budget alone, and not on how many layers the graph peels in.
"""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from extsearch.base.allocation import allocate
from extsearch.base.budget import MIB
from extsearch.base.resources import Resources
from extsearch.search._adjacency import Adjacency
from extsearch.search._layers import Layers
from extsearch.search.adjacency import Whole, batch_bytes, laid_out
from extsearch.search.orders.stored import Stored
from extsearch.store.reader import AHEAD, OpenStore, Reader

_VERTEX_BYTES = 21  # the adjacency's 13, and the 8 of `Layers`
_LEAST_ROOM_A_VERTEX = 11  # for lists; with less, the passes would be very many
_MOST_THREADS = 8  # each one goes through the whole queue
_WORTH_SHARING = 512  # queued vertices
_BUFFER_BYTES = 20 * MIB  # output batches, the threads' caches, and pages that are only partly used


class CoreSize(NamedTuple):
    gamma: int
    vertices: int
    edges: int


class Decomposition(NamedTuple):
    """The arrays go by rank."""

    degrees: NDArray[np.uint32]
    cores: NDArray[np.uint32]
    sizes: list[CoreSize]  # for each γ from 1


def decompose(store: OpenStore, resources: Resources) -> Decomposition:
    vertices, edges = store.metadata.vertices, store.metadata.edges
    chunk = store.arrays["neighbors"].chunk
    held = _BUFFER_BYTES + (32 + 5 * AHEAD) * chunk + batch_bytes(chunk) + _VERTEX_BYTES * vertices
    least_room = min(2 * MIB + _LEAST_ROOM_A_VERTEX * vertices, 8 * edges)
    resources.budget.require(held + least_room, f"the core numbers of {vertices:,} vertices")
    order = Stored(Reader(store, resources.threads))
    graph = Adjacency(vertices, 0)
    cores, degrees = allocate(vertices, np.uint32), allocate(vertices + 1, np.uint32)
    try:
        with laid_out(graph, Whole(order, vertices, resources.budget.room - held, resources), 0):
            sizes = _peel(graph, Layers(graph, cores, degrees), resources, edges)
    finally:
        order.close()
    return Decomposition(degrees[:vertices], cores, sizes)


def _peel(graph: Adjacency, layers: Layers, resources: Resources, edges: int) -> list[CoreSize]:
    threads, sizes = min(resources.threads, _MOST_THREADS), list[CoreSize]()
    bounds, twins = layers.bounds(threads), [graph.twin() for _ in range(threads)]
    resources.progress.stage("peeling", edges)
    with ThreadPoolExecutor(threads) as pool:
        while left := layers.next_level():
            resources.progress.reach(edges - left)
            gammas = range(len(sizes) + 1, layers.level + 1)
            sizes += [CoreSize(gamma, layers.count, left) for gamma in gammas]
            while run := layers.advance(_WORTH_SHARING):
                starts, stops = [run.start] * threads, [run.stop] * threads
                list(pool.map(layers.remove, twins, starts, stops, bounds[:-1], bounds[1:]))
    layers.finish()
    return sizes
