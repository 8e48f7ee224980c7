"""Degrees and PageRank, streamed over files of rows.

Undirected PageRank solves (D - 0.85 A) x = 1, with scores proportional to d * x. The matrix is
symmetric positive definite, so conjugate gradients apply, with D as the preconditioner.
Memory: 28 bytes a vertex, and 8 more for each thread; spare memory keeps rows between passes.
"""

import math
import queue
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from extsearch.base.allocation import allocate
from extsearch.base.progress import Progress
from extsearch.base.resources import Resources
from extsearch.base.threads import ordered_map
from extsearch_converters.blocks import spans
from extsearch_converters.stages import _edges, _pagerank
from extsearch_converters.stages.arrays import Words

DAMPING = 0.85
TOLERANCE = 9.9e-7  # a proven bound on each score's relative error
_KEPT_BITS = 40  # scores that are equal but for rounding noise come out equal


class Adjacency:
    """Multiplies by the adjacency matrix, each thread adding into sums of its own."""

    def __init__(self, files: Sequence[Words], vertices: int, room: int, threads: int) -> None:
        self._files, self.vertices = files, vertices
        sizes = [4 * file.count() for file in files]
        spare = room - 28 * vertices
        per_thread = 8 * vertices + max(sizes)
        self._threads = max(1, min(threads, len(files), spare // per_thread))
        self._workspaces = [
            (allocate(vertices, np.int64), allocate(max(sizes) // 4, np.uint32))
            for _ in range(self._threads)
        ]
        self._kept: dict[Words, NDArray[np.uint32]] = {}
        spare -= self._threads * per_thread
        for file, size in zip(files, sizes, strict=True):
            if size <= spare:
                self._kept[file] = file.load()
                spare -= size

    def times(self, values: NDArray[np.int64]) -> NDArray[np.int64]:
        """The result is overwritten by the next call."""
        idle: queue.SimpleQueue[tuple[NDArray[np.int64], NDArray[np.uint32]]] = queue.SimpleQueue()
        for workspace in self._workspaces:
            workspace[0].fill(0)
            idle.put(workspace)

        def add_file(file: Words) -> None:
            sums, buffer = workspace = idle.get()
            try:
                rows = self._kept.get(file)
                if rows is None:
                    rows = file.read_into(buffer[: file.count()])
                _edges.add_neighbours(rows, values, sums)
            finally:
                idle.put(workspace)

        for _ in ordered_map(add_file, self._files, self._threads):
            pass
        total = self._workspaces[0][0]
        for sums, _buffer in self._workspaces[1:]:
            total += sums
        return total

    def degrees(self) -> NDArray[np.uint32]:
        ones, degrees = allocate(self.vertices, np.int64), allocate(self.vertices, np.uint32)
        ones.fill(1)
        degrees[:] = self.times(ones)
        return degrees


def pagerank(
    matrix: Adjacency, degrees: NDArray[np.uint32], resources: Resources
) -> NDArray[np.float64]:
    with ThreadPoolExecutor(resources.threads) as pool:
        scores = _solve(matrix, degrees, partial(_by_slices, pool, degrees), resources.progress)
    connected = np.count_nonzero(degrees)
    total = connected / (1 - DAMPING) + len(degrees) - connected
    dropped = 52 - _KEPT_BITS
    for span in spans(len(scores)):
        scores[span] = np.where(degrees[span], scores[span] * degrees[span], 1) / total
        bits = scores[span].view(np.uint64)
        bits[:] = (bits + (1 << dropped - 1)) >> dropped << dropped
    return scores


def _by_slices(
    pool: Executor, degrees: NDArray[np.uint32], kernel: Callable[..., Any], *arguments: Any
) -> list[tuple[Any, ...]]:
    """Run a kernel on slices of its arrays. Returns each of its results, for all the slices."""

    def run(span: slice) -> Any:
        sliced = (one[span] if isinstance(one, np.ndarray) else one for one in arguments)
        return kernel(degrees[span], *sliced)

    return list(zip(*pool.map(run, spans(len(degrees))), strict=True))


def _scale(largest: float, bits: int = 61) -> float:
    """The power of two that brings `largest` just under 2^bits."""
    return math.ldexp(1, bits - math.frexp(largest)[1])


def _solve(
    matrix: Adjacency, degrees: NDArray[np.uint32], sweep: Callable[..., Any], progress: Progress
) -> NDArray[np.float64]:
    """The matrix's inverse has no negative entry and takes d to 1 / 0.15. So once every residual
    is within e * (1 + 0.15 * min(x) * d), every x is within 2e, relative, of the exact one."""
    x, residual = allocate(len(degrees), np.float64), allocate(len(degrees), np.float64)
    direction = allocate(len(degrees), np.int64)
    residual.fill(1)
    bits = 62 - int(degrees.max()).bit_length()  # so that no sum of neighbours overflows
    allowed = TOLERANCE / 2
    energy, unit, longest, least, largest = math.inf, 0.0, 0.0, 0.0, 1.0
    progress.stage("computing PageRank", -math.log(allowed))
    while True:
        per_edge, scale = allowed * (1 - DAMPING) * max(least, 0), _scale(largest)
        energies, slopes, excesses = sweep(_pagerank.measure, residual, per_edge, scale)
        if max(excesses) <= allowed:
            return x
        progress.reach(max(0, -math.log(max(excesses))))
        carry, energy = sum(energies) / scale / energy, sum(energies) / scale
        scale = _scale(max(slopes) + carry * longest, bits)
        longest = max(sweep(_pagerank.turn, residual, direction, carry * unit, scale)[0])
        unit, sums = 1 / scale, matrix.times(direction)
        scale = _scale(max(sweep(_pagerank.curvature, direction, sums, 0)[0]))
        curvature = sum(sweep(_pagerank.curvature, direction, sums, scale)[1]) / scale
        step = energy / (unit * curvature)
        leasts, largests = sweep(_pagerank.advance, direction, sums, x, residual, step)
        least, largest = min(leasts), max(largests)
