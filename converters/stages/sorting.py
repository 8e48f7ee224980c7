"""The external sort: scatter each piece of the edge list by vertex range, then sort each range.

Ranges are cut from an upper bound on each vertex's edges, so one always fits a worker, however
skewed the graph. The exception is a single vertex over the bound, which needs no sort: a flag for
each possible neighbour orders them and drops repeats.
"""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from extsearch.base.allocation import Buffer, allocate
from extsearch.base.resources import Resources
from extsearch.base.threads import ordered_map
from extsearch_converters.blocks import spans
from extsearch_converters.stages import _edges
from extsearch_converters.stages.arrays import Words
from extsearch_converters.stages.scratch import Scratch, ScratchArray

Keys = NDArray[np.uint64]

_BANDS = 4  # files a scattered piece is split into, so that disk is freed as the sort proceeds


class Sorter:
    """Sorts the edges in `pieces`; loads[v] bounds those that end up at v."""

    def __init__(
        self, scratch: Scratch, name: str, pieces: Sequence[Words], loads: NDArray[np.uint32]
    ) -> None:
        self._scratch, self._name, self._pieces = scratch, name, pieces
        self._bounds = np.array(_edges.cut_partitions(loads, scratch.piece), np.uint32)
        self._oversized = loads[self._bounds[:-1]] > scratch.piece
        self.partitions = len(self._bounds) - 1
        self._band_size = -(-self.partitions // _BANDS)
        self.bands = list(spans(self.partitions, self._band_size))

    def scatter(self, labels: NDArray[np.uint32], as_rows: bool, resources: Resources) -> int:
        """Renumber the pieces, which hold pairs or rows, consuming them. Returns the edge count."""
        vertices, pairs, spare = int(self._bounds[-1]), Buffer(np.uint64), Buffer(np.uint64)
        shift = max(vertices.bit_length() - 16, 0)
        firsts = np.arange(0, vertices, 1 << shift)
        guesses = (np.searchsorted(self._bounds, firsts, side="right") - 1).astype(np.uint32)

        def scatter_piece(piece: int) -> None:
            if not self._pieces[piece].exists():
                return
            edges = _read_pairs(self._pieces[piece], as_rows, pairs, spare)
            keys = edges[: _edges.pairs_to_keys(edges, labels)]
            out = spare.get(len(keys))
            starts = np.zeros(self.partitions + 2, np.int64)
            _edges.scatter(keys, self._bounds, guesses, shift, starts, out)
            for band in self.bands:
                index = starts[band.start : band.stop + 1]
                positions = (index - index[0] + len(index)).view(np.uint64)
                self._file(piece, band).save(positions, out[index[0] : index[-1]])
            self._pieces[piece].remove()

        scattered = ordered_map(scatter_piece, range(len(self._pieces)), resources.threads)
        for done, _ in enumerate(scattered, 1):
            resources.progress.reach(done)
        return sum(
            self._file(piece, band).count() - (band.stop - band.start + 1)
            for piece in range(len(self._pieces))
            for band in self.bands
        )

    def sorted(self, partition: int, buffer: Buffer[np.uint64] | None = None) -> Iterator[Keys]:
        """A partition's distinct keys in order. The sort is done by the time this returns."""
        if self._oversized[partition]:
            return self._one_vertex(partition)
        places = list(self._places(partition))
        keys = (buffer or Buffer(np.uint64)).get(sum(count for _, _, count in places))
        filled = 0
        for file, start, count in places:
            file.read_into(keys[filled : filled + count], start)
            filled += count
        # Positive floats order as their bits do, and AVX2 sorts them a quarter faster. The bias
        # keeps keys clear of the subnormals, which some libraries make the processor treat as 0.
        bias = 1 << 61 if self._bounds[-1] <= 2**29 else 0
        keys |= bias
        keys.view(np.float64 if bias else np.uint64).sort()
        return iter([keys[: _edges.drop_repeats(keys, bias)]])

    def discard(self, band: slice) -> None:
        for piece in range(len(self._pieces)):
            self._file(piece, band).remove()

    def _one_vertex(self, partition: int) -> Iterator[Keys]:
        vertex = int(self._bounds[partition])
        present = allocate(vertex, np.bool_)
        for file, start, count in self._places(partition):
            keys = file.read_into(allocate(count, np.uint64), start)
            present[keys.view(np.uint32)[::2]] = True
        for span in spans(vertex, self._scratch.piece):
            yield np.flatnonzero(present[span]).view(np.uint64) + (vertex << 32 | span.start)

    def _places(self, partition: int) -> Iterator[tuple[ScratchArray[np.uint64], int, int]]:
        band = self.bands[partition // self._band_size]
        limits = np.zeros(2, np.uint64)
        for piece in range(len(self._pieces)):
            file = self._file(piece, band)
            start, stop = file.read_into(limits, partition - band.start).tolist()
            if stop > start:
                yield file, start, stop - start

    def _file(self, piece: int, band: slice) -> ScratchArray[np.uint64]:
        """Where each of the band's partitions starts in this file, and then their keys."""
        return self._scratch.array(f"{self._name}-{piece}-{band.start}", np.uint64)


def sort_into_rows(sorter: Sorter, files: Sequence[Words], resources: Resources) -> None:
    """Write each partition's distinct edges as a file of rows, consuming the sorter's files."""
    key_buffer, row_buffer = Buffer(np.uint64), Buffer(np.uint32)

    def write_rows(partition: int) -> int:
        if not files[partition].exists():
            writer = files[partition].writer()
            for keys in sorter.sorted(partition, key_buffer):
                rows = row_buffer.get(3 * len(keys))
                writer.append(rows[: _edges.keys_to_rows(keys, rows)])
            writer.finish()
        return partition

    resources.progress.stage("sorting edges", sorter.partitions)
    in_parallel = partial(ordered_map, write_rows, threads=resources.threads)
    for band in sorter.bands:
        for partition in in_parallel(range(band.start, band.stop)):
            resources.progress.reach(partition + 1)
        sorter.discard(band)


def _read_pairs(
    piece: Words, as_rows: bool, pairs: Buffer[np.uint64], spare: Buffer[np.uint64]
) -> Keys:
    count = piece.count()
    if not as_rows:
        return piece.read_into(pairs.get(count // 2).view(np.uint32)).view(np.uint64)
    rows, edges = piece.read_into(spare.get(count).view(np.uint32)[:count]), pairs.get(count)
    return edges[: _edges.rows_to_pairs(rows, edges)]
