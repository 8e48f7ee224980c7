"""The neighbours and degrees of some vertices, which `--around` and `--closest` start from.

A vertex's earlier neighbours are its row. Its later ones lie scattered over all the later rows, so
finding them takes either a pass over those rows, or the store's index.
"""

from collections.abc import Iterator, Sequence
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from extsearch.base.allocation import allocate
from extsearch.base.progress import Progress
from extsearch.search.memory.plan import Item
from extsearch.search.orders import Order
from extsearch.search.orders._hops import count_degrees, spread
from extsearch.search.settings import settings
from extsearch.search.stopwatch import Stopwatch

Vertices = NDArray[np.uint32]  # positions in an order, ascending

# A mark and a degree for every vertex of the order.
COUNTING_PASS_STATE = Item("finding the neighbours", per_vertex=1 + 4)

_SCAN_GROWTH = 4  # each stretch of a pass ends this many times as far in as the last
_STEP = 2**16  # vertices at a time, which bounds NumPy's temporary arrays
# A pass marks each vertex with one of these, or leaves it 0. `spread` needs the last two to be
# consecutive.
_NEARER, _FRONTIER, _NEXT = 1, 2, 3


class Neighbourhoods(Protocol):
    def next_hop(self, hops: Sequence[Vertices]) -> Iterator[Vertices]:
        """One step of a breadth-first search that has found these `hops`: the neighbours of the
        last one's vertices that are in none of them.

        They come in ascending order, in parts that are not empty. A caller that stops early may
        save most of the work.
        """

    def degrees(self, vertices: Vertices) -> NDArray[np.uint32]:
        """How many neighbours each of them has."""

    def edges_among(self, vertices: Vertices) -> NDArray[np.intp] | None:
        """The edges between these, as pairs of indices into them, or None if reading their rows is
        the better way."""


class RowPasses:
    """Neighbourhoods in any order, by passes over its rows. `stopwatch` is given their time.

    With `counting`, a pass is always made in full, and also counts every vertex's degree. Without,
    it goes only as far as the caller asks, and each degree takes a pass of its own.
    """

    def __init__(
        self, order: Order, progress: Progress, stopwatch: Stopwatch, counting: bool = False
    ) -> None:
        self._order = order
        self._progress = progress
        self._stopwatch = stopwatch
        self._counting = counting
        self._degrees: NDArray[np.uint32] | None = None

    def next_hop(self, hops: Sequence[Vertices]) -> Iterator[Vertices]:
        marks = allocate(self._order.most_vertices, np.uint8)
        for vertices in hops[:-1]:
            marks[vertices] = _NEARER
        marks[hops[-1]] = _FRONTIER
        title = "looking 1 hop away" if len(hops) == 1 else f"looking {len(hops)} hops away"
        make_pass = self._counting_pass if self._counting else self._pass_in_stretches
        return self._stopwatch.timing(filter(len, make_pass(marks, hops[-1], title)))

    def degrees(self, vertices: Vertices) -> NDArray[np.uint32]:
        if self._counting and self._degrees is None:
            list(self.next_hop([vertices]))
        if self._degrees is not None:
            return self._degrees[vertices]
        each_alone = vertices.reshape(-1, 1)
        return np.array([sum(map(len, self.next_hop([one]))) for one in each_alone], np.uint32)

    def edges_among(self, vertices: Vertices) -> None:
        return None

    def _pass_in_stretches(
        self, marks: NDArray[np.uint8], frontier: Vertices, title: str
    ) -> Iterator[Vertices]:
        """The frontier's own rows come first. After that, a vertex is known to be a neighbour or
        not as soon as its row has been read."""
        order, last = self._order, int(frontier[-1])
        for rows in order.rows_of(frontier):
            spread(rows, marks, _FRONTIER, last)
        start, stop = 0, settings.first_scanned
        while start < order.most_vertices:
            self._progress.stage(title, order.most_vertices)
            for rows in order.rows(max(start, int(frontier[0])), stop):
                spread(rows, marks, _FRONTIER, last)
                self._progress.reach(rows.end)
            yield _marked_as_next(marks[:stop], start)
            start, stop = stop, _SCAN_GROWTH * stop

    def _counting_pass(
        self, marks: NDArray[np.uint8], frontier: Vertices, title: str
    ) -> Iterator[Vertices]:
        vertices = self._order.most_vertices
        degrees = allocate(vertices, np.uint32)
        self._progress.stage(title, vertices)
        for rows in self._order.rows(0, vertices):
            spread(rows, marks, _FRONTIER, int(frontier[-1]))
            count_degrees(rows, degrees)
            self._progress.reach(rows.end)
        self._degrees = degrees
        yield _marked_as_next(marks, 0)


def _marked_as_next(marks: NDArray[np.uint8], start: int) -> Vertices:
    """The vertices from `start` on that are in the next hop."""
    firsts = range(start, len(marks), _STEP)
    parts = (first + np.flatnonzero(marks[first : first + _STEP] == _NEXT) for first in firsts)
    return np.concatenate([part.astype(np.uint32) for part in parts])
