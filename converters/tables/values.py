"""Columns of numbers or Python objects as ids, by the same rules as ids in text."""

import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from extsearch.base.errors import InputError, quoted
from extsearch_converters.blocks import Ids, Texts, as_texts, simplest
from extsearch_converters.reading import Reading
from extsearch_converters.tables import columns as names
from extsearch_converters.tables.sample import find_column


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
    if isinstance(values, np.ndarray) and values.dtype.kind in "iuf":
        return numbers_as_ids(values, where, first_row)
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
    elif isinstance(value, numbers.Real) and not isinstance(value, bool):
        if not np.isfinite(float(value)):
            raise ValueError
        value = int(float(value)) if isinstance(value, float) and value.is_integer() else value
    text = str(value)
    if value is None or not text.encode() or type(value).__name__ in ("NAType", "NaTType"):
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


def endpoint_columns(header: Sequence[str], where: str, reading: Reading) -> tuple[int, int]:
    """For tables whose columns always have names."""
    wanted = reading.options.endpoints
    if wanted:
        first, second = (find_column(name, header) for name in wanted)
    else:
        first, second = names.endpoints(header) or names.leading_endpoints(header)
    if first is None or second is None or first == second or max(first, second) >= len(header):
        raise InputError(f"{where}: name two of the columns {quoted(list(header))} with --columns")
    if not wanted and len(header) > 2 and not names.endpoints(header):
        chosen = f"{quoted(header[first])} and {quoted(header[second])}"
        reading.note(f"{where}: took {chosen} for the endpoints; --columns chooses others", True)
    return first, second
