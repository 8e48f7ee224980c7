"""extsearch plot: the answer to a query, as a picture or a page."""

from pathlib import Path
from typing import Annotated

import typer

from extsearch.base.errors import UsageError
from extsearch.cli import options, question
from extsearch.cli.messages import say
from extsearch.cli.progress import showing_status
from extsearch.output import pictures

_Picture = Annotated[Path, options.output_option("A picture (.png, .svg, .pdf) or a page (.html).")]
_Title = Annotated[
    str | None,
    typer.Option(
        metavar="T",
        help="Its heading. Default: one that says what is shown.",
        rich_help_panel=options.OUTPUT_PANEL,
    ),
]


def plot(
    context: typer.Context,
    store: options.Store,
    *,
    gamma: question.Gamma = None,
    cohesion: question.Cohesion = None,
    output: _Picture,
    title: _Title = None,
    quiet: options.Quiet = False,
    k: question.Count = None,
    disjoint: question.Disjoint = False,
    around: question.Around = None,
    containing: question.Containing = None,
    closest: question.Closest = False,
    non_containment: question.NonContainment = False,
    min_influence: question.MinInfluence = None,
    among: question.Among = None,
    weights: question.Weights = None,
    weight_column: question.WeightColumn = None,
    default_weight: question.DefaultWeight = None,
    memory: options.Memory = None,
    tmp: options.Tmp = None,
    threads: options.Threads = None,
) -> None:
    """Draw the top communities, and who is in them.

    extsearch plot STORE --gamma 5 --disjoint -o groups.png
    extsearch plot STORE --around V -o circle.html
    """
    if k is not None and k > pictures.MOST_COMMUNITIES:
        raise UsageError(f"a plot has room for -k {pictures.MOST_COMMUNITIES} at most")
    pictures.prepare(output)  # its imports must count before the budget is measured
    with showing_status(quiet):
        search = question.start_search(context, reserved_bytes=pictures.FIGURE_BYTES)
        pictures.draw(search, output, title)
        remarks = [] if quiet else search.explain()
    for remark in remarks:
        say(remark)
    if not search.found:  # said even with --quiet, since the file that was asked for is missing
        say(f"there is nothing to draw, so {output} was not written")
    elif not quiet:
        say(f"wrote {output}")
