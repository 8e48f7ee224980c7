"""extsearch profile and extsearch vertices: the two commands that compute every core number.

Each imports its libraries before it measures the budget, which is for the whole process.
"""

import functools
import shlex
from pathlib import Path
from typing import Annotated, TypedDict

from extsearch import api
from extsearch.base.budget import Budget
from extsearch.base.errors import ExtsearchError, require
from extsearch.base.wording import without_secrets
from extsearch.cli import options
from extsearch.cli.destination import output_format, prepare_parquet, results_to
from extsearch.cli.messages import say
from extsearch.cli.progress import showing_status
from extsearch.output import profile as profile_writers
from extsearch.output import vertices as vertex_writers
from extsearch.output.escape import visible
from extsearch.output.pictures import FIGURE_BYTES, STILLS
from extsearch.output.pictures.words import store_name
from extsearch.output.settings import settings

_PROFILE_FORMATS = ("table", "jsonl", "csv")
_VERTEX_TEXT_WRITERS = {
    "table": vertex_writers.write_table,
    "jsonl": vertex_writers.write_jsonl,
    "csv": vertex_writers.write_csv,
}
_VERTEX_FORMATS = (*_VERTEX_TEXT_WRITERS, "parquet")

_ProfileFormat = Annotated[
    str | None,
    options.format_option(
        _PROFILE_FORMATS, "table, jsonl or csv. Default: by the suffix of -o, or table."
    ),
]
_ProfileOutput = Annotated[
    Path | None, options.output_option("Write here. A .png, .svg or .pdf is a plot.")
]
_VertexFormat = Annotated[
    str | None,
    options.format_option(
        _VERTEX_FORMATS, "table, jsonl, csv or parquet. Default: by the suffix of -o, or table."
    ),
]


class _ResourceKeywords(TypedDict):
    memory: Budget
    tmp: Path | None
    threads: int | None


def _resources(
    memory: str | None, tmp: Path | None, threads: int | None, reserved_bytes: int = 0
) -> _ResourceKeywords:
    """The library's keywords. The budget leaves out `reserved_bytes` for writing the result."""
    budget = Budget.for_process(memory).less(reserved_bytes)
    return {"memory": budget, "tmp": tmp, "threads": threads}


def profile(
    store: options.Store,
    format: _ProfileFormat = None,
    output: _ProfileOutput = None,
    quiet: options.Quiet = False,
    memory: options.Memory = None,
    tmp: options.Tmp = None,
    threads: options.Threads = None,
) -> None:
    """Show how large each core is, to help choose --gamma."""
    format = output_format(format, output, _PROFILE_FORMATS, by_suffix_only=STILLS)
    opened = api.open(store)
    if output and format in STILLS:
        require("matplotlib", "plot", "a picture")
        from extsearch.output.pictures.cores import plot_profile
    resources = _resources(memory, tmp, threads, FIGURE_BYTES if format in STILLS else 0)
    decomposing = api.Stopwatch()

    def cores() -> api.Profile:
        with decomposing.running():
            return opened.profile(**resources)

    search = functools.partial(opened.search, **resources)

    def quick_influence() -> float | None:
        return api.influence_within(opened, settings.edges_for_groups)

    if output and format in STILLS:
        with showing_status(quiet):
            if not (sizes := cores()):
                raise ExtsearchError(f"{store} has no edges, so there is nothing to draw")
            suggested = profile_writers.suggest_gamma(sizes, search, quick_influence())
            plot_profile(sizes, suggested, store_name(opened.address), output)
    else:
        with showing_status(quiet) as stdout, results_to(output, stdout) as out:
            if format == "csv":
                profile_writers.write_csv(cores(), out)
            elif format == "jsonl":
                profile_writers.write_jsonl(cores(), out)
            else:
                if not opened.info()["index"]:  # refuse too small a budget before the long part
                    opened.search(1, None, **resources).close()
                sizes = cores()
                samples = profile_writers.sample(sizes, search, quick_influence())
                profile_writers.write_table(sizes, samples, out)
                if not quiet:
                    store_in_shell = visible(shlex.quote(without_secrets(store)))
                    profile_writers.write_advice(sizes, samples, out, store_in_shell)
        stdout.flush()  # the hint follows the table, where both go to one place
    if not quiet and (hint := api.index_hint(opened, decomposing.seconds)):
        say(hint)


def vertices(
    store: options.Store,
    format: _VertexFormat = None,
    output: options.Output = None,
    quiet: options.Quiet = False,
    memory: options.Memory = None,
    tmp: options.Tmp = None,
    threads: options.Threads = None,
) -> None:
    """List every vertex's weight, degree and core number."""
    format = output_format(format, output, _VERTEX_FORMATS)
    opened = api.open(store)
    reserved_bytes = prepare_parquet(output) if format == "parquet" else 0
    with showing_status(quiet) as stdout, results_to(output, stdout) as out:
        table = opened.vertex_table(**_resources(memory, tmp, threads, reserved_bytes))
        if format == "parquet":
            vertex_writers.write_parquet(table, out.buffer)
        else:
            _VERTEX_TEXT_WRITERS[format](table, out)
