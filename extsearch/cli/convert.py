"""extsearch convert"""

import sys
import time
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from extsearch import api
from extsearch.base.budget import Budget, format_size, peak_rss
from extsearch.base.progress import reporting_to
from extsearch.cli.flags import Flag, Given, takes
from extsearch.cli.options import MEMORY, say
from extsearch.cli.progress import Bars, Notes

_FLAGS = {
    "weights": Flag(
        str,
        Option(
            metavar="pagerank|degree|FILE", help="Each vertex's influence; a file has id, weight."
        ),
        "pagerank",
    ),
    "weight_column": Flag(
        str | None, Option(metavar="C", help="The weight file's column or node attribute.")
    ),
    "default_weight": Flag(
        float | None, Option(metavar="X", help="For vertices that the weight file leaves out.")
    ),
    "names": Flag(
        Path | None, Option(metavar="FILE", help="Display names: an id and a name or label column.")
    ),
    "bipartite": Flag(
        bool,
        Option("--bipartite", help="Keep the two columns' ids apart, as left:ID and right:ID."),
        False,
    ),
    "columns": Flag(
        str | None, Option(metavar="A,B", help="The endpoint columns, by name or position from 1.")
    ),
    "format": Flag(
        str | None,
        Option(
            metavar="F",
            help="edgelist, csv, tsv, xlsx, parquet, adjlist, matrix, sif, mtx, metis, dimacs, "
            "webgraph, graphml, gexf, gml, pajek, ntriples, json, jsonl, npy or npz."
            "  [default: detected]",
        ),
    ),
    "delimiter": Flag(
        str | None, Option(metavar="D", help="A character, or tab or space.  [default: detected]")
    ),
    "header": Flag(
        bool | None,
        Option("--header/--no-header", help="Whether a header comes first.  [default: detected]"),
    ),
    "encoding": Flag(
        str | None, Option(metavar="E", help="Such as utf-8 or cp1251.  [default: detected]")
    ),
    "memory": MEMORY,
    "tmp": Flag(
        Path | None, Option(metavar="DIR", help="Where scratch files go.  [default: beside STORE]")
    ),
    "threads": Flag(
        int | None, Option(metavar="N", help="Worker threads.  [default: one for each core]")
    ),
    "force": Flag(bool, Option("--force", help="Replace STORE, if it is a store."), False),
    "stats": Flag(
        Path | None,
        Option(metavar="FILE", help="Write each stage's time and disk traffic here, as JSON."),
    ),
}


@takes(_FLAGS)
def convert(
    inputs: Annotated[
        list[str],
        Argument(metavar="INPUT...", help="Graph files, folders, archives or stores; - is stdin."),
    ],
    store: Annotated[str, Argument(metavar="STORE", help="The folder to write.")],
    given: Given,
) -> None:
    """Sort a graph's edges by influence into a store."""
    started, run = time.perf_counter(), api.convert  # imported before the budget is measured
    with reporting_to(Bars() if sys.stderr.isatty() else Notes()):
        given["memory"] = Budget.for_process(given.get("memory"))
        info = run(inputs, store, **given).info()
    say(
        f"kept {info['vertices']:,} vertices ({info['ids']} ids) and {info['edges']:,} edges; "
        f"dropped {info['repeats_dropped']:,} repeats and {info['self_loops_dropped']:,} self-loops"
    )
    say(
        f"wrote {store} ({format_size(info['bytes'])}, {info['weights']} weights) in "
        f"{time.perf_counter() - started:.1f} s, with a peak of {format_size(peak_rss())} in memory"
    )
