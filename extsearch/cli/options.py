"""What several commands share."""

import os
import shlex
import sys
import textwrap
from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any, TextIO

import click

from extsearch import api
from extsearch.api import Query, Search
from extsearch.base.budget import MIB, Budget
from extsearch.base.errors import UsageError
from extsearch.base.wording import listed, without_secrets
from extsearch.cli.flags import Given, option, switch
from extsearch.output.destination import text_file
from extsearch.output.escape import visible

FIGURE_BYTES = 128 * MIB
PATH = click.Path(path_type=Path, readable=False)  # whoever opens it has the better message

STORE = click.Argument(["store"])
OUTPUT = option("-o --output", "FILE", "Write here, not to stdout.", PATH)
MEMORY = option(
    "--memory",
    "SIZE",
    "The most resident memory for the whole command, such as 512M or 2G.  "
    "[default: half of what is available]",
)
TMP = option("--tmp", "DIR", "Where scratch files go.  [default: the system's]", PATH)
THREADS = option("--threads", "N", "Worker threads.  [default: one for each core]", int)

SEARCH = [
    option(
        "--gamma",
        "G",
        "How tight a community is: every member has at least G neighbours in it. "
        "`extsearch profile` helps to choose.  [required]",
        int,
    ),
    option("-k", "N", "How many communities.  [default: 10]", int),
    switch("--all", "Report every community."),
    switch("--disjoint", "Different groups: the best, then the best of the rest, and so on."),
    option(
        "--containing",
        "V",
        "Only communities that hold this vertex, by id or name. Repeat it for several.",
        multiple=True,
    ),
    switch(
        "--closest", "The group right around the --containing vertices: nearer ones count first."
    ),
    switch("--non-containment", "Only communities that contain no other."),
    option("--min-influence", "X", "Only communities of influence X or more.", float),
    option(
        "--weights",
        "FILE",
        "Ids and their weights for this query alone, or just ids. Other vertices are left out.",
    ),
    option("--weight-column", "C", "That file's column, by name or position."),
    option("--default-weight", "X", "Keep the vertices that it leaves out, at this weight.", float),
    option(
        "--cohesion",
        "MEASURE",
        "What holds a community together. core: every member has G neighbours. truss: every edge "
        "is in G - 2 triangles. connectivity: it takes G cut edges to split it. density: members "
        "have G neighbours on average.  [default: core]",
    ),
    option(
        "--members",
        "all|new|none",
        "Whom to list; new members are in no community inside it.  "
        "[default: all, but a table shows what each adds]",
    ),
    option(
        "--algorithm",
        "NAME",
        "local, or online-all, which reads the whole store.  [default: local]",
    ),
    option("--growth", "X", "Each step reads X times as much of the store.  [default: 2]", float),
    MEMORY,
    TMP,
    THREADS,
]


def format_option(*formats: str) -> click.Option:
    return option(
        "--format", "F", f"{listed(formats, 'or')}.  [default: by the suffix of -o, or table]"
    )


def say(message: str) -> None:
    """A terminal gets whole words; anything else, one line."""
    line = f"extsearch: {visible(without_secrets(message))}"
    if sys.stderr.isatty():
        width = os.get_terminal_size(sys.stderr.fileno()).columns or 80
        lines = textwrap.wrap(
            line, width, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
        )
        line = "\n".join(lines)
    print(line, file=sys.stderr)


def search_keywords(store: str, given: Given) -> dict[str, Any]:
    """For `Store.search`, checked."""
    if "gamma" not in given:
        profile = f"`extsearch profile {shlex.quote(store)}`"
        raise UsageError(
            f"--gamma is missing: how many neighbours each member needs; {profile} helps to choose"
        )
    keywords: Given = {
        name: list(one) if isinstance(one, tuple) else one for name, one in given.items()
    }
    if keywords.pop("all", False):
        if "k" in keywords:
            raise UsageError("-k and --all exclude each other; keep one")
        keywords["k"] = None
    Query(**keywords)
    return keywords


def start_search(store: str, given: Given, set_aside: int = 0) -> Search:
    """The budget is for the whole process, less the bytes that the caller will need itself."""
    keywords, opened = search_keywords(store, given), api.open(store)
    budget = Budget.for_process(given.get("memory")).less(set_aside)
    return opened.search(**{**keywords, "memory": budget})


def one_of(flag: str, value: str, choices: Iterable[str]) -> str:
    if value not in choices:
        raise UsageError(f"{flag} must be one of {', '.join(choices)}, not {value!r}")
    return value


def output_format(
    given: str | None,
    output: Path | None,
    formats: Iterable[str],
    by_suffix_only: Iterable[str] = (),
) -> str:
    """By --format, or else by the suffix of -o."""
    if given is not None:
        return one_of("--format", given, formats)
    names = [name for name in (*formats, *by_suffix_only) if name != "table"]
    suffixes = {"": "table", ".txt": "table"} | {f".{name}": name for name in names}
    suffix = output.suffix.lower() if output else ""
    if suffix not in suffixes:
        known = ", ".join(f".{name}" for name in names)
        raise UsageError(
            f"-o {output}: {suffix} is no format; use {known} or .txt, or give --format"
        )
    return suffixes[suffix]


def is_file(output: Path | None) -> bool:
    return output is not None and str(output) != "-"


def results_to(output: Path | None, stdout: TextIO) -> AbstractContextManager[TextIO]:
    return text_file(output) if output and is_file(output) else nullcontext(stdout)
