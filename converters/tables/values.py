"""Columns of numbers or Python objects as ids, by the same rules as ids in text."""

import numbers
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from extsearch.base.errors import InputError, quoted
from extsearch_converters.blocks import BLOCK_IDS, Ids, Texts, as_texts, simplest
from extsearch_converters.edge_weights import is_missing
from extsearch_converters.reading import Reading
from extsearch_converters.tables.endpoints import choose_endpoints
from extsearch_converters.tables.evidence import MOST_COLUMNS, Pair
from extsearch_converters.tables.flows import FlowColumns, flow_columns
from extsearch_converters.tables.sample import Row

ROWS_AT_ONCE = BLOCK_IDS // 8  # each id may be a Python object for a moment


def numbers_as_ids(values: NDArray[Any], where: str, first_row: int = 0) -> Ids:
    if values.dtype.kind == "f":
        exact = 2.0 ** (np.finfo(values.dtype).nmant + 1)
        if (bad := ~((np.abs(values) <= exact) & (values == np.floor(values)))).any():
            raise InputError(
                f"{where}, row {first_row + int(bad.argmax()) + 1}: {values[bad.argmax()]} is no "
                "id; a float must be an exactly held integer, so use integers or strings"
            )
    elif values.dtype == np.uint64 and values.max(initial=0) >= 2**63:
        return Texts.of([str(value) for value in values.tolist()])
    return values.astype(np.int64, copy=False)


def objects_as_ids(values: Sequence[Any] | NDArray[Any], where: str, first_row: int = 0) -> Ids:
    if type(values).__name__ == "MaskedArray" and np.ma.is_masked(values):
        row = first_row + int(np.ma.getmaskarray(np.asanyarray(values)).argmax()) + 1
        raise InputError(f"{where}, row {row}: an id is masked; drop or mend that row")
    if isinstance(values, np.ndarray) and values.dtype.kind in "iuf":
        return numbers_as_ids(np.asarray(values), where, first_row)
    spelled = []
    for row, value in enumerate(values, first_row + 1):
        try:
            spelled.append(spell(value))
        except ValueError:
            complaint = f"{quoted(repr(value))} is no id; drop or mend that row"
            raise InputError(f"{where}, row {row}: {complaint}") from None
    return simplest(Texts.of(spelled))


def spell(value: Any) -> str:
    if isinstance(value, bytes):
        value = value.decode()
    elif type(value) is int:
        return str(value)
    elif isinstance(value, numbers.Real) and not isinstance(value, bool):
        if not np.isfinite(float(value)):
            raise ValueError
        value = int(float(value)) if isinstance(value, float) and value.is_integer() else value
    text = str(value)
    if not text.encode() or (type(value) is not str and is_missing(value)):
        raise ValueError
    return text


def interleave(sources: Ids, targets: Ids) -> Ids:
    if isinstance(sources, Texts) or isinstance(targets, Texts):
        left, right = as_texts(sources), as_texts(targets)
        data = np.concatenate([left.joined(), right.joined()])
        offsets = np.cumsum(np.concatenate([[0], left.lengths(), right.lengths()]))
        both = Texts.packed(data, offsets)
        return both[np.arange(len(both)).reshape(2, -1).T.ravel()]
    ends = np.empty(2 * len(sources), np.int64)
    ends[0::2], ends[1::2] = sources, targets
    return ends


def rows_of(columns: Sequence[Sequence[Any]]) -> list[Row]:
    """A sample of columns of any objects, as the evidence for endpoints needs it."""
    return [Row([*map(as_field, row)]) for row in zip(*columns, strict=False)]


def as_field(value: Any) -> str:
    if isinstance(value, dict | list | set):
        return "{}"
    try:
        return spell(value)[:200]
    except (ValueError, OverflowError):
        return ""


Sampler = Callable[[int], Sequence[Any]]  # the first values of a column


def endpoint_columns(
    header: Sequence[str], width: int, sample: Sampler, where: str, reading: Reading
) -> Pair:
    """For tables that are not text."""

    def rows() -> list[Row]:
        return rows_of([sample(column) for column in range(min(width, MOST_COLUMNS))])

    ends = choose_endpoints(header, rows, where, reading, width) if width > 1 else (0, 1)
    if max(ends) >= width:
        among = quoted(", ".join(header)) if header else f"1 to {width}"
        raise InputError(f"{where}: name two of the columns {among} with --columns")
    return ends


def edge_columns(
    header: Sequence[str],
    width: int,
    sample: Sampler,
    where: str,
    reading: Reading,
    ends: Pair | None = None,
) -> tuple[Pair, FlowColumns]:
    """The `ends`, unless they are known, and what influence follows."""

    def fields(column: int) -> list[str]:
        return [*map(as_field, sample(column))]

    ends = ends or endpoint_columns(header, width, sample, where, reading)
    reading.read_a_table(width)
    return ends, flow_columns(header, width, ends, fields, where, reading)
