"""Attaches the user's weights and names to the vertices that were read."""

from collections.abc import Iterator, Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from converters.blocks import BLOCK_IDS, id_at, spans
from converters.errors import BadInput, quoted
from converters.ids import ABSENT
from converters.memory import allocate
from converters.parallel import ahead
from converters.readers import Context
from converters.readers.values import objects_as_ids
from converters.readers.vertex_tables import Entries, NameFile
from converters.vertices import VertexSet


class WeightSource(Protocol):
    @property
    def name(self) -> str: ...

    def identity(self) -> object | None: ...

    def weights(self, context: Context) -> Iterator[Entries[NDArray[np.float64]]]: ...


class WeightValues:
    """Weights from Python: values[i] belongs to ids[i], and None is no weight."""

    name = "the weights"

    def __init__(self, ids: Sequence[Any], values: Sequence[Any] | NDArray[Any]) -> None:
        if len(ids) != len(values):
            raise BadInput(f"there are {len(values):,} weights for {len(ids):,} vertices")
        self._ids, self._values = ids, values

    def identity(self) -> None:
        return None

    def weights(self, context: Context) -> Iterator[Entries[NDArray[np.float64]]]:
        for span in spans(len(self._ids), BLOCK_IDS // 8):
            ids = objects_as_ids(self._ids[span], self.name, span.start)
            values = self._values[span]
            given = np.array([value is not None for value in values], np.bool_)
            numbers = np.array([_as_float(value) for value in values])
            if (bad := given & ~np.isfinite(numbers)).any():
                at = int(bad.argmax())
                raise BadInput(
                    f"the weight of {quoted(id_at(ids, at))} is {quoted(values[at])}, "
                    "not a finite number; mend it"
                )
            yield Entries(ids[given], numbers[given], lambda _: self.name)


def _as_float(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return np.nan


def assign_weights(
    source: WeightSource, default: float | None, vertices: VertexSet, context: Context
) -> NDArray[np.float64]:
    context.progress.stage("reading weights", None)
    weights = allocate(len(vertices), np.float64)
    weights.fill(np.nan)
    strangers = 0
    for entries in ahead(source.weights(context), context.allowance.threads):
        numbers = vertices.table.find(entries.ids)
        strangers += _assign(weights, numbers, entries.values + 0.0, entries, "weight")  # no -0.0
    missing = np.isnan(weights)
    if count := np.count_nonzero(missing):
        if default is None:
            example = quoted(id_at(vertices.table.ids(), int(missing.argmax())))
            raise BadInput(
                f"{source.name}: no weight for {count:,} of the vertices, such as {example}; "
                "add them, or give --default-weight"
            )
        weights[missing] = default + 0.0
        context.note(f"{count:,} vertices got the default weight, {default:g}")
    _note_strangers(source.name, strangers, context)
    return weights


def assign_names(source: NameFile, vertices: VertexSet, context: Context) -> None:
    """These replace names that came with the graph."""
    context.progress.stage("reading names", None)
    given = allocate(len(vertices), np.float64)
    given.fill(np.nan)
    strangers = 0
    for entries in source.names(context):
        numbers = vertices.table.find(entries.ids)
        indices = vertices.name(numbers, entries.values)
        strangers += _assign(given, numbers, indices.astype(np.float64), entries, "name")
    if unnamed := np.count_nonzero(vertices.name_of[: len(vertices)] == 0):
        context.note(f"{source.name} leaves {unnamed:,} vertices without a name", guess=True)
    _note_strangers(source.name, strangers, context)


def _assign(
    target: NDArray[np.float64],
    numbers: NDArray[np.uint32],
    values: NDArray[np.float64],
    entries: Entries[Any],
    what: str,
) -> int:
    """Fill the NaNs of `target`, and refuse a second, different value. Counts unknown ids."""
    known = np.flatnonzero(numbers != ABSENT)
    vertices, values = numbers[known], values[known]
    fresh = np.isnan(target[vertices])
    target[vertices[fresh][::-1]] = values[fresh][::-1]  # reversed, so that the first one stays
    if (conflicts := target[vertices] != values).any():
        at = int(known[conflicts.argmax()])
        raise BadInput(
            f"{entries.where(at)}: {quoted(id_at(entries.ids, at))} already has a different "
            f"{what}; keep one of them"
        )
    return len(numbers) - len(known)


def _note_strangers(name: str, count: int, context: Context) -> None:
    if count:
        context.note(f"{name}: ignored {count:,} rows whose ids are not in the graph")
