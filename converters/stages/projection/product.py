"""Makes a projection's edges from its sorted memberships, within a bounded memory.

A vertex's edges come from the member lists of its groups, which must be in memory. So the vertices
are cut into *slabs* whose memberships fit. Each slab's member lists are made in turn, and the rows
of that slab and of all later vertices are streamed past them. Every row is seen whole, so each edge
is found once, with its full count, in the slab of its earlier end.

A *task* is as many rows as one thread joins at a time. The edges and their order depend only on
the slabs, and those only on what the journal has fixed, so a resumed run writes the same files.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from extsearch.base.allocation import Buffer, allocate
from extsearch.base.resources import Resources
from extsearch.base.threads import ordered_map
from extsearch_converters import footprint
from extsearch_converters.blocks import spans
from extsearch_converters.stages.projection import _shared
from extsearch_converters.stages.sorting.pieces import PairBlock
from extsearch_converters.stages.sorting.rows import RowRun, SavedRows, cut_runs

# The most pairs and memberships in a task, unless one row has more. Its edges then stay in the
# cache until they are written.
_LARGEST_TASK = 2**17
# For each vertex of a slab, a thread has 8 bytes of work space, and may find an edge of 16 bytes.
# It may do so while its last edges wait to be written.
_THREAD_BYTES_PER_VERTEX = 8 + 2 * 16
_SAMPLED_ROWS = 256  # the share of pairs that are edges is then within about 0.03


class Product:
    """Joins the vertices that share `least` or more of the groups that are used.

    `memberships` has a row of groups for each of the `vertices`. `piece` is the run's.
    """

    def __init__(
        self,
        memberships: SavedRows,
        vertices: int,
        is_used: NDArray[np.bool_],
        least: int,
        piece: int,
    ) -> None:
        self._memberships = memberships
        self._is_used = is_used.view(np.uint8)
        self._least = least
        self._piece = piece
        self._slabs = memberships.cut(footprint.slab_entries(piece, vertices + len(is_used)))
        # Entry v is the work of the vertices before v: their pairs, their memberships, and one
        # for each of them, so that even a run of empty rows has an end.
        self._work = allocate(vertices + 1, np.int64)
        self.pairs = self._count_work()  # that may be edges
        self._counts = Buffer(np.uint32)
        self._met = Buffer(np.uint32)

    @property
    def fits_one_slab(self) -> bool:
        return len(self._slabs) == 1

    def member_lists(self) -> RowRun:
        """A row of members for each group. All the vertices must fit one slab."""
        (rows,) = self._slabs
        return RowRun(0, *self._slab(rows).lists())

    def edges(self, weighted: bool, resources: Resources, title: str) -> Iterator[PairBlock]:
        """Every edge once, in blocks. If `weighted`, each weighs the groups that its ends share.

        Progress is reported under `title`.
        """
        total = int(self._work[-1])
        resources.progress.stage(
            title, sum(total - int(self._work[rows.start]) for rows in self._slabs)
        )
        done = 0
        for rows in self._slabs:
            for block, work in self._edges_into(rows, weighted, resources):
                yield block
                done += work
                resources.progress.reach(done)

    def estimate_edges(self) -> int:
        """About how many edges there are, from rows that are picked in proportion to their work."""
        total = int(self._work[-1])
        marks = (np.arange(_SAMPLED_ROWS) + 0.5) * (total / _SAMPLED_ROWS)
        sample = (self._work.searchsorted(marks.astype(np.int64), side="right") - 1).tolist()
        edges_per_work = 0.0
        for rows in self._slabs:
            slab = self._slab(rows)
            for vertex in sample:
                if vertex >= slab.first:
                    row = range(vertex, vertex + 1)
                    edges = len(self._join(slab, row, weighted=False).ends) // 2
                    edges_per_work += edges / self._work_of(row) / _SAMPLED_ROWS
            del slab  # before the next is made
        return round(edges_per_work * total)

    def _count_work(self) -> int:
        """Fill `_work`, and return the number of pairs."""
        seen = allocate(len(self._is_used), np.uint32)
        pairs = 0
        for rows in self._memberships.cut(self._piece):
            run = self._memberships.load(rows)
            work = self._work[rows.start + 1 : rows.stop + 1]
            _shared.count_pairs(run, self._is_used, self._least, seen, work)
            pairs += int(work.sum())
            for span in spans(len(work)):
                memberships = np.diff(run.offsets[span.start : span.stop + 1])
                before = self._work[rows.start + span.start]
                work[span] = before + np.cumsum(work[span] + memberships + 1)
        return pairs

    def _edges_into(
        self, rows: range, weighted: bool, resources: Resources
    ) -> Iterator[tuple[PairBlock, int]]:
        """The edges whose earlier end is in the slab of these `rows`, with each block's work."""
        slab = self._slab(rows)
        held = footprint.projection_bytes(len(self._work), len(self._is_used), self._piece)
        affordable = (resources.budget.room - held) // (_THREAD_BYTES_PER_VERTEX * len(rows))
        threads = max(1, min(resources.threads, affordable))
        return ordered_map(
            lambda task: (self._join(slab, task, weighted), self._work_of(task)),
            cut_runs(self._work, min(self._piece, _LARGEST_TASK), rows.start),
            threads,
        )

    def _slab(self, rows: range) -> _shared.Slab:
        return _shared.Slab(self._memberships.load(rows), self._is_used, self._least)

    def _work_of(self, rows: range) -> int:
        return int(self._work[rows.stop] - self._work[rows.start])

    def _join(self, slab: _shared.Slab, rows: range, weighted: bool) -> PairBlock:
        most_edges = min(self._work_of(rows), len(rows) * slab.vertices)
        ends = np.empty(2 * most_edges, np.uint32)
        shared = np.empty(most_edges) if weighted else None
        # A buffer starts as zeros, and the kernel leaves the counts so.
        counts, met = (buffer.get(slab.vertices + 1) for buffer in (self._counts, self._met))
        edges = slab.join(self._memberships.load(rows), counts, met, ends, shared)
        return PairBlock(ends[: 2 * edges], None if shared is None else shared[:edges])
