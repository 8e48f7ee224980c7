"""The selection --disjoint: the best community, then the best of what is left, and so on.

Once a prefix's groups are taken out, it has no cohesive subgraph left. So a round's groups all lie
in the core of what the round adds to the remainder. Halving the round's tie classes finds them in
order, each half within the core of its own, so a vertex is peeled about log n times and not once
for every group.
"""

from collections.abc import Generator, Iterator

import numpy as np
from numpy.typing import NDArray

from extsearch.search._forest import Groups
from extsearch.search.adjacency import laid_out
from extsearch.search.cohesion import Cohesion
from extsearch.search.cohesion._core import Peeler
from extsearch.search.orders import Order
from extsearch.search.prefix import Prefix

VERTEX_BYTES = 20  # the candidates, their copies while they are split, and the tie classes

Vertices = NDArray[np.uint32]


class Disjoint:
    def __init__(self, cohesion: Cohesion, capacity: int) -> None:
        self._cohesion, self.least_degree = cohesion, cohesion.least_degree
        self._core = Peeler(capacity, cohesion.least_degree)
        self._done = 0  # no group is left among this many vertices
        self._classes = np.empty(0, np.uint32)  # where the round's tie classes start, and its end

    def count(self, prefix: Prefix, first: int) -> Iterator[Groups]:
        """The groups of each tie class that has any, once that class is complete."""
        self._classes = _class_starts(prefix.order, self._done, prefix.vertices)
        if prefix.vertices == prefix.goal:
            self._classes = np.append(self._classes, np.uint32(prefix.vertices))
        if len(self._classes) < 2:
            return
        core, stop = self._core, int(self._classes[-1])
        with laid_out(core.graph, prefix, self._done) as (any_left, ends):
            if any_left and (edges := core.peel() // 2):
                vertices = core.take_core()
                self._cohesion.make_room(prefix, len(vertices), edges)
                taking = self._take(_split(vertices, stop)[0], self._done)
                del vertices
                yield from taking
        self._done = stop
        prefix.evict_later(core.graph.evict, ends // 2)

    def _take(self, vertices: Vertices, done: int) -> Generator[Groups, None, Vertices]:
        """Take out every group among these, of which those before `done` hold none. Returns the
        vertices that are left."""
        left = []
        while len(vertices) and vertices[-1] >= done:
            cohesive = self._cohesion.cohesive_among(self._core, vertices)
            left.append(vertices[~cohesive])
            vertices = vertices[cohesive]
            if not len(vertices):
                break
            middle = self._middle(_split(vertices, done)[1])
            if middle is None:
                yield self._cohesion.count_among(self._core, vertices)
                self._core.settle()
                self._core.graph.drop(vertices)
                vertices = vertices[:0]
                break
            earlier, vertices = _split(vertices, middle)
            taking, vertices = self._take(earlier.copy(), done), vertices.copy()
            del earlier, cohesive
            vertices, done = np.concatenate([(yield from taking), vertices]), middle
        vertices = np.concatenate([vertices, *left])
        vertices.sort()
        return vertices

    def _middle(self, vertices: Vertices) -> int | None:
        """The start of a tie class that parts them about evenly, if they have more than one."""
        ends = vertices[[0, len(vertices) // 2, -1]]
        first, middle, last = self._classes.searchsorted(ends, "right").tolist()
        return None if first == last else int(self._classes[max(middle - 1, first)])


def _split(vertices: Vertices, position: int) -> tuple[Vertices, Vertices]:
    at = vertices.searchsorted(np.uint32(position))
    return vertices[:at], vertices[at:]


def _class_starts(order: Order, start: int, stop: int) -> Vertices:
    starts, last = [], np.nan
    for first, weights in order.weights(start):
        weights = weights[: stop - first]
        starts.append(
            (first + np.flatnonzero(weights != np.append(last, weights[:-1]))).astype(np.uint32)
        )
        if first + len(weights) == stop:
            break
        last = weights[-1]
    return np.concatenate(starts)
