"""A prefix that leaves out the edges into its giant community, and keeps only their number.

Most long prefixes have one community that holds nearly every settled vertex. `_giant.pyx` says why
the edges into it need only be counted. That is most edges of a dense graph, and takes a scan of the
benchmark's papers graph from 3.9 s of CPU to 0.6 s.
"""

import contextlib
from collections.abc import Iterator

from extsearch.base.resources import Resources
from extsearch.search.adjacency import Built
from extsearch.search.adjacency._adjacency import Adjacency
from extsearch.search.forest._forest import Forest
from extsearch.search.loader._giant import Giant
from extsearch.search.loader.prefix import Prefix
from extsearch.search.memory.plan import Item, MemoryPlan
from extsearch.search.orders import Order
from extsearch.search.settings import settings
from extsearch.store._rows import Rows

# A 16-bit count of omitted edges, and a bit for being a member.
GIANT_STATE = Item("the giant community", per_vertex=2 + 1 / 8)


class GiantPrefix(Prefix):
    def __init__(
        self, order: Order, plan: MemoryPlan, resources: Resources, forest: Forest, gamma: int
    ) -> None:
        """`forest` is where the search links its communities, and so tells which is the giant."""
        super().__init__(order, plan, resources)
        self._forest = forest
        self._giant = Giant(plan.capacity, gamma)
        # The graph whose lists are being built. Its passes need no row of a vertex that it has
        # pruned, but an eviction keeps such rows for later rounds.
        self._pruned: Adjacency | None = None

    def extend(self, goal: int) -> None:
        if self._giant.chosen:
            self._giant.grow(goal)
        super().extend(goal)

    @contextlib.contextmanager
    def adjacency(self, graph: Adjacency, first: int) -> Iterator[Built]:
        if self._giant.chosen:
            self._giant.share_counts(graph)
        self._pruned = graph
        try:
            with super().adjacency(graph, first) as built:
                yield built
        finally:
            self._pruned = None

    def end_round(self, graph: Adjacency, most_edges_left: int) -> None:
        if self.edges >= settings.least_edges_for_a_giant:
            self._giant.admit_settled(graph, self._forest)
        super().end_round(graph, most_edges_left)

    def close(self) -> None:
        self._giant = Giant(0, 0)  # which frees the memory of the real one
        super().close()

    def _filter_new(self, rows: Rows, start: int) -> None:
        if self._giant.chosen:
            self._giant.omit_edges(rows, start, admitting=True)

    def _filter_again(self, blocks: Iterator[Rows], vertices: range) -> Iterator[Rows]:
        """This admits no one, so that every pass omits the same edges."""
        if not self._giant.chosen:
            yield from blocks
            return
        self._giant.clear_counts(vertices.start, vertices.stop)
        for rows in blocks:
            self._giant.omit_edges(rows, 0, admitting=False, graph=self._pruned)
            yield rows

    def _drop_settled(self, graph: Adjacency, rows: Rows) -> None:
        if self._giant.chosen:
            self._giant.omit_settled_edges(rows)
        super()._drop_settled(graph, rows)

    def _piece_end(self) -> float:
        """Short pieces let the giant form and grow before most of the edges are decoded."""
        return max(settings.first_piece_edges, settings.piece_growth * self.edges)
