"""What the core numbers tell: the size of each core, and a row for each vertex."""

import itertools
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from extsearch.api import notebook
from extsearch.api.members import Members
from extsearch.base.errors import require
from extsearch.search.decomposition import CoreSize, Decomposition
from extsearch.search.orders.stored import Stored
from extsearch.store.reader import OpenStore, Reader

if TYPE_CHECKING:
    import pandas

_STEP = 2**13


class Profile(Sequence[CoreSize]):
    """A row for each γ from 1 to the largest core: `gamma`, with its `vertices` and `edges`."""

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
        pandas = require("pandas", "pandas", "to_pandas")
        return pandas.DataFrame(self._sizes, columns=CoreSize._fields, dtype="int64")

    def _repr_html_(self) -> str:
        steps = np.unique(np.geomspace(1, max(len(self), 1), 2 * notebook.ROWS).round().astype(int))
        rows = (
            self
            if len(self) <= 2 * notebook.ROWS
            else [self[gamma - 1] for gamma in steps.tolist()]
        )
        return notebook.table(f"The cores, up to γ = {len(self)}", CoreSize._fields, rows)

    def __repr__(self) -> str:
        return f"<Profile of the cores up to gamma={len(self)}>"


class VertexTable:
    """A row for each vertex, the most influential first. Iterating gives a dict for each."""

    def __init__(self, store: OpenStore, decomposition: Decomposition) -> None:
        self._store, self._degrees, self._cores = store, decomposition.degrees, decomposition.cores
        named = store.metadata.has("name_bytes")
        self.columns = ["rank", "id", *["name"] * named, "weight", "degree", "core"]

    def __len__(self) -> int:
        return len(self._cores)

    def batches(self) -> Iterator[dict[str, list[Any]]]:
        """Runs of rows that fit any budget, each as a list for every column."""
        order, first = Stored(Reader(self._store)), 0
        while first < len(self):
            ranks = np.arange(first, min(first + _STEP, len(self)), dtype=np.uint32)
            for batch in Members(order, ranks).batches():
                run, first = slice(first, first + len(batch)), first + len(batch)
                values: list[Any] = [
                    list(range(run.start + 1, run.stop + 1)),
                    batch.ids(),
                    batch.names(),
                    batch.weights(),
                ]
                values += [self._degrees[run].tolist(), self._cores[run].tolist()]
                yield dict(zip(self.columns, filter(None, values), strict=True))

    def __iter__(self) -> Iterator[dict[str, Any]]:
        for batch in self.batches():
            for row in zip(*batch.values(), strict=True):
                yield dict(zip(self.columns, row, strict=True))

    def to_pandas(self) -> "pandas.DataFrame":
        pandas = require("pandas", "pandas", "to_pandas")
        return pandas.concat(
            map(pandas.DataFrame, self.batches()), ignore_index=True
        ).infer_objects()

    def _repr_html_(self) -> str:
        rows = [list(row.values()) for row in itertools.islice(self, notebook.ROWS)]
        return notebook.table(
            f"The first {len(rows)} of {len(self):,} vertices", self.columns, rows
        )

    def __repr__(self) -> str:
        return f"<VertexTable of {self._store.location!r}: {len(self):,} rows>"
