"""Files with a row for each vertex: an id, and a weight or a display name."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from extsearch.base.errors import InputError, quoted
from extsearch_converters.blocks import Ids, Texts, id_at, simplest
from extsearch_converters.decimals import MISSING_WORDS, Decimals, Place, row_place
from extsearch_converters.formats.detect import detect_binary, detect_signature
from extsearch_converters.formats.node_attributes import ATTRIBUTED, read_attribute
from extsearch_converters.formats.parquet import ParquetTable
from extsearch_converters.formats.vertex_exports import is_own_export, read_field, unguarded
from extsearch_converters.reading import Reading
from extsearch_converters.sources.files import Files
from extsearch_converters.sources.inputs import Input, open_inputs
from extsearch_converters.sources.text import Text
from extsearch_converters.tables import columns as names
from extsearch_converters.tables.arrow import arrow_ids, arrow_texts
from extsearch_converters.tables.columns import describe_column, find_column, is_index_name
from extsearch_converters.tables.layout import Layout
from extsearch_converters.tables.partition_keys import with_keys
from extsearch_converters.tables.sample import Row, Sample, counts_rows, widest, with_row_names
from extsearch_converters.tables.spelling import is_integer, is_number, mostly
from extsearch_converters.tables.table import Table

Values = TypeVar("Values")

_MISSING_WORDS = MISSING_WORDS | {"inf", "infinity"}


@dataclass(frozen=True)
class Entries(Generic[Values]):
    ids: Ids
    values: Values
    where: Place
    bare_ids: bool = False  # the file lists ids and nothing else


class _VertexTable(Files):
    """Subclasses say which row is a header and which column holds their values."""

    labels = False

    def _is_header(self, row: Row, body: list[Row]) -> bool:
        raise NotImplementedError

    def _value_column(self, header: Sequence[str], body: list[Row], id_column: int) -> int:
        raise NotImplementedError

    def _attributes(self) -> Sequence[str]:
        raise NotImplementedError

    def _entries(self, reading: Reading) -> Iterator[tuple[Entries[Texts], str]]:
        """With the delimiter that they were split by."""
        for source in open_inputs(self.path, reading, of_vertices=True):
            format = detect_binary(source) or detect_signature(source)
            if format == "parquet":
                yield from self._parquet(source, reading)
            elif key := self._folder_key(source):
                raise InputError(
                    f"{source.name}: {quoted(key)} is in its folder's name, which is read only for "
                    "Parquet; write the table as that, or without partitioning it by that column"
                )
            elif format in ATTRIBUTED:
                for ids, values in read_attribute(source, format, self._attributes(), reading):
                    yield Entries(ids, values, partial(_node, source.name, ids)), ""
            elif format in ("npy", "npz", "webgraph", "mtx"):
                raise InputError(f"{source.name} is no table; give an id and a value on each row")
            elif source.text().peek(64).lstrip().startswith(b'{"'):
                for ids, values in read_field(source.text(), self._attributes()):
                    yield Entries(ids, values, partial(_node, source.name, ids)), ""
            else:
                yield from self._delimited(source, reading)

    def _folder_key(self, source: Input) -> str | None:
        """A partition that holds the ids or the values."""
        keys, wanted = [*source.partition.values], [*names.ID_NAMES, *self._attributes()]
        found = names.named(keys, [*map(names.bare, wanted)])
        return None if found is None else keys[found]

    def _columns(self, header: Sequence[str], body: list[Row]) -> tuple[int, int]:
        id_column = names.named(header, names.ID_NAMES)
        if id_column is None:
            indexed = len(header) > 2 and is_index_name(header[0]) and counts_rows(body)
            keys = {row[1] for row in body if is_integer(row[1]) or not is_number(row[1])}
            id_column = int(indexed and len(keys) == len(body))
        value_column = self._value_column(header, body, id_column)
        return int(not id_column) if id_column == value_column else id_column, value_column

    def _parquet(self, source: Input, reading: Reading) -> Iterator[tuple[Entries[Texts], str]]:
        table = ParquetTable(source, reading)
        header = with_keys(table.header, source) if self._folder_key(source) else table.header

        def as_entries(row: int, ids: Any, values: Any) -> Entries[Texts]:
            where = row_place(source.name, row)
            return Entries(
                arrow_ids(ids, source.name, row), arrow_texts(values, source.name), where
            )

        for entries in table.read(self._columns(header, []), as_entries):
            yield entries, ""

    def _delimited(self, source: Input, reading: Reading) -> Iterator[tuple[Entries[Texts], str]]:
        text = source.text()
        sample = Sample(text, source.delimiter, _has_id_column)
        rows, start = sample.rows, sample.familiar_header() or 0
        if not rows:
            return
        if not self.labels and _lists_only_ids(sample):
            yield from _bare_ids(text, sample, reading)
            return
        while start < len(rows) - 1 and _is_title(rows[start], rows[start + 1 :]):
            start += 1
        headed = self._is_header(rows[start], rows[start + 1 :])
        body = rows[start + headed :]
        header = with_row_names(rows[start].fields, body) if headed else []
        for title in rows[:start]:
            place = f"{text.name}, line {title.line}"
            reading.note(
                f"{place}: took {quoted(title.raw)} for a title and skipped it", guess=True
            )
        if start + headed:
            sample.skip_through(rows[start + headed - 1])
        columns = self._columns(header, body)
        ids, values = (describe_column(header, column) for column in columns)
        kind = "names" if self.labels else "weights"
        reading.note(f"read {text.name}: ids in column {ids}, and {kind} in column {values}")
        most = widest(sample, header or rows[start].fields, body)
        expected = "an id and a name" if self.labels else "an id and a weight"
        layout = replace(
            sample.dialect,
            columns=columns,
            widest=most,
            labels=self.labels,
            expected=expected,
            optional=True,
        )
        table = Table(text, layout, reading)
        for block in table.read(as_text=True):
            assert isinstance(block.values, Texts)
            where = table.place(block)
            keys = unguarded(block.values[0::2]) if is_own_export(header) else block.values[0::2]
            yield Entries(simplest(keys), block.values[1::2], where), sample.delimiter


def _lists_only_ids(sample: Sample) -> bool:
    rows = sample.rows
    if sample.delimiter != " " or any("\t" in row.raw.strip() for row in rows):
        return all(len(row) == 1 for row in rows)
    headed = len(rows[0]) == 1 and names.named(rows[0].fields, names.ID_NAMES) is not None
    fields = [field for row in rows for field in row.fields[1:]]
    return headed or not any(
        is_number(field) or field.lower() in _MISSING_WORDS for field in fields
    )


def _bare_ids(text: Text, sample: Sample, reading: Reading) -> Iterator[tuple[Entries[Texts], str]]:
    first, body = sample.rows[0], sample.rows[1:]
    numbers = not is_number(first[0]) and mostly((is_integer(row[0]) for row in body), 1)
    if numbers or names.named(first.fields, names.ID_NAMES + names.LABEL_NAMES) is not None:
        sample.skip_through(first)
    table = Table(
        text,
        Layout("\t" if sample.delimiter == " " else sample.delimiter, (0, 0), 1, expected="an id"),
        reading,
    )
    for block in table.read(as_text=True):
        assert isinstance(block.values, Texts)
        ids, where = block.values[::2], table.place(block)
        yield Entries(simplest(ids), Texts(ids.data, ids.starts, ids.starts), where, True), ""


def _has_id_column(fields: list[str]) -> bool:
    return (
        len(fields) > 1
        and names.named(fields, names.ID_NAMES) is not None
        and not any(map(is_number, fields))
    )


def _is_title(row: Row, later: list[Row]) -> bool:
    if is_number(row[0]) or _has_id_column(row.fields):
        return False
    return (row.filled() == 1 and bool(row[0])) or (
        later[0].last_line > row.last_line + 1 and len(row) > len(later[0])
    )


def _node(name: str, ids: Ids, entry: int) -> str:
    return f"{name}, node {quoted(id_at(ids, entry))}"


class WeightFile(_VertexTable):
    def __init__(self, path: Path, column: str | None) -> None:
        super().__init__(path)
        self.column = column

    def identity(self) -> object | None:
        files = super().identity()
        return None if files is None else (files, self.column)

    def _attributes(self) -> Sequence[str]:
        return [self.column] if self.column else names.WEIGHT_NAMES

    def weights(self, reading: Reading) -> Iterator[Entries[NDArray[np.float64]]]:
        decimals = Decimals()
        for entries, delimiter in self._entries(reading):
            texts = entries.values
            values = decimals.read(texts, entries.where, delimiter)
            if (bad := np.isnan(values) & (texts.lengths() > 0)).any():
                at = int(bad.argmax())
                complaint = "is not a finite number; mend or delete it, or see --weight-column"
                raise InputError(f"{entries.where(at)}: {quoted(texts.at(at))} {complaint}")
            yield Entries(entries.ids, values, entries.where, entries.bare_ids)
        if doubt := decimals.doubt():
            reading.note(doubt, guess=True)

    def _is_header(self, row: Row, body: list[Row]) -> bool:
        if self.column and not self.column.isdigit():
            return True
        if len(row) > 1 and not row[0]:
            return True  # pandas leaves an index unnamed
        values = row.fields[1:]
        return not (is_number(row[0]) or any(map(is_number, values))) and not all(
            value.lower() in _MISSING_WORDS for value in values
        )

    def _value_column(self, header: Sequence[str], body: list[Row], id_column: int) -> int:
        width = len(header) or min(map(len, body[:1]), default=2)
        if self.column:
            candidates = [find_column(self.column, header)]
        else:
            candidates = [column for column in range(max(width, 2)) if column != id_column]
        if len(candidates) > 1:
            numeric: list[int | None] = [
                column
                for column in range(width)
                if column != id_column and mostly(is_number(row[column]) for row in body)
                if not (header and is_index_name(header[column]))
            ]
            familiar = names.named(header, names.WEIGHT_NAMES)
            candidates = numeric if familiar is None else [familiar]
        if len(candidates) != 1 or candidates[0] is None:
            choices = quoted(", ".join(header)) if header else f"positions 2 to {width}"
            missing = f"has no column {quoted(self.column)}" if self.column else "has many columns"
            raise InputError(f"{self.name} {missing}; pick one of {choices} with --weight-column")
        return candidates[0]


class NameFile(_VertexTable):
    labels = True

    def _attributes(self) -> Sequence[str]:
        return names.LABEL_NAMES

    def names(self, reading: Reading) -> Iterator[Entries[Texts]]:
        return (entries for entries, _ in self._entries(reading))

    def _is_header(self, row: Row, body: list[Row]) -> bool:
        familiar = names.named(row.fields, names.LABEL_NAMES + names.ID_NAMES) is not None
        return not is_integer(row[0]) and (familiar or mostly(is_integer(row[0]) for row in body))

    def _value_column(self, header: Sequence[str], body: list[Row], id_column: int) -> int:
        column = names.named(header, names.LABEL_NAMES)
        if column is None and len(header) > 2:
            raise InputError(
                f"{self.name} has no column called name or label among "
                f"{quoted(', '.join(header))}; rename the one that holds the names"
            )
        return int(not id_column) if column is None else column
