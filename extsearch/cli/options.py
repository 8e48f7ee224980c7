"""What several commands share."""

import os
import shlex
import sys
import textwrap
from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Annotated, Any, TextIO

from typer import Argument, Option

from extsearch import api
from extsearch.api import Query, Search
from extsearch.base.budget import MIB, Budget
from extsearch.base.errors import UsageError
from extsearch.base.wording import without_secrets
from extsearch.cli.flags import Flag, Given
from extsearch.output.destination import text_file
from extsearch.output.escape import visible

PICTURES = ("png", "svg", "pdf")
FIGURE_BYTES = 96 * MIB
FORMAT_HELP = "How to write it.  [default: by the suffix of -o, or table]"

Output = Annotated[
    Path | None, Option("-o", "--output", metavar="FILE", help="Write here, not to stdout.")
]
StoreArgument = Annotated[
    str, Argument(metavar="STORE", help="A store: a folder, or an s3:// or https:// URL.")
]
_MEMORY = Option(
    metavar="SIZE",
    help="The most resident memory for the whole command, such as 512M or 2G.  "
    "[default: half of what is available]",
)
_TMP = Option(metavar="DIR", help="Where scratch files go.  [default: the system's]")
Memory = Annotated[str | None, _MEMORY]
Tmp = Annotated[Path | None, _TMP]
MEMORY = Flag(str | None, _MEMORY)
THREADS = Flag(
    int | None, Option(metavar="N", help="Worker threads.  [default: one for each core]")
)


def _switch(flag: str, help: str) -> Flag:
    return Flag(bool, Option(flag, help=help), False)


SEARCH = {
    "gamma": Flag(
        int | None,
        Option(
            "--gamma",
            metavar="G",
            help="How tight a community is: every member has at least G neighbours in it. "
            "`extsearch profile` helps to choose.  [required]",
        ),
    ),
    "k": Flag(int | None, Option("-k", metavar="N", help="How many communities.  [default: 10]")),
    "all": _switch("--all", "Report every community."),
    "disjoint": _switch(
        "--disjoint", "Different groups: the best, then the best of the rest, and so on."
    ),
    "containing": Flag(
        list[str] | None,
        Option(
            metavar="V",
            help="Only communities that hold this vertex, by id or name. Repeat it for several.",
        ),
    ),
    "closest": _switch(
        "--closest", "The group right around the --containing vertices: nearer ones count first."
    ),
    "non_containment": _switch("--non-containment", "Only communities that contain no other."),
    "min_influence": Flag(
        float | None, Option(metavar="X", help="Only communities of influence X or more.")
    ),
    "weights": Flag(
        str | None,
        Option(
            metavar="FILE",
            help="Ids and their weights for this query alone, or just ids. "
            "Other vertices are left out.",
        ),
    ),
    "weight_column": Flag(
        str | None, Option(metavar="C", help="That file's column, by name or position.")
    ),
    "default_weight": Flag(
        float | None,
        Option(metavar="X", help="Keep the vertices that it leaves out, at this weight."),
    ),
    "cohesion": Flag(
        str,
        Option(
            metavar="MEASURE",
            help="What holds a community together. core: every member has G neighbours. "
            "truss: every edge is in G - 2 triangles. connectivity: it takes G cut edges to "
            "split it. density: members have G neighbours on average.",
        ),
        "core",
    ),
    "members": Flag(
        str | None,
        Option(
            metavar="all|new|none",
            help="Whom to list; new members are in no community inside it.  "
            "[default: all, but a table shows what each adds]",
        ),
    ),
    "algorithm": Flag(
        str,
        Option(
            metavar="local|online-all", help="online-all reads the whole store, for comparison."
        ),
        "local",
    ),
    "growth": Flag(
        float, Option(metavar="X", help="Each step reads X times as much of the store."), 2.0
    ),
    "memory": MEMORY,
    "tmp": Flag(Path | None, _TMP),
    "threads": THREADS,
}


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
    keywords = dict(given)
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
