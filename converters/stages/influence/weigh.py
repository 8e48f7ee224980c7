"""The stage that gives each vertex its degree and its weight, by passes over the tiles."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from extsearch.base.budget import MIB, resident
from extsearch.base.progress import Progress
from extsearch.base.resources import Resources
from extsearch.base.threads import Crew
from extsearch_converters.job import Job
from extsearch_converters.stages.influence import flow_pagerank, pagerank
from extsearch_converters.stages.influence.adjacency import (
    PlainMatrix,
    TiledGraph,
    WeightedMatrix,
    count_degrees,
)
from extsearch_converters.stages.influence.flows import Flows
from extsearch_converters.stages.scratch.arrays import Arrays
from extsearch_converters.stages.scratch.files import Bytes
from extsearch_converters.stages.settings import settings
from extsearch_converters.stages.sorting.orders import Orders

# For a thread's copy of a tile's rows, and the temporaries of a slice. To be safe, even a single
# thread is counted as two.
_THREAD_BYTES = 4 * MIB
# Tiles fill their room to the brim, and the heap's waste varies, so one part in this many is left.
_MARGIN_PARTS = 128


def weigh(
    job: Job, resources: Resources, arrays: Arrays, tiles: Sequence[Bytes], resident_at_start: int
) -> None:
    """Save `degrees` and `weights`. The process held `resident_at_start` bytes before any stage."""
    resources.progress.stage("counting degrees", None)
    graph = TiledGraph(tiles, arrays.mentions.count())
    room = matrix_room(job, resources, graph.vertices, resident_at_start)
    with Crew(resources.threads) as crew:
        degrees = count_degrees(graph, room, crew)
        weights = _weights(job, graph, degrees, room, crew, resources.progress)
    # The tiles know a vertex by its position in `by_mentions`, and the arrays by its number.
    orders = Orders(resources.threads)
    positions = orders.positions(arrays.by_mentions.load())
    arrays.degrees.save(orders.gather(degrees, positions))
    arrays.weights.save(orders.gather(weights, positions))


def _weights(
    job: Job,
    graph: TiledGraph,
    degrees: NDArray[np.uint32],
    room: int,
    crew: Crew,
    progress: Progress,
) -> NDArray[np.float64]:
    if not job.options.follows_flow:
        if job.weights == "degree":
            return degrees.astype(np.float64)
        return pagerank.pagerank(PlainMatrix(graph, degrees, room, crew), crew, progress)
    matrix = WeightedMatrix(graph, room, crew)
    flows = Flows(matrix, degrees, weighted=job.options.edge_weights is not None)
    if job.weights == "degree":
        return flows.in_degrees()
    return flow_pagerank.pagerank(flows, crew, progress)


def matrix_room(job: Job, resources: Resources, vertices: int, resident_at_start: int) -> int:
    """The bytes of the budget that the solver's own vectors leave for the matrix."""
    if settings.matrix_room is not None:
        return settings.matrix_room
    kept_for_good = max(resident() - resident_at_start, 0)  # by imports and the heap
    room = resources.budget.room - kept_for_good - _THREAD_BYTES * max(resources.threads, 2)
    room -= room // _MARGIN_PARTS
    if job.options.follows_flow:
        return room - flow_pagerank.VERTEX_BYTES * vertices
    return room - pagerank.VERTEX_BYTES * vertices
