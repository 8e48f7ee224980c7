"""`convert`: runs the converters, and publishes their graph as a store."""

import json
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, Literal, overload

from extsearch.api.conversion_summary import summarise
from extsearch.api.index import DraftIndexer
from extsearch.api.store import Store, open, opened
from extsearch.api.store_source import StoreSource
from extsearch.base.budget import Budget
from extsearch.base.errors import ExtsearchError, UsageError, scratch_failure
from extsearch.base.resources import PathLike, Resources
from extsearch.base.wording import argument, flag
from extsearch.store.files import is_remote
from extsearch.store.format import INDEX, Influence, Projection
from extsearch.store.publish import Workspace, building, is_store
from extsearch.store.writer import write_store
from extsearch_converters.job import Job, source_of
from extsearch_converters.options import Options
from extsearch_converters.preview import Preview, preview
from extsearch_converters.reading import Source
from extsearch_converters.stages import Ledger, Removals, Scratch, rank_graph


@overload
def convert(
    source: Any,
    store: PathLike,
    *,
    weights: Any = ...,
    weight_column: str | int | None = ...,
    default_weight: float | None = ...,
    names: Any = ...,
    name_column: str | int | None = ...,
    directed: bool = ...,
    edge_weights: str | int | None = ...,
    min_edge_weight: float | None = ...,
    bipartite: bool = ...,
    project: str | int | None = ...,
    min_shared: int | None = ...,
    max_group: int | None = ...,
    without: Any = ...,
    without_vertices: Any = ...,
    columns: str | Sequence[str | int] | None = ...,
    format: str | None = ...,
    delimiter: str | None = ...,
    header: bool | None = ...,
    encoding: str | None = ...,
    missing: str | int | Iterable[str | int] | None = ...,
    dry_run: Literal[False] = ...,
    memory: int | str | Budget | None = ...,
    tmp: PathLike | None = ...,
    threads: int | None = ...,
    force: bool = ...,
    stats: PathLike | None = ...,
    index: bool = ...,
) -> Store: ...


@overload
def convert(
    source: Any, store: PathLike | None = ..., *, dry_run: Literal[True], **keywords: Any
) -> Preview: ...


def convert(  # type: ignore[misc]  # the second overload takes the same keywords as the first
    source: Any,
    store: PathLike | None = None,
    *,
    weights: Any = "pagerank",
    weight_column: str | int | None = None,
    default_weight: float | None = None,
    names: Any = None,
    name_column: str | int | None = None,
    directed: bool = False,
    edge_weights: str | int | None = None,
    min_edge_weight: float | None = None,
    bipartite: bool = False,
    project: str | int | None = None,
    min_shared: int | None = None,
    max_group: int | None = None,
    without: Any = None,
    without_vertices: Any = None,
    columns: str | Sequence[str | int] | None = None,
    format: str | None = None,
    delimiter: str | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    missing: str | int | Iterable[str | int] | None = None,
    dry_run: bool = False,
    memory: int | str | Budget | None = None,
    tmp: PathLike | None = None,
    threads: int | None = None,
    force: bool = False,
    stats: PathLike | None = None,
    index: bool = False,
) -> Store | Preview:
    """Write a graph as a store, and open it.

    What was read goes to the `extsearch` logger, and any doubt about it is a warning there.

    Args:
        source: A path ("-" is standard input), a store, or a list of those; a NetworkX or igraph
            graph; a SciPy sparse matrix; a NumPy array of pairs; a pandas, Polars or Arrow table;
            or an iterable of pairs or of such blocks.
        store: The folder to write. Only a dry run can do without it.
        weights: Each vertex's influence: "pagerank", "degree", a file of ids and weights, a mapping
            or Series from ids, an array in the order of the vertices, or a node attribute.
        weight_column: The weight file's column, by name or position from 1, or its node attribute.
        default_weight: The weight of the vertices that `weights` leaves out.
        names: Display names, in any of the forms that `weights` takes.
        name_column: The column or node attribute with the names, in `names` or else in `source`.
        directed: Whether influence flows from source to target. Degree is then the in-degree.
        edge_weights: The column, by name or position from 1, or the edge attribute, whose weights
            influence follows. With `project`, "shared" is the number of groups in common.
        min_edge_weight: Rows that are lighter, or have no weight, are dropped from the graph.
        bipartite: Whether to keep the two columns' ids apart, as "left:ID" and "right:ID".
        project: The side to keep of two kinds of vertex: "left", "right" or its column's name. Each
            id of the other side is a group, and vertices are joined if they share groups.
        min_shared: How many groups two vertices must share to be joined. By default, one.
        max_group: Groups with more members than this are ignored.
        without: Edges to remove, either way round, in any form that `source` takes. Their ends
            remain vertices.
        without_vertices: Vertices to remove with their edges: a file of ids, a list of such `Path`
            objects, or the ids themselves in a list, set or array.
        columns: The source and target columns, by name or position from 1.
        format: The files' format, such as "csv" or "graphml". By default it is detected.
        delimiter: A character, or "tab" or "space". By default it is detected.
        header: Whether a table starts with the names of its columns. By default it is detected.
        encoding: The text's encoding, such as "cp1251". By default it is detected.
        missing: An id that stands for "none", or a list of them; "" stands for an empty cell, None
            and NaN. A row that has one is no edge, though its other end is a vertex.
        dry_run: Whether to write nothing, and return a preview of how the input would be read.
        memory: The most that the call adds to the process: bytes, or a size such as "2G".
        tmp: The folder for scratch files. By default they go beside the store.
        threads: How many threads work. By default there is one for each core.
        force: Whether to replace `store`, if it is a store. It may be one of the sources too, and
            then its index, if it has one, is built anew.
        stats: A file for each stage's time and scratch traffic, as JSON.
        index: Whether to build the store's index too, as `Store.index` does.

    Returns:
        The new store. A dry run returns a preview instead: print it, or use its first `edges` and
        the `options` that pin the reading.
    """
    options = Options(
        source,
        "" if store is None else store,
        weights=weights,
        weight_column=weight_column,
        default_weight=default_weight,
        names=names,
        name_column=name_column,
        directed=directed,
        edge_weights=edge_weights,
        min_edge_weight=min_edge_weight,
        bipartite=bipartite,
        project=project,
        min_shared=min_shared,
        max_group=max_group,
        without=without,
        without_vertices=without_vertices,
        columns=columns,
        format=format,
        delimiter=delimiter,
        header=header,
        encoding=encoding,
        missing=missing,
        dry_run=dry_run,
        memory=memory,
        tmp=tmp,
        threads=threads,
        force=force,
        stats=stats,
        index=index,
    )
    if store is not None or not options.dry_run:
        _check_target(store)
    resources = Resources.of(memory, tmp, threads)
    try:
        job = _job(options)
        return preview(job, resources) if options.dry_run else _write(job, resources)
    except (OSError, EOFError) as error:
        raise scratch_failure(error, os.fspath(tmp or store or "the dry run")) from error


def _check_target(store: object) -> None:
    path = os.fspath(store) if isinstance(store, str | os.PathLike) else None
    if not isinstance(path, str) or "\0" in path:
        raise UsageError('convert needs the path of a folder to write: convert(graph, "store/")')
    if is_remote(path):
        raise UsageError("convert writes a folder; upload that to object storage afterwards")


def _inputs(source: Any) -> list[Any]:
    """A list of paths and stores is several inputs. Any other list is the edges of one."""
    is_list = isinstance(source, list | tuple) and len(source) > 0
    if is_list and all(isinstance(one, str | os.PathLike | Store) for one in source):
        return list(source)
    return [source]


def _job(options: Options) -> Job:
    sources = [_source(one) for one in _inputs(options.source)]
    without = [] if options.without is None else [*map(_source, _inputs(options.without))]
    stores = [source for source in sources if isinstance(source, StoreSource)]
    if stores and not options.project and (options.directed or options.edge_weights is not None):
        raise UsageError(
            f"{stores[0].name} is a store, which keeps neither directions nor edge weights; for "
            f"{flag('--directed')} or {argument('--edge-weights')}, convert the original file"
        )
    # The changes are counted against the store that is replaced, or else against the first.
    bases = [store for store in stores if store.is_at(options.store)] or stores
    return Job(options, sources, without, bases[0] if bases else None)


def _source(one: Any) -> Source:
    if isinstance(one, str | os.PathLike) and (
        is_remote(os.fspath(one)) or is_store(Path(one)) or Path(one, "zarr.json").exists()
    ):
        one = open(one)
    return StoreSource(opened(one)) if isinstance(one, Store) else source_of(one)


def _write(job: Job, resources: Resources) -> Store:
    options, ledger = job.options, Ledger()
    stats = _stats_path(options)
    target = Path(options.store)
    tmp = Path(resources.tmp) if resources.tmp else None
    replaced = job.base if isinstance(job.base, StoreSource) and job.base.is_at(target) else None
    indexer = DraftIndexer(resources, options.store)
    with building(target, tmp, options.force, _paths_in_use(job)) as workspace:
        if replaced:
            replaced.require_unchanged()  # from here on, the lock keeps other conversions out
        resuming = any(workspace.scratch.iterdir())
        try:
            removed = _build(job, resources, workspace, ledger)
        except FileNotFoundError:
            if not resuming:
                raise
            workspace.clear()  # the interrupted run's files were incomplete
            removed = _build(job, resources, workspace, ledger)
        if options.index or (replaced and (target / INDEX).exists()):
            with ledger.stage("index"):
                indexer.index(workspace.store)
    store = open(options.store)
    summarise(store, job, removed, resources.progress)
    if stats:
        _write_stats(stats, ledger)
    indexer.raise_any_refusal()
    return store


def _build(job: Job, resources: Resources, workspace: Workspace, ledger: Ledger) -> Removals:
    """Write the new store in the workspace. Returns how much the job's lists took out of it."""
    graph = rank_graph(job, resources, Scratch(workspace.scratch, ledger))
    weights = job.weights if isinstance(job.weights, str) else "given"
    options = job.options
    directed = options.directed and options.follows_flow
    edge_weights = None if options.edge_weights is None else str(options.edge_weights)
    influence = Influence(directed, edge_weights, options.min_edge_weight)
    with ledger.stage("write"):
        write_store(workspace.store, graph, weights, influence, _projection(job))
    return graph.removed


def _projection(job: Job) -> Projection | None:
    """How the graph was projected. A projected store stays one, unless other edges are added."""
    options = job.options
    if options.project:
        return Projection(options.projected_name, options.least_shared, options.max_group)
    if isinstance(job.base, StoreSource) and len(job.sources) == 1:
        return job.base.metadata.projection
    return None


def _paths_in_use(job: Job) -> list[Path]:
    """The files and folders that the job reads, but for a store that it is to update in place."""
    options = job.options
    graphs = _local_paths(_inputs(options.source) + _inputs(options.without))
    target = Path(options.store).resolve()
    others = [path for path in graphs if not (path.resolve() == target and is_store(target))]
    return others + job.vertex_files()


def _local_paths(inputs: list[Any]) -> list[Path]:
    places = (one.address if isinstance(one, Store) else one for one in inputs)
    paths = (one for one in places if isinstance(one, str | os.PathLike))
    return [Path(path) for path in paths if path != "-" and not is_remote(os.fspath(path))]


def _stats_path(options: Options) -> Path | None:
    """The file for the statistics, which is checked now, and not after hours of work."""
    if options.stats is None:
        return None
    path = Path(options.stats)
    given = flag("--stats", str(path))
    if path.resolve().is_relative_to(Path(options.store).resolve()):
        raise UsageError(f"{given} would be inside the store; name another file")
    if path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
        raise UsageError(f"{given} can't be written; name a file in a folder that exists")
    return path


def _write_stats(path: Path, ledger: Ledger) -> None:
    try:
        path.write_text(json.dumps(ledger.report()) + "\n")
    except OSError as error:
        complaint = f"the store is complete, but {path} can't be written: {error.strerror}"
        raise ExtsearchError(complaint) from None
