"""extsearch query, and extsearch plot"""

import contextlib
import json
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Option

from extsearch.base.errors import BudgetError, UsageError, require
from extsearch.cli import options
from extsearch.cli.flags import Given, takes
from extsearch.cli.options import one_of, output_format, say, start_search
from extsearch.cli.progress import showing_status
from extsearch.output import WRITERS
from extsearch.output.destination import text_file

_MOST_PLOTTED = 200


@takes(options.SEARCH)
def query(
    store: options.StoreArgument,
    given: Given,
    format: Annotated[
        str | None,
        Option(
            metavar="table|jsonl|csv|graphml",
            help=options.FORMAT_HELP,
        ),
    ] = None,
    output: options.Output = None,
    stats: Annotated[
        Path | None, Option(metavar="FILE", help="Write the I/O, memory and time here, as JSON.")
    ] = None,
) -> None:
    """Report the most influential communities, as they are found.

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


@takes(options.SEARCH, without=("all", "members", "algorithm", "growth"))
def plot(
    store: options.StoreArgument,
    given: Given,
    output: Annotated[
        Path, Option("-o", "--output", metavar="FILE", help="A .png, .svg or .pdf file to write.")
    ],
) -> None:
    """Draw how the top communities nest, and who is in them."""
    one_of("the suffix of -o", output.suffix.lower(), [f".{kind}" for kind in options.PICTURES])
    if given.get("k", 0) > _MOST_PLOTTED:
        raise UsageError(f"a plot has room for -k {_MOST_PLOTTED} at most")
    for module in ("matplotlib", "networkx", "scipy"):
        require(module, "plot", "extsearch plot")
    from extsearch.output.plot import plot as draw

    with showing_status():
        search = start_search(store, given, options.FIGURE_BYTES)
        draw(search, output)
        remarks = search.explain()
    for remark in remarks:
        say(remark)
    if not search.found:
        say(f"there is nothing to draw, so {output} was not written")
