"""Passes over the adjacency matrix A, which is streamed from files of tiles.

A pass shares the files out among threads, each of which adds into an array of its own. Those hold
integers, so their total doesn't depend on who took which file.

Memory: for each thread, its array and a buffer for one batch of files. Whatever room is left keeps
files in memory between passes.
"""

import queue
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from extsearch.base.allocation import Scalar, allocate
from extsearch.base.budget import MIB
from extsearch.base.threads import Crew
from extsearch_converters.blocks import spans
from extsearch_converters.stages.influence import _multiply
from extsearch_converters.stages.scratch.files import Bytes
from extsearch_converters.stages.settings import settings

Result = TypeVar("Result")
Tiles = NDArray[np.uint8]  # the content of some files
Cells = NDArray[np.uint64]  # each vertex's value, and the sum of its neighbours'; see cells.pxi

_LARGEST_BATCH = 48 * MIB  # holds about as many rows as one sweep takes
_CLEARED_AT_ONCE = 2**19  # sums; clearing fewer is over before another thread has woken
_CELLS_AT_ONCE = 2**16  # 512 KiB, so that a second step on them finds them in the cache


@dataclass(frozen=True)
class TiledGraph:
    files: Sequence[Bytes]
    vertices: int


@dataclass(eq=False)
class _Batch:
    """Files that are read together, end to end, so that their tiles can be swept together."""

    sizes: dict[Bytes, int]
    kept: Tiles | None = None  # their content, if it stays in memory

    @property
    def size(self) -> int:
        return sum(self.sizes.values())

    def read(self, buffer: NDArray[np.uint8]) -> Tiles:
        if self.kept is not None:
            return self.kept
        filled = 0
        for file, size in self.sizes.items():
            file.read_into(buffer[filled : filled + size])
            filled += size
        return buffer[:filled]


def _batches(graph: TiledGraph) -> list[_Batch]:
    """Consecutive files, as many in each batch as its size allows, and at least one."""
    most_bytes = min(int(settings.batch_bytes_a_vertex * graph.vertices), _LARGEST_BATCH)
    batches: list[_Batch] = []
    for file in graph.files:
        size = file.count()
        if not batches or batches[-1].size + size > most_bytes:
            batches.append(_Batch({}))
        batches[-1].sizes[file] = size
    return batches


class _Passes(Generic[Scalar]):
    """The files, and an array of zeros for each of as many threads as have room."""

    def __init__(
        self, graph: TiledGraph, length: int, dtype: type[Scalar], room: int, crew: Crew
    ) -> None:
        """It takes `room` bytes at most, or what one thread needs if that is more."""
        self._crew = crew
        # The largest go first, so that the threads end together.
        self._batches = sorted(_batches(graph), key=lambda batch: -batch.size)
        largest = self._batches[0].size
        thread_bytes = length * np.dtype(dtype).itemsize + largest
        threads = max(1, min(crew.threads, len(self._batches), room // thread_bytes))
        self.arrays = [allocate(length, dtype) for _ in range(threads)]
        self._buffers = [allocate(largest, np.uint8) for _ in range(threads)]
        self._spare = room - threads * thread_bytes

    def keep_files(self) -> None:
        """Fill the spare room with files, which pays if there will be several passes."""
        for batch in self._batches:
            if batch.size <= self._spare:
                batch.kept = batch.read(allocate(batch.size, np.uint8))
                self._spare -= batch.size

    def run(self, add: Callable[[Tiles, NDArray[Scalar]], None]) -> None:
        """One pass: call add(tiles, array) for every batch, with an array that is not in use."""
        idle = queue.SimpleQueue[int]()
        for number in range(len(self.arrays)):
            idle.put(number)

        def add_batch(batch: _Batch) -> None:
            number = idle.get()
            try:
                add(batch.read(self._buffers[number]), self.arrays[number])
            finally:
                idle.put(number)

        self._crew.map(add_batch, self._batches)

    def tiles(self) -> Iterator[Tiles]:
        return (batch.read(self._buffers[0]) for batch in self._batches)


def count_degrees(graph: TiledGraph, room: int, crew: Crew) -> NDArray[np.uint32]:
    passes = _Passes(graph, graph.vertices, np.uint32, room, crew)
    passes.run(_multiply.count_degrees)
    return _merged(passes.arrays, crew)


class PlainMatrix:
    """Multiplies a vector of integers by A, without weights. A thread takes 8 bytes a vertex.

    The vector and the product lie side by side in `cells`, which the caller works on by slices.
    Every other thread has a copy. add(content, cells, value_bits) adds the edges in some of the
    graph's files, which need be tiles only for the default.
    """

    def __init__(
        self,
        graph: TiledGraph,
        degrees: NDArray[np.uint32],
        room: int,
        crew: Crew,
        add: Callable[[Tiles, Cells, int], None] = _multiply.add_neighbours,
    ) -> None:
        self.degrees = degrees
        # A sum takes the bits of a value and those of the largest degree. The sign is among them.
        self.value_bits = (settings.cell_bits - int(degrees.max()).bit_length()) // 2
        self._crew = crew
        self._add = add
        self._passes = _Passes(graph, graph.vertices, np.uint64, room, crew)
        self._passes.keep_files()
        self.cells, *self._copies = self._passes.arrays
        self._slices = list(spans(graph.vertices, _CELLS_AT_ONCE))

    def set_values(self, write: Callable[[slice], Result]) -> list[Result]:
        """Return write(span) for each slice, which must set its cells' values and zero the sums."""

        def write_and_copy(span: slice) -> Result:
            result = write(span)
            for copy in self._copies:
                np.copyto(copy[span], self.cells[span])
            return result

        return self._crew.map(write_and_copy, self._slices)

    def multiply(self, read: Callable[[slice], Result]) -> list[Result]:
        """Make the sums A @ values. Return read(span) for each slice, once its sums are whole."""

        def add_and_read(span: slice) -> Result:
            for copy in self._copies:
                _multiply.add_sums(copy[span], self.cells[span], self.value_bits)
            return read(span)

        self._passes.run(lambda tiles, cells: self._add(tiles, cells, self.value_bits))
        return self._crew.map(add_and_read, self._slices)


class WeightedMatrix:
    """Passes in which the caller adds up what edges carry. A thread takes 8 bytes a vertex."""

    def __init__(self, graph: TiledGraph, room: int, crew: Crew) -> None:
        self.vertices = graph.vertices
        self._crew = crew
        self._passes = _Passes(graph, graph.vertices, np.int64, room, crew)
        self._passes.keep_files()

    def sum_of(self, add: Callable[[Tiles, NDArray[np.int64]], None]) -> NDArray[np.int64]:
        """One pass: call add(tiles, sums) for every batch, with sums that start as zeros.

        Returns the total for each vertex, which the next pass overwrites.
        """
        total = self._passes.arrays[0]
        self._crew.map(lambda span: total[span].fill(0), list(spans(len(total), _CLEARED_AT_ONCE)))
        self._passes.run(add)
        return _merged(self._passes.arrays, self._crew)

    def tiles(self) -> Iterator[Tiles]:
        """The content of each batch in turn, which the next may overwrite."""
        return self._passes.tiles()


def _merged(arrays: list[NDArray[Scalar]], crew: Crew) -> NDArray[Scalar]:
    """Add the other arrays to the first, which is returned, and leave them zero."""
    total, *others = arrays

    def merge(span: slice) -> None:
        for other in others:
            np.add(total[span], other[span], out=total[span])
            other[span] = 0

    crew.map(merge, list(spans(len(total))))
    return total
