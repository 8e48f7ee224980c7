"""Turns rows into arcs, the pairs along which influence will flow.

A row that is too light gives none, and an edge of a directed graph that points both ways gives two.
Notes at the end say what was done, and which flags would have made more of the input.
"""

import numpy as np
from numpy.typing import NDArray

from extsearch.base.wording import argument, flag
from extsearch_converters.blocks import Flow
from extsearch_converters.reading import DIRECTIONS, Reading
from extsearch_converters.stages.sorting.pieces import PairBlock


class Arcs:
    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._options = options = reading.options
        self.weighted = options.follows_flow and bool(options.edge_weight_name)
        self.directed = options.follows_flow and options.directed
        self._rows = 0
        self._dropped = 0  # the rows that were too light, or had no weight
        self._mutual = 0  # the rows that point both ways

    def of(self, ends: NDArray[np.uint32], flow: Flow) -> tuple[PairBlock, PairBlock | None]:
        """A block's arcs as its rows have them, and any that are added in the other direction.

        They have weights if influence follows those.
        """
        self._rows += len(ends) // 2
        if self._options.min_edge_weight is not None and flow.weights is not None:
            kept = ~np.isnan(flow.weights)  # a reader gives NaN to the rows that are to go
            self._dropped += len(kept) - int(np.count_nonzero(kept))
            ends = ends.view(np.uint64)[kept].view(np.uint32)  # both ends of a row at once
            flow = flow[kept]
        arcs = PairBlock(ends, flow.weights if self.weighted else None)
        if not (self.directed and np.any(flow.mutual)):
            return arcs, None
        pairs = ends.reshape(-1, 2)
        self._mutual += int(np.count_nonzero(np.broadcast_to(flow.mutual, len(pairs))))
        reverse = PairBlock(pairs[:, ::-1].flatten(), arcs.weights)
        return arcs, reverse.where(flow.mutual & (pairs[:, 0] != pairs[:, 1]))

    def finish(self) -> None:
        """Make the notes, once every row has been seen."""
        if self._options.min_edge_weight is not None:
            self._note_dropped_rows(self._options.min_edge_weight)
        if not self._options.computes_weights:
            self._note_idle_flag()
            return
        if self._mutual and self._mutual == self._rows - self._dropped:
            self._reading.note(
                "the edges are declared undirected, so each points both ways", guess=True
            )
        if not self._options.project:  # whose edges are not these rows
            self._offer_flags()

    def _note_dropped_rows(self, least: float) -> None:
        blanks = sum(self._reading.edge_weights.blanks)
        light = self._dropped - blanks
        text = f"dropped {light:,} of the {self._rows:,} rows as lighter than {least:g}"
        if blanks:
            text += f", and {blanks:,} with no weight"
        self._reading.note(text, guess=blanks > 0 or self._dropped == self._rows)

    def _note_idle_flag(self) -> None:
        options = self._options
        if options.directed:
            idle = flag("--directed")
        elif options.edge_weights is not None and options.min_edge_weight is None:
            idle = argument("--edge-weights")
        else:
            return
        self._reading.note(
            f"{idle} has no effect, since the vertices' weights are given", guess=True
        )

    def _offer_flags(self) -> None:
        reading = self._reading
        if DIRECTIONS in reading.ignored and not self._options.directed:
            reading.note(
                f"for influence that follows the edges' directions, use {flag('--directed')}"
            )
        column = reading.edge_weights.offered
        if column and self._options.edge_weights is None:
            offer = flag("--edge-weights", column)
            reading.note(f"for influence that follows the edges' weights, use {offer}")
