"""The table of queries: a column for each option of `extsearch query`, and one for a name."""

import re
from collections.abc import Callable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from extsearch.api import Query, read_table
from extsearch.base.errors import InputError, UsageError
from extsearch.output import WRITERS

_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_SET_BY_THE_COMMAND = ("memory", "tmp", "threads")


def _parser(kind: Any) -> Callable[[str], Any]:
    """For the cells of an option of this type."""
    kinds = get_args(kind) or (kind,)
    if any(get_origin(one) is Literal for one in (kind, *kinds)):
        return str.lower
    if kind is bool:
        return lambda cell: _TRUTHS[cell.lower()]
    if set(kinds) <= {int, type(None)}:
        return lambda cell: int(cell.removesuffix(".0"))
    return float if float in kinds else str


_OPTIONS = {one.name: one.type for one in fields(Query) if one.name not in _SET_BY_THE_COMMAND}
_COLUMNS: dict[str, Callable[[str], Any]] = {
    "name": str,
    **{name: _parser(kind) for name, kind in _OPTIONS.items()},
    "k": lambda cell: None if cell.lower() == "all" else _parser(int)(cell),
    "all": _parser(bool),
    "format": str.lower,
}
_NAME = re.compile(r"\w[\w .+=,-]{0,100}")


@dataclass(frozen=True)
class Row:
    """A row is either a query or an error."""

    number: int
    where: str
    name: str
    format: str = "jsonl"
    query: Query | None = None
    error: str = ""

    @property
    def options(self) -> dict[str, Any]:
        """The keywords of `Store.search`."""
        return {name: getattr(self.query, name) for name in _OPTIONS}

    @property
    def file(self) -> str:
        return f"{self.name}.{'txt' if self.format == 'table' else self.format}"


def read_rows(path: Path, default_format: str) -> list[Row]:
    records = read_table(path, "gamma")
    if len(records) < 2:
        raise InputError(f"{path} has no queries; it needs a header such as gamma,k and a row each")
    line, header = records[0]
    header = [cell.lower().lstrip("-").replace("-", "_").replace(" ", "_") for cell in header]
    named = [column for column in header if column]
    once = [column for column in named if column != "containing"]
    if "gamma" not in header or set(named) - set(_COLUMNS) or len(set(once)) < len(once):
        raise InputError(
            f"{path}, line {line}: the header needs gamma, and may name only these, "
            "none but containing twice: "
            f"{', '.join(_COLUMNS)}; it has {', '.join(named)}"
        )
    rows, taken = [], {"stats"}
    for number, (line, cells) in enumerate(records[1:], 1):
        where, name = f"{path}, line {line}", f"{number:04}"
        try:
            options = _options(header, cells)
            wanted = options.pop("name", name)
            if not _NAME.fullmatch(wanted) or wanted.casefold() in taken:
                raise UsageError(f"the name {wanted!r} is taken, or unfit for a file; change it")
            taken.add((name := wanted).casefold())
            format = options.pop("format", default_format)
            if format not in WRITERS:
                raise UsageError(f"format must be one of {', '.join(WRITERS)}, not {format!r}")
            rows.append(Row(number, where, name, format, Query(**options)))
        except UsageError as error:
            rows.append(Row(number, where, name, default_format, error=error.with_flags))
    return rows


def _options(header: list[str], cells: list[str]) -> dict[str, Any]:
    if any(cells[len(header) :]):
        raise UsageError("the row has more cells than the header; quote any that holds a delimiter")
    options: dict[str, Any] = {}
    for column, cell in zip(header, cells, strict=False):
        try:
            if column == "containing" and cell:
                options.setdefault(column, []).append(cell)
            elif column and cell:
                options[column] = _COLUMNS[column](cell)
        except (ValueError, KeyError):
            raise UsageError(f"{cell!r} is not a value for {column}; mend it") from None
    if "gamma" not in options:
        raise UsageError("gamma is missing; fill it in")
    if options.pop("all", False):
        if options.get("k"):
            raise UsageError("k and all exclude each other; keep one")
        options["k"] = None
    return options
