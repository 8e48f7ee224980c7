"""Graphs that are already in Python. No library is imported here: its objects bring it along."""

import itertools
from collections.abc import Iterable, Iterator, Sequence, Sized
from typing import Any

import numpy as np

from extsearch.base.errors import InputError, UsageError, quoted
from extsearch_converters.blocks import (
    BLOCK_IDS,
    Block,
    Edges,
    Ids,
    Links,
    Texts,
    Vertices,
    numbered_vertices,
    spans,
)
from extsearch_converters.reading import Reading
from extsearch_converters.tables.arrow import arrow_ids
from extsearch_converters.tables.values import endpoint_columns, interleave, objects_as_ids, spell

_ROWS = BLOCK_IDS // 8  # each id may be a Python object for a moment


def library_of(thing: object) -> str:
    """The first well-known package among those of the object's class and its bases."""
    known = ("networkx", "igraph", "scipy", "pandas", "polars", "pyarrow", "numpy")
    packages = (base.__module__.partition(".")[0] for base in type(thing).__mro__)
    return next((package for package in packages if package in known), "")


def is_graph(thing: object) -> bool:
    return library_of(thing) in ("networkx", "igraph") and hasattr(thing, "is_directed")


def vertices_of(graph: Any) -> Sequence[Any]:
    """A NetworkX or igraph graph's ids, in its own order."""
    if library_of(graph) == "networkx":
        return list(graph)
    named = "name" in graph.vs.attributes()
    return list(graph.vs["name"]) if named else range(graph.vcount())


def attribute_of(graph: Any, key: str) -> Sequence[Any] | None:
    """Each vertex's value or None, in the graph's order; None if no vertex has the attribute."""
    if library_of(graph) == "igraph":
        return list(graph.vs[key]) if key in graph.vs.attributes() else None
    values = [value for _, value in graph.nodes(data=key)]
    return values if any(value is not None for value in values) else None


class InMemory:
    size = None

    def __init__(self, thing: object) -> None:
        self._thing: Any = thing
        self.name = f"the {type(thing).__name__}"
        if not (is_graph(thing) or library_of(thing) or isinstance(thing, Iterable)):
            raise UsageError(
                f"{self.name} is not a path, graph, matrix, table or iterable of edges"
            )

    def identity(self) -> None:
        return None

    def blocks(self, reading: Reading) -> Iterator[Block]:
        reading.current = self.name
        if is_graph(self._thing):
            return self._graph()
        if library_of(self._thing) == "scipy":
            return self._matrix(reading)
        return self._edges(self._thing, reading)

    def _graph(self) -> Iterator[Block]:
        graph, vertices = self._thing, vertices_of(self._thing)
        labels = attribute_of(graph, "label")
        if library_of(graph) == "networkx":
            labels = attribute_of(graph, "name") or labels
        for span in spans(len(vertices), _ROWS):
            names = ["" if label is None else str(label) for label in (labels or ())[span]]
            ids = objects_as_ids(vertices[span], self.name, span.start)
            yield Vertices(ids, Texts.of(names) if labels else None)
        if not all(type(vertex) is int for vertex in vertices) or library_of(graph) == "igraph":
            self._check_distinct(vertices)
        if library_of(graph) == "igraph":
            for pairs in _batched(edge.tuple for edge in graph.es):
                yield Links(np.array(pairs, np.uint32).ravel())
        else:
            for pairs in _batched(graph.edges()):
                yield Edges(objects_as_ids([end for pair in pairs for end in pair], self.name))

    def _check_distinct(self, vertices: Sequence[Any]) -> None:
        if isinstance(vertices, range):
            return
        ordered = sorted(map(spell, vertices))
        for first, second in itertools.pairwise(ordered):
            if first == second:
                raise InputError(
                    f"{self.name} has two vertices spelled {quoted(first)}; rename one"
                )

    def _matrix(self, reading: Reading) -> Iterator[Block]:
        matrix = self._thing
        shape = list(getattr(matrix, "shape", []))
        if len(shape) != 2 or shape[0] != shape[1]:
            raise InputError(f"{self.name} has shape {shape}, but a graph's matrix is square")
        reading.declare(self.name, shape[0])
        yield from numbered_vertices(0, shape[0])
        if matrix.format not in ("csr", "csc"):
            matrix = matrix.tocoo(copy=False)
        for span in spans(int(matrix.nnz)):
            if matrix.format == "coo":
                pairs = matrix.row[span], matrix.col[span]
            else:
                entries = np.arange(span.start, span.stop, dtype=matrix.indptr.dtype)
                pairs = np.searchsorted(matrix.indptr, entries, "right") - 1, matrix.indices[span]
            yield Links(np.column_stack(pairs)[matrix.data[span] != 0].astype(np.uint32).ravel())

    def _edges(self, thing: Any, reading: Reading) -> Iterator[Block]:
        if hasattr(thing, "collect") and library_of(thing) == "polars":
            thing = thing.collect()
        if isinstance(thing, np.ndarray):
            if thing.ndim != 2 or thing.shape[1] != 2:
                raise InputError(
                    f"an array of edges has shape (m, 2), not {thing.shape}; "
                    "for an adjacency matrix, pass scipy.sparse.csr_array(matrix)"
                )
            for span in spans(len(thing), _ROWS):
                block = np.asarray(thing[span])
                yield Edges(
                    interleave(*(objects_as_ids(end, self.name, span.start) for end in block.T))
                )
        elif hasattr(thing, "columns"):
            header = [str(name) for name in getattr(thing, "column_names", thing.columns)]
            columns = endpoint_columns(header, self.name, reading)
            for span in spans(len(thing), _ROWS):
                yield Edges(interleave(*(self._column(thing, at, span) for at in columns)))
        else:
            yield from self._iterable(thing, reading)

    def _column(self, table: Any, column: int, span: slice) -> Ids:
        if library_of(table) == "pyarrow":
            values = table.column(column)[span]
            values = values.combine_chunks() if hasattr(values, "chunks") else values
            return arrow_ids(values, self.name, span.start)
        if library_of(table) == "pandas":
            values = table.iloc[span, column]
            plain = not values.isna().any()
        else:
            values = table.to_series(column)[span]
            plain = not values.null_count()
        return objects_as_ids(values.to_numpy() if plain else [*values], self.name, span.start)

    def _iterable(self, items: Iterable[Any], reading: Reading) -> Iterator[Block]:
        """Of pairs, or of blocks of them."""
        row = 0
        for is_pair, run in itertools.groupby(items, _is_pair):
            if is_pair:
                for pairs in _batched(run):
                    ends = ([pair[side] for pair in pairs] for side in (0, 1))
                    yield Edges(interleave(*(objects_as_ids(e, self.name, row) for e in ends)))
                    row += len(pairs)
                continue
            for block in run:
                if isinstance(block, str | bytes) or not isinstance(block, Iterable | Sized):
                    raise InputError(f"{self.name} holds {quoted(block)}, not a pair or a block")
                yield from self._edges(block, reading)


def _is_pair(item: object) -> bool:
    """A pair may carry more, as NetworkX's (u, v, data) does."""
    if isinstance(item, np.ndarray):
        return item.ndim == 1 and len(item) == 2
    if not isinstance(item, tuple | list) or len(item) < 2:
        return False
    return not isinstance(item[0], tuple | list | np.ndarray)


def _batched(items: Iterable[Any]) -> Iterator[list[Any]]:
    remaining = iter(items)
    while batch := list(itertools.islice(remaining, _ROWS)):
        yield batch
