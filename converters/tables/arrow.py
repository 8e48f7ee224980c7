"""Arrow columns as ids, without a Python object for each."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from extsearch.base.errors import InputError
from extsearch_converters.blocks import Ids, Texts, simplest
from extsearch_converters.tables.values import numbers_as_ids


def arrow_ids(column: Any, where: str, first_row: int) -> Ids:
    import pyarrow as pa

    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if column.null_count:
        row = first_row + column.is_null().to_pylist().index(True) + 1
        raise InputError(f"{where}, row {row}: an id is missing; drop or mend that row")
    if pa.types.is_integer(column.type) or pa.types.is_floating(column.type):
        return numbers_as_ids(arrow_numbers(column), where, first_row)
    texts = arrow_texts(column, where)
    if (empty := texts.lengths() == 0).any():
        row = first_row + int(empty.argmax()) + 1
        raise InputError(f"{where}, row {row}: an id is empty; drop or mend that row")
    return simplest(texts)


def arrow_cells(column: Any, where: str) -> NDArray[Any] | Texts:
    """Of edge weights, or of kinds of edge."""
    import pyarrow as pa

    numeric = pa.types.is_integer(column.type) or pa.types.is_floating(column.type)
    if numeric and not column.null_count:
        return arrow_numbers(column)
    if pa.types.is_nested(column.type):
        raise InputError(f"{where}: a column of {column.type} holds no weights; see --edge-weights")
    return arrow_texts(column, where)


def arrow_sample(column: Any) -> list[Any]:
    """As text, since times as Python objects would import pandas."""
    import pyarrow as pa

    try:
        return list(column.cast(pa.large_string()).to_pylist())
    except pa.ArrowException:
        return ["{}"] * len(column)


def arrow_repeat(text: str, count: int) -> Any:
    """From buffers, since `pyarrow.repeat` would import pandas."""
    import pyarrow as pa

    data = text.encode()
    offsets = len(data) * np.arange(count + 1, dtype=np.int64)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(data * count)]
    return pa.Array.from_buffers(pa.large_string(), count, buffers)


def arrow_numbers(column: Any) -> NDArray[Any]:
    """Of a column without nulls. `to_numpy` would import pandas, and its 60 MiB."""
    import pyarrow as pa

    kind = "f" if pa.types.is_floating(column.type) else str(column.type)[0]
    dtype = np.dtype(f"{kind}{column.type.bit_width // 8}")
    return np.frombuffer(column.buffers()[1], dtype, len(column), column.offset * dtype.itemsize)


def arrow_texts(column: Any, where: str) -> Texts:
    """A null is an empty string."""
    import pyarrow as pa

    try:
        column = column.cast(pa.large_string())
        column.validate(full=True)
    except pa.ArrowException:
        complaint = f"{where}: a column of {column.type} can't hold ids; choose with --columns"
        raise InputError(complaint) from None
    _, offsets, data = column.buffers()
    return Texts.packed(
        np.frombuffer(data or b"", np.uint8),
        np.frombuffer(offsets, np.int64, len(column) + 1, 8 * column.offset),
    )
