"""Gathers vertices and edges that arrive one at a time into blocks."""

from collections.abc import Iterator

from extsearch_converters.blocks import Block, Edges, Texts, Vertices, simplest

_BATCH_BYTES = 2**21  # as Python strings


class Batches:
    def __init__(self) -> None:
        self._ids: list[str] = []
        self._names: list[str] = []
        self._ends: list[str] = []
        self._bytes = 0

    def vertex(self, id: str, name: str = "") -> None:
        self._ids.append(id)
        self._names.append(name)
        self._bytes += 128 + len(id) + len(name)

    def edge(self, source: str, target: str) -> None:
        self._ends += source, target
        self._bytes += 128 + len(source) + len(target)

    def full(self) -> bool:
        return self._bytes > _BATCH_BYTES

    def flush(self) -> Iterator[Block]:
        if self._ids:
            yield Vertices(simplest(Texts.of(self._ids)), Texts.of(self._names))
        if self._ends:
            yield Edges(simplest(Texts.of(self._ends)))
        self._ids, self._names, self._ends, self._bytes = [], [], [], 0
