"""The stages that take the listed edges, and the edges of removed vertices, out of the pairs.

They sift the pairs before anything is counted or sorted, so the store is the one that the input
would give without those rows. The dropped pairs are then sorted, only to count the distinct edges
among them.

The listed edges are sorted into rows, and held in memory a *slab* at a time. There is a pass over
the pairs for each slab, which for all but the longest lists makes one pass.
"""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from extsearch.base.allocation import Buffer, allocate
from extsearch.base.resources import Resources
from extsearch_converters import footprint
from extsearch_converters.stages.numbering.ids import ABSENT, count_mentions
from extsearch_converters.stages.removal._listed import ListedEdges
from extsearch_converters.stages.removal.sifting import Sieve, Sifted, sift
from extsearch_converters.stages.scratch.arrays import Arrays
from extsearch_converters.stages.scratch.census import Census, EdgeList
from extsearch_converters.stages.scratch.journal import Scratch
from extsearch_converters.stages.sorting import partitions
from extsearch_converters.stages.sorting.pieces import PairFile, PairWriter, pair_files
from extsearch_converters.stages.sorting.rows import SavedRows, SortedRows, sorted_rows
from extsearch_converters.stages.sorting.sorter import Sorter

# How the names start of the files that only one stage needs. Reading the list wrote some of the
# first kind.
_LISTED, _OF_VERTICES = "listed", "unwanted"


class Removal:
    """`census` is that of the pairs before any are removed."""

    def __init__(self, census: Census, resources: Resources, scratch: Scratch) -> None:
        self._resources = resources
        self._scratch = scratch
        self._arrays = Arrays(scratch)
        self._buffer = Buffer(np.uint8)
        # The pairs still have the numbers from before any vertices went.
        has_shrunk = census["removed"]["vertices"] > 0
        self._numbers = self._arrays.remaining.count() if has_shrunk else census["vertices"]

    def drop_listed_edges(self, census: Census) -> Census:
        """Returns the census of the pairs that are left, with a note of what wasn't there."""
        listed = census["listed"]
        assert listed is not None
        rows = SavedRows(self._scratch, _LISTED)
        in_order = self._sorted(pair_files(listed["pairs"], self._scratch), f"{_LISTED}-given")
        distinct = rows.save(in_order, range(self._numbers))
        dropped: list[PairFile] = []
        for slab in rows.cut(footprint.slab_entries(self._scratch.piece, self._numbers)):
            sieve = partial(_among, ListedEdges(rows.load(slab)))
            census, more = self._sift(census, sieve, f"{_LISTED}-from-{slab.start}")
            dropped += more
            del sieve  # before the next slab is loaded
        found = self._count_edges(dropped, f"{_LISTED}-found")
        notes = _note_absent(listed, distinct, found)
        return _with_removed(census, found) | {"listed": None, "notes": notes}

    def discard_listed(self) -> None:
        """Call this once the journal has that stage."""
        self._scratch.discard(_LISTED)

    def drop_edges_of_vertices(self, census: Census) -> Census:
        """Returns the census of the pairs that are left, which have the final vertex numbers."""
        sieve = partial(_with_an_absent_end, self._arrays.remaining.load())
        census, dropped = self._sift(census, sieve, _OF_VERTICES)
        return _with_removed(census, self._count_edges(dropped, f"{_OF_VERTICES}-found"))

    def discard_dropped(self) -> None:
        """Call this once the journal has that stage."""
        self._scratch.discard(_OF_VERTICES)

    def count_mentions(self, census: Census) -> None:
        """Save `mentions`, of the pairs that are left."""
        files = pair_files(census["pairs"], self._scratch)
        merged = self._arrays.merged.load() if census["merged"] else None
        mentions = allocate(census["vertices"], np.uint32)
        self._resources.progress.stage("counting edges", len(files))
        for done, file in enumerate(files):
            for ends, _ in file.blocks(self._buffer):
                count_mentions(ends if merged is None else merged.take(ends), mentions)
            self._resources.progress.reach(done + 1)
        self._arrays.mentions.save(mentions)

    def _sift(self, census: Census, sieve: Sieve, name: str) -> Sifted:
        self._resources.progress.stage("removing edges", len(census["pairs"]["files"]))
        return sift(census, sieve, name, self._resources, self._scratch)

    def _count_edges(self, files: Sequence[PairFile], name: str) -> int:
        """The distinct edges in these files."""
        return sum(len(rows.neighbours) for rows in self._sorted(files, name))

    def _sorted(self, files: Sequence[PairFile], name: str) -> Iterator[SortedRows]:
        """The edges in these files as rows, through files whose names start with `name`.

        It sorts a copy, since a sort deletes its input, and a resumed stage would need that again.
        The copy also gathers many small files into a few.
        """
        copy = PairWriter(self._scratch, name, self._numbers)
        mentions = allocate(self._numbers, np.uint32)
        try:
            for file in files:
                for ends, _ in file.blocks(self._buffer):
                    count_mentions(ends, mentions)
                    copy.append(ends)
        finally:
            copy.finish()
        cut = partitions.cut(mentions, self._scratch.piece, by_column=False)
        sorter = Sorter(self._scratch, name, pair_files(copy.pairs, self._scratch), cut)
        labels = np.arange(self._numbers, dtype=np.uint32)
        sorter.scatter(labels, self._resources, "splitting removed edges")
        return sorted_rows(sorter, self._resources, "sorting removed edges")


def _among(
    listed: ListedEdges, ends: NDArray[np.uint32]
) -> tuple[NDArray[np.uint32], NDArray[np.bool_]]:
    """A sieve that drops the listed edges."""
    is_listed = np.empty(len(ends) // 2, np.bool_)
    listed.mark(ends, is_listed.view(np.uint8))
    return ends, is_listed


def _with_an_absent_end(
    remaining: NDArray[np.uint32], ends: NDArray[np.uint32]
) -> tuple[NDArray[np.uint32], NDArray[np.bool_]]:
    """A sieve that drops the edges of removed vertices, and renumbers the rest."""
    new_ends = remaining.take(ends)
    return new_ends, np.maximum(new_ends[0::2], new_ends[1::2]) == ABSENT


def _with_removed(census: Census, edges: int) -> Census:
    removed = census["removed"].copy()
    removed["edges"] += edges
    return census | {"removed": removed}


def _note_absent(listed: EdgeList, distinct: int, found: int) -> list[tuple[str, bool]]:
    """Of the list's `distinct` edges between vertices of the graph, so many were `found` there.

    If none was, the list may well have been misread, so that is a doubt.
    """
    total = distinct + listed["other_rows"]
    if found == total:
        return []
    absent = f"{total - found:,} of its {total:,} edges {'is' if total - found == 1 else 'are'}"
    return [(f"{listed['name']}: {absent} not in the graph", found == 0)]
