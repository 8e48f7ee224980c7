"""Gathers vertices and edges that arrive one at a time into blocks."""

from collections.abc import Iterator

import numpy as np

from extsearch_converters.blocks import Block, Edges, Flow, Texts, Vertices, simplest
from extsearch_converters.decimals import line_place
from extsearch_converters.reading import Reading

_BATCH_BYTES = 2**21  # as Python strings


class Batches:
    def __init__(self, name: str, reading: Reading) -> None:
        self._name, self._edge_weights = name, reading.edge_weights
        self._clear()

    def _clear(self) -> None:
        self._ids: list[str] = []
        self._names: list[str] = []
        self._ends: list[str] = []
        self._mutual = bytearray()
        self._weights: list[str] = []
        self._lines: list[int] = []
        self._bytes = 0

    def vertex(self, id: str, name: str = "") -> None:
        self._ids.append(id)
        self._names.append(name)
        self._bytes += 128 + len(id) + len(name)

    def edge(self, source: str, target: str, mutual: bool = False) -> None:
        self._ends += source, target
        self._mutual.append(mutual)
        self._bytes += 128 + len(source) + len(target)

    def weigh(self, weight: str, line: int) -> None:
        """Each edge in turn, or none."""
        self._weights.append(weight)
        self._lines.append(line)
        self._bytes += 96 + len(weight)

    def full(self) -> bool:
        return self._bytes > _BATCH_BYTES

    def flush(self) -> Iterator[Block]:
        if self._ids:
            yield Vertices(simplest(Texts.of(self._ids)), Texts.of(self._names))
        if self._ends:
            place, weights = line_place(self._name, self._lines), None
            if self._weights:
                weights = self._edge_weights.read(Texts.of(self._weights), place)
            flow = Flow(weights, np.frombuffer(self._mutual, np.bool_))
            yield Edges(simplest(Texts.of(self._ends)), flow)
        self._clear()
