"""A running search."""

import time
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

from extsearch._budget import Budget, peak_rss
from extsearch._community import Community, Origin
from extsearch._errors import ExtsearchError, require
from extsearch.search._forest import Forest
from extsearch.search.algorithms import local_search, online_all
from extsearch.search.cohesion import MEASURES
from extsearch.search.plan import Plan
from extsearch.search.prefix import Prefix
from extsearch.search.query import Query
from extsearch.store.lookup import rank_of
from extsearch.store.reader import OpenStore, Reader

if TYPE_CHECKING:
    import pandas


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

    `Store.search` makes one.
    """

    def __init__(
        self, store: OpenStore, query: Query, budget: Budget, tmp: str | None, extra: int = 0
    ) -> None:
        started = time.perf_counter()
        cohesion = MEASURES[query.cohesion](min(query.gamma, 2**32 - 1), tmp)
        plan = Plan(budget, store, cohesion.least_degree, extra)
        # A search for the top k may well end within a short prefix, however large the graph.
        reads_all = query.algorithm != "local" or (query.k is None and query.min_influence is None)
        if plan.capacity < (store.metadata.vertices if reads_all else 1):
            raise plan.refuse_vertices()
        reader = Reader(store, plan.cache_bytes)
        wanted = -1 if query.containing is None else rank_of(reader, query.containing)
        self._budget = budget
        self._origin, self._prefix = Origin(reader, query), Prefix(reader, plan)
        self._forest = forest = Forest(plan.capacity, wanted, query.non_containment)
        if query.algorithm == "local":
            self._found = local_search(reader, self._prefix, cohesion, forest, query, wanted)
        else:
            self._found = online_all(reader, self._prefix, cohesion, forest, query, tmp)
        self._reported, self._seconds = 0, time.perf_counter() - started
        self._failure: BaseException | None = None

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Community:
        if self._failure:
            # Ending quietly would pass a partial answer off as the whole.
            raise ExtsearchError("this search has failed; start another") from self._failure
        started = time.perf_counter()
        try:
            found = next(self._found)
        except BaseException as error:
            self._failure = None if isinstance(error, StopIteration) else error
            self.close()
            raise
        finally:
            self._seconds += time.perf_counter() - started
        self._reported += 1
        if self._reported == self._origin.query.k:
            self.close()
        return Community(self._reported, found, self._forest, self._origin)

    def close(self) -> None:
        """Stop, and free the search's memory. The communities found so far stay usable."""
        self._found.close()
        self._prefix.close()
        self._forest.finish()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    @property
    def stats(self) -> Stats:
        prefix, reader = self._prefix, self._origin.reader
        return Stats(
            algorithm=self._origin.query.algorithm,
            rounds=prefix.loads,
            vertices_loaded=prefix.vertices,
            edges_loaded=prefix.edges,
            chunks_read=reader.chunks_read,
            bytes_read=reader.bytes_read,
            bytes_spilled=prefix.bytes_spilled,
            peak_rss=peak_rss(),
            seconds=self._seconds,
        )

    def to_pandas(self) -> "pandas.DataFrame":
        """The remaining communities, a row each, with the fields of `--format jsonl`."""
        pandas = require("pandas", "pandas", "to_pandas")
        columns = ["rank", "influence", "keynode", "size", "edges", "children", "members"]
        columns += ["names"] if self._origin.named else []
        rows = [[getattr(community, column) for column in columns] for community in self]
        return pandas.DataFrame(rows, columns=columns)

    def __repr__(self) -> str:
        query, location = self._origin.query, self._origin.reader.store.location
        return f"<Search of {location!r}, gamma={query.gamma}, k={query.k}: {self._reported} found>"
