"""The store's own order, in which every prefix lies ready at the start of each array."""

import bisect
import contextlib
import itertools
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from extsearch.search.orders import Order, Stretch
from extsearch.search.settings import settings
from extsearch.store import edges
from extsearch.store._rows import Rows
from extsearch.store.index.reader import IndexFault, open_index
from extsearch.store.reader import Reader


class Stored(Order):
    def __init__(self, reader: Reader) -> None:
        self.reader, self.most_vertices = reader, reader.metadata.vertices

    def reach(self, vertices: int) -> int:
        return min(vertices, self.most_vertices)

    def windows(self, start: int, stop: int) -> Iterator[tuple[int, NDArray[np.uint64]]]:
        return edges.windows(self.reader, start, self.reach(stop))

    def decode(self, first: int, offsets: NDArray[np.uint64], rows: Rows) -> Iterator[None]:
        return edges.decode(self.reader, first, offsets, rows)

    def stretches(self, start: int, stop: int, most: int) -> list[Stretch]:
        if most == 1 or self.reader.is_remote:  # whose fetcher follows one scan of an array
            return super().stretches(start, stop, most)
        earlier_edges = self.edges_within(start)
        share = (self.edges_within(stop) - earlier_edges) // most
        cuts = [
            bisect.bisect_left(
                range(stop), earlier_edges + share * number, start, key=self.edges_within
            )
            for number in range(1, most)
        ]
        return [
            Stretch(Stored(self.reader.for_one_thread()), first, end, is_first=first == start)
            for first, end in itertools.pairwise(sorted({start, *cuts, stop}))
        ]

    def outside_core(self, gamma: int, start: int, stop: int) -> Iterator[NDArray[np.uint32]]:
        if index := open_index(self.reader):
            with contextlib.suppress(IndexFault):
                for first in range(start, stop, settings.window):
                    ranks = np.arange(first, min(first + settings.window, stop), dtype=np.uint32)
                    yield ranks[index.cores(ranks) < gamma]

    def expect(self, start: int, stop: int) -> None:
        edges.expect(self.reader, start, self.reach(stop))

    def expect_rows_of(self, vertices: NDArray[np.uint32]) -> None:
        edges.expect_rows_of(self.reader, vertices)

    def close(self) -> None:
        self.reader.rest()

    def weights(self, start: int) -> Iterator[tuple[int, NDArray[np.float64]]]:
        return self.reader.chunks("weights", start)

    def weights_at(self, positions: NDArray[np.uint32]) -> NDArray[np.float64]:
        return self.reader.take("weights", positions)

    def count_heavier(self, vertices: NDArray[np.uint32]) -> NDArray[np.int64]:
        if index := open_index(self.reader):  # whose chunks are far smaller than the weights'
            with contextlib.suppress(IndexFault):
                return index.count_heavier(vertices)
        return super().count_heavier(vertices)

    def ranks(self, positions: NDArray[np.uint32]) -> NDArray[np.uint32]:
        return positions

    @property
    def longest_row(self) -> int:
        return self.reader.metadata.max_higher_degree
