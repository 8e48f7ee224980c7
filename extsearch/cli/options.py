"""What several commands share."""

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from extsearch import api
from extsearch.api import Query, Search
from extsearch.base.budget import Budget
from extsearch.base.errors import UsageError
from extsearch.cli.flags import REQUIRED, Flag, Given
from extsearch.output.escape import visible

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

SEARCH = {
    "gamma": Flag(
        int,
        Option(
            "--gamma",
            metavar="G",
            help="Every member has at least G neighbours in its community; for a truss, every edge "
            "is in G - 2 triangles.",
        ),
        REQUIRED,
    ),
    "k": Flag(
        int | None, Option("-k", metavar="N", help="How many communities to report.  [default: 10]")
    ),
    "all": Flag(bool, Option("--all", help="Report every community."), False),
    "min_influence": Flag(
        float | None, Option(metavar="X", help="Report only communities of influence X or more.")
    ),
    "non_containment": Flag(
        bool,
        Option("--non-containment", help="Report only communities that contain no other."),
        False,
    ),
    "cohesion": Flag(
        str, Option(metavar="core|truss", help="What holds a community together."), "core"
    ),
    "containing": Flag(
        str | None, Option(metavar="ID", help="Report only communities that hold this vertex.")
    ),
    "algorithm": Flag(
        str, Option(metavar="local|online-all", help="online-all reads the whole store."), "local"
    ),
    "growth": Flag(float, Option(metavar="X", help="How much each round grows the prefix."), 2.0),
    "memory": MEMORY,
    "tmp": Flag(Path | None, _TMP),
}


def say(message: str) -> None:
    print(f"extsearch: {visible(message)}", file=sys.stderr)


def search_keywords(given: Given) -> dict[str, Any]:
    """For `Store.search`, checked."""
    keywords = dict(given)
    if keywords.pop("all", False):
        if "k" in keywords:
            raise UsageError("-k and --all exclude each other; keep one")
        keywords["k"] = None
    Query(**keywords)
    return keywords


def start_search(store: str, given: Given, set_aside: int = 0) -> Search:
    """The budget is for the whole process, less the bytes that the caller will need itself."""
    keywords, opened = search_keywords(given), api.open(store)
    budget = Budget.for_process(given.get("memory")).less(set_aside)
    return opened.search(**{**keywords, "memory": budget})


def one_of(flag: str, value: str, choices: Iterable[str]) -> str:
    if value not in choices:
        raise UsageError(f"{flag} must be one of {', '.join(choices)}, not {value!r}")
    return value
