"""Pieces: scratch files that each hold as much of the edge list as fits a worker.

A piece holds either tiles, or *pairs*, which are edges as they were read. A pair is two vertex
numbers, each in half of `pair_bytes`. If the pairs are weighted, a double follows each.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from extsearch.base.allocation import Buffer, allocate
from extsearch_converters.blocks import spans
from extsearch_converters.stages.scratch.census import Pairs
from extsearch_converters.stages.scratch.files import ArrayWriter, Bytes
from extsearch_converters.stages.scratch.journal import Scratch
from extsearch_converters.stages.sorting import _scatter, _tiles
from extsearch_converters.stages.sorting.buckets import SLACK

_PAIRS_AT_ONCE = 2**16  # are read or written, so that the buffer stays in the cache
_DOUBLE_BYTES = 8
_VERTEX_BITS = 32  # of the largest vertex number


class Piece(Protocol):
    @property
    def file(self) -> Bytes: ...

    def distribute(self, distributor: _scatter.Distributor, buffer: Buffer[np.uint8]) -> None:
        """Start the distributor afresh, and add every edge to it, reading through `buffer`."""


class PairBlock(NamedTuple):
    """Pair i is ends[2i] and ends[2i + 1]."""

    ends: NDArray[np.uint32]
    weights: NDArray[np.float64] | None = None

    def where(self, wanted: NDArray[np.bool_]) -> "PairBlock":
        """The pairs that are `wanted`."""
        ends = self.ends.view(np.uint64)[wanted].view(np.uint32)  # both ends of a pair at once
        return PairBlock(ends, None if self.weights is None else self.weights[wanted])

    def packed(self, pair_bytes: int) -> NDArray[np.uint8]:
        """The bytes that a file has for them."""
        size = len(self.ends) // 2 * _stride(pair_bytes, self.weights is not None)
        out = np.empty(size + SLACK, np.uint8)
        _scatter.pack_pairs(self.ends, pair_bytes, out, self.weights)
        return out[:size]


@dataclass(frozen=True)
class PairFile:
    file: Bytes
    pair_bytes: int
    weighted: bool

    def count(self) -> int:
        """How many pairs it has."""
        return self.file.count() // _stride(self.pair_bytes, self.weighted)

    def distribute(self, distributor: _scatter.Distributor, buffer: Buffer[np.uint8]) -> None:
        distributor.start(self.count())
        for pairs in self._packed(buffer):
            distributor.add_pairs(pairs, self.pair_bytes, self.weighted)

    def blocks(self, buffer: Buffer[np.uint8]) -> Iterator[PairBlock]:
        """Its pairs, a few at a time, which are read through `buffer`."""
        for pairs in self._packed(buffer):
            count = (len(pairs) - SLACK) // _stride(self.pair_bytes, self.weighted)
            ends = np.empty(2 * count, np.uint32)
            weights = np.empty(count) if self.weighted else None
            _scatter.unpack_pairs(pairs, self.pair_bytes, ends, weights)
            yield PairBlock(ends, weights)

    def _packed(self, buffer: Buffer[np.uint8]) -> Iterator[NDArray[np.uint8]]:
        """Its bytes, in runs of whole pairs that the slack follows."""
        stride = _stride(self.pair_bytes, self.weighted)
        for span in spans(self.file.count(), _PAIRS_AT_ONCE * stride):
            pairs = buffer.get(span.stop - span.start + SLACK)
            self.file.read_into(pairs[:-SLACK], span.start)
            yield pairs


def pair_files(pairs: Pairs, scratch: Scratch) -> list[PairFile]:
    return [
        PairFile(scratch.array(name, np.uint8), pairs["pair_bytes"], pairs["weighted"])
        for name in pairs["files"]
    ]


@dataclass(frozen=True)
class TileFile:
    file: Bytes

    def distribute(self, distributor: _scatter.Distributor, buffer: Buffer[np.uint8]) -> None:
        tiles = self.file.read_into(buffer.get(self.file.count()))
        distributor.start(_tiles.count_edges(tiles))
        distributor.add_tiles(tiles)


class PairWriter:
    """Writes pairs of numbers below `vertices`, a piece to each of the files NAME-0, NAME-1, ...

    The last file is complete at `finish`.
    """

    def __init__(self, scratch: Scratch, name: str, vertices: int, weighted: bool = False) -> None:
        self.pair_bytes = pair_bytes_for(vertices)
        self.weight_bytes = 1  # the leading bytes of a double that hold every weight so far
        self.count = 0  # of the pairs so far
        self.files: list[str] = []  # their names
        self._scratch = scratch
        self._name = name
        self._weighted = weighted
        self._stride = _stride(self.pair_bytes, weighted)
        self._file = self._next_file()
        self._buffer = allocate(_PAIRS_AT_ONCE * self._stride + SLACK, np.uint8)
        self._buffered = 0  # pairs

    @property
    def pairs(self) -> Pairs:
        """What has been written, as the journal keeps it."""
        return Pairs(files=self.files, pair_bytes=self.pair_bytes, weighted=self._weighted)

    def append(self, ends: NDArray[np.uint32], weights: NDArray[np.float64] | None = None) -> None:
        """Pair i is ends[2i] and ends[2i + 1]."""
        start = 0
        while start < len(ends) // 2:
            if not self._room_in_file():
                self.finish()
                self._file = self._next_file()
            room = min(self._room_in_file(), _PAIRS_AT_ONCE - self._buffered)
            stop = min(start + room, len(ends) // 2)
            self._pack(ends[2 * start : 2 * stop], None if weights is None else weights[start:stop])
            start = stop

    def finish(self) -> None:
        """Complete the current file."""
        self._flush()
        self._file.finish()

    def _next_file(self) -> ArrayWriter:
        self.files.append(f"{self._name}-{len(self.files)}")
        return self._scratch.array(self.files[-1], np.uint8).writer()

    def _room_in_file(self) -> int:
        return len(self.files) * self._scratch.piece - self.count

    def _pack(self, ends: NDArray[np.uint32], weights: NDArray[np.float64] | None) -> None:
        out = self._buffer[self._buffered * self._stride :]
        weight_bytes = _scatter.pack_pairs(ends, self.pair_bytes, out, weights)
        self.weight_bytes = max(self.weight_bytes, weight_bytes)
        self.count += len(ends) // 2
        self._buffered += len(ends) // 2
        if self._buffered == _PAIRS_AT_ONCE:
            self._flush()

    def _flush(self) -> None:
        size = self._buffered * self._stride
        self._buffered = 0
        self._file.append(self._buffer[:size])


def pair_bytes_for(vertices: int) -> int:
    """The bytes that hold any two numbers below `vertices`."""
    return math.ceil(2 * min(vertices.bit_length(), _VERTEX_BITS) / 8)


def _stride(pair_bytes: int, weighted: bool) -> int:
    """The bytes from one pair to the next."""
    return pair_bytes + _DOUBLE_BYTES if weighted else pair_bytes
