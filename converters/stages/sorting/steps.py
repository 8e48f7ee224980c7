"""The stages that order the vertices and sort the edges, and the three sorts that they use.

A sort relabels each edge's ends by their positions in some order of the vertices. It has two
halves: `Sorter.scatter` distributes the edges into partitions, and each partition is later sorted.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from extsearch.base.resources import Resources
from extsearch_converters.options import Options
from extsearch_converters.stages.scratch.arrays import Arrays
from extsearch_converters.stages.scratch.census import Census
from extsearch_converters.stages.scratch.files import Bytes, ScratchArray
from extsearch_converters.stages.scratch.journal import Scratch
from extsearch_converters.stages.sorting import partitions
from extsearch_converters.stages.sorting.orders import Orders
from extsearch_converters.stages.sorting.pieces import PairFile, TileFile, pair_files
from extsearch_converters.stages.sorting.sorter import Sorter
from extsearch_converters.stages.sorting.tiles import sort_into_tiles

# The first sort frees its scratch disk in this many steps, so that it is never held in full beside
# all of the tiles. More steps would mean more files.
_FIRST_SORT_BANDS = 4


class SortingSteps:
    def __init__(
        self, options: Options, resources: Resources, scratch: Scratch, census: Census
    ) -> None:
        self._options = options
        self._resources = resources
        self._scratch = scratch
        self._census = census
        self._arrays = Arrays(scratch)
        self._orders = Orders(resources.threads)

    def order_by_mentions(self) -> None:
        """Put busy vertices first, which keeps PageRank's reads in the cache and its gaps small."""
        arrays = self._arrays
        # The solver for directions and edge weights rounds its dot products in this order, which
        # therefore must not depend on the order of the input.
        ties = arrays.by_id.load() if self._options.follows_flow else None
        arrays.by_mentions.save(self._orders.by_mentions(arrays.mentions.load(), ties))

    def rank(self) -> None:
        arrays = self._arrays
        self._resources.progress.stage("ranking vertices", None)
        arrays.by_rank.save(self._orders.by_weight(arrays.weights.load(), arrays.by_id.load()))

    def pairs_by_mentions(self) -> Sorter:
        """The sort that turns the edges as they were read into tiles."""
        cut = partitions.cut(
            self._in_order(self._arrays.mentions, self._arrays.by_mentions),
            self._scratch.piece,
            by_column=True,
            weight_bytes=self._census["weight_bytes"],
        )
        return Sorter(self._scratch, "numbered", self._pairs(), cut, _FIRST_SORT_BANDS)

    def pairs_by_rank(self) -> Sorter:
        """The sort that turns the edges as they were read into the store's rows."""
        loads = self._in_order(self._arrays.mentions, self._arrays.by_rank)
        cut = partitions.cut(loads, self._scratch.piece, by_column=False)
        return Sorter(self._scratch, "ranked", self._pairs(), cut)

    def tiles_by_rank(self, tiles: Sequence[Bytes]) -> Sorter:
        """The sort that turns tiles into the store's rows."""
        loads = self._in_order(self._arrays.degrees, self._arrays.by_rank)
        cut = partitions.cut(loads, self._scratch.piece, by_column=False)
        return Sorter(self._scratch, "ranked", [TileFile(file) for file in tiles], cut)

    def split(self, sorter: Sorter, order: ScratchArray[np.uint32]) -> int:
        """Scatter the pairs by `order`. Returns how many were not self-loops."""
        labels = self._orders.positions(order.load())
        if self._census["merged"]:
            labels = self._orders.gather(labels, self._arrays.merged.load())
        return sorter.scatter(labels, self._resources, "splitting edges")

    def sort(self, sorter: Sorter, tiles: Sequence[Bytes]) -> None:
        sort_into_tiles(sorter, tiles, self._options, self._resources)

    def renumber(self, sorter: Sorter) -> None:
        """Scatter the tiles by rank."""
        ranks = self._orders.positions(self._arrays.by_rank.load())
        labels = self._orders.gather(ranks, self._arrays.by_mentions.load())
        del ranks
        sorter.scatter(labels, self._resources, "renumbering by rank")

    def _pairs(self) -> list[PairFile]:
        return pair_files(self._census["pairs"], self._scratch)

    def _in_order(
        self, counts: ScratchArray[np.uint32], order: ScratchArray[np.uint32]
    ) -> NDArray[np.uint32]:
        return self._orders.gather(counts.load(), order.load())
