"""The result of a conversion, in rank order: by weight, descending, then by id."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from extsearch.base.resources import Resources
from extsearch.base.threads import ordered_map
from extsearch_converters.blocks import Texts, spans
from extsearch_converters.stages.arrays import Arrays
from extsearch_converters.stages.ingest import Census
from extsearch_converters.stages.sorting import Keys, Sorter


class RankedGraph:
    def __init__(
        self,
        census: Census,
        proper_lines: int,
        arrays: Arrays,
        sorter: Sorter,
        resources: Resources,
    ) -> None:
        self._arrays, self._sorter, self._progress = arrays, sorter, resources.progress
        self.vertices, self.threads = census["vertices"], resources.threads
        self.has_text_ids, self.has_names = census["text_ids"], census["named"]
        self.self_loops = census["earlier_loops"] + census["lines"] - proper_lines
        self.edges_with_repeats = census["earlier_repeats"] + proper_lines

    def edges(self) -> Iterator[Keys]:
        """Each edge once, as (lower-ranked end << 32 | higher-ranked end), ascending."""
        partitions = range(self._sorter.partitions)
        self._progress.stage("writing the store", len(partitions))
        for done, blocks in enumerate(ordered_map(self._sorter.sorted, partitions, self.threads)):
            yield from blocks
            self._progress.reach(done + 1)

    def weights(self) -> Iterator[NDArray[np.float64]]:
        weights = self._arrays.weights.load()
        return (weights[vertices] for vertices in self._by_rank())

    def integer_ids(self) -> Iterator[NDArray[np.int64]]:
        ids = self._arrays.integer_ids.load()
        return (ids[vertices] for vertices in self._by_rank())

    def text_ids(self) -> Iterator[Texts]:
        ids = self._arrays.text_ids.load()
        for vertices in self._by_rank():
            yield from ids[vertices].batches()

    def names(self) -> Iterator[Texts]:
        names, name_of = self._arrays.names.load(), self._arrays.name_of.load()
        for vertices in self._by_rank():
            yield from names[name_of[vertices]].batches()

    def _by_rank(self) -> Iterator[NDArray[np.uint32]]:
        order = self._arrays.by_rank.load()
        return (order[span] for span in spans(len(order)))
