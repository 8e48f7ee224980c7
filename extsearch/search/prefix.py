"""The loader: a growing prefix of an order, whose unsettled edges stay in memory while they fit.

Held edges get a third of the room, since their adjacency takes twice as much again. When they
outgrow that, they are dropped, and each pass reads the prefix from the store instead.
"""

from collections.abc import Callable, Iterable

from extsearch.search._offsets import vertices_within
from extsearch.search.orders import Order
from extsearch.search.plan import Plan
from extsearch.store._rows import Rows


class Prefix:
    def __init__(self, order: Order, plan: Plan) -> None:
        self.order, self.plan, self.resources = order, plan, plan.resources
        self.vertices = self.edges = self.goal = self.loads = self.bytes_spilled = 0
        self._held: Rows | None = self._new_rows()
        self._eviction: tuple[Callable[[Rows], None], int] | None = None

    def blocks(self, start: int = 0) -> Iterable[Rows]:
        """Every unsettled edge of the vertices from `start` on, in order, perhaps among others."""
        return [self._held] if self._held else self.order.rows(start, self.vertices)

    def room(self) -> int:
        """Bytes free for working on the edges."""
        return self.plan.edge_room(self.vertices) - (4 * self._held.size if self._held else 0)

    def drop_held(self) -> None:
        self._held = None

    def close(self) -> None:
        self._held = self._eviction = None
        self.order.close()

    def evict_later(self, evict: Callable[[Rows], None], needed: int) -> None:
        """If the search goes on, have `evict` drop all but at most `needed` edges."""
        self._eviction = evict, needed

    def extend(self, goal: int) -> None:
        """Grow to `goal` vertices, or less if stopping short keeps the edges in memory."""
        limit, before = self._word_limit(goal), self.vertices
        self.loads, self.goal = self.loads + 1, goal
        self.resources.progress.stage("searching", self.order.reader.metadata.edges)
        self.resources.progress.reach(self.edges)
        self._evict(limit)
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
        chunk = self.order.edge_chunk
        for first, offsets in self.order.windows(self.vertices, goal):
            fitting = vertices_within(offsets, max(limit - held.size, 0), chunk)
            for _ in self.order.decode(first, offsets[: fitting + 1], held):
                pass
            self.vertices, self.edges = first + fitting, offsets.item(fitting)
            self.resources.progress.reach(self.edges)
            if fitting < len(offsets) - 1:
                return

    def _evict(self, limit: int) -> None:
        if self._eviction is None:
            return
        (evict, unsettled), self._eviction = self._eviction, None
        if self._held:
            evict(self._held)
            self._held.release()
        elif unsettled + 2 * min(unsettled, self.vertices) <= limit // 2:
            self._held = held = self._new_rows()
            for rows in self.order.rows(0, self.vertices):
                evict(rows)
                held.append(rows)
