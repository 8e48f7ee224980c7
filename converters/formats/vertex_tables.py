"""Files with a row for each vertex: an id, and a weight or a display name.

Such a file is a table in text or Parquet, the JSON Lines of `extsearch vertices`, or a graph file
whose nodes have attributes. Its delimiter and header are always detected, since the options that
set those are for the edges.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from extsearch.base.errors import InputError, quoted
from extsearch.base.wording import argument
from extsearch_converters.blocks import Ids, Texts, id_at, simplest
from extsearch_converters.decimals import MISSING_WORDS, Decimals, Place, row_place
from extsearch_converters.formats import vertex_columns
from extsearch_converters.formats.detect import detect_binary, detect_signature
from extsearch_converters.formats.node_attributes import graph_format, read_attribute
from extsearch_converters.formats.parquet import ParquetTable
from extsearch_converters.formats.vertex_columns import is_amount
from extsearch_converters.formats.vertex_exports import is_own_export, read_field, unguarded
from extsearch_converters.reading import Reading
from extsearch_converters.sources.files import Files
from extsearch_converters.sources.inputs import Input, open_inputs
from extsearch_converters.tables import columns as names
from extsearch_converters.tables.arrow import arrow_ids, arrow_texts
from extsearch_converters.tables.cells import Row
from extsearch_converters.tables.columns import Pair, describe_column
from extsearch_converters.tables.excerpt import Excerpt
from extsearch_converters.tables.layout import Layout
from extsearch_converters.tables.partition_keys import with_keys
from extsearch_converters.tables.sample import Sample, widest, with_row_names
from extsearch_converters.tables.spelling import is_integer, is_number, mostly
from extsearch_converters.tables.table import Table
from extsearch_converters.tables.values import excerpt_of

Values = TypeVar("Values")

_WORDS_AMONG_WEIGHTS = MISSING_WORDS | {"inf", "infinity"}


@dataclass(frozen=True)
class Entries(Generic[Values]):
    """Some vertices' ids, and a value for each."""

    ids: Ids
    values: Values
    where: Place
    bare_ids: bool = False  # the file lists ids and nothing else
    delimiter: str = ""  # of the text that they were split from, which hints at the decimal mark


@dataclass
class ListHeadings:
    """The first lines of lists of ids that were taken for headers, and so for no ids."""

    words: list[str] = field(default_factory=list)


class _VertexTable(Files):
    """Reads the ids and the values as text. `column` is the one that the user named, if any."""

    value = ""  # "weight" or "name"
    usual_names: Sequence[str] = ()

    def __init__(self, path: Path, column: str | None = None) -> None:
        super().__init__(path)
        self.column = column

    def identity(self) -> object | None:
        files = super().identity()
        return None if files is None else (files, self.column)

    def _looks_like_a_header(self, row: Row, body: list[Row]) -> bool:
        raise NotImplementedError

    def _value_column(self, table: Excerpt, key: int, reading: Reading) -> int:
        raise NotImplementedError

    def _wanted(self) -> Sequence[str]:
        return [self.column] if self.column else self.usual_names

    def _entries(self, reading: Reading) -> Iterator[Entries[Texts]]:
        for source in open_inputs(self.path, reading, of_vertices=True):
            format = detect_binary(source) or detect_signature(source)
            if format == "parquet":
                yield from self._parquet(source, reading)
            elif key := self._folder_key(source):
                raise InputError(
                    f"{source.name}: {quoted(key)} is in its folder's name, which is read only for "
                    "Parquet; write the table as that, or without partitioning it by that column"
                )
            elif format in ("npy", "npz", "webgraph", "mtx"):
                raise InputError(f"{source.name} is no table; give an id and a value on each row")
            elif graph := graph_format(source):
                yield from _of_nodes(source, read_attribute(source, graph, self._wanted(), reading))
            elif source.text().peek(64).lstrip().startswith(b'{"'):
                yield from _of_nodes(source, read_field(source.text(), self._wanted(), self.value))
            else:
                yield from self._delimited(source, reading)

    def _folder_key(self, source: Input) -> str | None:
        """A key in the names of its folders that holds the ids or the values."""
        keys, wanted = [*source.partition.values], [*names.ID_NAMES, *self._wanted()]
        found = names.named(keys, [*map(names.bare, wanted)])
        return None if found is None else keys[found]

    def _columns(self, table: Excerpt, name: str, reading: Reading) -> Pair:
        """The columns of the ids and of the values."""
        key = vertex_columns.id_column(table)
        value = self._value_column(table, key, reading)
        if key == value:
            key = 1 if key == 0 else 0
        ids, values = (describe_column(table.header, at) for at in (key, value))
        reading.note(f"read {name}: ids in column {ids}, and {self.value}s in column {values}")
        return key, value

    def _parquet(self, source: Input, reading: Reading) -> Iterator[Entries[Texts]]:
        table, name = ParquetTable(source, reading), source.name
        header = with_keys(table.header, source) if self._folder_key(source) else table.header
        if len(header) < 2:
            raise InputError(f"{name} has one column; give an id and a {self.value} on each row")

        def as_entries(row: int, ids: Any, values: Any) -> Entries[Texts]:
            keys = arrow_ids(ids, name, row)
            return Entries(keys, arrow_texts(values, name), row_place(name, row))

        columns = self._columns(excerpt_of(header, len(header), table.sample), name, reading)
        return table.read(columns, as_entries)

    def _delimited(self, source: Input, reading: Reading) -> Iterator[Entries[Texts]]:
        sample = Sample(source.text(), source.delimiter, _has_id_column)
        if not sample.rows:
            return
        if self.value == "weight" and _lists_only_ids(sample):
            yield from _bare_ids(sample, reading)
            return
        header, body = self._split_off_header(sample, reading)
        width = len(header) or len(body[0])
        excerpt = Excerpt(header, width, lambda at: [row[at] for row in body])
        layout = replace(
            sample.dialect,
            columns=self._columns(excerpt, source.name, reading),
            widest=widest(sample, header or body[0].fields, body),
            labels=self.value == "name",
            optional=True,
            expected=f"an id and a {self.value}",
        )
        table = Table(sample.text, layout, reading)
        for block in table.read(as_text=True):
            assert isinstance(block.values, Texts)
            ids = unguarded(block.values[0::2]) if is_own_export(header) else block.values[0::2]
            if source.sheet:
                source.sheet.refuse_rounded(ids)
            values, place = block.values[1::2], table.place(block)
            yield Entries(simplest(ids), values, place, delimiter=sample.delimiter)

    def _split_off_header(self, sample: Sample, reading: Reading) -> tuple[list[str], list[Row]]:
        """Passes any titles and header. Returns the header or none, and the rows below it."""
        rows, titles = sample.rows, sample.familiar_header() or 0
        while titles < len(rows) - 1 and _is_title(rows[titles], rows[titles + 1 :]):
            titles += 1
        top, below = rows[titles], rows[titles + 1 :]
        is_named = self.column is not None and not self.column.isdigit()
        headed = is_named or self._looks_like_a_header(top, below)
        for title in rows[:titles]:
            skipped = f"{sample.where(title)}: skipped the title {quoted(title.raw)}"
            reading.note(skipped, guess=not headed)
        if headed:
            sample.skip_through(top)
            return with_row_names(top.fields, below), below
        if titles:
            sample.skip_through(rows[titles - 1])
        return [], rows[titles:]


class WeightFile(_VertexTable):
    value, usual_names = "weight", names.WEIGHT_NAMES

    def weights(self, reading: Reading) -> Iterator[Entries[NDArray[np.float64]]]:
        """An empty cell gives NaN."""
        decimals = Decimals()
        for entries in self._entries(reading):
            texts = entries.values
            values = decimals.read(texts, entries.where, entries.delimiter)
            if (bad := np.isnan(values) & (texts.lengths() > 0)).any():
                at = int(bad.argmax())
                raise InputError(
                    f"{entries.where(at)}: {quoted(texts.at(at))} is not a finite number; mend or "
                    f"delete it, or check {argument('--weight-column')}"
                )
            yield Entries(entries.ids, values, entries.where, entries.bare_ids)
        if doubt := decimals.doubt():
            reading.note(doubt, guess=True)

    def _looks_like_a_header(self, row: Row, body: list[Row]) -> bool:
        if len(row) > 1 and not row[0]:
            return True  # pandas leaves an index unnamed
        lacks_its_weight = all(value.lower() in _WORDS_AMONG_WEIGHTS for value in row.fields[1:])
        return not (any(map(is_amount, row.fields)) or lacks_its_weight)

    def _value_column(self, table: Excerpt, key: int, reading: Reading) -> int:
        return vertex_columns.weight_column(table, key, self.column, self.name)


class NameFile(_VertexTable):
    value, usual_names = "name", names.LABEL_NAMES

    def names(self, reading: Reading) -> Iterator[Entries[Texts]]:
        return self._entries(reading)

    def _looks_like_a_header(self, row: Row, body: list[Row]) -> bool:
        familiar = names.named(row.fields, names.LABEL_NAMES + names.ID_NAMES) is not None
        familiar |= all(map(names.is_column_word, row.fields[:2]))
        return not is_integer(row[0]) and (familiar or mostly(is_integer(one[0]) for one in body))

    def _value_column(self, table: Excerpt, key: int, reading: Reading) -> int:
        return vertex_columns.name_column(table, key, self.column, self.name, reading)


def _of_nodes(source: Input, blocks: Iterator[tuple[Ids, Texts]]) -> Iterator[Entries[Texts]]:
    def place(ids: Ids, entry: int) -> str:
        return f"{source.name}, node {quoted(id_at(ids, entry))}"

    for ids, values in blocks:
        yield Entries(ids, values, partial(place, ids))


def _lists_only_ids(sample: Sample) -> bool:
    """Whether it has one column. Where spaces seem to divide it, they may be part of the ids."""
    rows = sample.rows
    if sample.delimiter != " " or any("\t" in row.raw.strip() for row in rows):
        return all(len(row) == 1 for row in rows)
    if len(rows[0]) == 1 and names.named(rows[0].fields, names.ID_NAMES) is not None:
        return True
    later = (cell for row in rows for cell in row.fields[1:])
    return not any(is_amount(cell) or cell.lower() in _WORDS_AMONG_WEIGHTS for cell in later)


def _bare_ids(sample: Sample, reading: Reading) -> Iterator[Entries[Texts]]:
    first, body = sample.rows[0], sample.rows[1:]
    above_numbers = not is_number(first[0]) and mostly((is_integer(row[0]) for row in body), 1)
    if above_numbers or names.named(first.fields, names.ID_NAMES + names.LABEL_NAMES) is not None:
        sample.skip_through(first)
        reading.memo.of(ListHeadings).words.append(first[0])
    delimiter = "\t" if sample.delimiter == " " else sample.delimiter  # an id may hold spaces
    table = Table(sample.text, Layout(delimiter, (0, 0), widest=1, expected="an id"), reading)
    for block in table.read(as_text=True):
        assert isinstance(block.values, Texts)
        ids = block.values[::2]
        blanks = Texts(ids.data, ids.starts, ids.starts)
        yield Entries(simplest(ids), blanks, table.place(block), bare_ids=True)


def _has_id_column(fields: list[str]) -> bool:
    has_one = names.named(fields, names.ID_NAMES) is not None
    return len(fields) > 1 and has_one and not any(map(is_number, fields))


def _is_title(row: Row, later: list[Row]) -> bool:
    """Whether it is one cell alone, or prose with a blank line below it."""
    if is_number(row[0]) or _has_id_column(row.fields):
        return False
    set_apart = later[0].last_line > row.last_line + 1
    return (row.filled() == 1 and bool(row[0])) or (set_apart and len(row) > len(later[0]))
