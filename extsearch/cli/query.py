"""extsearch query, and extsearch plot"""

import contextlib
import json
from dataclasses import asdict
from pathlib import Path

from extsearch.base.errors import BudgetError, UsageError
from extsearch.cli import options
from extsearch.cli.flags import Given, command, option
from extsearch.cli.options import output_format, say, start_search
from extsearch.cli.progress import showing_status
from extsearch.output import WRITERS, pictures
from extsearch.output.destination import text_file


@command(
    options.STORE,
    options.format_option(*WRITERS),
    options.OUTPUT,
    option("--stats", "FILE", "Write the I/O, memory and time here, as JSON.", options.PATH),
    flags=options.SEARCH,
)
def query(
    store: str, given: Given, format: str | None, output: Path | None, stats: Path | None
) -> None:
    """Report the most influential communities.

    STORE is a folder that `extsearch convert` wrote, or an s3:// or https:// URL.

    \b
    The top ten:        extsearch query STORE --gamma 5
    Different groups:   extsearch query STORE --gamma 5 --disjoint
    Around someone:     extsearch query STORE --gamma 5 --containing V --closest
    """
    format = output_format(format, output, WRITERS)
    stopped: BudgetError | BrokenPipeError | None = None
    with contextlib.ExitStack() as files:
        stdout = files.enter_context(showing_status())
        search = start_search(store, given)
        report = files.enter_context(text_file(stats)) if stats else None
        out = files.enter_context(options.results_to(output, stdout))
        try:
            WRITERS[format](search, out)
        except (BudgetError, BrokenPipeError) as error:
            stopped = error  # what was found until then is right, so the files are kept
        if report:
            report.write(json.dumps(asdict(search.stats)) + "\n")
        remarks = [] if stopped else search.explain(hints=format == "table")
    if stopped:
        raise stopped
    stdout.flush()
    for remark in remarks:
        say(remark)


@command(
    options.STORE,
    option(
        "-o --output",
        "FILE",
        "A picture (.png, .svg, .pdf) or a page (.html).",
        options.PATH,
        required=True,
    ),
    flags=options.SEARCH,
    without=("all", "members", "algorithm", "growth"),
)
def plot(store: str, given: Given, output: Path) -> None:
    """Draw the top communities, and who is in them."""
    if given.get("k", 0) > pictures.MOST_COMMUNITIES:
        raise UsageError(f"a plot has room for -k {pictures.MOST_COMMUNITIES} at most")
    pictures.prepare(output)
    with showing_status():
        search = start_search(store, given, options.FIGURE_BYTES)
        pictures.draw(search, output)
        remarks = search.explain()
    for remark in remarks:
        say(remark)
    if not search.found:
        say(f"there is nothing to draw, so {output} was not written")
