"""What the core numbers tell: the size of each core, and a row for each vertex."""

import itertools
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from extsearch.api import notebook
from extsearch.api.members import Members
from extsearch.api.settings import settings
from extsearch.base.errors import require
from extsearch.search.decomposition import CoreSize, Decomposition
from extsearch.search.orders.stored import Stored
from extsearch.store.reader import OpenStore, Reader

if TYPE_CHECKING:
    import pandas

_PROFILE_ROWS = 20  # that a notebook shows


class Profile(Sequence[CoreSize]):
    """A sequence with a row for each γ, from 1 to the largest core.

    A row has `gamma`, and the numbers of `vertices` and `edges` in that γ-core.
    """

    def __init__(self, sizes: list[CoreSize]) -> None:
        self._sizes = sizes

    def __len__(self) -> int:
        return len(self._sizes)

    @overload
    def __getitem__(self, index: int) -> CoreSize: ...

    @overload
    def __getitem__(self, index: slice) -> Sequence[CoreSize]: ...

    def __getitem__(self, index: int | slice) -> CoreSize | Sequence[CoreSize]:
        return self._sizes[index]

    def to_pandas(self) -> "pandas.DataFrame":
        """The rows as a data frame. It needs the `pandas` extra."""
        pandas = require("pandas", "pandas", "to_pandas")
        return pandas.DataFrame(self._sizes, columns=CoreSize._fields, dtype="int64")

    def _repr_html_(self) -> str:
        rows = self._sizes
        if len(rows) > _PROFILE_ROWS:  # the cores change fastest at low γ
            gammas = np.unique(np.geomspace(1, len(rows), _PROFILE_ROWS).round().astype(int))
            rows = [rows[gamma - 1] for gamma in gammas.tolist()]
        return notebook.table(f"The cores, up to γ = {len(self)}", CoreSize._fields, rows)

    def __repr__(self) -> str:
        return f"<Profile of the cores up to gamma={len(self)}>"


class VertexTable:
    """A row for each vertex, the most influential first. Iterating gives a dict for each.

    It has a length, and `columns` lists the keys: rank, id, any name, weight, degree and core.
    """

    def __init__(self, store: OpenStore, decomposition: Decomposition) -> None:
        self._store = store
        self._degrees = decomposition.degrees
        self._cores = decomposition.cores
        self.columns = ["rank", "id", "name", "weight", "degree", "core"]
        if not store.metadata.has("name_bytes"):
            self.columns.remove("name")

    def __len__(self) -> int:
        return len(self._cores)

    def batches(self) -> Iterator[dict[str, list[Any]]]:
        """Consecutive rows, few enough to fit any budget, as a list for each column."""
        first = 0
        for members in self._members():
            stop = first + len(members)
            values: dict[str, list[Any]] = {
                "rank": list(range(first + 1, stop + 1)),
                "id": members.ids(),
                "name": members.names() or [],
                "weight": members.weights(),
                "degree": self._degrees[first:stop].tolist(),
                "core": self._cores[first:stop].tolist(),
            }
            yield {column: values[column] for column in self.columns}
            first = stop

    def _members(self) -> Iterator[Members]:
        order = Stored(Reader(self._store))
        for first in range(0, len(self), settings.batch_vertices):
            stop = min(first + settings.batch_vertices, len(self))
            yield from Members(order, np.arange(first, stop, dtype=np.uint32)).batches()

    def __iter__(self) -> Iterator[dict[str, Any]]:
        for batch in self.batches():
            for row in zip(*batch.values(), strict=True):
                yield dict(zip(self.columns, row, strict=True))

    def to_pandas(self) -> "pandas.DataFrame":
        """The rows as a data frame. It needs the `pandas` extra."""
        pandas = require("pandas", "pandas", "to_pandas")
        frames = map(pandas.DataFrame, self.batches())
        return pandas.concat(frames, ignore_index=True).infer_objects()

    def _repr_html_(self) -> str:
        rows = [list(row.values()) for row in itertools.islice(self, notebook.ROWS)]
        return notebook.table(
            f"The first {len(rows)} of {len(self):,} vertices", self.columns, rows
        )

    def __repr__(self) -> str:
        return f"<VertexTable of {self._store.location!r}: {len(self):,} rows>"
