"""From the user's arguments to the sources of edges, weights and names that they mean."""

import os
from collections.abc import Iterable, Mapping, Sequence, Set
from pathlib import Path
from typing import Any, Literal

from extsearch.base.arguments import wrong_type
from extsearch.base.errors import InputError, UsageError
from extsearch.base.wording import argument
from extsearch_converters.edge_weights import is_missing
from extsearch_converters.formats import FORMATS, objects
from extsearch_converters.formats.frames import library_of
from extsearch_converters.formats.graph_files import GraphFiles
from extsearch_converters.formats.id_lists import IdFile, IdValues
from extsearch_converters.formats.sides import one_sided
from extsearch_converters.formats.vertex_tables import NameFile, WeightFile
from extsearch_converters.formats.weight_values import NameValues, WeightSource, WeightValues
from extsearch_converters.options import TABLE_FORMATS, Options
from extsearch_converters.reading import Source

Weights = Literal["pagerank", "degree"] | WeightSource

_BY_VERTEX = "a mapping or Series from ids, or a flat array in the order of the vertices"
_WANTED = {
    "--weights": f'"pagerank", "degree", a path, {_BY_VERTEX}',
    "--names": f"a path, {_BY_VERTEX}",
}


class Job:
    """What a conversion is to read. Making one refuses the options that do not go together.

    `without` are the sources of edges to remove. `base` is the one of the `sources`, a store, that
    the others and the removals are changes to.
    """

    def __init__(
        self,
        options: Options,
        sources: Sequence[Source],
        without: Sequence[Source] = (),
        base: Source | None = None,
    ) -> None:
        formats = [*FORMATS, *TABLE_FORMATS]
        if options.format not in (None, *formats):
            raise wrong_type("--format", f"one of {', '.join(formats)}", options.format)
        for source in sources:
            if options.two_sided and not isinstance(source, GraphFiles | objects.InMemory):
                raise one_sided(source.name, options)
        self.options = options
        self.sources = sources
        self.weights = weights_of(options)
        self.names = _names(options)
        self.base = base
        self.without = without
        self.without_vertices = _vertex_lists(options.without_vertices)
        piped = (isinstance(one, GraphFiles) and not one.path for one in [*sources, *without])
        if without and sum(piped) > 1:
            raise UsageError(
                f"standard input can be read only once; give {argument('--without')} a file"
            )

    @property
    def removes(self) -> bool:
        """Whether it has a list of edges or of vertices to remove."""
        return bool(self.without or self.without_vertices)

    def identity(self) -> object | None:
        """JSON that tells this job from any other, or None if its input can't be read again."""
        weights = self.weights if isinstance(self.weights, str) else self.weights.identity()
        parts = [weights, self.names.identity() if self.names else ""]
        parts += [source.identity() for source in self.sources]
        edge_lists = [source.identity() for source in self.without]
        vertex_lists = [source.identity() for source in self.without_vertices]
        if None in [*parts, *edge_lists, *vertex_lists]:
            return None
        return [parts, edge_lists, vertex_lists, self.options.identity()]

    def vertex_files(self) -> list[Path]:
        """The files of weights, of names, and of vertices to remove."""
        given = self.weights, self.names, *self.without_vertices
        return [one.path for one in given if isinstance(one, WeightFile | NameFile) and one.path]


def source_of(thing: Any) -> Source:
    if isinstance(thing, str | os.PathLike):
        return GraphFiles(None if thing == "-" else Path(thing))
    return objects.InMemory(thing)


def weights_of(options: Options) -> Weights:
    """The name of the measure to compute, or else where the weights are given."""
    weights = _weights(options)
    needs_a_file = f"goes with a file of {argument('--weights')}"
    if isinstance(weights, str) and options.default_weight is not None:
        raise UsageError(f"{argument('--default-weight')} {needs_a_file}")
    if not isinstance(weights, WeightFile) and options.weight_column is not None:
        raise UsageError(f"{argument('--weight-column')} {needs_a_file}")
    return weights


def _weights(options: Options) -> Weights:
    weights, graph = options.weights, _graph(options)
    if isinstance(weights, str):
        if weights in ("pagerank", "degree"):
            return "pagerank" if weights == "pagerank" else "degree"
        if graph is not None and (values := objects.attribute_of(graph, weights)):
            return WeightValues(objects.vertices_of(graph), values)
    if isinstance(weights, str | os.PathLike):
        if not os.path.exists(weights):
            kinds = "pagerank, degree" if graph is None else "pagerank, degree, a node attribute"
            raise InputError(
                f"{argument('--weights')} takes {kinds} or a file; there is no file {weights}"
            )
        column = options.weight_column
        return WeightFile(Path(weights), None if column is None else str(column))
    ids, values = _by_vertex(weights, graph, "--weights")
    if not all(map(_may_be_a_weight, values[:1])):
        raise UsageError(f"{argument('--weights')} must hold a number for each vertex")
    return WeightValues(ids, values)


def _names(options: Options) -> NameFile | NameValues | None:
    names, graph = options.names, _graph(options)
    column = None if options.name_column is None else str(options.name_column)
    if names is None:
        return None
    attribute = None
    if isinstance(names, str) and graph is not None:
        attribute = objects.attribute_of(graph, names)
    if isinstance(names, str | os.PathLike) and not attribute:
        return NameFile(Path(names), column)
    if column is not None:
        raise UsageError(f"{argument('--name-column')} goes with a file of {argument('--names')}")
    if attribute:
        return NameValues(objects.vertices_of(graph), attribute)
    ids, values = _by_vertex(names, graph, "--names")
    if any(map(_is_a_record, values[:1])):
        raise UsageError(f"{argument('--names')} must hold one name for each vertex")
    return NameValues(ids, values)


def _vertex_lists(given: Any) -> list[WeightSource]:
    """The sources of the ids to remove. Within a list, a string is an id, and a Path is a file."""
    option = "--without-vertices"
    if given is None:
        return []
    if isinstance(given, str | os.PathLike):
        return [IdFile(given, option)]
    refusal = wrong_type(option, "a path, or a list, set or flat array of ids", given)
    is_flat = getattr(given, "ndim", 1) == 1 and not hasattr(given, "columns")
    if isinstance(given, bytes) or not (is_flat and isinstance(given, Iterable)):
        raise refusal
    if isinstance(given, list | tuple | Set) and given:
        if all(isinstance(one, os.PathLike) for one in given):
            return [IdFile(path, option) for path in given]
        if not all(map(_may_be_an_id, given)):
            raise refusal
    return [IdValues(given, option)]


def _may_be_an_id(value: object) -> bool:
    """Almost anything can be spelled as one, but a class, a path or a fraction is a mistake."""
    if isinstance(value, float):
        return value.is_integer()
    return not isinstance(value, type | os.PathLike)


def _graph(options: Options) -> Any:
    """The input if it is a NetworkX or igraph graph, and otherwise None."""
    return options.source if objects.is_graph(options.source) else None


def _by_vertex(given: Any, graph: Any, name: str) -> tuple[Any, Any]:
    """The ids, and the value for each, from the argument of that `name`. Both can be sliced."""
    library, refusal = library_of(given), wrong_type(name, _WANTED[name], given)
    if objects.is_graph(given) or library in ("scipy", "dask") or isinstance(given, bytes | type):
        raise refusal
    if library == "networkx":  # a view of degrees or attributes
        try:
            given = dict(given)
        except (TypeError, ValueError):
            raise refusal from None
    if isinstance(given, Mapping):
        return list(given), list(given.values())
    is_flat = getattr(given, "ndim", 1) == 1 and not hasattr(given, "columns")
    if not (is_flat and hasattr(given, "__len__") and hasattr(given, "__getitem__")):
        raise refusal
    if library == "pandas" and hasattr(given, "index"):
        return given.index.to_numpy(), given.to_numpy()
    if library == "pandas" and hasattr(given, "get_loc"):  # an Index, which holds ids
        raise refusal
    if library == "pyarrow":
        given = given.to_pylist()
    elif isinstance(given, Sequence):  # a deque has no slices
        given = list(given)
    return range(len(given)) if graph is None else objects.vertices_of(graph), given


def _may_be_a_weight(value: Any) -> bool:
    """Whether it is a number or stands for none, as opposed to an id, a path or a pair."""
    if is_missing(value):
        return True
    try:
        float(value)
    except (TypeError, ValueError):
        return False
    except OverflowError:  # a number all the same, which is refused with its id
        pass
    return True


def _is_a_record(value: object) -> bool:
    """Whether it is a node's attributes or an (id, name) pair. Any other tuple may be a name."""
    is_pair = isinstance(value, tuple | list) and len(value) == 2 and isinstance(value[1], str)
    return is_pair or isinstance(value, Mapping)
