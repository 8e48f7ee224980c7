"""From the user's arguments to the sources of edges, weights and names that they mean."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

from extsearch.base.errors import InputError, UsageError
from extsearch_converters.formats import FORMATS, objects
from extsearch_converters.formats.frames import library_of
from extsearch_converters.formats.graph_files import GraphFiles
from extsearch_converters.formats.sides import one_sided
from extsearch_converters.formats.vertex_tables import NameFile, WeightFile
from extsearch_converters.formats.weight_values import NameValues, WeightSource, WeightValues
from extsearch_converters.options import TABLE_FORMATS, Options
from extsearch_converters.reading import Source


class Job:
    def __init__(self, options: Options, sources: Sequence[Source]) -> None:
        if options.format not in (None, *FORMATS, *TABLE_FORMATS):
            choices = ", ".join([*FORMATS, *TABLE_FORMATS])
            raise UsageError(f"--format must be one of {choices}, not {options.format!r}")
        for source in sources:
            if options.bipartite and not isinstance(source, GraphFiles | objects.InMemory):
                raise one_sided(source.name)
        self.options, self.sources, self.weights = options, sources, weights_of(options)
        self.names = _names(options)

    def identity(self) -> object | None:
        """JSON that tells this job from any other, or None if its input can't be read again."""
        weights = self.weights if isinstance(self.weights, str) else self.weights.identity()
        parts = [weights, self.names.identity() if self.names else ""]
        parts += [source.identity() for source in self.sources]
        return None if None in parts else [parts, self.options.identity()]

    def vertex_files(self) -> list[Path]:
        tables = [
            one for one in (self.weights, self.names) if isinstance(one, WeightFile | NameFile)
        ]
        return [table.path for table in tables if table.path]


def source_of(thing: Any) -> Source:
    if isinstance(thing, str | os.PathLike):
        return GraphFiles(None if thing == "-" else Path(thing))
    return objects.InMemory(thing)


def weights_of(options: Options) -> Literal["pagerank", "degree"] | WeightSource:
    weights = _weights(options)
    if isinstance(weights, str) and options.default_weight is not None:
        raise UsageError("--default-weight goes with a file of --weights")
    if not isinstance(weights, WeightFile) and options.weight_column is not None:
        raise UsageError("--weight-column goes with a file of --weights")
    return weights


def _weights(options: Options) -> Literal["pagerank", "degree"] | WeightSource:
    weights, graph = options.weights, options.source if objects.is_graph(options.source) else None
    if isinstance(weights, str):
        if weights in ("pagerank", "degree"):
            return "pagerank" if weights == "pagerank" else "degree"
        if graph is not None and (values := objects.attribute_of(graph, weights)):
            return WeightValues(objects.vertices_of(graph), values)
    if isinstance(weights, str | os.PathLike):
        if not os.path.exists(weights):
            kinds = "pagerank, degree" + ("" if graph is None else ", a node attribute")
            raise InputError(f"--weights takes {kinds} or a file; there is no file {weights}")
        column = options.weight_column
        return WeightFile(Path(weights), None if column is None else str(column))
    return WeightValues(*_by_vertex(weights, graph, "weights"))


def _names(options: Options) -> NameFile | NameValues | None:
    names, graph = options.names, options.source if objects.is_graph(options.source) else None
    if (
        isinstance(names, str)
        and graph is not None
        and (given := objects.attribute_of(graph, names))
    ):
        return NameValues(objects.vertices_of(graph), given)
    if isinstance(names, str | os.PathLike):
        return NameFile(Path(names))
    return None if names is None else NameValues(*_by_vertex(names, graph, "names"))


def _by_vertex(values: Any, graph: Any, what: str) -> tuple[Any, Any]:
    """The ids, and the value for each."""
    if library_of(values) == "networkx":  # a view of degrees or attributes
        values = dict(values)
    if isinstance(values, Mapping):
        return list(values), list(values.values())
    if library_of(values) == "pandas" and values.ndim == 1:
        return values.index.to_numpy(), values.to_numpy()
    if (
        not (hasattr(values, "__len__") and hasattr(values, "__getitem__"))
        or getattr(values, "ndim", 1) != 1
    ):
        raise UsageError(f"{what} must be a name, a path, a mapping or a flat array")
    return range(len(values)) if graph is None else objects.vertices_of(graph), values
