"""The edge list in scratch files that each fit a worker: pairs as they were read, or tiles."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from extsearch.base.allocation import Buffer, allocate
from extsearch_converters.blocks import spans
from extsearch_converters.stages import _scatter, _tiles
from extsearch_converters.stages.arrays import Arrays, Bytes

SLACK = 8  # kernels move whole words, so their buffers end with this many bytes to spare
_PAIRS_AT_ONCE = 2**16


class Piece(Protocol):
    @property
    def file(self) -> Bytes: ...

    def hand_to(
        self, dealer: _scatter.Dealer, content: Buffer[np.uint8], pool: Buffer[np.uint8]
    ) -> None: ...


@dataclass(frozen=True)
class Pairs:
    file: Bytes
    width: int

    def hand_to(
        self, dealer: _scatter.Dealer, content: Buffer[np.uint8], pool: Buffer[np.uint8]
    ) -> None:
        size = self.file.count()
        dealer.start(size // self.width, pool.get)
        for span in spans(size, _PAIRS_AT_ONCE * self.width):
            pairs = content.get(span.stop - span.start + SLACK)
            self.file.read_into(pairs[:-SLACK], span.start)
            dealer.take_pairs(pairs, self.width)


@dataclass(frozen=True)
class Tiles:
    file: Bytes

    def hand_to(
        self, dealer: _scatter.Dealer, content: Buffer[np.uint8], pool: Buffer[np.uint8]
    ) -> None:
        tiles = self.file.read_into(content.get(self.file.count()))
        dealer.start(_tiles.count_edges(tiles), pool.get)
        dealer.take_tiles(tiles)


class Spool:
    """Writes pairs of numbers below `vertices`, `piece` of them to a file."""

    def __init__(self, arrays: Arrays, piece: int, vertices: int) -> None:
        self._arrays, self._piece = arrays, piece
        self.width = min(-(-vertices.bit_length() // 4), 8)
        self.lines = 0
        self.pieces = 1
        self._writer = arrays.pairs(0).writer()
        self._buffer = allocate(_PAIRS_AT_ONCE * self.width + SLACK, np.uint8)
        self._held = 0

    def append(self, ends: NDArray[np.uint32]) -> None:
        while len(ends):
            if self.lines == self.pieces * self._piece:
                self.finish()
                self._writer = self._arrays.pairs(self.pieces).writer()
                self.pieces += 1
            room = min(self.pieces * self._piece - self.lines, _PAIRS_AT_ONCE - self._held)
            taken, ends = ends[: 2 * room], ends[2 * room :]
            _scatter.pack_pairs(taken, self.width, self._buffer[self._held * self.width :])
            self.lines += len(taken) // 2
            self._held += len(taken) // 2
            if self._held == _PAIRS_AT_ONCE:
                self._flush()

    def finish(self) -> None:
        self._flush()
        self._writer.finish()

    def _flush(self) -> None:
        size, self._held = self._held * self.width, 0
        self._writer.append(self._buffer[:size])
