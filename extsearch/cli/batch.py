"""extsearch batch"""

from collections import Counter
from pathlib import Path

import click

from extsearch import api
from extsearch.base.budget import Budget
from extsearch.base.errors import UsageError
from extsearch.base.resources import Resources
from extsearch.cli import options
from extsearch.cli.flags import command, option
from extsearch.cli.options import one_of, say
from extsearch.output import WRITERS


@command(
    options.STORE,
    click.Argument(["queries"], type=options.PATH),
    option(
        "-o --output", "DIR", "The folder for results and stats.csv.", options.PATH, required=True
    ),
    option(
        "--format",
        "F",
        "table, jsonl, csv or graphml, for rows that name none.  [default: jsonl]",
        default="jsonl",
    ),
    options.MEMORY,
    options.TMP,
    option("--scheduler", "ADDRESS", "Spread the rows over this Dask cluster."),
)
def batch(
    store: str,
    queries: Path,
    output: Path,
    format: str,
    memory: str | None,
    tmp: Path | None,
    scheduler: str | None,
) -> None:
    """Run a table of queries.

    QUERIES is a CSV file with a column for each option of `extsearch query`. A rerun skips the rows
    that are finished.
    """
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
        raise click.exceptions.Exit(1)
