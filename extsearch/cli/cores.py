"""extsearch profile, and extsearch vertices"""

import shlex
import sys
from pathlib import Path

from extsearch import api
from extsearch.base.budget import Budget
from extsearch.base.errors import ExtsearchError, UsageError, require
from extsearch.base.wording import without_secrets
from extsearch.cli import options
from extsearch.cli.flags import Given, command, option
from extsearch.cli.options import FIGURE_BYTES, is_file, output_format, results_to
from extsearch.cli.progress import showing_status
from extsearch.output.destination import replacing
from extsearch.output.escape import visible
from extsearch.output.pictures import STILLS

_FLAGS = [options.MEMORY, options.TMP, options.THREADS]


def _within_budget(given: Given, set_aside: int = 0) -> Given:
    return {**given, "memory": Budget.for_process(given.get("memory")).less(set_aside)}


@command(
    options.STORE,
    options.format_option("table", "jsonl", "csv"),
    option("-o --output", "FILE", "Write here. A .png, .svg or .pdf is a plot.", options.PATH),
    flags=_FLAGS,
)
def profile(store: str, given: Given, format: str | None, output: Path | None) -> None:
    """Show how large each core is, to help choose --gamma."""
    from extsearch.output import profile as writers

    format = output_format(format, output, ("table", "jsonl", "csv"), STILLS)
    opened = api.open(store)
    if output and format in STILLS:
        require("matplotlib", "plot", "a picture")
        from extsearch.output.pictures.cores import plot

        with showing_status():
            sizes = opened.profile(**_within_budget(given, FIGURE_BYTES))
        if not sizes:
            raise ExtsearchError(f"{store} has no edges, so there is nothing to draw")
        plot(sizes, visible(Path(without_secrets(opened.address)).name), output)
        return
    with showing_status() as stdout, results_to(output, stdout) as out:
        given = _within_budget(given)
        if format != "table":
            sizes = opened.profile(**given)
            writers.write_csv(sizes, out) if format == "csv" else writers.write_jsonl(sizes, out)
            return
        opened.search(1, None, **given).close()  # so that too small a budget is refused at once
        writers.write_table(
            opened.profile(**given),
            out,
            lambda gamma: next(opened.search(gamma, 1, **given)),
            visible(shlex.quote(without_secrets(store))),
        )


@command(
    options.STORE,
    options.format_option("table", "jsonl", "csv", "parquet"),
    options.OUTPUT,
    flags=_FLAGS,
)
def vertices(store: str, given: Given, format: str | None, output: Path | None) -> None:
    """List every vertex's weight, degree and core number."""
    from extsearch.output import vertices as writers

    texts = {"table": writers.write_table, "jsonl": writers.write_jsonl, "csv": writers.write_csv}
    format, opened = output_format(format, output, (*texts, "parquet")), api.open(store)
    if format in texts:
        with showing_status() as stdout, results_to(output, stdout) as out:
            texts[format](opened.vertex_table(**_within_budget(given)), out)
        return
    if not is_file(output) and sys.stdout.isatty():
        raise UsageError("Parquet is not for a terminal; name a file with -o")
    require("pyarrow.parquet", "parquet", "writing Parquet")
    with showing_status():
        given = _within_budget(given, writers.PARQUET_BYTES)
        if not (output and is_file(output)):
            writers.write_parquet(opened.vertex_table(**given), sys.stdout.buffer)
            return
        with replacing(output) as draft, draft.open("wb") as file:
            writers.write_parquet(opened.vertex_table(**given), file)
