"""The arguments of a conversion, checked and put into one form each.

A new option is a field here, a keyword of `extsearch.convert`, and a flag of the command.
"""

import codecs
import os
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import KW_ONLY, dataclass, fields
from numbers import Integral
from typing import Any

from extsearch.base.arguments import (
    optional_column,
    optional_finite,
    positive_integer,
    switch,
    wrong_type,
)
from extsearch.base.budget import Budget
from extsearch.base.errors import UsageError, quoted
from extsearch.base.resources import PathLike
from extsearch.base.wording import argument, flag
from extsearch_converters.limits import MAX_VERTICES

DELIMITER_NAMES = {"tab": "\t", "comma": ",", "semicolon": ";", "pipe": "|", "space": " "}
# Formats that fix only the delimiter. Whether the rows are edges or a matrix is still detected.
TABLE_FORMATS = {"csv": ",", "tsv": "\t", "xlsx": None}
SIDE_NAMES = ("left", "right")
SHARED = "shared"  # the edge weights of a projection: how many groups the two ends share
_INPUTS = ("source", "weights", "names", "without", "without_vertices")
_WITHOUT_EFFECT_ON_THE_STORE = (
    "store",
    "memory",
    "tmp",
    "threads",
    "force",
    "stats",
    "dry_run",
    "index",
)


@dataclass
class Options:
    """`extsearch.convert` says what each field means."""

    source: Any
    store: PathLike
    _: KW_ONLY
    weights: Any = "pagerank"
    weight_column: str | int | None = None
    default_weight: float | None = None
    names: Any = None
    name_column: str | int | None = None
    directed: bool = False
    edge_weights: str | int | None = None
    min_edge_weight: float | None = None
    bipartite: bool = False
    project: str | int | None = None
    min_shared: int | None = None
    max_group: int | None = None
    without: Any = None
    without_vertices: Any = None
    columns: str | Sequence[str | int] | None = None
    format: str | None = None
    delimiter: str | None = None  # a space stands for any run of spaces and tabs
    header: bool | None = None
    encoding: str | None = None
    missing: str | int | Iterable[str | int] | None = None
    dry_run: bool = False
    memory: int | str | Budget | None = None
    tmp: PathLike | None = None
    threads: int | None = None
    force: bool = False
    stats: PathLike | None = None
    index: bool = False

    def __post_init__(self) -> None:
        self._check_influence()
        self._check_reading()
        self._check_projection()
        self.force = switch("--force", self.force)
        self.index = switch("--index", self.index)
        self.dry_run = switch("--dry-run", self.dry_run)
        if not isinstance(self.stats, str | os.PathLike | None):
            raise wrong_type("--stats", "the path of a file", self.stats)

    def _check_influence(self) -> None:
        self.weight_column = _column("--weight-column", self.weight_column)
        self.default_weight = optional_finite("--default-weight", self.default_weight)
        self.directed = switch("--directed", self.directed)
        self.edge_weights = _column("--edge-weights", self.edge_weights)
        self.min_edge_weight = optional_finite("--min-edge-weight", self.min_edge_weight)
        if self.min_edge_weight is not None and self.edge_weights is None and self.project is None:
            raise UsageError(
                f"{argument('--min-edge-weight')} needs {argument('--edge-weights')} to say where "
                "the weights are"
            )

    def _check_reading(self) -> None:
        if not isinstance(self.format, str | None):
            raise wrong_type("--format", "the name of a format", self.format)
        if not isinstance(self.delimiter, str | None):
            raise wrong_type("--delimiter", "a character", self.delimiter)
        if self.format in TABLE_FORMATS:
            self.delimiter = self.delimiter or TABLE_FORMATS[self.format]
        self.delimiter = _delimiter(self.delimiter) if self.delimiter else None
        self.encoding = None if self.encoding is None else _encoding(self.encoding)
        self.columns = None if self.columns is None else _two_columns(self.columns)
        self.header = None if self.header is None else _header(self.header)
        self.name_column = _column("--name-column", self.name_column)
        self.bipartite = switch("--bipartite", self.bipartite)
        self.missing = _words(self.missing)

    def _check_projection(self) -> None:
        self.project = _side(self.project)
        self.min_shared = self._projection_limit("--min-shared", self.min_shared)
        self.max_group = self._projection_limit("--max-group", self.max_group)
        if self.project is None:
            return
        if self.directed:
            raise _beside_project(flag("--directed"), "sharing has no direction; leave it out")
        if self.bipartite:
            reason = "that keeps one kind of vertex, and not both; choose one of the two"
            raise _beside_project(flag("--bipartite"), reason)
        if self.min_edge_weight is not None:
            reason = f"its edges are not the input's rows; use {argument('--min-shared')}"
            raise _beside_project(argument("--min-edge-weight"), reason)
        if self.edge_weights not in (None, SHARED):
            reason = f"its edges are not the input's rows; use {flag('--edge-weights', SHARED)}"
            raise _beside_project(flag("--edge-weights", self.edge_weights), reason)

    def _projection_limit(self, name: str, given: object) -> int | None:
        if given is None:
            return None
        if self.project is None:
            raise UsageError(f"{argument(name)} goes with {argument('--project')}")
        limit = positive_integer(name, given)
        if limit > MAX_VERTICES:
            raise wrong_type(name, f"at most {MAX_VERTICES:,}", given)
        return limit

    @property
    def two_sided(self) -> bool:
        """Whether the two ends of a row are different kinds of thing, even if their ids match."""
        return self.bipartite or self.project is not None

    @property
    def projected_name(self) -> str:
        """What the user called the side to keep, or "" if this is no projection."""
        return "" if self.project is None else str(self.project)

    @property
    def least_shared(self) -> int:
        """How many groups two vertices of a projection must share to be joined."""
        return self.min_shared or 1

    @property
    def edge_weight_name(self) -> str:
        """The name or position of the weights on the input's rows, or "" if none are wanted."""
        return "" if self.edge_weights is None or self.project else str(self.edge_weights)

    @property
    def computes_weights(self) -> bool:
        return isinstance(self.weights, str) and self.weights in ("pagerank", "degree")

    @property
    def follows_flow(self) -> bool:
        """Whether influence is computed along directions or edge weights."""
        return self.computes_weights and (self.directed or self.edge_weights is not None)

    @property
    def endpoints(self) -> tuple[str, ...]:
        """The two names or positions in `columns`, or none."""
        return tuple(map(str, self.columns or ()))

    @property
    def missing_words(self) -> tuple[str, ...]:
        return _words(self.missing)

    @property
    def several_inputs(self) -> bool:
        return isinstance(self.source, list | tuple) and len(self.source) > 1

    def identity(self) -> str:
        """What, beside the inputs themselves, decides the store."""
        left_out = _INPUTS + _WITHOUT_EFFECT_ON_THE_STORE
        names = (field.name for field in fields(self) if field.name not in left_out)
        return repr({name: getattr(self, name) for name in names})


def _is_word_or_integer(given: object) -> bool:
    return isinstance(given, str | Integral) and not isinstance(given, bool)


def _header(given: object) -> bool:
    if type(given) is int and given == 0:  # pandas means by it that there is one
        raise wrong_type("--header", "True or False", given)
    return switch("--header", given)


def _column(name: str, given: object) -> str | None:
    column = optional_column(name, given)
    return None if column is None else str(column)


def _side(given: object) -> str | None:
    if given is None:
        return None
    if not _is_word_or_integer(given) or given == "":
        raise wrong_type("--project", '"left", "right" or the name of a column', given)
    return str(given)


def _beside_project(given: str, reason: str) -> UsageError:
    return UsageError(f"{given} doesn't go with {argument('--project')}, since {reason}")


def _delimiter(given: str) -> str:
    delimiter = {**DELIMITER_NAMES, "\\t": "\t", "whitespace": " "}.get(given.lower(), given)
    character = delimiter[0]
    is_doubled = delimiter == 2 * character and not character.isspace()
    if not (len(delimiter) == 1 or is_doubled) or not character.isascii() or character in '"\r\n\0':
        raise UsageError(
            f"{argument('--delimiter')} takes one ASCII character, a doubled one, or one of: "
            + ", ".join(DELIMITER_NAMES)
        )
    return delimiter


def _encoding(given: object) -> str:
    if not isinstance(given, str):
        raise wrong_type("--encoding", "the name of an encoding", given)
    try:
        "a".encode(given)  # refuses codecs that are not for text, such as hex
        return codecs.lookup(given).name
    except (LookupError, ValueError):
        complaint = f"{quoted(given)} is unknown; try utf-8 or cp1252"
        raise UsageError(f"{argument('--encoding')} {complaint}") from None


def _two_columns(columns: Any) -> tuple[str, str]:
    given = columns.split(",") if isinstance(columns, str) else _items(columns)
    if isinstance(columns, Set) or not all(map(_is_word_or_integer, given)):
        given = []  # a set does not say which end is the source
    names = [str(column).strip() for column in given]
    if len(names) != 2 or names[0] == names[1]:
        raise UsageError(
            f"{argument('--columns')} takes two names or positions, such as src,dst or 2,3"
        )
    return names[0], names[1]


def _words(missing: Any) -> tuple[str, ...]:
    if missing is None:
        return ()
    words = [missing] if _is_word_or_integer(missing) else _items(missing)
    if not all(map(_is_word_or_integer, words)):
        raise wrong_type("--missing", 'an id or a list of ids ("" for an empty one)', missing)
    return tuple(sorted({str(word) for word in words}))


def _items(given: Any) -> list[Any]:
    """The items of a list or the like. Anything else is the only item."""
    if isinstance(given, bytes | Mapping) or getattr(given, "ndim", 1) != 1:
        return [given]
    return list(given) if isinstance(given, Iterable) else [given]
