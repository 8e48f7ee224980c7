"""The one thing that the search asks of an order: the next vertices, each with its edges to earlier
ones. A vertex's *position* is its place in the order; in the store's own order, that is its rank.
"""

import bisect
from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from extsearch.store._rows import Rows
from extsearch.store.reader import Reader

_WORTH_SKIPPING = 2**14  # edges


class Order(ABC):
    reader: Reader
    most_vertices: int  # it may turn out to have fewer

    @abstractmethod
    def reach(self, vertices: int) -> int:
        """That many vertices, or all that the order has if they are fewer."""

    @abstractmethod
    def windows(self, start: int, stop: int) -> Iterator[tuple[int, NDArray[np.uint64]]]:
        """Runs of vertices, each as its first position and the offsets of its rows."""

    @abstractmethod
    def decode(self, first: int, offsets: NDArray[np.uint64], rows: Rows) -> Iterator[None]:
        """Append a window's edges to `rows`, pausing after each `edge_chunk` of them."""

    @abstractmethod
    def weights(self, start: int) -> Iterator[tuple[int, NDArray[np.float64]]]:
        """Runs of weights to the end, each with its first position."""

    @abstractmethod
    def weights_at(self, positions: NDArray[np.uint32]) -> NDArray[np.float64]:
        """Of ascending positions."""

    @abstractmethod
    def ranks(self, positions: NDArray[np.uint32]) -> NDArray[np.uint32]:
        """Where these vertices are in the store."""

    @property
    @abstractmethod
    def longest_row(self) -> int:
        """No vertex has more edges to earlier ones."""

    @property
    def bytes_spilled(self) -> int:
        return 0

    @property
    def edge_chunk(self) -> int:
        return self.reader.arrays["neighbors"].chunk

    def rows(self, start: int, stop: int) -> Iterator[Rows]:
        """The edges of the vertices from `start` to `stop`. Each block overwrites the last."""
        rows = Rows(3 * self.edge_chunk)
        self.expect(start, stop)
        for first, offsets in self.windows(start, stop):
            for _ in self.decode(first, offsets, rows):
                yield rows
                rows.clear()

    def rows_of(self, vertices: NDArray[np.uint32]) -> Iterator[Rows]:
        """As `rows`, for these ascending vertices, among others that lie close to them."""
        rows, at = Rows(3 * self.edge_chunk), 0
        self.expect_rows_of(vertices)
        while at < len(vertices):
            first, offsets = next(self.windows(int(vertices[at]), int(vertices[-1]) + 1))
            stop = int(vertices.searchsorted(np.uint32(first + len(offsets) - 1)))
            places, at = vertices[at:stop].astype(np.int64) - first, stop
            far = offsets[places[1:]] - offsets[places[:-1] + 1] > _WORTH_SKIPPING
            starts, lasts = places[np.append(True, far)], places[np.append(far, True)]
            for start, last in zip(starts.tolist(), lasts.tolist(), strict=True):
                for _ in self.decode(first + start, offsets[start : last + 2], rows):
                    yield rows
                    rows.clear()

    def expect(self, start: int, stop: int) -> None:  # noqa: B027
        """The edges of these vertices will be asked for next, in order."""

    def expect_rows_of(self, vertices: NDArray[np.uint32]) -> None:  # noqa: B027
        """As `expect`, for these ascending vertices."""

    def close(self) -> None:  # noqa: B027
        """No more edges will be asked for."""

    def edges_within(self, vertices: int) -> int:
        """Of a prefix that is not empty."""
        return int(next(self.windows(vertices - 1, vertices))[1][-1])

    def weight(self, position: int) -> float:
        return float(next(self.weights(position))[1][0])

    def class_start(self, position: int) -> int:
        """The first vertex that weighs the same. It gallops back, as most ties are short."""
        weight, step = self.weight(position), 1
        while step <= position and self.weight(position - step) == weight:
            position, step = position - step, 2 * step
        between = range(max(position - step + 1, 0), position)
        return between.start + bisect.bisect_left(between, -weight, key=lambda at: -self.weight(at))
