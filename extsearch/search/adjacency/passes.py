"""Passes over a source's edges, in which one thread decodes while another uses what it decoded."""

import itertools
from collections.abc import Iterable, Iterator
from typing import Protocol

from extsearch.base.resources import Resources
from extsearch.base.threads import ahead
from extsearch.search.orders import Order
from extsearch.store._rows import MOST_WORDS_AN_EDGE, WORD_BYTES, Rows

_BATCHES_AHEAD = 2
_BATCHES = _BATCHES_AHEAD + 1  # and the one in use
_LARGEST_SHARE = 1 / 16  # of the room that the batches may take; edges need it more
_FEWEST_CHUNKS = 8  # a shorter pass is over before a thread has paid for itself


class EdgeSource(Protocol):
    """The edges among the first `vertices` of an order, which can be read any number of times."""

    order: Order
    vertices: int
    resources: Resources
    bytes_spilled: int

    def edges_to_decode(self) -> int:
        """How many edges a whole pass decodes, which is none if they are held in memory."""

    def blocks(self, start: int = 0) -> Iterable[Rows]:
        """The rows of the vertices from `start` on, in order, and perhaps earlier ones too. Each
        block may overwrite the last."""

    def room(self) -> int:
        """The bytes that are free for working on the edges."""


class Passes:
    """The passes that building one set of lists makes."""

    def __init__(self, source: EdgeSource) -> None:
        self._source = source
        self._batches: list[Rows] = []
        self.room = source.room()  # what is left for the caller
        chunk = source.order.edge_chunk
        # A batch is handed over once it has a chunk's worth of words, so one more block must fit.
        batch_words = chunk + MOST_WORDS_AN_EDGE * chunk
        needed = _BATCHES * WORD_BYTES * batch_words
        is_long = source.edges_to_decode() >= _FEWEST_CHUNKS * chunk
        if is_long and source.resources.threads > 1 and needed <= _LARGEST_SHARE * self.room:
            self._batches = [Rows(batch_words) for _ in range(_BATCHES)]
            self.room -= needed

    def blocks(self, start: int = 0) -> Iterable[Rows]:
        """As the source's."""
        blocks = self._source.blocks(start)
        if not self._batches:
            return blocks
        return ahead(self._copied(blocks), self._source.resources.threads, _BATCHES_AHEAD)

    def _copied(self, blocks: Iterable[Rows]) -> Iterator[Rows]:
        """The same rows in the batches, in turn, so that decoding can go on while one is used."""
        remaining = iter(blocks)
        for batch in itertools.cycle(self._batches):
            batch.clear()
            for block in remaining:
                batch.append(block)
                if batch.size >= self._source.order.edge_chunk:
                    break
            if not batch.size:
                return
            yield batch
