"""Turns the edge records of JSON and JSON Lines into blocks.

The first batch decides which fields hold the ends and the weight: by the format that it is in, or
else as for the columns of a table. What a record says in those fields, and of its direction, is
read from each record alone.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from extsearch.base.errors import at_line, quoted
from extsearch_converters.blocks import Flow, Ids, Texts, simplest
from extsearch_converters.decimals import line_place
from extsearch_converters.formats import json_values
from extsearch_converters.formats.json_dialects import RECORDS, Dialect, dialect_of
from extsearch_converters.formats.json_items import Path
from extsearch_converters.formats.json_values import Number, Record
from extsearch_converters.missing import BLANK_END_MEND
from extsearch_converters.reading import DIRECTIONS, EDGE_VALUES
from extsearch_converters.sources.inputs import Input
from extsearch_converters.tables.endpoints import record_ends
from extsearch_converters.tables.flows import weight_name
from extsearch_converters.tables.sample import SAMPLE_ROWS
from extsearch_converters.tables.values import edge_columns

_BATCH_BYTES = 2**19  # of JSON; as Python objects, they take ten times that
_STRUCTURE = {"id", "@id", "key", "group", "directed", "undirected"}  # these are no edge values
_DEFAULT_WEIGHT = 1
_UNSAID = -1


@dataclass(frozen=True)
class EdgeBatch:
    """Edges whose graph may yet declare a direction for them."""

    ends: Ids
    weights: NDArray[np.float64] | None
    one_way: NDArray[np.int8] | None  # 1, 0 or _UNSAID for each edge; None if that doesn't matter

    def flow(self, graph_is_undirected: bool, overruled: bool = False) -> Flow:
        """If the edges are `overruled`, the graph alone decides."""
        if self.one_way is None or overruled:
            return Flow(self.weights, graph_is_undirected)
        mutual = np.where(self.one_way == _UNSAID, graph_is_undirected, self.one_way == 0)
        return Flow(self.weights, mutual)


@dataclass(frozen=True)
class _Layout:
    """Where a record has what. A key is a name, or a position in an array."""

    dialect: Dialect
    ends: tuple[Any, Any]
    is_table: bool = False  # the ends were chosen among all its fields and attributes
    weight: Any = None  # None if no weights are wanted
    weight_inside: str = ""  # the weight's key, if the field `weight` holds an object


class EdgeRecords:
    """Gathers records into batches. A `dialect` that is known beforehand is not looked for."""

    def __init__(self, source: Input, dialect: Dialect | None = None) -> None:
        self._source, self._reading, self._given = source, source.reading, dialect
        self._records: list[Record] = []
        self._lines: list[int] = []
        self._bytes = 0
        self._layout: _Layout | None = None
        self.path: Path = ()  # of their list in the document
        self.all_numbers = True  # whether every end so far was a JSON number, or missing

    @property
    def dialect(self) -> Dialect:
        """Known once a batch has been flushed."""
        return self._layout.dialect if self._layout else RECORDS

    def add(self, record: Record, line: int, size: int) -> None:
        self._records.append(record)
        self._lines.append(line)
        self._bytes += size

    def full(self) -> bool:
        return self._bytes > _BATCH_BYTES

    def flush(self) -> Iterator[EdgeBatch]:
        if not self._records:
            return
        layout = self._layout = self._layout or self._choose_layout()
        if layout.is_table:
            fields = [*map(json_values.flat, self._records)]
        else:
            fields = layout.dialect.edges_in(self._records)
        ends = [record.get(key) for record in fields for key in layout.ends]
        batch = EdgeBatch(
            self._ids(ends, layout),
            self._weights(fields, ends, layout),
            self._directions(fields, layout),
        )
        self._records, self._lines, self._bytes = [], [], 0
        yield batch

    def _ids(self, ends: list[Any], layout: _Layout) -> Ids:
        kinds = set(map(type, ends))
        self.all_numbers &= kinds <= {int, Decimal, type(None)}
        # Without these two shortcuts, converting JSON Lines takes twice as long (3.3 s for 1.7).
        if kinds == {int} and min(ends) >= -(2**63) and max(ends) < 2**63:
            return np.array(ends, np.int64)
        if kinds == {str} and all(ends) and all(map(str.isascii, ends)):
            return simplest(Texts.of(ends))
        texts = [
            self._id(end, layout.ends[at % 2], self._lines[at // 2]) for at, end in enumerate(ends)
        ]
        return simplest(Texts.of(texts))

    def _id(self, end: Any, key: Any, line: int) -> str:
        """An absent, null or empty end is the empty text, if the user has called it missing."""
        missing = self._reading.options.missing_words
        if end is None and "null" in missing:
            return "null"
        try:
            if (text := json_values.as_id(end)) or "" in missing:
                return text
            complaint = f"is missing; {BLANK_END_MEND}"
        except ValueError:
            complaint = f"is {quoted(end)}, which is no id; mend or delete that edge"
        raise at_line(self._source.name, line, f"this edge's {_described(key)} {complaint}")

    def _weights(
        self, fields: list[Record], ends: list[Any], layout: _Layout
    ) -> NDArray[np.float64] | None:
        if layout.weight is None:
            return None
        default = _DEFAULT_WEIGHT if layout.weight == layout.dialect.weight else None
        values = [json_values.flat(record).get(layout.weight, default) for record in fields]
        if key := layout.weight_inside:
            values = [value.get(key) if isinstance(value, dict) else None for value in values]
        if missing := self._reading.options.missing_words:
            for at, end in enumerate(ends):
                if end is None or json_values.as_id(end) in missing:
                    values[at // 2] = 0  # it is no edge, so it needs no weight
        return self._reading.edge_weights.read(values, line_place(self._source.name, self._lines))

    def _directions(self, fields: list[Record], layout: _Layout) -> NDArray[np.int8] | None:
        if not layout.dialect.edges_declare_direction:
            return None
        if not self._reading.options.directed:
            if json_values.is_one_way(fields[0]):  # one edge a batch is enough for a hint
                self._reading.ignored.add(DIRECTIONS)
            return None
        said = map(json_values.is_one_way, fields)
        return np.array([_UNSAID if one_way is None else one_way for one_way in said], np.int8)

    def _choose_layout(self) -> _Layout:
        first = self._records[:SAMPLE_ROWS]
        dialect = self._given or dialect_of(first, self.path)
        if dialect and not self._reading.options.columns:
            layout = self._declared_layout(dialect, *_flattened(dialect.edges_in(first)))
        else:
            layout = self._table_layout(dialect or RECORDS, *_flattened(first))
        if not layout.is_table:
            record_ends([*map(str, layout.ends)], (0, 1), self._reading)
        first_end, second_end = map(_described, layout.ends)
        self._source.details.append(f"ends in {first_end} and {second_end}")
        return layout

    def _declared_layout(self, dialect: Dialect, sample: list[Record], keys: list[Any]) -> _Layout:
        others = [key for key in keys if key not in (*dialect.ends, *_STRUCTURE)]
        numeric = [
            json_values.as_text(key)
            for key in others
            if any(type(record.get(key)) in (int, Decimal, Number) for record in sample)
        ]
        if dialect.title is None:  # its two ends may be of two kinds, like a table's
            self._reading.read_a_table(len(keys))
        if likely := weight_name(numeric):
            self._reading.found_weights(likely)
        elif numeric:
            self._reading.ignored.add(EDGE_VALUES)
        wanted = self._reading.edge_weights.wanted
        weight = _weight_key(wanted, keys, dialect) if wanted else None
        return _Layout(dialect, dialect.ends, weight=weight)

    def _table_layout(self, dialect: Dialect, sample: list[Record], keys: list[Any]) -> _Layout:
        def column(at: int) -> list[Any]:
            return [_as_cell(record.get(keys[at])) for record in sample]

        are_arrays = 0 in keys
        header = [] if are_arrays else [*map(json_values.as_text, keys)]
        where = f"{self._source.name}, line {self._lines[0]}"
        (first, second), flow = edge_columns(header, len(keys), column, where, self._reading)
        layout = _Layout(dialect, (keys[first], keys[second]), is_table=True)
        if flow.weight is None:
            return layout
        return replace(layout, weight=keys[flow.weight], weight_inside=flow.attribute)


def _flattened(records: list[Record]) -> tuple[list[Record], list[Any]]:
    """The records with their attributes beside their fields, and all the keys that they have."""
    flat = [*map(json_values.flat, records)]
    return flat, [*dict.fromkeys(key for record in flat for key in record)]


def _weight_key(wanted: str, keys: list[Any], dialect: Dialect) -> Any:
    """The key that the user means: that name, or else in another case, or at that position."""
    if wanted in keys:
        return wanted
    for key in keys:
        if str(key).casefold() == wanted.casefold():
            return key
    if wanted in map(str, range(1, len(keys) + 1)):
        return keys[int(wanted) - 1]
    return dialect.weight if dialect.weight and wanted.casefold() == "weight" else wanted


def _as_cell(value: Any) -> Any:
    """A value as a table's column would have it: a node or a tuple in an end's place is its id."""
    try:
        return json_values.as_id(value) if isinstance(value, dict | list) else value
    except ValueError:
        return value


def _described(key: Any) -> str:
    return f"entry {key + 1}" if isinstance(key, int) else quoted(key)
