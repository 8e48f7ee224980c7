"""The one thing that the search asks of an order: the next vertices, each with its edges to earlier
ones.

A vertex's *position* is its place in the order; in the store's own order, that is its rank. Its
*row* is its edges to earlier vertices. The rows lie end to end, and a vertex's *offset* is the
number of edges before its row. A *window* is some consecutive vertices, given as the first one's
position and their offsets, with one more offset for the end of the last row.
"""

import bisect
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from extsearch.base.progress import Progress
from extsearch.search.settings import settings
from extsearch.store._rows import MOST_WORDS_AN_EDGE, Rows
from extsearch.store.reader import Reader


class Order(ABC):
    reader: Reader
    most_vertices: int  # it may turn out to have fewer

    @abstractmethod
    def reach(self, vertices: int) -> int:
        """Returns `vertices`, or how many the order has if that is fewer. An order that finds its
        vertices as it goes does that work here."""

    @abstractmethod
    def windows(self, start: int, stop: int) -> Iterator[tuple[int, NDArray[np.uint64]]]:
        """Windows that cover the positions from `start` to `stop`, or to the end of the order."""

    @abstractmethod
    def decode(self, first: int, offsets: NDArray[np.uint64], rows: Rows) -> Iterator[None]:
        """Append a window's edges to `rows`, pausing after each `edge_chunk` of them."""

    @abstractmethod
    def weights(self, start: int) -> Iterator[tuple[int, NDArray[np.float64]]]:
        """The weights from `start` to the end, in arrays, each with its first position."""

    @abstractmethod
    def weights_at(self, positions: NDArray[np.uint32]) -> NDArray[np.float64]:
        """The weights at these ascending positions."""

    @abstractmethod
    def ranks(self, positions: NDArray[np.uint32]) -> NDArray[np.uint32]:
        """Where these vertices are in the store."""

    @property
    @abstractmethod
    def longest_row(self) -> int:
        """An upper bound on the length of a row."""

    @property
    def bytes_spilled(self) -> int:
        """What the order has written to scratch files."""
        return 0

    @property
    def ready(self) -> int:
        """How many vertices have their rows at hand. Any more may take a pass over the store."""
        return self.most_vertices

    @property
    def edge_chunk(self) -> int:
        """The most edges that are decoded at a time."""
        return self.reader.arrays["neighbors"].chunk

    def rows(self, start: int, stop: int) -> Iterator[Rows]:
        """The edges of the vertices from `start` to `stop`. Each block overwrites the last."""
        rows = Rows(MOST_WORDS_AN_EDGE * self.edge_chunk)
        self.expect(start, stop)
        for first, offsets in self.windows(start, stop):
            for _ in self.decode(first, offsets, rows):
                yield rows
                rows.clear()

    def rows_of(self, vertices: NDArray[np.uint32]) -> Iterator[Rows]:
        """As `rows`, for these ascending vertices. Others that lie close to them may come too."""
        rows = Rows(MOST_WORDS_AN_EDGE * self.edge_chunk)
        self.expect_rows_of(vertices)
        while len(vertices):
            first, offsets = next(self.windows(int(vertices[0]), int(vertices[-1]) + 1))
            count = vertices.searchsorted(np.uint32(first + len(offsets) - 1))
            for start, stop in _covering_ranges(vertices[:count].astype(np.int64) - first, offsets):
                for _ in self.decode(first + start, offsets[start : stop + 1], rows):
                    yield rows
                    rows.clear()
            vertices = vertices[count:]

    def stretches(self, start: int, stop: int, most: int) -> list["Stretch"]:
        """These vertices, in up to that many stretches that threads can read at once."""
        return [Stretch(self, start, stop, is_first=True)]

    def outside_core(self, gamma: int, start: int, stop: int) -> Iterator[NDArray[np.uint32]]:
        """Those of these vertices that are already known to be in no γ-core, in blocks."""
        return iter(())

    def expect(self, start: int, stop: int) -> None:  # noqa: B027
        """A hint that the rows of these vertices will be asked for next, in order."""

    def expect_rows_of(self, vertices: NDArray[np.uint32]) -> None:  # noqa: B027
        """As `expect`, for these ascending vertices."""

    def close(self) -> None:  # noqa: B027
        """No more edges will be asked for."""

    def edges_within(self, vertices: int) -> int:
        """How many edges the prefix of that many vertices has."""
        return int(next(self.windows(vertices - 1, vertices))[1][-1]) if vertices else 0

    def weight(self, position: int) -> float:
        return float(next(self.weights(position))[1][0])

    def count_heavier(self, vertices: NDArray[np.uint32]) -> NDArray[np.int64]:
        """How many vertices outweigh each of these ascending ones: where its tie class starts."""
        counts = np.empty(len(vertices), np.int64)
        done = 0
        last_weight = np.nan
        while done < len(vertices):
            first, weights = next(self.weights(int(vertices[done])))
            stop = int(vertices.searchsorted(np.uint32(first + len(weights))))
            ascending = -weights
            found = first + ascending.searchsorted(ascending[vertices[done:stop] - first])
            # The class of the first weight may have started before this array of weights did.
            same_as_last = weights[0] == last_weight
            found[found == first] = counts[done - 1] if same_as_last else self._class_start(first)
            counts[done:stop] = found
            last_weight = weights[vertices[stop - 1] - first]
            done = stop
        return counts

    def _class_start(self, position: int) -> int:
        """The first position that weighs as much as this one. Most ties are short, so it goes back
        in doubling steps, and then searches the last step."""
        weight = self.weight(position)
        step = 1
        while step <= position and self.weight(position - step) == weight:
            position -= step
            step *= 2
        between = range(max(position - step + 1, 0), position)
        return between.start + bisect.bisect_left(between, -weight, key=lambda at: -self.weight(at))


class Stretch(NamedTuple):
    """Consecutive vertices of an order."""

    order: Order
    start: int
    stop: int
    is_first: bool  # of those that are read at once

    def rows(self, first: int, progress: Progress, title: str) -> Iterator[Rows]:
        """Their rows, without those of any vertices before `first`. The stretches of a pass keep
        about in step, so the first one reports the progress of all."""
        if self.is_first:
            progress.stage(title, self.stop)
        for rows in self.order.rows(min(max(first, self.start), self.stop), self.stop):
            if self.is_first:
                progress.reach(rows.end)
            yield rows


def _covering_ranges(
    wanted: NDArray[np.int64], offsets: NDArray[np.uint64]
) -> Iterator[tuple[int, int]]:
    """Ranges of a window's vertices that cover the `wanted` ones, and skip only long gaps."""
    gaps = offsets[wanted[1:]] - offsets[wanted[:-1] + 1]
    skipped = gaps > settings.edges_worth_skipping
    starts = wanted[np.append(True, skipped)]
    stops = wanted[np.append(skipped, True)] + 1
    return zip(starts.tolist(), stops.tolist(), strict=True)
