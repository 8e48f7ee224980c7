"""A running search."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

from extsearch.api import advice, notebook
from extsearch.api.community import Community, Origin
from extsearch.api.subgraph import Subgraph
from extsearch.base.allocation import trim_heap
from extsearch.base.budget import peak_rss, resident
from extsearch.base.errors import ExtsearchError, UsageError, require, scratch_failure
from extsearch.base.resources import Resources
from extsearch.search.engine import Engine
from extsearch.search.orders.reordered import Batch
from extsearch.search.plan import LEAST_CACHE
from extsearch.search.query import Query
from extsearch.store.lookup import rank_of, rank_of_id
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
        self._reader, given = Reader(store, resources.threads), None
        self._reader.keep(LEAST_CACHE)
        self._wanted = _ranks_of(self._reader, query)
        if query.weights is not None:
            given, resources = _own_weights(self._reader, query, resources)
        self._engine = engine = Engine(self._reader, query, resources, self._wanted, given)
        self._prefix, self._shape = engine.prefix, advice.Shape()
        self._origin = Origin(
            engine.prefix.order, engine.forest.members, query.cohesion, query.gamma, query.closest
        )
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
            found = next(self._engine.results)
        except BaseException as error:
            self._failure = None if isinstance(error, StopIteration) else error
            self.close()
            if isinstance(error, OSError):
                raise scratch_failure(error, self._prefix.resources.tmp or "scratch") from None
            raise
        finally:
            self._seconds += time.perf_counter() - started
        self.found += 1
        self._shape.add(found)
        if self.found == self.query.k:
            self.close()
        if self._labels is not None:
            self._engine.forest.label(found.new_head, found.new_size, self.found, self._labels)
        return Community(self.found, found, self._origin)

    def close(self) -> None:
        """Stop, and free the search's memory. The communities found so far stay usable."""
        self._engine.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    @property
    def stats(self) -> Stats:
        prefix, reader = self._prefix, self._reader
        return Stats(
            algorithm=self.query.algorithm,
            rounds=prefix.loads,
            vertices_loaded=prefix.vertices,
            edges_loaded=prefix.edges,
            chunks_read=reader.chunks_read,
            bytes_read=reader.bytes_read,
            bytes_spilled=prefix.bytes_spilled + prefix.order.bytes_spilled,
            peak_rss=peak_rss(),
            seconds=self._seconds,
        )

    def again(self, **changes: Any) -> "Search":
        """A new search with the same arguments, but for these."""
        return self.store.search(**{**vars(self.query), **changes})

    def explain(self, hints: bool = True) -> list[str]:
        """Ends the search, and says in the command line's words why its answer was empty or short.
        `hints` adds a question that might tell more."""
        self.close()
        sentences = [advice.shortfall(self.query, self._engine, self._wanted, self.found)]
        sentences += [advice.better_question(self.query, self._shape)] if hints else []
        return [sentence for sentence in sentences if sentence]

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
            return Subgraph(
                self._prefix.order, reached, self._engine.wanted, self.query, plan.resources.budget
            )

        return finish

    def to_pandas(self) -> "pandas.DataFrame":
        """The remaining communities, a row each, with the fields of `--format jsonl`."""
        pandas = require("pandas", "pandas", "to_pandas")
        columns = [
            "rank",
            "influence",
            "keynode",
            "size",
            "edges",
            *["hops"] * self.query.closest,
            "children",
        ]
        named, rows = self._reader.metadata.has("name_bytes"), []
        for community in self:
            members = community.listing(self.query.members or "all")
            rows.append([getattr(community, column) for column in columns])
            rows[-1] += [members.ids(), *[members.names()] * named]
        return pandas.DataFrame(rows, columns=[*columns, "members", *["names"] * named])

    def _repr_html_(self) -> str:
        with self.again(k=min(self.query.k or notebook.ROWS, notebook.ROWS)) as first:
            return notebook.communities(f"The first results at γ = {self.query.gamma}", list(first))

    def __repr__(self) -> str:
        query, location = self.query, self._reader.store.location
        return f"<Search of {location!r}, gamma={query.gamma}, k={query.k}: {self.found} found>"


def _ranks_of(reader: Reader, query: Query) -> NDArray[np.uint32]:
    # A tuple may be one vertex, as in a NetworkX grid.
    whole = (
        rank_of_id(reader, query.containing)
        if isinstance(query.containing, tuple | frozenset)
        else None
    )
    ranks = [rank_of(reader, one) for one in query.wanted] if whole is None else [whole]
    return np.array(list(dict.fromkeys(ranks)), np.uint32)


def _own_weights(reader: Reader, query: Query, resources: Resources) -> tuple[Batch, Resources]:
    """Also gives what is left of the resources, since imports keep some memory for good."""

    def left() -> Resources:
        return replace(resources, budget=resources.budget.less(max(resident() - before - own, 0)))

    before, own = resident(), 0
    from extsearch.api.query_weights import read_weights

    given = read_weights(reader, query, left())
    own = given[0].nbytes + given[1].nbytes
    trim_heap()
    return given, left()
