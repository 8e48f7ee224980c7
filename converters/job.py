"""From the user's arguments to the sources of edges, weights and names that they mean."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

from extsearch.base.errors import InputError, UsageError
from extsearch_converters.formats import FORMATS, objects
from extsearch_converters.formats.graph_files import GraphFiles
from extsearch_converters.formats.vertex_tables import NameFile, WeightFile
from extsearch_converters.formats.weight_values import WeightSource, WeightValues
from extsearch_converters.options import DELIMITED_FORMATS, Options
from extsearch_converters.reading import Source


class Job:
    def __init__(self, options: Options, sources: Sequence[Source]) -> None:
        if options.format is not None and options.format not in FORMATS:
            choices = ", ".join([*FORMATS, *DELIMITED_FORMATS])
            raise UsageError(f"--format must be one of {choices}, not {options.format!r}")
        self.options, self.sources, self.weights = options, sources, weights_of(options)
        self.names = None if options.names is None else NameFile(Path(options.names))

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
    if objects.library_of(weights) == "networkx":  # a degree view
        weights = dict(weights)
    if isinstance(weights, Mapping):
        return WeightValues(list(weights), list(weights.values()))
    if objects.library_of(weights) == "pandas" and weights.ndim == 1:
        return WeightValues(weights.index.to_numpy(), weights.to_numpy())
    if not hasattr(weights, "__len__") or getattr(weights, "ndim", 1) != 1:
        raise UsageError("weights must be a name, a path, a mapping or a flat array")
    ids = range(len(weights)) if graph is None else objects.vertices_of(graph)
    return WeightValues(ids, weights)
