"""A row for each vertex, streamed."""

import csv
import itertools
from collections.abc import Callable
from typing import Any, BinaryIO, TextIO

import numpy as np

from extsearch.api import VertexTable
from extsearch.output.escape import as_cell, as_json, visible
from extsearch.output.text import columns, paragraph, terminal_width

PARQUET_BYTES = 72 * 2**20  # a row group, and pyarrow's work on it
_SHOWN = 20
_ROW_GROUP_BYTES = 2**22


def write_table(table: VertexTable, out: TextIO) -> None:
    width, rows = terminal_width(), [table.columns]
    formats: dict[str, Callable[[Any], str]] = {
        "id": visible,
        "name": lambda name: visible(name or ""),
        "weight": "{:.6g}".format,
    }
    for row in itertools.islice(table, _SHOWN):
        rows.append([formats.get(column, "{:,}".format)(value) for column, value in row.items()])
    out.write(columns(rows, width, left=range(1, table.columns.index("weight"))))
    if len(table) > _SHOWN:
        rest = (
            f"The first {_SHOWN} of {len(table):,} vertices. For all of them, add -o vertices.csv"
        )
        out.write(paragraph(rest, width))


def write_jsonl(table: VertexTable, out: TextIO) -> None:
    line = "{{" + ",".join(f'"{column}":{{}}' for column in table.columns) + "}}\n"
    for batch in table.batches():
        for column in {"id", "name"} & batch.keys():
            batch[column] = [one if isinstance(one, int) else as_json(one) for one in batch[column]]
        out.writelines(map(line.format, *batch.values()))


def write_csv(table: VertexTable, out: TextIO) -> None:
    out.write(",".join(table.columns) + "\n")
    # Quotes keep the spaces around an id.
    writer = csv.writer(out, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    for batch in table.batches():
        for column in {"id", "name"} & batch.keys():
            batch[column] = list(map(as_cell, batch[column]))
        writer.writerows(zip(*batch.values(), strict=True))


def write_parquet(table: VertexTable, out: BinaryIO) -> None:
    import pyarrow
    import pyarrow.parquet

    batches = (
        pyarrow.RecordBatch.from_arrays(list(map(_arrow, batch.values())), names=table.columns)
        for batch in table.batches()
    )
    group = [next(batches)]
    with pyarrow.parquet.ParquetWriter(out, group[0].schema) as writer:
        for batch in batches:
            if sum(one.nbytes for one in group) > _ROW_GROUP_BYTES:
                writer.write_table(pyarrow.Table.from_batches(group))
                group.clear()
            group.append(batch)
        writer.write_table(pyarrow.Table.from_batches(group))


def _arrow(values: list[Any]) -> Any:
    """From buffers, since `pyarrow.array` would import pandas, and its 60 MiB."""
    import pyarrow

    parts: list[Any]
    if isinstance(values[0], int | float):
        numbers = np.array(values)
        kind, parts = pyarrow.from_numpy_dtype(numbers.dtype), [None, numbers]
    else:
        texts = [(value or "").encode() for value in values]
        valid = np.packbits([value is not None for value in values], bitorder="little")
        offsets = np.cumsum([0, *map(len, texts)], dtype=np.int32)
        kind, parts = pyarrow.string(), [valid, offsets, b"".join(texts)]
    buffers = [None if part is None else pyarrow.py_buffer(part) for part in parts]
    return pyarrow.Array.from_buffers(kind, len(values), buffers)
