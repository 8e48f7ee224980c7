"""Checks a conversion's arguments, runs `converters`, and publishes the store."""

import contextlib
import math
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, astuple, dataclass
from numbers import Real
from pathlib import Path
from typing import Any, Literal

from converters import errors
from converters.attributes import WeightSource, WeightValues
from converters.ingest import Job
from converters.memory import Allowance
from converters.pipeline import rank_graph
from converters.progress import Progress
from converters.readers import Context, ReadOptions, Source, objects
from converters.readers.files import FORMATS, GraphFiles
from converters.readers.vertex_tables import NameFile, WeightFile
from extsearch._budget import Budget
from extsearch._errors import InputError, UsageError, missing_extra, scratch_failure
from extsearch._store import PathLike, Store, open, scratch_folder
from extsearch.store.files import is_remote
from extsearch.store.publish import Workspace, building, is_store
from extsearch.store.source import StoreSource
from extsearch.store.writer import write_store

_SCRATCH_LAYOUT = 1  # raise it when a change makes older scratch files unfit to resume from


@dataclass
class Conversion:
    """The arguments of `extsearch.convert`."""

    source: Any
    store: PathLike
    _: KW_ONLY
    weights: Any
    weight_column: str | int | None
    default_weight: float | None
    names: PathLike | None
    columns: str | Sequence[str | int] | None
    format: str | None
    delimiter: str | None
    header: bool | None
    encoding: str | None
    tmp: PathLike | None
    threads: int | None
    force: bool

    def run(self, budget: Budget, progress: Progress | None = None) -> Store:
        if is_remote(os.fspath(self.store)):
            raise UsageError("convert writes a folder; upload that to object storage afterwards")
        with _public_errors(budget, self.tmp or self.store):
            options, job = self._options(), self._job()
            allowance = Allowance(budget.room, self._threads())
            tmp = Path(folder) if (folder := scratch_folder(self.tmp)) else None
            with building(Path(self.store), tmp, self.force, self._paths(job)) as workspace:
                context = Context(options, allowance, progress or Progress(), workspace.scratch)
                resuming = any(workspace.scratch.iterdir())
                try:
                    _build(job, context, workspace, _identity(job, options))
                except FileNotFoundError:
                    if not resuming:
                        raise
                    workspace.clear()  # the interrupted run's files were incomplete
                    _build(job, context, workspace, _identity(job, options))
        return open(self.store)

    def _threads(self) -> int:
        if self.threads is None:
            affinity = getattr(os, "sched_getaffinity", None)
            return len(affinity(0)) if affinity else os.cpu_count() or 1
        if not isinstance(self.threads, int) or self.threads < 1:
            raise UsageError(f"--threads must be a whole number, at least 1, not {self.threads!r}")
        return self.threads

    def _options(self) -> ReadOptions:
        delimiters = {"csv": ",", "tsv": "\t"}
        format = "edgelist" if self.format in delimiters else self.format
        if format is not None and format not in FORMATS:
            choices = ", ".join([*FORMATS, *delimiters])
            raise UsageError(f"--format must be one of {choices}, not {format!r}")
        columns = None
        if self.columns is not None:
            given = self.columns.split(",") if isinstance(self.columns, str) else self.columns
            if len(given) != 2 or given[0] == given[1]:
                raise UsageError("--columns takes two names or positions, such as src,dst or 2,3")
            columns = str(given[0]).strip(), str(given[1]).strip()
        delimiter = self.delimiter or delimiters.get(self.format or "")
        return ReadOptions(format, delimiter, self.header, columns, self.encoding)

    def _inputs(self) -> Sequence[Any]:
        several = isinstance(self.source, list | tuple) and len(self.source) > 0
        if several and all(isinstance(one, str | os.PathLike | Store) for one in self.source):
            return list(self.source)
        return [self.source]

    def _job(self) -> Job:
        weights, default = self._weights(), self.default_weight
        if isinstance(weights, str) and default is not None:
            raise UsageError("--default-weight goes with a file of --weights")
        if not isinstance(weights, WeightFile) and self.weight_column is not None:
            raise UsageError("--weight-column goes with a file of --weights")
        if default is not None and not (isinstance(default, Real) and math.isfinite(default)):
            raise UsageError(f"--default-weight must be a finite number, not {default!r}")
        names = None if self.names is None else NameFile(Path(self.names))
        sources = [_source(one) for one in self._inputs()]
        return Job(sources, weights, None if default is None else float(default), names)

    def _weights(self) -> Literal["pagerank", "degree"] | WeightSource:
        weights, graph = self.weights, self.source if objects.is_graph(self.source) else None
        if isinstance(weights, str):
            if weights in ("pagerank", "degree"):
                return "pagerank" if weights == "pagerank" else "degree"
            if graph is not None and (values := objects.attribute_of(graph, weights)):
                return WeightValues(objects.vertices_of(graph), values)
        if isinstance(weights, str | os.PathLike):
            if not os.path.exists(weights):
                kinds = "pagerank, degree" + ("" if graph is None else ", a node attribute")
                raise InputError(f"--weights takes {kinds} or a file; there is no file {weights}")
            column = self.weight_column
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

    def _paths(self, job: Job) -> list[Path]:
        inputs = [one._opened.address if isinstance(one, Store) else one for one in self._inputs()]
        inputs += [self.names, job.weights.path if isinstance(job.weights, WeightFile) else None]
        paths = (one for one in inputs if isinstance(one, str | os.PathLike))
        return [Path(path) for path in paths if path != "-" and not is_remote(os.fspath(path))]


def _source(one: Any) -> Source:
    if isinstance(one, Store):
        return StoreSource(one._opened)
    if not isinstance(one, str | os.PathLike):
        return objects.InMemory(one)
    if is_remote(os.fspath(one)) or is_store(Path(one)) or Path(one, "zarr.json").exists():
        return StoreSource(open(one)._opened)
    return GraphFiles(None if one == "-" else Path(one))


def _identity(job: Job, options: ReadOptions) -> object | None:
    weights = job.weights if isinstance(job.weights, str) else job.weights.identity()
    parts = [weights, job.names.identity() if job.names else ""]
    parts += [source.identity() for source in job.sources]
    return None if None in parts else [_SCRATCH_LAYOUT, parts, job.default_weight, astuple(options)]


def _build(job: Job, context: Context, workspace: Workspace, identity: object | None) -> None:
    graph = rank_graph(job, context, identity)
    write_store(workspace.store, graph, job.weights if isinstance(job.weights, str) else "given")


@contextlib.contextmanager
def _public_errors(budget: Budget, place: PathLike) -> Iterator[None]:
    try:
        yield
    except errors.BadInput as error:
        raise InputError(str(error)) from None
    except errors.BadOption as error:
        raise UsageError(str(error)) from None
    except errors.MissingExtra as error:
        raise missing_extra(error.extra, error.purpose) from None
    except errors.OverBudget as error:
        raise budget.refuse(error.needed, error.purpose, error.certain) from None
    except (OSError, EOFError) as error:
        raise scratch_failure(error, os.fspath(place)) from error
