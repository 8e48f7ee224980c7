"""What a source of weights is, and weights that are already in Python."""

from collections.abc import Iterator, Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from extsearch.base.errors import InputError, quoted
from extsearch_converters.blocks import BLOCK_IDS, id_at, spans
from extsearch_converters.formats.vertex_tables import Entries
from extsearch_converters.reading import Reading
from extsearch_converters.tables.values import objects_as_ids


class WeightSource(Protocol):
    @property
    def name(self) -> str: ...

    def identity(self) -> object | None: ...

    def weights(self, reading: Reading) -> Iterator[Entries[NDArray[np.float64]]]: ...


class WeightValues:
    """Weights from Python: values[i] belongs to ids[i], and None is no weight."""

    name = "the weights"

    def __init__(self, ids: Sequence[Any], values: Sequence[Any] | NDArray[Any]) -> None:
        if len(ids) != len(values):
            raise InputError(f"there are {len(values):,} weights for {len(ids):,} vertices")
        self._ids, self._values = ids, values

    def identity(self) -> None:
        return None

    def weights(self, reading: Reading) -> Iterator[Entries[NDArray[np.float64]]]:
        for span in spans(len(self._ids), BLOCK_IDS // 8):
            ids = objects_as_ids(self._ids[span], self.name, span.start)
            values = self._values[span]
            given = np.array([value is not None for value in values], np.bool_)
            numbers = np.array([_as_float(value) for value in values])
            if (bad := given & ~np.isfinite(numbers)).any():
                at = int(bad.argmax())
                raise InputError(
                    f"the weight of {quoted(id_at(ids, at))} is {quoted(values[at])}, "
                    "not a finite number; mend it"
                )
            yield Entries(ids[given], numbers[given], lambda _: self.name)


def _as_float(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return np.nan
