"""Vertices whose ids, names and weights are read from the store only when asked for."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from extsearch.store.reader import Id, Reader

_BATCH = 2**13
_BATCH_BYTES = 2**18


class Places(Protocol):
    """The part of an order that outlives its search."""

    reader: Reader

    def ranks(self, positions: NDArray[np.uint32]) -> NDArray[np.uint32]: ...

    def weights_at(self, positions: NDArray[np.uint32]) -> NDArray[np.float64]: ...


class Members:
    """In the query's order. A slice, or an array of ascending indices, selects some."""

    def __init__(self, places: Places, positions: NDArray[np.uint32]) -> None:
        self._places, self._positions = places, positions

    def __len__(self) -> int:
        return len(self._positions)

    def __getitem__(self, which: slice | NDArray[np.integer]) -> "Members":
        return Members(self._places, self._positions[which])

    def batches(self) -> Iterator["Members"]:
        """Runs that are short enough to list within any budget."""
        reader = self._places.reader
        textual = "ids" not in reader.arrays or "name_bytes" in reader.arrays
        for start in range(0, len(self), _BATCH):
            batch, cuts = self[start : start + _BATCH], list[int]()
            if textual and len(batch) > 32:
                sizes = Members._read(batch, lambda ranks: [reader.text_bytes(ranks).tolist()])
                cuts = (np.flatnonzero(np.diff(np.cumsum(sizes) // _BATCH_BYTES)) + 1).tolist()
            for first, stop in itertools.pairwise([0, *cuts, len(batch)]):
                yield batch[first:stop]

    def ids(self) -> list[Id]:
        return self._read(self._places.reader.ids)

    def names(self) -> list[str | None] | None:
        """None if the store has no names."""
        reader = self._places.reader
        if "name_bytes" not in reader.arrays:
            return None
        return [name or None for name in self._read(partial(reader.texts, "name"))]

    def weights(self) -> list[float]:
        weights: list[float] = (
            self._places.weights_at(self._positions).tolist() if len(self) else []
        )
        return weights

    def __iter__(self) -> Iterator[tuple[Id, float, str | None]]:
        """Each one's id, weight and name."""
        for batch in self.batches():
            names = batch.names() or itertools.repeat(None)
            yield from zip(batch.ids(), batch.weights(), names, strict=False)

    def _read(self, read: Callable[[NDArray[np.uint32]], Iterable[list[Any]]]) -> list[Any]:
        """The store is read by ascending rank, whatever order the query has."""
        values: list[Any] = []
        ranks, places = self._places.ranks(self._positions), None
        if ranks is not self._positions:
            ranks, places = np.unique(ranks, return_inverse=True)
        for batch in read(ranks) if len(ranks) else ():
            values += batch
        return values if places is None else [values[place] for place in places.tolist()]
