"""extsearch batch"""

from collections import Counter
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from extsearch import api
from extsearch.base.budget import Budget
from extsearch.base.errors import UsageError
from extsearch.base.resources import Resources
from extsearch.cli import options
from extsearch.cli.options import one_of, say
from extsearch.output import WRITERS


def batch(
    store: options.StoreArgument,
    queries: Annotated[
        Path, Argument(metavar="QUERIES", help="A CSV file with a column for each query option.")
    ],
    output: Annotated[
        Path, Option("-o", "--output", metavar="DIR", help="The folder for results and stats.csv.")
    ],
    format: Annotated[
        str, Option(metavar="jsonl|csv|graphml|table", help="For rows that name no format.")
    ] = "jsonl",
    memory: options.Memory = None,
    tmp: options.Tmp = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Spread the rows over this Dask cluster.")
    ] = None,
) -> None:
    """Run a table of queries. A rerun skips the rows that are finished."""
    from extsearch.batch.rows import read_rows
    from extsearch.batch.run import run_batch

    rows = read_rows(queries, one_of("--format", format, WRITERS))
    written = {"stats.csv", *(row.file for row in rows)}
    if queries.resolve().parent == output.resolve() and queries.name in written:
        raise UsageError(f"{queries} would be overwritten by a result; rename it")
    opened, tally = api.open(store), Counter[str]()
    # On a cluster, the folder is the workers' to check.
    resources = Resources.of(Budget.for_process(memory), None if scheduler else tmp)
    folder = str(tmp) if tmp else None
    for outcome in run_batch(opened, rows, output, resources.budget, folder, scheduler):
        tally[outcome.status] += 1
        if outcome.error:
            say(f"error: {outcome.row.where}: {outcome.error}")
    counts = ", ".join(f"{tally[status]:,} {status}" for status in ("done", "skipped", "failed"))
    say(f"{counts}; see {output / 'stats.csv'}")
    if tally["failed"]:
        raise typer.Exit(1)
