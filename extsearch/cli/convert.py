"""extsearch convert"""

import contextlib
import sys
import time
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from extsearch._budget import Budget, format_size, peak_rss
from extsearch.cli.options import Memory, say


def convert(
    inputs: Annotated[
        list[str],
        Argument(metavar="INPUT...", help="Graph files, folders, archives or stores; - is stdin."),
    ],
    store: Annotated[str, Argument(metavar="STORE", help="The folder to write.")],
    weights: Annotated[
        str,
        Option(
            metavar="pagerank|degree|FILE", help="Each vertex's influence; a file has id, weight."
        ),
    ] = "pagerank",
    weight_column: Annotated[
        str | None, Option(metavar="C", help="The weight file's column, by name or position.")
    ] = None,
    default_weight: Annotated[
        float | None, Option(metavar="X", help="For vertices that the weight file leaves out.")
    ] = None,
    names: Annotated[
        Path | None, Option(metavar="FILE", help="Display names: an id and a name or label column.")
    ] = None,
    columns: Annotated[
        str | None, Option(metavar="A,B", help="The endpoint columns, by name or position from 1.")
    ] = None,
    format: Annotated[
        str | None,
        Option(
            metavar="F",
            help="edgelist, csv, tsv, mtx, metis, dimacs, parquet, webgraph, graphml, gml or pajek."
            "  [default: detected]",
        ),
    ] = None,
    delimiter: Annotated[
        str | None,
        Option(metavar="D", help="A character, or tab or space.  [default: detected]"),
    ] = None,
    header: Annotated[
        bool | None,
        Option("--header/--no-header", help="Whether a header comes first.  [default: detected]"),
    ] = None,
    encoding: Annotated[
        str | None, Option(metavar="E", help="Such as utf-8 or cp1251.  [default: detected]")
    ] = None,
    memory: Memory = None,
    tmp: Annotated[
        Path | None, Option(metavar="DIR", help="Where scratch files go.  [default: beside STORE]")
    ] = None,
    threads: Annotated[
        int | None, Option(metavar="N", help="Worker threads.  [default: one for each core]")
    ] = None,
    force: Annotated[bool, Option("--force", help="Replace STORE, if it is a store.")] = False,
) -> None:
    """Sort a graph's edges by influence into a store."""
    from extsearch._conversion import Conversion
    from extsearch.cli.progress import Bars, Notes

    started = time.perf_counter()
    conversion = Conversion(
        inputs,
        store,
        weights=weights,
        weight_column=weight_column,
        default_weight=default_weight,
        names=names,
        columns=columns,
        format=format,
        delimiter=delimiter,
        header=header,
        encoding=encoding,
        tmp=tmp,
        threads=threads,
        force=force,
    )
    with contextlib.closing(Bars() if sys.stderr.isatty() else Notes()) as progress:
        info = conversion.run(Budget.for_process(memory), progress).info()
    say(
        f"kept {info['vertices']:,} vertices ({info['ids']} ids) and {info['edges']:,} edges; "
        f"dropped {info['repeats_dropped']:,} repeats and {info['self_loops_dropped']:,} self-loops"
    )
    say(
        f"wrote {store} ({format_size(info['bytes'])}, {info['weights']} weights) in "
        f"{time.perf_counter() - started:.1f} s, with a peak of {format_size(peak_rss())} in memory"
    )
