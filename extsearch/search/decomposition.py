"""Every vertex's core number, with only per-vertex state in memory.

The adjacency goes to a scratch file if it doesn't fit, and each list is read once. So the passes
depend on the budget alone, and not on how many layers the graph peels in.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from extsearch.base.allocation import allocate
from extsearch.base.budget import MIB
from extsearch.base.resources import Resources
from extsearch.search._adjacency import Adjacency
from extsearch.search._layers import levels
from extsearch.search.adjacency import Whole, laid_out
from extsearch.search.orders.stored import Stored
from extsearch.store.reader import AHEAD, OpenStore, Reader

_VERTEX_BYTES = 21  # the adjacency's 13, and the 8 of `levels`
_LEAST_ROOM_A_VERTEX = 11  # for lists; with less, the passes would be very many
_BUFFER_BYTES = 20 * MIB  # output batches, and pages that are only partly used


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
    vertices, edges, progress = store.metadata.vertices, store.metadata.edges, resources.progress
    held = (
        _BUFFER_BYTES
        + (32 + 5 * AHEAD) * store.arrays["neighbors"].chunk
        + _VERTEX_BYTES * vertices
    )
    least_room = min(2 * MIB + _LEAST_ROOM_A_VERTEX * vertices, 8 * edges)
    resources.budget.require(held + least_room, f"the core numbers of {vertices:,} vertices")
    order = Stored(Reader(store, resources.threads))
    graph, sizes = Adjacency(vertices, 0), list[CoreSize]()
    cores, degrees = allocate(vertices, np.uint32), allocate(vertices + 1, np.uint32)
    try:
        with laid_out(graph, Whole(order, vertices, resources.budget.room - held, resources), 0):
            progress.stage("peeling", edges)
            for core, *size in levels(graph, cores, degrees):
                sizes += [CoreSize(gamma, *size) for gamma in range(len(sizes) + 1, core + 1)]
                progress.reach(edges - sizes[-1].edges)
    finally:
        order.close()
    return Decomposition(degrees[:vertices], cores, sizes)
