"""Neighbourhoods in the store's own order, from its index. Nothing here takes time or memory in
proportion to the store's vertices."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from extsearch.base.ascending import ABSENT, places_in
from extsearch.base.errors import BudgetError
from extsearch.search.orders.neighbourhoods import Neighbourhoods, Vertices
from extsearch.search.settings import settings
from extsearch.store.index.reader import Index, IndexFault, open_index
from extsearch.store.reader import Reader

# For an entry of the lists that are merged: itself as read, in the merged array and without repeats
# (4 each), a flag, and its place in a nearer hop (8).
LISTED_BYTES = 3 * 4 + 1 + 8
# For an entry of a list of later neighbours: itself as kept and as merged (4 each), and up to three
# copies of a pair of 8-byte indices. A list also has its span, an array's header, and a dict entry.
_PAIR_BYTES = 2 * 4 + 3 * 16
_LIST_BYTES = 448
# Lists are read one by one while their chunks are at most this share of all. From there on, the
# Python around each costs more than decoding rows in bulk.
_SPARSE_SHARE = 1 / 4
_PART_GROWTH = 4  # each part of a hop makes the vertices so far this many times as many


@dataclass(frozen=True)
class Indexed:
    """It turns to `passes` if the index is damaged, or if a hop's lists have over `most_listed`
    entries. If the budget has no room for passes, it raises the `refusal` instead."""

    reader: Reader
    most_listed: int
    passes: Neighbourhoods
    refusal: BudgetError | None = None
    # The later neighbours that `edges_among` has read, by vertex. Its next call wants them again.
    _later: dict[int, Vertices] = field(default_factory=dict)

    def next_hop(self, hops: Sequence[Vertices]) -> Iterator[Vertices]:
        neighbours = None
        if index := open_index(self.reader):
            with contextlib.suppress(IndexFault):
                neighbours = self._neighbours(index, hops[-1])
        if neighbours is None:
            return self._fall_back().next_hop(hops)
        for nearer in hops[-2:]:  # no edge spans more than one hop
            neighbours = neighbours[places_in(nearer, neighbours) == ABSENT]
        return _in_growing_parts(neighbours, before=sum(map(len, hops)))

    def degrees(self, vertices: Vertices) -> NDArray[np.uint32]:
        if index := open_index(self.reader):
            with contextlib.suppress(IndexFault):
                return index.degrees(vertices)
        return self._fall_back().degrees(vertices)

    def edges_among(self, vertices: Vertices) -> NDArray[np.intp] | None:
        """A scattered vertex costs a whole chunk, and those of later neighbours are shorter than
        those of rows. On a social graph of 2^26 vertices, that halves a query two hops deep."""
        index = open_index(self.reader)
        row_chunk, edges = self.reader.arrays["neighbors"].chunk, self.reader.metadata.edges
        if index and index.later_chunk < min(row_chunk, _SPARSE_SHARE * edges / len(vertices)):
            with contextlib.suppress(IndexFault):
                if self._keep_later_lists(index, vertices):
                    lists = [self._later[vertex] for vertex in vertices.tolist()]
                    return _edges_within(vertices, lists)
        self._later.clear()
        return None

    def _keep_later_lists(self, index: Index, vertices: Vertices) -> bool:
        """Read those that `_later` lacks, unless they would be too long. Returns whether it has."""
        lacking = [vertex for vertex in vertices.tolist() if vertex not in self._later]
        spans = list(index.later_spans(np.array(lacking, np.uint32)))
        entries = sum(map(len, self._later.values())) + sum(one.stop - one.start for one in spans)
        if _PAIR_BYTES * entries + _LIST_BYTES * len(vertices) > LISTED_BYTES * self.most_listed:
            return False
        self._later.update((span.rank, index.later_neighbours(span)) for span in spans)
        return True

    def _fall_back(self) -> Neighbourhoods:
        if self.refusal:
            raise self.refusal
        return self.passes

    def _neighbours(self, index: Index, vertices: Vertices) -> Vertices | None:
        """All the neighbours of these vertices, or None if their lists are too long."""
        entries = int(index.degrees(vertices).sum())
        if entries > self.most_listed:
            return None
        merged = np.empty(entries, np.uint32)
        filled = 0
        for part in self._lists(index, vertices):
            if filled + len(part) > entries:  # damage; the passes check the rows as they read them
                return None
            merged[filled : filled + len(part)] = part
            filled += len(part)
        merged = merged[:filled]
        merged.sort()
        is_first = np.ones(filled, np.bool_)
        is_first[1:] = merged[1:] != merged[:-1]
        return merged[is_first]

    def _lists(self, index: Index, vertices: Vertices) -> Iterator[Vertices]:
        """Each one's row, and then each one's later neighbours."""
        limits = self.reader.take("offsets", np.column_stack([vertices, vertices + 1]).ravel())
        for start, stop in limits.reshape(-1, 2):
            yield np.cumsum(self.reader.read("neighbors", int(start), int(stop)), dtype=np.uint32)
        for span in index.later_spans(vertices):
            yield from index.later_parts(span)


def _edges_within(vertices: Vertices, lists: list[Vertices]) -> NDArray[np.intp]:
    """The edges from each vertex to those of its list that are `vertices` too, as indices."""
    places = places_in(vertices, np.concatenate(lists))
    owners = np.repeat(np.arange(len(vertices)), [len(one) for one in lists])
    is_within = places != ABSENT
    return np.column_stack([places[is_within], owners[is_within]])


def _in_growing_parts(vertices: Vertices, before: int) -> Iterator[Vertices]:
    """The caller reads something about each vertex, and may well need only the first few. But for
    each part it reads the rows of the `before` nearer vertices again, so none may be much shorter.
    """
    start = 0
    while start < len(vertices):
        stop = max(settings.first_gathered, _PART_GROWTH * (before + start)) - before
        yield vertices[start:stop]
        start = stop
