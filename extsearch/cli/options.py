"""What several commands share."""

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from extsearch._errors import UsageError
from extsearch.output.escape import visible

StoreArgument = Annotated[
    str, Argument(metavar="STORE", help="A store: a folder, or an s3:// or https:// URL.")
]
Gamma = Annotated[
    int,
    Option(
        "--gamma",
        metavar="G",
        help="Every member has at least G neighbours in its community; for a truss, every edge "
        "is in G - 2 triangles.",
    ),
]
TopK = Annotated[
    int | None, Option("-k", metavar="N", help="How many communities to report.  [default: 10]")
]
All = Annotated[bool, Option("--all", help="Report every community.")]
MinInfluence = Annotated[
    float | None, Option(metavar="X", help="Report only communities of influence X or more.")
]
NonContainment = Annotated[
    bool, Option("--non-containment", help="Report only communities that contain no other.")
]
Cohesion = Annotated[str, Option(metavar="core|truss", help="What holds a community together.")]
Containing = Annotated[
    str | None, Option(metavar="ID", help="Report only communities that hold this vertex.")
]
Growth = Annotated[float, Option(metavar="X", help="How much each round grows the prefix.")]
Memory = Annotated[
    str | None,
    Option(
        metavar="SIZE",
        help="The most resident memory for the whole command, such as 512M or 2G.  "
        "[default: half of what is available]",
    ),
]
Tmp = Annotated[
    Path | None, Option(metavar="DIR", help="Where scratch files go.  [default: the system's]")
]


def say(message: str) -> None:
    print(f"extsearch: {visible(message)}", file=sys.stderr)


def how_many(k: int | None, everything: bool) -> int | None:
    if everything and k is not None:
        raise UsageError("-k and --all exclude each other; keep one")
    return None if everything else 10 if k is None else k


def one_of(flag: str, value: str, choices: Iterable[str]) -> str:
    if value not in choices:
        raise UsageError(f"{flag} must be one of {', '.join(choices)}, not {value!r}")
    return value
