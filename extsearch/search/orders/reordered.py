"""Some of another order's vertices, with other weights.

An edge lies in the row of one of its ends, so the rows of any set of vertices hold all the edges
between them. Whenever the search wants more, this reads the rows of a larger set of the heaviest
vertices, and appends the new edges to rows of its own. Those stay in memory while they fit.
"""

import contextlib
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from extsearch.base.allocation import allocate
from extsearch.base.resources import Resources
from extsearch.search.orders import Order
from extsearch.search.orders._gather import gather, write_gaps
from extsearch.search.orders.merge import Keys, KeySorter
from extsearch.store._rows import Rows

VERTEX_BYTES = 24  # its base position, weight and offset, and the first again while gathering
BASE_VERTEX_BYTES = 4
_FIRST_GATHERED = 256
_GROWTH = 4  # a gather may read the whole store, so there are fewer of them than rounds
_WINDOW = 2**14

Batch = tuple[NDArray[np.uint32], NDArray[np.float64]]  # positions in the base, and weights


class Reordered(Order):
    def __init__(
        self, base: Order, coming: Iterator[Batch], most: int, room: int, resources: Resources
    ) -> None:
        """At `most` so many vertices are `coming`, in the new order. `room` is for edges."""
        self.reader, self.most_vertices = base.reader, most
        self._base, self._coming, self._progress = base, coming, resources.progress
        self._sources, self._weights = allocate(most, np.uint32), allocate(most, np.float64)
        self._places = allocate(base.most_vertices, np.uint32)
        self._offsets = allocate(most + 1, np.uint64)
        self._known = self._gathered = 0
        self._sorter, self._held = KeySorter(room // 2, resources), max(room // 4, 1)
        self._files = contextlib.ExitStack()
        self._gaps = self._files.enter_context(resources.scratch_file(in_memory=self._held))
        self._written = 0

    def reach(self, vertices: int) -> int:
        while self._known < vertices and (batch := next(self._coming, None)):
            new = slice(self._known, self._known + len(batch[0]))
            self._sources[new], self._weights[new] = batch
            self._known = new.stop
        return min(vertices, self._known)

    def windows(self, start: int, stop: int) -> Iterator[tuple[int, NDArray[np.uint64]]]:
        while start < stop and self.reach(start + 1) > start:
            if self._gathered <= start:
                self._gather(
                    min(self._known, self._next_goal(max(_FIRST_GATHERED, _GROWTH * start)))
                )
            end = min(start + _WINDOW, stop, self._gathered)
            yield start, self._offsets[start : end + 1]
            start = end

    def decode(self, first: int, offsets: NDArray[np.uint64], rows: Rows) -> Iterator[None]:
        stop = offsets.item(-1)
        for start in range(offsets.item(0), stop, self.edge_chunk):
            self._gaps.seek(4 * start)
            gaps = self._gaps.read(4 * min(self.edge_chunk, stop - start))
            rows.decode(offsets, first, np.frombuffer(gaps, np.uint32), start)
            yield

    def weights(self, start: int) -> Iterator[tuple[int, NDArray[np.float64]]]:
        while self.reach(start + 1) > start:
            end = min(start + _WINDOW, self._known)
            yield start, self._weights[start:end]
            start = end

    def weights_at(self, positions: NDArray[np.uint32]) -> NDArray[np.float64]:
        return self._weights[positions]

    def ranks(self, positions: NDArray[np.uint32]) -> NDArray[np.uint32]:
        return self._base.ranks(self._sources[positions])

    @property
    def longest_row(self) -> int:
        return min(self.reader.metadata.max_degree, self.most_vertices - 1)

    @property
    def bytes_spilled(self) -> int:
        own = self._written if self._written > self._held else 0
        return own + self._sorter.bytes_spilled + self._base.bytes_spilled

    def close(self) -> None:
        self._files.close()
        self._base.close()
        self._coming, self._places, self._offsets = (
            iter(()),
            self._places[:0].copy(),
            self._offsets[:0].copy(),
        )

    def _next_goal(self, least: int) -> int:
        """Scattered rows are soon in most chunks, and then many more cost no more to read."""
        return max(least, _WINDOW) if 2 * least >= self.reader.arrays["neighbors"].chunks else least

    def _gather(self, goal: int) -> None:
        first, previous = self._gathered, 0
        self._places[self._sources[first:goal]] = np.arange(first + 1, goal + 1, dtype=np.uint32)
        self._progress.stage(f"gathering the edges of {goal:,} vertices", self._base.most_vertices)
        for block in self._sorter.sorted(self._new_edges(first, goal)):
            for start in range(0, len(block), 4 * _WINDOW):
                keys = block[start : start + 4 * _WINDOW]
                gaps = np.empty(len(keys), np.uint32)
                write_gaps(keys, previous, gaps, self._offsets[1 : goal + 1])
                self._gaps.seek(self._written)
                self._written += self._gaps.write(gaps.tobytes())
                previous = int(keys[-1])
        np.cumsum(self._offsets[first : goal + 1], out=self._offsets[first : goal + 1])
        self._gathered = goal

    def _new_edges(self, first: int, goal: int) -> Iterator[Keys]:
        keys = allocate(3 * self.edge_chunk, np.uint64)
        for rows in self._base.rows_of(np.sort(self._sources[:goal])):
            self._progress.reach(rows.end)
            yield keys[: gather(rows, self._places, first, keys)]
