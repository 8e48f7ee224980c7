"""An open store."""

import os
from collections.abc import Mapping
from dataclasses import asdict
from functools import cached_property
from typing import Any

from extsearch.api import notebook
from extsearch.api.cores import Profile, VertexTable
from extsearch.api.search import Search
from extsearch.api.signatures import method_of
from extsearch.base.budget import Budget
from extsearch.base.resources import PathLike, Resources
from extsearch.search.decomposition import decompose
from extsearch.search.query import Query
from extsearch.store.reader import OpenStore


class Store:
    """A converted graph. It can be pickled, and searched from several threads at once.

    `extsearch.open` and `extsearch.convert` make one.
    """

    def __init__(self, opened: OpenStore) -> None:
        self._opened = opened

    @property
    def vertices(self) -> int:
        return self._opened.metadata.vertices

    @property
    def edges(self) -> int:
        return self._opened.metadata.edges

    @property
    def address(self) -> str:
        """Its absolute path, or its URL."""
        return self._opened.address

    @property
    def digest(self) -> str:
        """Stands for the whole content: two stores are the same if their digests are."""
        return self._opened.digest

    def info(self) -> dict[str, Any]:
        """The fields of `extsearch info --json`."""
        metadata = self._opened.metadata
        return {
            "vertices": metadata.vertices,
            "edges": metadata.edges,
            "max_degree": metadata.max_degree,
            "weights": metadata.weights,
            **asdict(metadata.influence),
            "ids": "integer" if metadata.has("ids") else "text",
            "names": metadata.has("name_bytes"),
            "self_loops_dropped": metadata.self_loops,
            "repeats_dropped": metadata.repeats,
            "bytes": metadata.stored_bytes + self._opened.root_bytes,
            "chunks": sum(array.chunks for array in metadata.arrays),
            "format_version": metadata.version,
        }

    def _search(self, query: Query) -> Search:
        """The `k` most influential γ-communities, lazily; with `k=None`, until the caller stops.

        The keywords mirror the flags of `extsearch query`. `memory` bounds what the search adds.
        """
        memory = self._default_budget if query.memory is None else query.memory
        return Search(self, self._opened, query, Resources.of(memory, query.tmp, query.threads))

    search = method_of(Query, _search)

    def profile(
        self,
        *,
        memory: int | str | Budget | None = None,
        tmp: PathLike | None = None,
        threads: int | None = None,
    ) -> Profile:
        """How large each γ-core is, which helps to choose γ. It reads the whole store."""
        return Profile(decompose(self._opened, Resources.of(memory, tmp, threads)).sizes)

    def vertex_table(
        self,
        *,
        memory: int | str | Budget | None = None,
        tmp: PathLike | None = None,
        threads: int | None = None,
    ) -> VertexTable:
        """Every vertex, with its weight, degree and core number. It reads the whole store."""
        return VertexTable(
            self._opened, decompose(self._opened, Resources.of(memory, tmp, threads))
        )

    def verify(self, *, memory: int | str | Budget | None = None) -> None:
        """Read every file and check the format's invariants. Raises StoreError on damage."""
        from extsearch.store.verify import verify

        # Afresh, so that nothing is taken on trust from an earlier read.
        verify(OpenStore(self._opened.address, self._opened.storage_options), Budget.of(memory))

    @cached_property
    def _default_budget(self) -> Budget:
        """Finding it takes longer than a small search."""
        return Budget.of(None)

    def __reduce__(self) -> tuple[Any, ...]:
        return Store, (self._opened,)

    def _repr_html_(self) -> str:
        fields = ("vertices", "edges", "max_degree", "weights", "ids", "names", "bytes")
        return notebook.table(
            f"Store {self._opened.location}", fields, [[*map(self.info().get, fields)]]
        )

    def __repr__(self) -> str:
        return (
            f"<Store {self._opened.location!r}: {self.vertices:,} vertices, {self.edges:,} edges, "
            f"{self._opened.metadata.weights} weights>"
        )


def open(store: PathLike, *, storage_options: Mapping[str, Any] | None = None) -> Store:
    """Open a folder, or an s3:// or https:// URL, whose `storage_options` go to fsspec."""
    return Store(OpenStore(os.fspath(store), storage_options))


def opened(store: Store) -> OpenStore:
    """For the rest of the library."""
    return store._opened  # noqa: SLF001
