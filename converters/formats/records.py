"""JSON values as vertices and edges, for both JSON and JSON Lines."""

import contextlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from extsearch.base.errors import at_line, quoted
from extsearch_converters.blocks import Edges, Ids, Texts, simplest
from extsearch_converters.decimals import line_place
from extsearch_converters.reading import Reading
from extsearch_converters.sources.inputs import Input
from extsearch_converters.tables.columns import describe_column
from extsearch_converters.tables.flows import FlowColumns
from extsearch_converters.tables.sample import SAMPLE_ROWS
from extsearch_converters.tables.values import edge_columns, spell

Record = dict[Any, Any]

_NESTS = ("properties", "attributes", "metadata", "data")
_NEST_SET = frozenset(_NESTS)
_ID_KEYS = ("id", "key", "_id", "Id", "ID")
_BATCH_BYTES = 2**19  # of JSON; as Python objects, they take ten times that


def flat(value: Any) -> Record:
    """An array's keys are its positions. Cytoscape and others put fields one level down."""
    if not isinstance(value, dict):
        return dict(enumerate(value)) if isinstance(value, list) else {"id": value}
    if _NEST_SET.isdisjoint(value):
        return value
    for nest in _NESTS:
        if type(value.get(nest)) is dict:
            inner = value.pop(nest)
            value.update({key: inner[key] for key in inner if key not in value})
    return value


def is_node(record: Record) -> bool:
    """Among records of both kinds."""
    return record.get("type") in ("node", "vertex") or record.get("group") == "nodes"


def id_in(record: Record) -> Any:
    return next((record[key] for key in _ID_KEYS if key in record), None)


def name_in(record: Record) -> str:
    name = record.get("name", record.get("label"))
    usable = isinstance(name, str | int) and name != id_in(record)
    return str(name).encode(errors="replace").decode() if usable else ""


def _plain(end: Any) -> Any:
    """D3 puts the node itself for an end, and NetworkX an array for a tuple."""
    if isinstance(end, dict):
        end = id_in(end) if id_in(end) is not None else end.get("index")
    return tuple(end) if isinstance(end, list) else end


def spelled(value: Any, what: str, name: str, line: int) -> str:
    try:
        return spell(_plain(value))
    except (ValueError, OverflowError):
        raise at_line(name, line, f"{what} is missing or no id; mend or delete it") from None


class EdgeRecords:
    """Gathers records, and chooses the keys of the ends from the first batch."""

    def __init__(self, source: Input, reading: Reading) -> None:
        self._source, self._reading = source, reading
        self._records: list[tuple[int, Record]] = []
        self._bytes = 0
        self._keys: list[Any] = []  # of the ends
        self._all_keys: list[Any] = []
        self._flow = FlowColumns()
        self.all_numbers = True

    def add(self, record: Record, line: int, size: int) -> bool:
        """Whether it is time to flush."""
        self._records.append((line, record))
        self._bytes += size
        return self._bytes > _BATCH_BYTES

    def flush(self) -> Iterator[Edges]:
        if not self._records:
            return
        self._keys = self._keys or self._choose_keys()
        place = line_place(self._source.name, [line for line, _ in self._records])
        edges = Edges(self._ends(), self._flow.read(self._column, place, self._reading))
        self._records, self._bytes = [], 0
        yield edges

    def _column(self, at: int) -> list[Any]:
        return [record.get(self._all_keys[at]) for _, record in self._records]

    def _ends(self) -> Ids:
        ends: list[Any] = [record.get(key) for _, record in self._records for key in self._keys]
        kinds = set(map(type, ends))
        self.all_numbers &= kinds == {int}
        with contextlib.suppress(OverflowError, UnicodeError):  # the slow way says more
            if kinds == {int}:
                return np.array(ends, np.int64)
            if kinds == {str} and all(ends):
                return simplest(Texts.of(ends))
        described = [(key, f"this edge's {quoted(key)}") for key in self._keys]
        texts = [
            spelled(record.get(key), what, self._source.name, line)
            for line, record in self._records
            for key, what in described
        ]
        return simplest(Texts.of(texts))

    def _choose_keys(self) -> list[Any]:
        records = [record for _, record in self._records[:SAMPLE_ROWS]]
        keys = self._all_keys = [*dict.fromkeys(key for record in records for key in record)]
        header = [] if 0 in keys else [key.encode(errors="replace").decode() for key in keys]
        columns, self._flow = edge_columns(
            header,
            len(keys),
            lambda at: [_plain(record.get(keys[at])) for record in records],
            f"{self._source.name}, line {self._records[0][0]}",
            self._reading,
        )
        ends = " and ".join(describe_column(header, at) for at in columns)
        self._source.details.append(f"ends in {ends}")
        return [keys[at] for at in columns]
