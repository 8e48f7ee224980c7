"""Holds the nodes of a JSON document until its edges show how they refer to them.

An end is usually a node's id. In D3's files it may also be a node's name, or its position in the
list of nodes, and nothing in the file says which.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
from numpy.typing import NDArray

from extsearch.base.errors import InputError, at_line
from extsearch_converters.blocks import Ids, Texts, Vertices, as_texts, simplest
from extsearch_converters.formats import json_values
from extsearch_converters.formats.json_values import Record
from extsearch_converters.formats.sides import one_sided
from extsearch_converters.formats.spool import Spool
from extsearch_converters.sources.inputs import Input

_BATCH_BYTES = 2**21
_NODE_BYTES = 200  # three Python strings, without their characters
_SAMPLE = 1000  # ends, to tell names from ids


class Reference(Enum):
    """What an end is."""

    ID = auto()
    NAME = auto()
    POSITION = auto()


@dataclass(frozen=True)
class NodeBatch:
    ids: Ids  # positions, if the nodes have no ids
    names: Texts
    values: Texts  # of the attribute that was asked for, or else the names that differ from the ids


def node_id(node: Record, source: Input, line: int) -> str:
    """Refuses a node that has none."""
    if source.reading.options.two_sided:
        raise one_sided(source.name, source.reading.options)
    try:
        id = json_values.as_id(json_values.id_of(node))
    except ValueError:
        id = ""
    if not id:
        raise at_line(source.name, line, "this node's id is missing or no id; mend or delete it")
    return id


def node_value(node: Record, id: str, wanted: Sequence[str] | None) -> str:
    """Its `wanted` attribute, or else its name, unless that only repeats its id."""
    if wanted:
        return json_values.attribute_of(node, wanted)
    name = json_values.name_of(node)
    return "" if name == id else name


class Nodes:
    def __init__(
        self, source: Input, spool: Spool[NodeBatch], wanted: Sequence[str] | None
    ) -> None:
        self._source, self._spool, self._wanted = source, spool, wanted
        self._rows: list[tuple[str, str, str]] = []  # as in NodeBatch
        self._bytes = 0
        self.count = 0
        self.have_ids = False  # the first node decides

    def add(self, node: Record, line: int) -> None:
        has_id = json_values.id_of(node) is not None
        if not self.count:
            self.have_ids = has_id
        elif has_id and not self.have_ids:
            complaint = "this node has an id, but those before it have none; give each an id"
            raise at_line(self._source.name, line, complaint)
        id = node_id(node, self._source, line) if self.have_ids else str(self.count)
        name = json_values.name_of(node)
        value = json_values.attribute_of(node, self._wanted) if self._wanted else name
        if not self._wanted and self.have_ids and name == id:
            value = ""
        self._rows.append((id, name, value))
        self.count += 1
        self._bytes += _NODE_BYTES + len(id) + len(name) + len(value)
        if self._bytes > _BATCH_BYTES:
            self.flush()

    def flush(self) -> None:
        if self._rows:
            ids, names, values = map(Texts.of, zip(*self._rows, strict=True))
            self._spool.put(NodeBatch(simplest(ids), names, values))
        self._rows, self._bytes = [], 0

    def vertices(self, reference: Reference) -> Iterator[Vertices]:
        for batch in self._spool:
            if reference is not Reference.NAME:
                yield Vertices(batch.ids, batch.values)
            elif batch.names.lengths().all():
                yield Vertices(simplest(batch.names), batch.values if self._wanted else None)
            else:
                raise InputError(f"{self._source.name}: a node has no id or name; give each an id")

    def reference_of_texts(self, first_ends: Ids) -> Reference | None:
        """Ids if any of the first ends is one, and else names. None if they match neither."""
        sample = _as_set(first_ends[:_SAMPLE]) - {b""}
        among_names = False
        for batch in self._spool:
            if self.have_ids and not sample.isdisjoint(_as_set(batch.ids)):
                return Reference.ID
            among_names |= not sample.isdisjoint(_as_set(batch.names))
        return Reference.NAME if among_names else None

    def reference_of_integers(self, all_ends: Iterator[NDArray[np.int64]]) -> Reference:
        """For ends that are all whole numbers: ids if they match the ids, and else positions."""
        is_end = np.zeros(self.count, np.bool_)
        for ends in all_ends:
            if ((ends < 0) | (ends >= self.count)).any():
                if self.have_ids:
                    return Reference.ID
                raise InputError(
                    f"{self._source.name}: its nodes have no ids, and not every end is a position "
                    f"from 0 to {self.count - 1}; give each node an id"
                )
            is_end[ends] = True
        is_id = self._small_ids()
        matched = np.count_nonzero(is_end & is_id)
        unmatched = np.count_nonzero(is_end) - matched
        if not unmatched:
            return Reference.ID
        # An end below every id, as 0 is where ids count from 1, is no node that was left out.
        if not matched or is_end.argmax() < is_id.argmax():
            return Reference.POSITION
        reference = Reference.POSITION if unmatched >= matched else Reference.ID
        taken = "positions among the nodes" if reference is Reference.POSITION else "ids"
        self._source.reading.note(
            f"{self._source.name}: took the ends for {taken}, though {matched:,} of them are a "
            f"node's id and {unmatched:,} are not; to settle it, write the ends as ids in quotes",
            guess=True,
        )
        return reference

    def _small_ids(self) -> NDArray[np.bool_]:
        """For each position, whether some node has that number for its id."""
        is_id = np.zeros(self.count, np.bool_)
        for batch in self._spool:
            numbers = integers_among(batch.ids)
            is_id[numbers[(numbers >= 0) & (numbers < self.count)]] = True
        return is_id


def integers_among(ids: Ids) -> NDArray[np.int64]:
    """Those that are whole numbers, also as pandas writes them: 3.0."""
    if not isinstance(ids, Texts):
        return ids
    values, valid = ids.integers(floats_too=True)
    return values[valid]


def _as_set(ids: Ids) -> set[bytes]:
    texts = as_texts(ids)
    return {texts.at(at) for at in range(len(texts))}
