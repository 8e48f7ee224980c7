"""Writes the input's rows to scratch as pairs of numbers, and counts each vertex's mentions.

A projection's rows are memberships. Its vertices and its groups are numbered apart, and in a pair
they share one range of numbers: vertex v is 2v, and group g is 2g + 1.
"""

import numpy as np
from numpy.typing import NDArray

from extsearch_converters.blocks import Flow
from extsearch_converters.stages.numbering.arcs import Arcs
from extsearch_converters.stages.numbering.ids import count_mentions
from extsearch_converters.stages.numbering.vertices import VertexSet
from extsearch_converters.stages.scratch.census import Pairs
from extsearch_converters.stages.scratch.journal import Scratch
from extsearch_converters.stages.sorting.pieces import PairBlock, PairWriter

# The names of the files. Two kinds of pair are kept apart from the rest; the census says why.
_ROWS, _MIRRORS, _BASE = "pairs", "mirrors", "base"


class RowFiles:
    """`groups` are those of a projection, or None. Call `finish` after the last row."""

    def __init__(
        self, scratch: Scratch, arcs: Arcs, vertices: VertexSet, groups: VertexSet | None
    ) -> None:
        self._scratch = scratch
        self._arcs = arcs
        self._vertices = vertices
        self._groups = groups
        self._numbers = vertices.capacity if groups is None else 2 * vertices.capacity
        self._writers: dict[str, PairWriter] = {}
        self._writer(_ROWS)  # even a graph without edges has a file for the sort to read

    def add(self, ends: NDArray[np.uint32], flow: Flow, of_the_base: bool) -> None:
        """Record a block of rows, from one thread at a time."""
        if self._groups is not None:
            self._add_memberships(ends, self._groups)
            return
        arcs, mirrors = self._arcs.of(ends, flow)
        self._add_arcs(arcs, _BASE if of_the_base else _ROWS)
        if mirrors is not None:
            self._add_arcs(mirrors, _MIRRORS)

    def finish(self) -> None:
        for writer in self._writers.values():
            writer.finish()

    @property
    def pairs(self) -> Pairs:
        """All the files."""
        files = [name for writer in self._writers.values() for name in writer.files]
        return self._writers[_ROWS].pairs | {"files": files}

    @property
    def count(self) -> int:
        """The pairs in all the files."""
        return sum(writer.count for writer in self._writers.values())

    @property
    def mirrored(self) -> int:
        """The pairs that were added, for edges that point both ways."""
        return self._writers[_MIRRORS].count if _MIRRORS in self._writers else 0

    @property
    def mirror_files(self) -> list[str]:
        return self._writers[_MIRRORS].files if _MIRRORS in self._writers else []

    @property
    def base_files(self) -> list[str]:
        return self._writers[_BASE].files if _BASE in self._writers else []

    @property
    def weight_bytes(self) -> int:
        """The leading bytes of a double that hold every weight."""
        return max(writer.weight_bytes for writer in self._writers.values())

    def _add_arcs(self, arcs: PairBlock, kind: str) -> None:
        count_mentions(arcs.ends, self._vertices.mentions)
        self._writer(kind).append(arcs.ends, arcs.weights)

    def _add_memberships(self, ends: NDArray[np.uint32], groups: VertexSet) -> None:
        count_mentions(np.ascontiguousarray(ends[0::2]), self._vertices.mentions)
        count_mentions(np.ascontiguousarray(ends[1::2]), groups.mentions)
        in_one_range = 2 * ends
        in_one_range[1::2] += 1
        self._writer(_ROWS).append(in_one_range)

    def _writer(self, kind: str) -> PairWriter:
        if kind not in self._writers:
            weighted = self._arcs.weighted
            self._writers[kind] = PairWriter(self._scratch, kind, self._numbers, weighted)
        return self._writers[kind]
