"""extsearch query, and extsearch plot"""

import contextlib
import json
import sys
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Option

from extsearch._budget import MIB, Budget
from extsearch._errors import BudgetError, UsageError, require
from extsearch._search import Search
from extsearch._store import scratch_folder
from extsearch.cli import options
from extsearch.cli.options import how_many, one_of, say
from extsearch.output import EXTRA_VERTEX_BYTES, WRITERS
from extsearch.output.destination import text_file
from extsearch.search.query import Query
from extsearch.store.reader import OpenStore

_MOST_PLOTTED = 200
_FIGURE_BYTES = 96 * MIB


def query(
    store: options.StoreArgument,
    gamma: options.Gamma,
    k: options.TopK = None,
    everything: options.All = False,
    min_influence: options.MinInfluence = None,
    non_containment: options.NonContainment = False,
    cohesion: options.Cohesion = "core",
    containing: options.Containing = None,
    algorithm: Annotated[
        str, Option(metavar="local|online-all", help="online-all reads the whole store.")
    ] = "local",
    growth: options.Growth = 2.0,
    memory: options.Memory = None,
    tmp: options.Tmp = None,
    format: Annotated[
        str | None,
        Option(metavar="table|jsonl|csv|graphml", help="[default: by the suffix of -o, or table]"),
    ] = None,
    output: Annotated[
        Path | None, Option("-o", "--output", metavar="FILE", help="Write here, not to stdout.")
    ] = None,
    stats: Annotated[
        Path | None, Option(metavar="FILE", help="Write the I/O, memory and time here, as JSON.")
    ] = None,
) -> None:
    """Report the most influential communities, as they are found."""
    count = how_many(k, everything)
    wanted = Query(
        gamma, count, min_influence, non_containment, cohesion, containing, algorithm, growth
    )
    suffix = output.suffix[1:].lower() if output else ""
    format = one_of("--format", format or (suffix if suffix in WRITERS else "table"), WRITERS)
    opened, extra = OpenStore(store), EXTRA_VERTEX_BYTES.get(format, 0)
    stopped: BudgetError | BrokenPipeError | None = None
    with contextlib.ExitStack() as files:
        search = Search(opened, wanted, Budget.for_process(memory), scratch_folder(tmp), extra)
        report = files.enter_context(text_file(stats)) if stats else None
        out = (
            files.enter_context(text_file(output)) if output and str(output) != "-" else sys.stdout
        )
        try:
            WRITERS[format](search, out)
        except (BudgetError, BrokenPipeError) as error:
            stopped = error  # what was found until then is right, so the files are kept
        if report:
            report.write(json.dumps(asdict(search.stats)) + "\n")
    if stopped:
        raise stopped
    _say_if_short(search._reported, wanted)


def plot(
    store: options.StoreArgument,
    gamma: options.Gamma,
    output: Annotated[
        Path, Option("-o", "--output", metavar="FILE", help="A .png, .svg or .pdf file to write.")
    ],
    k: options.TopK = None,
    min_influence: options.MinInfluence = None,
    non_containment: options.NonContainment = False,
    cohesion: options.Cohesion = "core",
    containing: options.Containing = None,
    memory: options.Memory = None,
    tmp: options.Tmp = None,
) -> None:
    """Draw how the top communities nest, and who is in them."""
    wanted = Query(gamma, how_many(k, False), min_influence, non_containment, cohesion, containing)
    one_of("the suffix of -o", output.suffix.lower(), (".png", ".svg", ".pdf"))
    if k and k > _MOST_PLOTTED:
        raise UsageError(f"a plot has room for -k {_MOST_PLOTTED} at most")
    for module in ("matplotlib", "networkx", "scipy"):
        require(module, "plot", "extsearch plot")
    from extsearch.output.plot import plot as draw

    opened, budget = OpenStore(store), Budget.for_process(memory).less(_FIGURE_BYTES)
    search = Search(opened, wanted, budget, scratch_folder(tmp), EXTRA_VERTEX_BYTES["graphml"])
    draw(search, output)
    _say_if_short(search._reported, wanted)
    if not search._reported:
        say(f"there is nothing to draw, so {output} was not written")


def _say_if_short(found: int, wanted: Query) -> None:
    if not found:
        say(
            f"found no communities at --gamma {wanted.gamma}"
            + "; try a lower one" * (wanted.gamma > 1)
        )
    elif wanted.k and found < wanted.k:
        say(f"found only {found:,} of the {wanted.k:,} communities asked for")
