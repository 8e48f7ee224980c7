"""A list of ids, from a file or from Python, as a source of weights that gives none.

A file has an id on each line, or is a table of vertices, whose other columns are ignored.
"""

import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from extsearch.base.errors import InputError
from extsearch.base.wording import argument
from extsearch_converters.blocks import Ids, Texts, spans
from extsearch_converters.decimals import row_place
from extsearch_converters.formats import vertex_columns
from extsearch_converters.formats.parquet import ParquetTable
from extsearch_converters.formats.vertex_tables import Entries, WeightFile
from extsearch_converters.reading import Reading
from extsearch_converters.sources.inputs import Input
from extsearch_converters.tables import columns as names
from extsearch_converters.tables.arrow import arrow_ids, arrow_texts
from extsearch_converters.tables.cells import Row
from extsearch_converters.tables.excerpt import Excerpt
from extsearch_converters.tables.spelling import mostly
from extsearch_converters.tables.values import ROWS_AT_ONCE, objects_as_ids


def _without_weights(ids: Ids, name: str) -> Entries[NDArray[np.float64]]:
    return Entries(ids, np.full(len(ids), np.nan), lambda _: name, bare_ids=True)


class IdFile(WeightFile):
    """`option` is the flag that the file was given to."""

    def __init__(self, path: str | os.PathLike[str], option: str = "--among") -> None:
        if not os.path.exists(path):
            raise InputError(f"{argument(option)} takes a file of ids; there is no file {path}")
        super().__init__(Path(path))

    def weights(self, reading: Reading) -> Iterator[Entries[NDArray[np.float64]]]:
        for entries in self._entries(reading):
            yield _without_weights(entries.ids, self.name)

    def _wanted(self) -> Sequence[str]:
        return ["id"]

    def _looks_like_a_header(self, row: Row, body: list[Row]) -> bool:
        """Whether it has a usual name, or a word above a column of numbers."""
        if not row[0] or names.named(row.fields, names.ID_NAMES + names.LABEL_NAMES) is not None:
            return True
        if not body or any(map(vertex_columns.is_amount, row.fields)):
            return False
        columns = ([one[at] for one in body] for at in range(len(row)))
        return any(mostly(map(vertex_columns.is_amount, column)) for column in columns)

    def _value_column(self, table: Excerpt, key: int, reading: Reading) -> int:
        """Any will do, as its values are not used."""
        return 1 if key == 0 else 0

    def _parquet(self, source: Input, reading: Reading) -> Iterator[Entries[Texts]]:
        table, name = ParquetTable(source, reading), source.name
        if len(table.header) > 1:
            return super()._parquet(source, reading)

        def as_entries(row: int, ids: Any) -> Entries[Texts]:
            return Entries(arrow_ids(ids, name, row), arrow_texts(ids, name), row_place(name, row))

        return table.read((0,), as_entries)


class IdValues:
    """Of a mapping, these are its keys, and of a pandas Series, its values."""

    def __init__(self, ids: Iterable[Any], option: str = "--among") -> None:
        self.name = argument(option)
        if hasattr(ids, "to_pylist"):  # Arrow's own scalars are no ids
            ids = ids.to_pylist()
        self._ids = ids if isinstance(ids, np.ndarray | list) else list(ids)

    def identity(self) -> None:
        return None

    def weights(self, reading: Reading) -> Iterator[Entries[NDArray[np.float64]]]:
        for span in spans(len(self._ids), ROWS_AT_ONCE):
            ids = objects_as_ids(self._ids[span], self.name, span.start)
            yield _without_weights(ids, self.name)
