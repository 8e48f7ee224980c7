"""An order of some of another order's vertices, its *base*, under other weights.

An edge lies in the base's row of one of its ends, so the rows of any set of vertices hold all the
edges between them. Whenever the search wants more, this order *gathers*: it reads the base's rows
of a larger set of its heaviest vertices, sorts the new edges by its own positions, and appends them
to rows of its own. Those are kept as the store keeps its rows, as gaps between neighbours, in
memory while they fit and then in a scratch file.
"""

import contextlib
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from extsearch.base.allocation import allocate
from extsearch.base.resources import Resources
from extsearch.search.orders import Order
from extsearch.search.orders._gather import fill_table, gather, gather_by_table, write_gaps
from extsearch.search.orders.merge import KEY_BYTES, Keys, KeySorter
from extsearch.search.orders.neighbourhoods import Neighbourhoods
from extsearch.search.settings import settings
from extsearch.store._rows import MOST_WORDS_AN_EDGE, Rows

_GROWTH = 4  # of the gathered vertices; a gather may read the whole store, so they are few
_GAP_BYTES = 4
# A hash table is between a quarter and a half full, and has 8 bytes in a slot.
_LEAST_SLOTS_A_VERTEX = 2
_MOST_TABLE_BYTES_A_VERTEX = 2 * _LEAST_SLOTS_A_VERTEX * 8
_KEYS_AT_ONCE = 2**16  # bounds the memory for turning sorted keys into gaps


class Weighted(NamedTuple):
    """Some vertices of the new order, heaviest first."""

    vertices: NDArray[np.uint32]  # their positions in the base
    weights: NDArray[np.float64]


def state_bytes(vertices: int, base_vertices: int, edge_chunk: int) -> int:
    """What such an order takes, apart from its room for edges."""
    position_in_base, weight, offset, sorted_copy = 4, 8, 8, 4
    own = (position_in_base + weight + offset + sorted_copy) * vertices
    numbers = 4 * base_vertices
    if _is_sparse(vertices, base_vertices):
        numbers = _MOST_TABLE_BYTES_A_VERTEX * vertices
    decoding = (MOST_WORDS_AN_EDGE * (4 + KEY_BYTES) + _GAP_BYTES) * edge_chunk
    return own + numbers + decoding


def _is_sparse(vertices: int, base_vertices: int) -> bool:
    return settings.sparse_from * vertices <= base_vertices


def of_listed(
    base: Order,
    listed: Weighted,
    edge_room: int,
    resources: Resources,
    neighbourhoods: Neighbourhoods | None = None,
) -> "Reordered":
    """The order of just these vertices, all of which are known at once."""
    count = len(listed.vertices)
    order = Reordered(base, iter([listed]), count, edge_room, resources, neighbourhoods)
    order.reach(count)  # it copies them now, so that the caller's arrays can be freed
    return order


class Reordered(Order):
    def __init__(
        self,
        base: Order,
        coming: Iterator[Weighted],
        most_vertices: int,
        edge_room: int,
        resources: Resources,
        neighbourhoods: Neighbourhoods | None = None,
    ) -> None:
        """`coming` gives the vertices in their new order, and is read only as far as needed. The
        base's `neighbourhoods` may know a quicker way to their edges than their rows."""
        self._neighbourhoods = neighbourhoods
        self.reader = base.reader
        self.most_vertices = most_vertices
        self._base = base
        self._coming = coming
        self._progress = resources.progress

        self._known = 0  # vertices taken from `coming`
        self._base_positions = allocate(most_vertices, np.uint32)
        self._weights = allocate(most_vertices, np.float64)

        self._gathered = 0  # vertices that have their rows
        self._offsets = allocate(most_vertices + 1, np.uint64)

        # Sorting gets half of the room. The gaps get a quarter, as their buffer grows by copying.
        self._sorter = KeySorter(edge_room // 2, resources)
        self._gap_room = max(edge_room // 4, 1)
        self._files = contextlib.ExitStack()
        self._gaps = self._files.enter_context(resources.scratch_file(in_memory=self._gap_room))
        self._gap_bytes = 0

    def reach(self, vertices: int) -> int:
        while self._known < vertices and (batch := next(self._coming, None)):
            new = slice(self._known, self._known + len(batch.vertices))
            self._base_positions[new] = batch.vertices
            self._weights[new] = batch.weights
            self._known = new.stop
        return min(vertices, self._known)

    def gather_all(self) -> None:
        """Gather every vertex now, in one pass, for a caller that will need them all."""
        if self._gathered < self.reach(self.most_vertices):
            self._gather(self._known)

    def windows(self, start: int, stop: int) -> Iterator[tuple[int, NDArray[np.uint64]]]:
        while start < stop and self.reach(start + 1) > start:
            if self._gathered <= start:
                goal = self._gather_goal(max(settings.first_gathered, _GROWTH * start))
                self._gather(min(goal, self._known))
            end = min(start + settings.window, stop, self._gathered)
            yield start, self._offsets[start : end + 1]
            start = end

    def decode(self, first: int, offsets: NDArray[np.uint64], rows: Rows) -> Iterator[None]:
        stop = offsets.item(-1)
        for start in range(offsets.item(0), stop, self.edge_chunk):
            self._gaps.seek(_GAP_BYTES * start)
            gaps = self._gaps.read(_GAP_BYTES * min(self.edge_chunk, stop - start))
            rows.decode(offsets, first, np.frombuffer(gaps, np.uint32), start)
            yield

    def weights(self, start: int) -> Iterator[tuple[int, NDArray[np.float64]]]:
        while self.reach(start + 1) > start:
            end = min(start + settings.window, self._known)
            yield start, self._weights[start:end]
            start = end

    def weights_at(self, positions: NDArray[np.uint32]) -> NDArray[np.float64]:
        return self._weights[positions]

    def ranks(self, positions: NDArray[np.uint32]) -> NDArray[np.uint32]:
        return self._base.ranks(self._base_positions[positions])

    @property
    def longest_row(self) -> int:
        return min(self.reader.metadata.max_degree, self.most_vertices - 1)

    @property
    def ready(self) -> int:
        return self._gathered

    @property
    def bytes_spilled(self) -> int:
        own = self._gap_bytes if self._gap_bytes > self._gap_room else 0
        return own + self._sorter.bytes_spilled + self._base.bytes_spilled

    def close(self) -> None:
        """Only the vertices' ranks and weights are kept, for listing members."""
        self._files.close()
        self._base.close()
        self._coming = iter(())
        self._neighbourhoods = None
        self._offsets = np.empty(0, np.uint64)

    def _gather_goal(self, least: int) -> int:
        """How many vertices to gather, if at least that many are needed. Once there are half as
        many as the store has chunks, their scattered rows touch most chunks anyway."""
        touches_most_chunks = 2 * least >= self.reader.arrays["neighbors"].chunks
        return max(least, settings.window) if touches_most_chunks else least

    def _gather(self, goal: int) -> None:
        """Give the vertices up to `goal` their rows."""
        first = self._gathered
        self._progress.stage(f"gathering the edges of {goal:,} vertices", self._base.most_vertices)
        row_lengths = self._offsets[1 : goal + 1]  # until they are summed, below
        previous_key = 0
        for block in self._sorter.sorted(self._new_edges(first, goal)):
            for start in range(0, len(block), _KEYS_AT_ONCE):
                keys = block[start : start + _KEYS_AT_ONCE]
                gaps = np.empty(len(keys), np.uint32)
                write_gaps(keys, previous_key, gaps, row_lengths)
                self._gaps.seek(self._gap_bytes)
                self._gap_bytes += self._gaps.write(gaps.tobytes())
                previous_key = int(keys[-1])
        np.cumsum(self._offsets[first : goal + 1], out=self._offsets[first : goal + 1])
        self._gathered = goal

    def _new_edges(self, first: int, goal: int) -> Iterator[Keys]:
        """The keys of the edges that the vertices from `first` to `goal` add, in no order."""
        in_base = self._base_positions[:goal]
        ascending = np.sort(in_base)
        pairs = self._neighbourhoods.edges_among(ascending) if self._neighbourhoods else None
        if pairs is not None:
            ends = np.argsort(in_base).view(np.uint64)[pairs]  # as positions in this order
            ends.sort()
            earlier, later = ends[ends[:, 1] >= first].T
            yield later << 32 | earlier
            return
        keys = allocate(MOST_WORDS_AN_EDGE * self.edge_chunk, np.uint64)
        write_keys = self._key_writer(first, goal, keys)
        for rows in self._base.rows_of(ascending):
            self._progress.reach(rows.end)
            yield keys[: write_keys(rows)]

    def _key_writer(self, first: int, goal: int, keys: Keys) -> Callable[[Rows], int]:
        """A function that writes the keys of a block's new edges, and returns their count."""
        vertices = self._base_positions[:goal]
        if _is_sparse(goal, self._base.most_vertices):
            table = allocate(2 ** (_LEAST_SLOTS_A_VERTEX * goal - 1).bit_length(), np.uint64)
            fill_table(vertices, table)
            return lambda rows: gather_by_table(rows, table, first, keys)
        numbers = allocate(self._base.most_vertices, np.uint32)
        numbers[vertices] = np.arange(1, goal + 1, dtype=np.uint32)
        return lambda rows: gather(rows, numbers, first, keys)
