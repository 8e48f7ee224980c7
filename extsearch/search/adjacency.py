"""Builds the adjacency of the vertices that may be in a core, within any budget."""

import contextlib
import itertools
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Protocol

from extsearch.base.resources import Resources
from extsearch.search._adjacency import Adjacency
from extsearch.search.orders import Order
from extsearch.store._rows import Rows

_LARGEST_WRITE = 2**24
_BATCH_WORDS = 2**18
_MOST_THREADS = 8  # one thread decodes for them all

Step = Callable[..., None]  # of rows, and perhaps the range of vertices to work for


class Edges(Protocol):
    vertices: int
    resources: Resources
    bytes_spilled: int

    def visit(self, graph: Adjacency, step: Step, start: int = 0) -> None:
        """Call `step` on the rows of the vertices from `start` on, in order, or on more."""

    def room(self) -> int:
        """Bytes free for working on them."""


@dataclass
class Whole:
    """All of an order's edges. Beside `edge_room`, it takes `batch_bytes`."""

    order: Order
    vertices: int
    edge_room: int
    resources: Resources
    bytes_spilled: int = 0
    passes: int = 0

    def visit(self, graph: Adjacency, step: Step, start: int = 0) -> None:
        """While this thread decodes, the others share the vertices of the batch before."""
        threads = min(self.resources.threads, _MOST_THREADS)
        if threads == 1 or self.order.reader.metadata.edges < 2 * _BATCH_WORDS:
            for rows in self._blocks(start):
                step(rows)
            return
        batches = [Rows(_BATCH_WORDS + 3 * self.order.edge_chunk) for _ in range(2)]
        with ThreadPoolExecutor(threads) as pool:
            running: Iterable[None] = ()
            for block in itertools.chain(self._blocks(start), [None]):
                if block is not None:
                    batches[0].append(block)
                if block is None or batches[0].size >= _BATCH_WORDS:
                    list(running)
                    cuts = graph.cuts(batches[0], threads)
                    running = pool.map(step, [batches[0]] * threads, cuts[:-1], cuts[1:])
                    batches.reverse()
                    batches[0].clear()
            list(running)

    def _blocks(self, start: int) -> Iterator[Rows]:
        self.passes += 1
        self.resources.progress.stage(f"reading the edges, pass {self.passes}", self.vertices)
        for rows in self.order.rows(start, self.vertices):
            self.resources.progress.reach(rows.end)
            yield rows

    def room(self) -> int:
        return self.edge_room


def batch_bytes(edge_chunk: int) -> int:
    return 8 * (_BATCH_WORDS + 3 * edge_chunk)


@contextlib.contextmanager
def laid_out(graph: Adjacency, edges: Edges, first: int) -> Iterator[tuple[bool, int]]:
    """Gives whether there is an adjacency, which there isn't if no vertex from `first` on can be in
    the core, and the sum of the candidates' degrees before any was pruned."""
    graph.begin(edges.vertices)
    words, unpruned = _prune(graph, edges, first)
    try:
        if words is None:
            yield False, unpruned
        elif 4 * words <= edges.room():
            graph.lay_out(words)
            _fill_slab(graph, edges)
            yield True, unpruned
        else:
            with _spilled(graph, edges, words):
                yield True, unpruned
    finally:
        graph.end()


def _prune(graph: Adjacency, edges: Edges, first: int) -> tuple[int | None, int]:
    """Passes that drop weak vertices, while they pay. Returns the size of the adjacency that is
    left, and of the one that there was."""
    room, unpruned = edges.room() // 4, 0
    while True:
        edges.visit(graph, graph.count_degrees)
        words, strong, any_new = graph.tally(first)
        unpruned = unpruned or words
        if not any_new:
            return None, unpruned
        # A pass is cheaper than building, and far cheaper than a file; but a path sheds only its
        # two ends in each.
        if strong > (0.7 if words <= room else 0.95) * words or words <= min(room, 2**12):
            return words, unpruned
        graph.prune()


def _fill_slab(graph: Adjacency, edges: Edges) -> memoryview:
    slab, first = graph.next_slab()
    edges.visit(graph, graph.fill, first)
    return slab


@contextlib.contextmanager
def _spilled(graph: Adjacency, edges: Edges, words: int) -> Iterator[None]:
    slab_words = max(edges.room() // 4, 1)
    graph.lay_out(slab_words)
    with edges.resources.scratch_file() as file:
        for _ in range(0, words, slab_words):
            with _fill_slab(graph, edges) as slab:
                for start in range(0, len(slab), _LARGEST_WRITE):
                    edges.bytes_spilled += file.write(slab[start : start + _LARGEST_WRITE])
        file.flush()
        graph.read_from(file.fileno())
        yield
