"""Passes over a source's edges, which threads share by taking consecutive rows each.

On two cores, that takes 29% off `profile` on a real graph of 78M edges.
"""

import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Protocol

from extsearch.base.resources import Resources
from extsearch.search.adjacency._adjacency import Adjacency
from extsearch.search.adjacency._lane import Lane
from extsearch.search.orders import Order
from extsearch.search.settings import settings
from extsearch.store._rows import WORD_BYTES, Rows
from extsearch.store.reader import buffer_bytes

# Some consecutive rows. Given a vertex, it yields those from that one on, and perhaps earlier ones
# too, in order. Each block may overwrite the last.
Part = Callable[[int], Iterable[Rows]]

_LEAST_EDGES_A_LANE = 2**19  # a pass over fewer is over before a thread has paid for itself
_MOST_LANES = 4  # each adds a loop over all the vertices, and all wait for the same memory
_LARGEST_SHARE = 1 / 6  # of the room that lanes may take from lists that won't fit it anyway


class EdgeSource(Protocol):
    """The edges among the first `vertices` of an order, which can be read any number of times."""

    order: Order
    vertices: int
    resources: Resources
    bytes_spilled: int

    def most_edges(self) -> int:
        """An upper bound on the edges that a pass gives."""

    def parts(self, most: int) -> list[Part]:
        """All the rows, in up to that many parts of about equal size. Each may be read on a thread
        of its own, but the first on the caller's."""

    def room(self) -> int:
        """The bytes that are free for working on the edges."""

    def free_room(self) -> bool:
        """Add to that room, for lists that don't fit it. Returns whether it could, in which case
        the parts have changed."""


class Passes:
    """The passes that building one graph's lists makes."""

    def __init__(self, graph: Adjacency, source: EdgeSource) -> None:
        self._graph = graph
        self._parts = source.parts(settings.lanes or _most_lanes(source))
        self.room = source.room()  # for the lists
        if not settings.lanes:  # a test's lanes are free, as its room may be a few words
            self.room -= _lane_bytes(source) * (len(self._parts) - 1)
        self._lanes = [Lane(graph, is_first=number == 0) for number in range(len(self._parts))]

    def count_degrees(self) -> None:
        for lane in self._lanes:
            lane.clear_counts()
        self._run(Lane.count_degrees, first_vertex=0)
        for lane in self._lanes:
            lane.add_to_graph()

    def fill_slab(self, start: int, stop: int) -> None:
        """Write the words of the lists from `start` to `stop`."""
        self._graph.begin_slab(start, stop)
        for first in range(start, stop, settings.most_words_a_pass):
            for lane in self._lanes:
                lane.begin_fill(first, min(first + settings.most_words_a_pass, stop))
            self._run(Lane.fill, self._graph.vertex_at(first))

    def _run(self, step: Callable[[Lane, Rows], None], first_vertex: int) -> None:
        """One pass. If the first lane fails or is interrupted, the others stop too."""
        has_ended = threading.Event()

        def run_lane(number: int) -> None:
            for rows in self._parts[number](first_vertex):
                if has_ended.is_set():
                    return
                step(self._lanes[number], rows)

        if len(self._lanes) == 1:
            run_lane(0)
            return
        with ThreadPoolExecutor(len(self._lanes) - 1) as pool:
            try:
                others = [pool.submit(run_lane, number) for number in range(1, len(self._lanes))]
                run_lane(0)
                for other in others:
                    other.result()
            finally:
                has_ended.set()


def _most_lanes(source: EdgeSource) -> int:
    """How many lanes pay and fit. They never push lists out of memory that were sure to fit."""
    edges, room = source.most_edges(), source.room()
    spare = room - 2 * WORD_BYTES * edges
    room_for_lanes = spare if spare >= 0 else max(int(_LARGEST_SHARE * room), 0)
    fitting = 1 + room_for_lanes // _lane_bytes(source)
    worth_starting = max(edges // _LEAST_EDGES_A_LANE, 1)
    return min(source.resources.threads, _MOST_LANES, worth_starting, fitting)


def _lane_bytes(source: EdgeSource) -> int:
    """What each lane after the first takes: a word for each vertex, and buffers for reading."""
    return WORD_BYTES * source.vertices + buffer_bytes(source.order.edge_chunk)
