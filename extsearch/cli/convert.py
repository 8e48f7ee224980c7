"""extsearch convert"""

import shlex
import sys
import time

import click

from extsearch import api
from extsearch.base.budget import Budget, format_size, peak_rss
from extsearch.base.progress import reporting_to
from extsearch.cli.flags import Given, command, option, switch
from extsearch.cli.options import MEMORY, PATH, STORE, THREADS, say
from extsearch.cli.progress import Bars, Notes

_FLAGS = [
    option(
        "--weights",
        "pagerank|degree|FILE",
        "Each vertex's influence; a file has id, weight.  [default: pagerank]",
    ),
    option("--weight-column", "C", "The weight file's column or node attribute."),
    option("--default-weight", "X", "For vertices that the weight file leaves out.", float),
    option("--names", "FILE", "Display names: an id and a name or label column.", PATH),
    switch("--directed", "Influence flows from source to target; degree is the in-degree."),
    option(
        "--edge-weights",
        "C",
        "Influence follows the edges' weights: a column's name or position, an attribute, or "
        "`weight`.",
    ),
    option("--min-edge-weight", "X", "Drop rows that are lighter, or have no weight.", float),
    switch("--bipartite", "Keep the two columns' ids apart, as left:ID and right:ID."),
    option("--columns", "A,B", "The endpoint columns, by name or position from 1."),
    option(
        "--format",
        "F",
        "edgelist, csv, tsv, xlsx, parquet, adjlist, matrix, sif, mtx, metis, dimacs, webgraph, "
        "graphml, gexf, gml, pajek, ntriples, json, jsonl, npy or npz.  [default: detected]",
    ),
    option("--delimiter", "D", "A character, or tab or space.  [default: detected]"),
    switch("--header/--no-header", "Whether a header comes first.  [default: detected]"),
    option("--encoding", "E", "Such as utf-8 or cp1251.  [default: detected]"),
    MEMORY,
    option("--tmp", "DIR", "Where scratch files go.  [default: beside STORE]", PATH),
    THREADS,
    switch("--force", "Replace STORE, if it is a store."),
    option("--stats", "FILE", "Write each stage's time and disk traffic here, as JSON.", PATH),
]


@command(
    click.Argument(["inputs"], metavar="INPUT...", nargs=-1, required=True), STORE, flags=_FLAGS
)
def convert(inputs: tuple[str, ...], store: str, given: Given) -> None:
    """Sort a graph's edges by influence into a store.

    An INPUT is a graph file, a folder, an archive or a store; - is stdin. STORE is the folder to
    write.
    """
    started, run = time.perf_counter(), api.convert  # imported before the budget is measured
    with reporting_to(Bars() if sys.stderr.isatty() else Notes()):
        given["memory"] = Budget.for_process(given.get("memory"))
        info = run(inputs, store, **given).info()
    repeats = f"{info['repeats_dropped']:,} repeats"
    loops = f"{info['self_loops_dropped']:,} self-loops"
    say(
        f"kept {info['vertices']:,} vertices ({info['ids']} ids) and {info['edges']:,} edges; "
        + (
            f"added up {repeats} and dropped {loops}"
            if info["edge_weights"]
            else f"dropped {repeats} and {loops}"
        )
    )
    say(
        f"wrote {store} ({format_size(info['bytes'])}, {info['weights']} weights) in "
        f"{time.perf_counter() - started:.1f} s, with a peak of {format_size(peak_rss())} in memory"
    )
    say(f"next, to choose a --gamma: extsearch profile {shlex.quote(store)}")
