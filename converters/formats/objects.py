"""Graphs that are already in Python. No library is imported here: its objects bring it along."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from extsearch.base.errors import InputError, UsageError, quoted
from extsearch_converters.blocks import Block, Edges, Flow, Links, Texts, Vertices, spans
from extsearch_converters.formats.containers import Containers, batched, is_array
from extsearch_converters.formats.frames import library_of
from extsearch_converters.formats.incomplete_rows import IncompleteRows
from extsearch_converters.formats.sides import one_sided, with_sides
from extsearch_converters.formats.vertex_columns import have_one_value
from extsearch_converters.reading import DIRECTIONS, EDGE_VALUES, Reading
from extsearch_converters.tables.flows import weight_name
from extsearch_converters.tables.sample import SAMPLE_ROWS
from extsearch_converters.tables.values import (
    ROWS_AT_ONCE,
    objects_as_ids,
    spell,
)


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


def _labels_of(graph: Any, wanted: str | None) -> list[str] | None:
    """The `wanted` attribute as text, or else the name or label that has more than one value."""
    usual = (
        ["name", "label"] if library_of(graph) == "networkx" else ["label"]
    )  # igraph's is its id
    for key in [wanted] if wanted else usual:
        if values := attribute_of(graph, key):
            labels = ["" if value is None else str(value) for value in values]
            if wanted or not have_one_value(labels):
                return labels
    return None


def _edge_attributes(graph: Any) -> list[str]:
    if library_of(graph) == "igraph":
        return list(graph.es.attributes())
    some = itertools.islice(graph.edges(data=True), SAMPLE_ROWS)
    return [*dict.fromkeys(str(key) for *_, data in some for key in data)]


def _edges_of(graph: Any, key: str) -> Iterable[Sequence[Any]]:
    """Each edge's ends, and with a key, its value or None."""
    if library_of(graph) == "networkx":
        return graph.edges(data=key or False)  # type: ignore[no-any-return]
    known = key in graph.es.attributes()
    return ((*edge.tuple, edge[key] if known else None) for edge in graph.es)


class InMemory:
    """Any Python object as the input of a conversion."""

    size = None

    def __init__(self, thing: object) -> None:
        self._thing: Any = thing
        self.name = f"the {type(thing).__name__}"
        if not (
            is_graph(thing) or library_of(thing) or isinstance(thing, Iterable) or is_array(thing)
        ):
            raise UsageError(
                f"{self.name} is not a path, graph, matrix, table or iterable of edges"
            )

    def identity(self) -> None:
        return None

    def blocks(self, reading: Reading) -> Iterator[Block]:
        reading.current = self.name
        reading.inputs += 1
        if not is_graph(self._thing):
            blocks = Containers(self.name, reading).blocks(self._thing)
        elif reading.options.two_sided:
            raise one_sided(self.name, reading.options)
        else:
            blocks = self._graph(reading)
        incomplete = IncompleteRows(reading)
        yield from with_sides(incomplete.dropped_from(blocks), reading)
        incomplete.report(self.name)

    def _graph(self, reading: Reading) -> Iterator[Block]:
        graph, vertices = self._thing, vertices_of(self._thing)
        if graph.is_directed():
            reading.ignored.add(DIRECTIONS)
        if attributes := _edge_attributes(graph):
            reading.ignored.add(EDGE_VALUES)
        if offer := weight_name(attributes):
            reading.found_weights(offer)
        labels = _labels_of(graph, reading.naming_attribute)
        reading.has_names |= labels is not None
        for span in spans(len(vertices), ROWS_AT_ONCE):
            ids = objects_as_ids(vertices[span], self.name, span.start)
            yield Vertices(ids, Texts.of(labels[span]) if labels else None)
        if not all(type(vertex) is int for vertex in vertices) or library_of(graph) == "igraph":
            self._check_distinct(vertices)
        for edges in batched(_edges_of(graph, reading.edge_weights.wanted)):
            ends = [end for edge in edges for end in edge[:2]]
            flow = self._flow(edges, reading)
            if library_of(graph) == "igraph":
                yield Links(np.array(ends, np.uint32), flow)
            else:
                yield Edges(objects_as_ids(ends, self.name), flow)

    def _flow(self, edges: list[Any], reading: Reading) -> Flow:
        weights = None
        if reading.edge_weights.wanted:
            weights = reading.edge_weights.read(
                [edge[2] for edge in edges], lambda at: f"{self.name}, edge {quoted(edges[at][:2])}"
            )
        return Flow(weights, not self._thing.is_directed())

    def _check_distinct(self, vertices: Sequence[Any]) -> None:
        """Refuse two vertices that would become one id, as 1 and "1" would."""
        if isinstance(vertices, range):
            return
        ordered = sorted(map(spell, vertices))
        for first, second in itertools.pairwise(ordered):
            if first == second:
                raise InputError(
                    f"{self.name} has two vertices spelled {quoted(first)}; rename one"
                )
