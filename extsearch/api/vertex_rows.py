"""The rows of `extsearch vertices` for a few vertices, without a table of them all in memory.

A vertex's degree and core number come from the store's index. Without one, they take a reading of
the whole store, whose results `CoreNumbers` keeps for as many questions as follow.
"""

import contextlib
import os
import tempfile
import weakref
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from extsearch.api.cores import Profile
from extsearch.api.members import Members
from extsearch.api.store import Store, opened
from extsearch.base.errors import scratch_failure
from extsearch.base.resources import Resources
from extsearch.search.decomposition import decompose
from extsearch.search.orders.stored import Stored
from extsearch.store.index.reader import IndexFault, open_index
from extsearch.store.lookup import ranks_starting_with
from extsearch.store.reader import Id, Reader

_ENTRY_BYTES = 4  # of a degree, and of a core number


class VertexRow(NamedTuple):
    rank: int  # from 1
    id: Id
    name: str | None
    weight: float  # the store's
    degree: int | None  # None if neither an index nor `CoreNumbers` was there to tell
    core: int | None


class CoreNumbers:
    """Every vertex's degree and core number. They are in a scratch file, so that keeping them takes
    no memory, and any thread may read them.

    digest: that of the store that they belong to.
    profile: the size of each core.
    """

    def __init__(self, store: Store, resources: Resources) -> None:
        decomposition = decompose(opened(store), resources)
        self.digest = store.digest
        self.profile = Profile(decomposition.sizes)
        self._vertices = store.vertices
        try:
            with tempfile.TemporaryFile(dir=resources.tmp) as file:
                file.write(decomposition.degrees.data)
                file.write(decomposition.cores.data)
                self._descriptor = os.dup(file.fileno())  # which keeps the nameless file
                weakref.finalize(self, os.close, self._descriptor)
        except OSError as error:
            raise scratch_failure(error, resources.tmp or tempfile.gettempdir()) from None

    def degrees(self, ranks: NDArray[np.uint32]) -> NDArray[np.uint32]:
        return self._take(ranks, first_entry=0)

    def cores(self, ranks: NDArray[np.uint32]) -> NDArray[np.uint32]:
        return self._take(ranks, first_entry=self._vertices)

    def _take(self, ranks: NDArray[np.uint32], first_entry: int) -> NDArray[np.uint32]:
        offsets = (_ENTRY_BYTES * (first_entry + rank) for rank in ranks.tolist())
        entries = (os.pread(self._descriptor, _ENTRY_BYTES, offset) for offset in offsets)
        return np.frombuffer(b"".join(entries), np.uint32)


def completions(store: Store, text: str, most: int) -> NDArray[np.uint32]:
    """The ranks of the `most` influential vertices whose id, name, or a word of whose name, starts
    with this text in any letter case."""
    return np.array(ranks_starting_with(Reader(opened(store)), text, most), np.uint32)


def vertex_rows(
    store: Store, ranks: NDArray[np.uint32], core_numbers: CoreNumbers | None
) -> list[VertexRow]:
    """A row for each of these ranks, which count from 0 and may come in any order."""
    reader = Reader(opened(store))
    degrees: list[int | None] = [None] * len(ranks)
    cores = degrees
    if source := core_numbers or open_index(reader):
        with contextlib.suppress(IndexFault):
            degrees, cores = source.degrees(ranks).tolist(), source.cores(ranks).tolist()
    vertices = zip(ranks.tolist(), Members(Stored(reader), ranks), degrees, cores, strict=True)
    return [
        VertexRow(rank + 1, id, name, weight, degree, core)
        for rank, (id, weight, name), degree, core in vertices
    ]
