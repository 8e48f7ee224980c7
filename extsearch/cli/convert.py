"""extsearch convert: its flags, which are the keywords of `extsearch.convert`, and its summary."""

import shlex
import time
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from extsearch import api
from extsearch.base.budget import Budget, format_size, peak_rss
from extsearch.base.errors import UsageError
from extsearch.base.wording import listed
from extsearch.cli import options
from extsearch.cli.messages import say
from extsearch.cli.options import completing, number, whole_number
from extsearch.cli.progress import showing_bars
from extsearch.output.escape import visible

_READING_PANEL = "Reading the input (detected, unless given)"
_INFLUENCE_PANEL = "Influence"
_GRAPH_PANEL = "The graph"
_TWO_KINDS_PANEL = "Two kinds of vertex, such as authors and papers"

# Spelled out here, because every command loads this module and only this one needs the converters.
_FORMATS = (
    "edgelist csv tsv xlsx parquet adjlist matrix sif mtx metis dimacs webgraph graphml gexf gml "
    "pajek ntriples tntp json jsonl npy npz"
).split()

# One list, since a dry run needs no STORE.
_Paths = Annotated[list[str], typer.Argument(metavar="INPUT... STORE", hidden=True)]
_Weights = Annotated[
    str,
    typer.Option(
        metavar="W",
        help="Each vertex's influence: pagerank, degree, or a file of ids and weights.",
        autocompletion=completing(["pagerank", "degree"]),
        rich_help_panel=_INFLUENCE_PANEL,
    ),
]
_WeightColumn = Annotated[
    str | None,
    typer.Option(
        metavar="C",
        help="The weight file's column, or a node attribute.",
        rich_help_panel=_INFLUENCE_PANEL,
    ),
]
_DefaultWeight = Annotated[
    float | None,
    typer.Option(
        metavar="X",
        parser=number,
        help="For vertices that the weight file leaves out.",
        rich_help_panel=_INFLUENCE_PANEL,
    ),
]
_Directed = Annotated[
    bool,
    typer.Option(
        "--directed",
        help="Influence flows from source to target; degree is the in-degree.",
        rich_help_panel=_INFLUENCE_PANEL,
    ),
]
_EdgeWeights = Annotated[
    str | None,
    typer.Option(
        metavar="C",
        help="Influence follows the edges' weights: a column's name or position, an attribute, or "
        "`weight`. With --project, `shared`.",
        rich_help_panel=_INFLUENCE_PANEL,
    ),
]
_Names = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE",
        parser=Path,
        help="Display names: an id and a name or label column.",
        rich_help_panel=_GRAPH_PANEL,
    ),
]
_NameColumn = Annotated[
    str | None,
    typer.Option(
        metavar="C",
        help="The column or node attribute with the names, in --names or else in INPUT.",
        rich_help_panel=_GRAPH_PANEL,
    ),
]
_Missing = Annotated[
    list[str] | None,
    typer.Option(
        metavar="WORD",
        help="An id that means none, such as NA, or '' for an empty cell. A row with one is no "
        "edge. Repeatable.",
        rich_help_panel=_GRAPH_PANEL,
    ),
]
_MinEdgeWeight = Annotated[
    float | None,
    typer.Option(
        metavar="X",
        parser=number,
        help="Drop rows that are lighter, or have no weight.",
        rich_help_panel=_GRAPH_PANEL,
    ),
]
_Bipartite = Annotated[
    bool,
    typer.Option(
        "--bipartite",
        help="Keep the two columns' ids apart, as left:ID and right:ID.",
        rich_help_panel=_TWO_KINDS_PANEL,
    ),
]
_Project = Annotated[
    str | None,
    typer.Option(
        metavar="SIDE",
        help="Keep one side: left, right or its column's name. Join those that share a group, "
        "which is an id of the other side.",
        autocompletion=completing(["left", "right"]),
        rich_help_panel=_TWO_KINDS_PANEL,
    ),
]
_MinShared = Annotated[
    int | None,
    typer.Option(
        metavar="N",
        parser=whole_number,
        help="Join only those that share this many groups. Default: 1.",
        rich_help_panel=_TWO_KINDS_PANEL,
    ),
]
_MaxGroup = Annotated[
    int | None,
    typer.Option(
        metavar="N",
        parser=whole_number,
        help="Ignore the groups that have more members.",
        rich_help_panel=_TWO_KINDS_PANEL,
    ),
]
_Without = Annotated[
    list[str] | None,
    typer.Option(
        metavar="FILE",
        help="Remove these edges, either way round. Their ends stay. Repeatable.",
        rich_help_panel=_GRAPH_PANEL,
    ),
]
_WithoutVertices = Annotated[
    list[Path] | None,
    typer.Option(
        metavar="FILE",
        parser=Path,
        help="Remove these ids, with their edges and names. Repeatable.",
        rich_help_panel=_GRAPH_PANEL,
    ),
]
_Columns = Annotated[
    str | None,
    typer.Option(
        metavar="A,B",
        help="The endpoint columns, by name or position from 1.",
        rich_help_panel=_READING_PANEL,
    ),
]
_Format = Annotated[
    str | None,
    typer.Option(
        metavar="F",
        help=f"{listed(_FORMATS, 'or')}.",
        autocompletion=completing(_FORMATS),
        rich_help_panel=_READING_PANEL,
    ),
]
_Delimiter = Annotated[
    str | None,
    typer.Option(metavar="D", help="A character, or tab or space.", rich_help_panel=_READING_PANEL),
]
_Header = Annotated[
    bool | None,
    typer.Option(
        "--header/--no-header", help="Whether a header comes first.", rich_help_panel=_READING_PANEL
    ),
]
_Encoding = Annotated[
    str | None,
    typer.Option(metavar="E", help="Such as utf-8 or cp1251.", rich_help_panel=_READING_PANEL),
]
_DryRun = Annotated[
    bool,
    typer.Option(
        "--dry-run",
        help="Write nothing: show how INPUT would be read, and the flags that pin that reading.",
        rich_help_panel=_READING_PANEL,
    ),
]
_Force = Annotated[
    bool,
    typer.Option(
        "--force", help="Replace STORE, if it is a store.", rich_help_panel=options.OUTPUT_PANEL
    ),
]
_Index = Annotated[
    bool,
    typer.Option(
        "--index",
        help="Build the index too, as `extsearch index` does.",
        rich_help_panel=options.OUTPUT_PANEL,
    ),
]
_Stats = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE",
        parser=Path,
        help="Write each stage's time and disk traffic here, as JSON.",
        rich_help_panel=options.OUTPUT_PANEL,
    ),
]
_Tmp = Annotated[
    Path | None,
    typer.Option(
        metavar="DIR",
        parser=Path,
        help="Where scratch files go. Default: beside STORE.",
        rich_help_panel=options.RESOURCES_PANEL,
    ),
]


def convert(
    paths: _Paths,
    names: _Names = None,
    name_column: _NameColumn = None,
    missing: _Missing = None,
    min_edge_weight: _MinEdgeWeight = None,
    without: _Without = None,
    without_vertices: _WithoutVertices = None,
    project: _Project = None,
    min_shared: _MinShared = None,
    max_group: _MaxGroup = None,
    bipartite: _Bipartite = False,
    weights: _Weights = "pagerank",
    weight_column: _WeightColumn = None,
    default_weight: _DefaultWeight = None,
    directed: _Directed = False,
    edge_weights: _EdgeWeights = None,
    columns: _Columns = None,
    format: _Format = None,
    delimiter: _Delimiter = None,
    header: _Header = None,
    encoding: _Encoding = None,
    dry_run: _DryRun = False,
    force: _Force = False,
    index: _Index = False,
    stats: _Stats = None,
    quiet: options.Quiet = False,
    memory: options.Memory = None,
    tmp: _Tmp = None,
    threads: options.Threads = None,
) -> None:
    """Sort a graph's edges into a store, or add to and remove from one.

    An INPUT is a graph file, a folder, an archive or a store; - is stdin.
    STORE is the folder to write. With --force, it may be an INPUT too.
    """
    started = time.perf_counter()
    inputs, store = _inputs_and_store(paths, dry_run)
    # This imports the converters, whose memory must count before the budget is measured.
    run_conversion: Callable[..., Any] = api.convert
    with showing_bars(quiet):
        outcome = run_conversion(
            inputs,
            store,
            names=names,
            name_column=name_column,
            missing=missing,
            min_edge_weight=min_edge_weight,
            without=without or None,
            without_vertices=without_vertices or None,
            project=project,
            min_shared=min_shared,
            max_group=max_group,
            bipartite=bipartite,
            weights=weights,
            weight_column=weight_column,
            default_weight=default_weight,
            directed=directed,
            edge_weights=edge_weights,
            columns=columns,
            format=format,
            delimiter=delimiter,
            header=header,
            encoding=encoding,
            dry_run=dry_run,
            force=force,
            index=index,
            stats=stats,
            memory=Budget.for_process(memory),
            tmp=tmp,
            threads=threads,
        )
    if dry_run:
        for line in outcome.with_flags.split("\n"):
            print(visible(line))
    elif not quiet:
        _summarise(outcome, paths[-1], seconds=time.perf_counter() - started)


def _inputs_and_store(paths: list[str], dry_run: bool) -> tuple[list[str], str | None]:
    """The last path is the store, except in a dry run, if it is the only one or is a file."""
    if dry_run and (len(paths) == 1 or Path(paths[-1]).is_file()):
        return paths, None
    if len(paths) == 1:
        raise UsageError(
            f"missing STORE, the folder to write: extsearch convert {shlex.quote(paths[0])} STORE"
        )
    return paths[:-1], paths[-1]


def _summarise(written: api.Store, path: str, seconds: float) -> None:
    """Say what was written, what that cost, and which command comes next."""
    info = written.info()
    say(
        f"wrote {path} ({format_size(info['bytes'])}, {info['weights']} weights) in "
        f"{seconds:.1f} s, with a peak of {format_size(peak_rss())} in memory"
    )
    say(f"next, to choose a --gamma: extsearch profile {shlex.quote(path)}")
