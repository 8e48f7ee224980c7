"""The arguments of a conversion, checked. A new option is a field here, and its flag."""

import codecs
import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, fields
from numbers import Integral, Real
from typing import Any

from extsearch.base.budget import Budget
from extsearch.base.errors import UsageError, quoted
from extsearch.base.resources import PathLike

DELIMITER_NAMES = {"tab": "\t", "comma": ",", "semicolon": ";", "pipe": "|", "space": " "}
TABLE_FORMATS = {"csv": ",", "tsv": "\t", "xlsx": None}  # their shape is still detected
_INPUTS = ("source", "weights", "names")
_WITHOUT_EFFECT = ("store", "memory", "tmp", "threads", "force", "stats")


@dataclass
class Options:
    source: Any
    store: PathLike
    _: KW_ONLY
    weights: Any = "pagerank"
    weight_column: str | int | None = None
    default_weight: float | None = None
    names: Any = None
    directed: bool = False
    edge_weights: str | int | None = None
    min_edge_weight: float | None = None
    bipartite: bool = False
    columns: str | Sequence[str | int] | None = None
    format: str | None = None
    delimiter: str | None = None  # a space stands for any run of spaces and tabs
    header: bool | None = None
    encoding: str | None = None
    memory: int | str | Budget | None = None
    tmp: PathLike | None = None
    threads: int | None = None
    force: bool = False
    stats: PathLike | None = None

    def __post_init__(self) -> None:
        if self.format in TABLE_FORMATS:
            self.delimiter = self.delimiter or TABLE_FORMATS[self.format]
        self.delimiter = _delimiter(self.delimiter) if self.delimiter else None
        self.encoding = None if self.encoding is None else _encoding(self.encoding)
        self.columns = None if self.columns is None else _two_columns(self.columns)
        self.default_weight = _finite(self.default_weight, "--default-weight")
        self.min_edge_weight = _finite(self.min_edge_weight, "--min-edge-weight")
        self.directed, column = bool(self.directed), self.edge_weights
        if (
            isinstance(column, bool)
            or not isinstance(column, str | Integral | None)
            or column == ""
        ):
            raise UsageError(f"--edge-weights takes a name or a position from 1, not {column!r}")
        if self.min_edge_weight is not None and column is None:
            raise UsageError("--min-edge-weight needs --edge-weights to say where the weights are")

    @property
    def edge_weight_name(self) -> str:
        """Or its position. Empty if there is none."""
        return "" if self.edge_weights is None else str(self.edge_weights)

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
    def several_inputs(self) -> bool:
        return isinstance(self.source, list | tuple) and len(self.source) > 1

    def identity(self) -> str:
        """What, beside the inputs themselves, decides the store."""
        names = (field.name for field in fields(self))
        return repr({n: getattr(self, n) for n in names if n not in _INPUTS + _WITHOUT_EFFECT})


def _finite(given: object, flag: str) -> float | None:
    if given is None:
        return None
    if not (isinstance(given, Real) and math.isfinite(given)):
        raise UsageError(f"{flag} must be a finite number, not {given!r}")
    return float(given) + 0.0


def _delimiter(given: str) -> str:
    delimiter = {**DELIMITER_NAMES, "\\t": "\t", "whitespace": " "}.get(given.lower(), given)
    single = delimiter[0] if delimiter.strip() == delimiter[0] * 2 == delimiter else delimiter
    if len(single) != 1 or not single.isascii() or single in '"\r\n\0':
        names = ", ".join(DELIMITER_NAMES)
        raise UsageError(
            f"--delimiter takes one ASCII character, a doubled one, or one of: {names}"
        )
    return delimiter


def _encoding(given: str) -> str:
    try:
        "a".encode(given)
        return codecs.lookup(given).name
    except (LookupError, ValueError):
        raise UsageError(f"--encoding {quoted(given)} is unknown; try utf-8 or cp1252") from None


def _two_columns(columns: str | Sequence[str | int]) -> tuple[str, str]:
    given = columns.split(",") if isinstance(columns, str) else columns
    if len(given) != 2 or given[0] == given[1]:
        raise UsageError("--columns takes two names or positions, such as src,dst or 2,3")
    return str(given[0]).strip(), str(given[1]).strip()
