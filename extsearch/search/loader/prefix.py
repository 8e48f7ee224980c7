"""A growing prefix of an order, whose edges are held in memory for as long as they fit.

The prefix is the first vertices of an order, each with its *row* of edges to earlier ones. Every
round of a search extends it, in one piece or in several, and peels it in passes over the rows.

A vertex that has been found in a core is *settled*, and no later round needs an edge between two
such. Those are evicted before the prefix is next extended. If the rest leave no room for more rows,
every pass reads the later ones from the order again. Those are held too, once enough edges have
settled. Rows are counted in 32-bit words: one for an edge, and a header for each row.
"""

import functools
import itertools
import math
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager
from typing import NamedTuple

import numpy as np

from extsearch.base.resources import Resources
from extsearch.search.adjacency import Built, adjacency_lists
from extsearch.search.adjacency._adjacency import Adjacency
from extsearch.search.adjacency.passes import Part
from extsearch.search.loader._offsets import vertices_within
from extsearch.search.memory.plan import MemoryPlan
from extsearch.search.orders import Order, Stretch
from extsearch.search.settings import settings
from extsearch.store._rows import MOST_WORDS_AN_EDGE, RUN_HEADER_WORDS, WORD_BYTES, Rows

# A held edge takes one word, and one more in the adjacency list of each of its ends.
_ROOM_FOR_A_HELD_WORD = 3 * WORD_BYTES
# No rows are added to those that fill more of their room than this, as the pieces would be small.
_FULLEST_WORTH_EXTENDING = 1 / 2
# All rows are held again once they would fill less than this, which leaves them room to grow.
_FULLEST_WORTH_RELOADING = 1 / 3


class _Eviction(NamedTuple):
    graph: Adjacency  # knows which vertices are settled
    most_edges_left: int


class Prefix:
    def __init__(self, order: Order, plan: MemoryPlan, resources: Resources) -> None:
        self.order = order
        self.plan = plan
        self.resources = resources
        self.vertices = 0
        self.edges = 0  # all those of the prefix, whether held or not
        self.goal = 0  # the vertices of the current round, which may be loaded in several pieces
        self.pieces = 0  # so far, for the statistics
        self.bytes_spilled = 0  # which the adjacency lists add to
        self._held = self._empty_rows()
        self._held_vertices = 0  # whose rows those are; the rest are read again in every pass
        self._eviction: _Eviction | None = None

    def extend(self, goal: int) -> None:
        """Grow towards `goal` vertices, which must be more than there are. It stops short if that
        keeps the edges in memory. If no more rows are worth holding, it goes all the way."""
        self.goal = goal
        self.pieces += 1
        before = self.vertices
        word_limit = self._word_limit(goal)
        self._evict(word_limit)
        self.resources.progress.stage("searching", self.order.reader.metadata.edges)
        self.resources.progress.reach(self.edges)
        if self._holds_all and self._held.size <= _FULLEST_WORTH_EXTENDING * word_limit:
            self._load(word_limit)
        if self.vertices == before:
            if self._held.size > word_limit:  # which falls as the vertices take more
                self.drop_held()
            self.vertices = goal
            self.edges = self.order.edges_within(goal)

    def adjacency(self, graph: Adjacency, first: int) -> AbstractContextManager[Built]:
        """Give `graph` the adjacency lists of this prefix while the block runs, unless no vertex
        from position `first` on can be in its core."""
        if self.edges >= settings.least_edges_for_core_numbers:
            self._delete_outside_core(graph)
        return adjacency_lists(graph, self, first)

    def end_round(self, graph: Adjacency, most_edges_left: int) -> None:
        """Take note that `graph` has settled or deleted vertices, which leaves at most that many
        edges. The others are evicted later, and only if the search goes on."""
        self._eviction = _Eviction(graph, most_edges_left)

    def most_edges(self) -> int:
        unheld = 0 if self._holds_all else self.edges - self.order.edges_within(self._held_vertices)
        return min(self._held.size + unheld, self.edges)

    def parts(self, most: int) -> list[Part]:
        if not self._holds_all:
            first, *others = self.order.stretches(self._held_vertices, self.vertices, most)
            return [
                functools.partial(self._held_and_then, first),
                *(functools.partial(self._read_again, stretch) for stretch in others),
            ]
        if most == 1 or not self._held.size:
            return [lambda _start: [self._held]]
        blocks = self._held.cut(settings.held_block_words)
        length = math.ceil(len(blocks) / most)
        shares = (blocks[first : first + length] for first in range(0, len(blocks), length))
        return [functools.partial(_blocks_from, share) for share in shares]

    def blocks(self) -> Iterable[Rows]:
        """Every edge that is still needed, perhaps among others."""
        [whole] = self.parts(1)
        return whole(0)

    def room(self) -> int:
        """The bytes that are free for working on the edges."""
        return self.plan.edge_room(self.vertices) - WORD_BYTES * self._held.size

    def free_room(self) -> bool:
        """The room is sure to hold the lists of held rows, so only others can need more."""
        is_worth_it = self._held.size > 0 and not self._holds_all
        if is_worth_it:
            self.drop_held()
        return is_worth_it

    def drop_held(self) -> None:
        self._held = self._empty_rows()
        self._held_vertices = 0

    def close(self) -> None:
        self._held = Rows(0)
        self._eviction = None
        self.order.close()

    @property
    def _holds_all(self) -> bool:
        return self._held_vertices == self.vertices

    # A subclass may override these four, to leave edges out as they are decoded.

    def _filter_new(self, rows: Rows, start: int) -> None:
        """The words of `rows` from `start` on have just been decoded for the first time."""

    def _filter_again(self, blocks: Iterator[Rows], vertices: range) -> Iterator[Rows]:
        """The rows of these vertices, as they are decoded once more. Threads may do this at once,
        for other vertices."""
        return blocks

    def _drop_settled(self, graph: Adjacency, rows: Rows) -> None:
        """Drop the edges that no later round needs. The rows come in order, and only once."""
        graph.evict(rows)

    def _piece_end(self) -> float:
        """The count of edges at which the next piece should end, even if more would fit. The
        row that reaches it is still loaded whole."""
        return math.inf

    def _delete_outside_core(self, graph: Adjacency) -> None:
        """Delete the new vertices that an index shows to be in no core, so that passes skip them.

        That halves listing every community at γ = 17 in a social graph of 2^21 vertices.
        """
        for vertices in self.order.outside_core(graph.gamma, graph.vertices, self.vertices):
            if graph.vertices < self.vertices:  # it can delete only those that it has begun on
                graph.begin(self.vertices)
            graph.delete(vertices)

    def _word_limit(self, vertices: int) -> int:
        """How many words of rows may be held while that many vertices are loaded."""
        return self.plan.edge_room(vertices) // _ROOM_FOR_A_HELD_WORD

    def _empty_rows(self) -> Rows:
        """A buffer for the most words that could ever be held, which is while there are fewest
        vertices, and for one chunk being decoded. Pages cost memory only once they are used."""
        most_words = min(self._word_limit(0), MOST_WORDS_AN_EDGE * self.order.reader.metadata.edges)
        return Rows(most_words + MOST_WORDS_AN_EDGE * self.order.edge_chunk)

    def _load(self, word_limit: int) -> None:
        """Hold more whole rows, until the goal, the word limit or the end of the piece."""
        order, held = self.order, self._held
        piece_end = self._piece_end()
        order.expect(self.vertices, self.goal)  # so that a remote store fetches ahead
        for first, offsets in order.windows(self.vertices, self.goal):
            # Rows may turn out shorter than was allowed for, and then more of the window fits.
            while len(offsets) > 1:
                count = vertices_within(offsets, max(word_limit - held.size, 0), order.edge_chunk)
                if count == 0 or self.edges >= piece_end:
                    return
                if offsets[count] > piece_end:
                    count = int(offsets.searchsorted(np.uint64(piece_end)))
                unfiltered_from = held.size
                for _ in order.decode(first, offsets[: count + 1], held):
                    self._filter_new(held, unfiltered_from)
                    unfiltered_from = held.size
                first += count
                offsets = offsets[count:]
                self.vertices = self._held_vertices = first
                self.edges = offsets.item(0)
                self.resources.progress.reach(self.edges)

    def _held_and_then(self, stretch: Stretch, start: int) -> Iterator[Rows]:
        """Keeping the held rows beside those that are read again takes a fifth off a scan of a
        social graph of 2^26 vertices in 4 GiB."""
        return itertools.chain(_blocks_from([self._held], start), self._read_again(stretch, start))

    def _read_again(self, stretch: Stretch, start: int) -> Iterator[Rows]:
        title = f"reading the first {self.edges:,} edges again"
        blocks = stretch.rows(start, self.resources.progress, title)
        return self._filter_again(blocks, range(max(start, stretch.start), stretch.stop))

    def _evict(self, word_limit: int) -> None:
        """Carry out the eviction that the last round left, and hold all rows if they now fit."""
        if self._eviction is None:
            return
        graph, edges_left = self._eviction
        self._eviction = None
        self._drop_settled(graph, self._held)
        self._held.release()  # the memory past the rows that are left
        most_words = edges_left + RUN_HEADER_WORDS * min(edges_left, self.vertices)
        if not self._holds_all and most_words <= _FULLEST_WORTH_RELOADING * word_limit:
            [rest] = self.order.stretches(self._held_vertices, self.vertices, most=1)
            for rows in self._read_again(rest, 0):
                self._drop_settled(graph, rows)
                self._held.append(rows)
            self._held_vertices = self.vertices


def _blocks_from(blocks: list[Rows], start: int) -> Iterator[Rows]:
    return (rows for rows in blocks if rows.end > start)
