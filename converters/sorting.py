"""The external sort: scatter each piece of the edge list by vertex range, then sort each range.

Ranges are cut from an upper bound on each vertex's edges, so one always fits a worker, however
skewed the graph. The exception is a single vertex over the bound, which needs no sort: a flag for
each possible neighbour orders them and drops repeats.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from converters import _edges
from converters.blocks import spans
from converters.memory import Buffers, allocate
from converters.parallel import ordered_map
from converters.progress import Progress
from converters.scratch import Scratch

Keys = NDArray[np.uint64]

_BANDS = 4  # files a scattered piece is split into, so that disk is freed as the sort proceeds


@dataclass(frozen=True)
class Workshop:
    """What every stage works with. A piece is the most edges that a worker holds."""

    scratch: Scratch
    piece: int
    threads: int
    progress: Progress

    def run(self, title: str, task: Callable[[int], object], count: int) -> None:
        self.progress.stage(title, count)
        for done, _ in enumerate(ordered_map(task, range(count), self.threads), 1):
            self.progress.reach(done)


class Sorter:
    """Sorts the edges in the scratch files `pieces`; loads[v] bounds those that end up at v."""

    def __init__(
        self, shop: Workshop, name: str, pieces: Sequence[str], loads: NDArray[np.uint32]
    ) -> None:
        self._shop, self._scratch = shop, shop.scratch
        self._name, self._pieces = name, pieces
        self._bounds = np.array(_edges.cut_partitions(loads, shop.piece), np.uint32)
        self._oversized = loads[self._bounds[:-1]] > shop.piece
        self.partitions = len(self._bounds) - 1
        self._band_size = -(-self.partitions // _BANDS)
        self.bands = list(spans(self.partitions, self._band_size))

    def scatter(self, title: str, labels: NDArray[np.uint32], as_rows: bool) -> int:
        """Renumber the pieces, which hold pairs or rows, consuming them. Returns the edge count."""
        vertices, buffers = int(self._bounds[-1]), Buffers()
        shift = max(vertices.bit_length() - 16, 0)
        firsts = np.arange(0, vertices, 1 << shift)
        guesses = (np.searchsorted(self._bounds, firsts, side="right") - 1).astype(np.uint32)

        def scatter_piece(piece: int) -> None:
            if not self._scratch.has(self._pieces[piece]):
                return
            edges = _read_pairs(self._scratch, self._pieces[piece], as_rows, buffers)
            keys = edges[: _edges.pairs_to_keys(edges, labels)]
            out = buffers.get("spare", len(keys), np.uint64)
            starts = np.zeros(self.partitions + 2, np.int64)
            _edges.scatter(keys, self._bounds, guesses, shift, starts, out)
            for band in self.bands:
                index = starts[band.start : band.stop + 1]
                positions = index - index[0] + len(index)
                self._scratch.save(self._file(piece, band), positions, out[index[0] : index[-1]])
            self._scratch.remove(self._pieces[piece])

        self._shop.run(title, scatter_piece, len(self._pieces))
        return sum(
            self._scratch.size(self._file(piece, band)) // 8 - (band.stop - band.start + 1)
            for piece in range(len(self._pieces))
            for band in self.bands
        )

    def sorted(self, partition: int, buffers: Buffers | None = None) -> Iterator[Keys]:
        """A partition's distinct keys in order. The sort is done by the time this returns."""
        if self._oversized[partition]:
            return self._one_vertex(partition)
        places = list(self._places(partition))
        keys = (buffers or Buffers()).get("keys", sum(count for _, _, count in places), np.uint64)
        filled = 0
        for file, start, count in places:
            self._scratch.read_into(file, 8 * start, keys[filled : filled + count])
            filled += count
        # Positive floats order as their bits do, and AVX2 sorts them a quarter faster. The bias
        # keeps keys clear of the subnormals, which some libraries make the processor treat as 0.
        bias = 1 << 61 if self._bounds[-1] <= 2**29 else 0
        keys |= bias
        keys.view(np.float64 if bias else np.uint64).sort()
        return iter([keys[: _edges.drop_repeats(keys, bias)]])

    def discard(self, band: slice) -> None:
        for piece in range(len(self._pieces)):
            self._scratch.remove(self._file(piece, band))

    def _one_vertex(self, partition: int) -> Iterator[Keys]:
        vertex = int(self._bounds[partition])
        present = allocate(vertex, np.bool_)
        for file, start, count in self._places(partition):
            keys = allocate(count, np.uint64)
            self._scratch.read_into(file, 8 * start, keys)
            present[keys.view(np.uint32)[::2]] = True
        for span in spans(vertex, self._shop.piece):
            yield np.flatnonzero(present[span]).view(np.uint64) + (vertex << 32 | span.start)

    def _places(self, partition: int) -> Iterator[tuple[str, int, int]]:
        band = self.bands[partition // self._band_size]
        limits = np.zeros(2, np.int64)
        for piece in range(len(self._pieces)):
            file = self._file(piece, band)
            self._scratch.read_into(file, 8 * (partition - band.start), limits)
            start, stop = limits.tolist()
            if stop > start:
                yield file, start, stop - start

    def _file(self, piece: int, band: slice) -> str:
        return f"{self._name}-{piece}-{band.start}"


def sort_into_rows(shop: Workshop, sorter: Sorter, names: Sequence[str]) -> None:
    """Write each partition's distinct edges as a file of rows, consuming the sorter's files."""
    buffers = Buffers()

    def write_rows(partition: int) -> int:
        if not shop.scratch.has(names[partition]):
            writer = shop.scratch.writer(names[partition])
            for keys in sorter.sorted(partition, buffers):
                rows = buffers.get("rows", 3 * len(keys), np.uint32)
                writer.append(rows[: _edges.keys_to_rows(keys, rows)])
            writer.finish()
        return partition

    shop.progress.stage("sorting edges", sorter.partitions)
    in_parallel = partial(ordered_map, write_rows, threads=shop.threads)
    for band in sorter.bands:
        for partition in in_parallel(range(band.start, band.stop)):
            shop.progress.reach(partition + 1)
        sorter.discard(band)


def _read_pairs(scratch: Scratch, name: str, as_rows: bool, buffers: Buffers) -> Keys:
    words = buffers.get("spare" if as_rows else "pairs", scratch.size(name) // 4, np.uint32)
    scratch.read_into(name, 0, words)
    if not as_rows:
        return words.view(np.uint64)
    edges = buffers.get("pairs", len(words), np.uint64)
    return edges[: _edges.rows_to_pairs(words, edges)]
