"""The γ-core as a cohesion measure, within any budget."""

import contextlib
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from extsearch.search._forest import Groups
from extsearch.search.cohesion._core import Peeler
from extsearch.search.prefix import Prefix

_LARGEST_WRITE = 2**24


class Core:
    induced = True

    def __init__(self, gamma: int) -> None:
        self.least_degree = gamma
        self._peeler: Peeler | None = None

    @contextlib.contextmanager
    def count(self, prefix: Prefix, first: int) -> Iterator[Groups]:
        self._peeler = peeler = self._peeler or Peeler(prefix.plan.capacity, self.least_degree)
        with peeled(peeler, prefix, first) as ends:
            if ends:
                peeler.count_ic()
            yield peeler
        if ends:
            prefix.evict_later(peeler.evict, peeler.settled_edges)

    def edges_of(self, pairs: NDArray[np.uint32]) -> NDArray[np.uint32]:
        return pairs


@contextlib.contextmanager
def peeled(peeler: Peeler, prefix: Prefix, first: int) -> Iterator[int]:
    """Reduce the prefix's unsettled vertices to the core, and keep their adjacency for the block.

    Gives the sum of their degrees: 0 if none from rank `first` on is left, as then none is.
    """
    peeler.begin(prefix.vertices)
    words = _prune(peeler, prefix, first)
    try:
        if words == 0:
            yield 0
        elif 4 * words <= prefix.room():
            peeler.lay_out(words)
            _fill_slab(peeler, prefix)
            yield peeler.peel()
        else:
            with _spilled(peeler, prefix, words):
                yield peeler.peel()
    finally:
        peeler.end()


def _prune(peeler: Peeler, prefix: Prefix, first: int) -> int:
    """Passes that drop weak vertices, while they pay. Returns the size of the adjacency left."""
    room = prefix.room() // 4
    while True:
        for rows in prefix.blocks():
            peeler.count_degrees(rows)
        words, strong, any_new = peeler.tally(first)
        if not any_new:
            return 0
        # A pass is cheaper than building, and far cheaper than a file; but a path sheds only its
        # two ends in each.
        if strong > (0.7 if words <= room else 0.95) * words or words <= min(room, 2**12):
            return words
        peeler.prune()


def _fill_slab(peeler: Peeler, prefix: Prefix) -> memoryview:
    slab, first = peeler.next_slab()
    for rows in prefix.blocks(first):
        peeler.fill(rows)
    return slab


@contextlib.contextmanager
def _spilled(peeler: Peeler, prefix: Prefix, words: int) -> Iterator[None]:
    slab_words = max(prefix.room() // 4, 1)
    peeler.lay_out(slab_words)
    with prefix.plan.resources.scratch_file() as file:
        for _ in range(0, words, slab_words):
            with _fill_slab(peeler, prefix) as slab:
                for start in range(0, len(slab), _LARGEST_WRITE):
                    prefix.bytes_spilled += file.write(slab[start : start + _LARGEST_WRITE])
        file.flush()
        peeler.read_from(file.fileno())
        yield
