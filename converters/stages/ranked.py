"""The result of a conversion, in rank order: by weight, descending, then by id.

The store's writer reads it as streams. The last sort of the edges happens here, a partition at a
time, as the rows are asked for.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from extsearch.base.allocation import allocate
from extsearch.base.resources import Resources
from extsearch.base.threads import ordered_map
from extsearch_converters.blocks import Texts, spans
from extsearch_converters.stages.numbering.ids import count_mentions
from extsearch_converters.stages.scratch.arrays import Arrays
from extsearch_converters.stages.scratch.census import Census
from extsearch_converters.stages.sorting.rows import SortedRows, sorted_rows
from extsearch_converters.stages.sorting.sorter import Sorter


class RankedGraph:
    def __init__(
        self,
        census: Census,
        proper_lines: int,
        arrays: Arrays,
        sorter: Sorter,
        resources: Resources,
    ) -> None:
        """`proper_lines` were not self-loops. `sorter` has scattered the edges by rank."""
        self._arrays = arrays
        self._sorter = sorter
        self._resources = resources
        self.threads = resources.threads
        self.vertices = census["vertices"]
        self.has_text_ids = census["text_ids"]
        self.has_names = census["named"]
        self.self_loops = census["earlier_loops"] + census["lines"] - proper_lines
        self.edges_with_repeats = census["earlier_repeats"] + proper_lines - census["mirrored"]
        self.removed = census["removed"]
        self.max_degree = 0  # known once the rows have been read

    def rows(self) -> Iterator[SortedRows]:
        """Each vertex's higher-ranked neighbours, ascending. A block overwrites earlier ones."""
        if self._arrays.degrees.exists():
            self.max_degree = int(self._arrays.degrees.load().max())
            yield from self._sorted_rows()
            return
        # With given weights, no stage has counted the degrees.
        degrees = allocate(self.vertices, np.uint32)
        for rows in self._sorted_rows():
            degrees[rows.first : rows.first + len(rows.lengths)] += rows.lengths
            count_mentions(rows.neighbours, degrees)
            yield rows
        self.max_degree = int(degrees.max())

    def _sorted_rows(self) -> Iterator[SortedRows]:
        return sorted_rows(self._sorter, self._resources, "writing the store")

    def weights(self) -> Iterator[NDArray[np.float64]]:
        return ordered_map(self._arrays.weights.load().take, self._by_rank(), self.threads)

    def integer_ids(self) -> Iterator[NDArray[np.int64]]:
        return ordered_map(self._arrays.integer_ids.load().take, self._by_rank(), self.threads)

    def text_ids(self) -> Iterator[Texts]:
        ids = self._arrays.text_ids.load()
        for vertices in self._by_rank():
            yield from ids[vertices].batches()

    def names(self) -> Iterator[Texts]:
        names = self._arrays.names.load()
        name_of = self._arrays.name_of.load()
        for vertices in self._by_rank():
            yield from names[name_of[vertices]].batches()

    def _by_rank(self) -> Iterator[NDArray[np.uint32]]:
        """The vertex numbers in rank order, a block at a time."""
        order = self._arrays.by_rank.load()
        return (order[span] for span in spans(len(order)))
