"""The loader: a growing prefix of an order, whose unsettled edges stay in memory while they fit.

Held edges get a third of the room, since their adjacency takes twice as much again. When they
outgrow that, they are dropped, and each pass reads the prefix from the store instead.
"""

import math
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from extsearch.search._adjacency import Adjacency
from extsearch.search._giant import Giant
from extsearch.search._offsets import vertices_within
from extsearch.search.adjacency import Step
from extsearch.search.orders import Order
from extsearch.search.plan import Plan
from extsearch.store._rows import Rows

_FIRST_LOAD = 2**17  # edges
_LOAD_GROWTH = 8


class Prefix:
    def __init__(self, order: Order, plan: Plan, giant: Giant | None) -> None:
        self.order, self.plan, self.resources, self.giant = order, plan, plan.resources, giant
        self.vertices = self.edges = self.goal = self.loads = self.bytes_spilled = 0
        self._held: Rows | None = self._new_rows()
        self._eviction: tuple[Callable[[Rows], None], int] | None = None

    def blocks(self, start: int = 0) -> Iterable[Rows]:
        """Every unsettled edge of the vertices from `start` on, in order, perhaps among others."""
        return [self._held] if self._held else self._stream(start)

    def visit(self, graph: Adjacency, step: Step, start: int = 0) -> None:
        for rows in self.blocks(start):
            step(rows)

    def thinning(self, vertices: int = 0) -> Giant | None:
        """The giant community, once there is one, ready to thin the rows of that many vertices."""
        if not self.giant or self.giant.anchor < 0:
            return None
        self.giant.rewind(max(vertices, self.vertices))
        return self.giant

    def room(self) -> int:
        """Bytes free for working on the edges."""
        return self.plan.edge_room(self.vertices) - (4 * self._held.size if self._held else 0)

    def drop_held(self) -> None:
        self._held = None

    def close(self) -> None:
        self._held = self._eviction = self.giant = None
        self.order.close()

    def evict_later(self, evict: Callable[[Rows], None], needed: int) -> None:
        """If the search goes on, have `evict` drop all but at most `needed` edges."""
        self._eviction = evict, needed

    def extend(self, goal: int) -> None:
        """Grow to `goal` vertices, or less if stopping short keeps the edges in memory, or lets the
        giant community grow before the rest is loaded."""
        limit, before = self._word_limit(goal), self.vertices
        self.loads, self.goal = self.loads + 1, goal
        self._evict(limit)
        self.resources.progress.stage("searching", self.order.reader.metadata.edges)
        self.resources.progress.reach(self.edges)
        if self._held and 4 * self._held.size <= 3 * limit:
            self._load(self._held, goal, limit)
        if self.vertices == before:
            self._held, self.vertices = None, goal
            self.edges = self.order.edges_within(goal)

    def _word_limit(self, vertices: int) -> int:
        return self.plan.edge_room(vertices) // 12

    def _new_rows(self) -> Rows:
        most = min(self._word_limit(0), 3 * self.order.reader.metadata.edges)
        return Rows(most + 3 * self.order.edge_chunk)

    def _load(self, held: Rows, goal: int, limit: int) -> None:
        order, giant = self.order, self.thinning(goal)
        enough = max(_FIRST_LOAD, _LOAD_GROWTH * self.edges) if self.giant else math.inf
        order.expect(self.vertices, goal)
        for first, offsets in order.windows(self.vertices, goal):
            while len(offsets) > 1:
                fitting = vertices_within(offsets, max(limit - held.size, 0), order.edge_chunk)
                if not fitting or self.edges >= enough:
                    return
                if offsets[fitting] > enough:
                    fitting = int(offsets.searchsorted(np.uint64(enough)))
                kept = held.size
                for _ in order.decode(first, offsets[: fitting + 1], held):
                    if giant:
                        giant.thin(held, kept)
                        kept = held.size
                first, offsets = first + fitting, offsets[fitting:]
                self.vertices, self.edges = first, offsets.item(0)
                self.resources.progress.reach(self.edges)

    def _stream(self, start: int) -> Iterator[Rows]:
        giant, progress = self.thinning(), self.resources.progress
        progress.stage(f"reading the first {self.edges:,} edges again", self.vertices)
        for rows in self.order.rows(start, self.vertices):
            if giant:
                giant.thin(rows, 0)
            progress.reach(rows.end)
            yield rows

    def _evict(self, limit: int) -> None:
        if self._eviction is None:
            return
        (evict, unsettled), self._eviction = self._eviction, None
        if self._held:
            evict(self._held)
            self._held.release()
        elif unsettled + 2 * min(unsettled, self.vertices) <= limit // 2:
            self._held = held = self._new_rows()
            for rows in self._stream(0):
                evict(rows)
                held.append(rows)
