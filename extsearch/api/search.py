"""A running search."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import NDArray

from extsearch.api.community import Community, Origin
from extsearch.api.subgraph import Subgraph
from extsearch.base.budget import peak_rss
from extsearch.base.errors import ExtsearchError, UsageError, require
from extsearch.base.resources import Resources
from extsearch.search._forest import Forest
from extsearch.search.algorithms import local_search, online_all
from extsearch.search.cohesion import cohesion_of
from extsearch.search.orders.stored import Stored
from extsearch.search.plan import Plan
from extsearch.search.prefix import Prefix
from extsearch.search.query import Query
from extsearch.store.lookup import rank_of
from extsearch.store.reader import OpenStore, Reader

if TYPE_CHECKING:
    import pandas

    from extsearch.api.store import Store


@dataclass(frozen=True)
class Stats:
    """What a search has cost so far. Chunks that the store had kept in memory cost no reads."""

    algorithm: str
    rounds: int
    vertices_loaded: int
    edges_loaded: int
    chunks_read: int
    bytes_read: int
    bytes_spilled: int
    peak_rss: int
    seconds: float


class Search:
    """An iterator over communities, most influential first. It works only when asked for the next.

    `Store.search` makes one.  store, query: what it searches, and for what.
    found: how many communities it has given so far.
    """

    def __init__(
        self, owner: "Store", store: OpenStore, query: Query, resources: Resources
    ) -> None:
        started, self.store = time.perf_counter(), owner
        cohesion = cohesion_of(query.cohesion, query.gamma)
        plan = Plan(resources, store, cohesion.least_degree)
        # A search for the top k may well end within a short prefix, however large the graph.
        reads_all = query.algorithm != "local" or (query.k is None and query.min_influence is None)
        if plan.capacity < (store.metadata.vertices if reads_all else 1):
            raise plan.refuse_vertices()
        order = Stored(Reader(store, plan.cache_bytes))
        wanted = -1 if query.containing is None else rank_of(order.reader, query.containing)
        self._prefix = Prefix(order, plan)
        self._forest = forest = Forest(plan.capacity, wanted, query.non_containment)
        self._origin = Origin(order, forest.members, query.cohesion, query.gamma)
        if query.algorithm == "local":
            self._coming = local_search(self._prefix, cohesion, forest, query, wanted)
        else:
            self._coming = online_all(self._prefix, cohesion, forest, query)
        self.query, self.found, self._seconds = query, 0, time.perf_counter() - started
        self._failure: BaseException | None = None
        self._labels: NDArray[np.uint32] | None = None

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Community:
        if self._failure:
            # Ending quietly would pass a partial answer off as the whole.
            raise ExtsearchError("this search has failed; start another") from self._failure
        started = time.perf_counter()
        try:
            found = next(self._coming)
        except BaseException as error:
            self._failure = None if isinstance(error, StopIteration) else error
            self.close()
            raise
        finally:
            self._seconds += time.perf_counter() - started
        self.found += 1
        if self.found == self.query.k:
            self.close()
        if self._labels is not None:
            self._forest.label(found.new_head, found.new_size, self.found, self._labels)
        return Community(self.found, found, self._origin)

    def close(self) -> None:
        """Stop, and free the search's memory. The communities found so far stay usable."""
        self._coming.close()
        self._prefix.close()
        self._forest.finish()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    @property
    def stats(self) -> Stats:
        prefix, reader = self._prefix, self._prefix.order.reader
        return Stats(
            algorithm=self.query.algorithm,
            rounds=prefix.loads,
            vertices_loaded=prefix.vertices,
            edges_loaded=prefix.edges,
            chunks_read=reader.chunks_read,
            bytes_read=reader.bytes_read,
            bytes_spilled=prefix.bytes_spilled,
            peak_rss=peak_rss(),
            seconds=self._seconds,
        )

    def subgraph(self) -> Callable[[], Subgraph]:
        """Call this before the first result. It gives a function that ends the search, and makes
        one graph of the communities that were taken from it."""
        if self.found:
            raise UsageError("subgraph() must be called before a search's first result")
        plan = self._prefix.plan
        self._labels = labels = np.zeros(plan.capacity, np.uint32)

        def finish() -> Subgraph:
            self.close()
            reached = labels[: self._prefix.vertices]
            return Subgraph(self._prefix.order, reached, self.query, plan.resources.budget)

        return finish

    def to_pandas(self) -> "pandas.DataFrame":
        """The remaining communities, a row each, with the fields of `--format jsonl`."""
        pandas = require("pandas", "pandas", "to_pandas")
        columns = ["rank", "influence", "keynode", "size", "edges", "children", "members"]
        columns += ["names"] if self._prefix.order.reader.metadata.has("name_bytes") else []
        rows = [[getattr(community, column) for column in columns] for community in self]
        return pandas.DataFrame(rows, columns=columns)

    def __repr__(self) -> str:
        query, location = self.query, self._prefix.order.reader.store.location
        return f"<Search of {location!r}, gamma={query.gamma}, k={query.k}: {self.found} found>"
