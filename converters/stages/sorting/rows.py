"""The result of a sort as rows: each vertex's distinct smaller neighbours, ascending.

`sorted_rows` streams them. `SavedRows` keeps them in scratch, for a stage that reads them often.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from extsearch.base.allocation import allocate
from extsearch.base.resources import Resources
from extsearch.base.threads import ordered_map
from extsearch_converters.blocks import spans
from extsearch_converters.stages.scratch.journal import Scratch
from extsearch_converters.stages.sorting.buckets import as_rows
from extsearch_converters.stages.sorting.sorter import Sorter


class SortedRows(NamedTuple):
    """The rows of the vertices from `first` on, end to end in `neighbours`.

    If there is only one row, it may go on in the next block.
    """

    first: int
    lengths: NDArray[np.uint32]
    neighbours: NDArray[np.uint32]


def sorted_rows(sorter: Sorter, resources: Resources, title: str) -> Iterator[SortedRows]:
    """The rows of a sorter that has scattered its edges. A block overwrites earlier ones.

    Progress is reported under `title`.
    """
    partitions, threads = sorter.partitions, resources.threads
    # Each thread fills one buffer while the caller reads another. `as_rows` needs an entry to
    # spare.
    buffers = [allocate(sorter.capacity + 1, np.uint32) for _ in range(threads + 1)]

    def blocks_of(number: int) -> Iterator[SortedRows]:
        partition = partitions[number]
        neighbours = buffers[number % len(buffers)]
        for keys in sorter.sorted(number):
            yield SortedRows(partition.first, *as_rows(keys, partition, neighbours))

    def prepare(number: int) -> Iterable[SortedRows]:
        # An oversized partition's blocks share a buffer, so each is made when it is wanted.
        return blocks_of(number) if partitions[number].oversized else list(blocks_of(number))

    resources.progress.stage(title, len(partitions))
    for done, blocks in enumerate(ordered_map(prepare, range(len(partitions)), threads)):
        yield from blocks
        resources.progress.reach(done + 1)


class RowRun(NamedTuple):
    """Whole rows in memory: row `first` + i is entries[offsets[i]:offsets[i + 1]]."""

    first: int
    offsets: NDArray[np.int64]
    entries: NDArray[np.uint32]


class SavedRows:
    """A place for rows, in two scratch files whose names start with `name` and a hyphen."""

    def __init__(self, scratch: Scratch, name: str) -> None:
        self._offsets = scratch.array(f"{name}-offsets", np.int64)
        self._entries = scratch.array(f"{name}-entries", np.uint32)

    def save(self, blocks: Iterable[SortedRows], wanted: range) -> int:
        """Keep the `wanted` rows, numbered from 0, and return how many entries they have."""
        offsets = allocate(len(wanted) + 1, np.int64)
        lengths = offsets[1:]  # until they are added up
        writer = self._entries.writer()
        for block in blocks:
            start = max(wanted.start - block.first, 0)
            stop = min(wanted.stop - block.first, len(block.lengths))
            if start < stop:
                before, within = block.lengths[:start], block.lengths[start:stop]
                writer.append(block.neighbours[int(before.sum()) :][: int(within.sum())])
                at = block.first + start - wanted.start
                lengths[at : at + len(within)] += within
        writer.finish()
        for span in spans(len(lengths)):
            lengths[span] = offsets[span.start] + np.cumsum(lengths[span])
        self._offsets.save(offsets)
        return int(offsets[-1])

    def cut(self, most_entries: int) -> list[range]:
        """All the rows, in runs that have at most that many entries, or else just one row."""
        return list(cut_runs(self._offsets.load(), most_entries))

    def load(self, rows: range) -> RowRun:
        offsets = self._offsets.read(rows.start, rows.stop + 1)
        entries = self._entries.read(int(offsets[0]), int(offsets[-1]))
        offsets -= offsets[0]
        return RowRun(rows.start, offsets, entries)


def cut_runs(totals: NDArray[np.int64], most: int, first: int = 0) -> Iterator[range]:
    """Cut the items from `first` on into runs whose sizes add up to at most `most`.

    totals[i] is the size of the items before item i, and the last total is that of them all. An
    item that is larger than `most` is a run by itself.
    """
    while first < len(totals) - 1:
        fitting = int(totals.searchsorted(totals[first] + most, side="right")) - 1
        stop = max(fitting, first + 1)
        yield range(first, stop)
        first = stop
