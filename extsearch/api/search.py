"""A running search."""

import enum
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from extsearch.api import advice, notebook
from extsearch.api.community import Community, Origin, html_table
from extsearch.api.facts import stored_facts
from extsearch.api.member_rows import added_fields, member_batches, member_columns
from extsearch.api.subgraph import Subgraph, as_networkx
from extsearch.base.allocation import trim_heap
from extsearch.base.arguments import check_choice
from extsearch.base.budget import peak_rss, resident
from extsearch.base.errors import ExtsearchError, UsageError, require, scratch_failure
from extsearch.base.resources import Resources
from extsearch.base.wording import as_flags, as_keywords
from extsearch.search.engine import Chosen, Engine
from extsearch.search.forest.found import Found
from extsearch.search.memory.search import LEAST_CACHE
from extsearch.search.orders.reordered import Weighted
from extsearch.search.query import Query
from extsearch.search.stopwatch import Stopwatch
from extsearch.store.lookup import rank_of, rank_of_id
from extsearch.store.reader import OpenStore, Reader

if TYPE_CHECKING:
    import networkx
    import pandas


@dataclass(frozen=True)
class Stats:
    """What a search has cost so far. Chunks that the store had kept in memory cost no reads.

    Its attributes are the fields of `extsearch query --stats`, such as `bytes_read` and `seconds`.
    """

    algorithm: str
    rounds: int
    vertices_loaded: int
    edges_loaded: int
    chunks_read: int
    bytes_read: int
    bytes_spilled: int
    peak_rss: int
    seconds: float


class Searchable(Protocol):
    """What a search and its readers use of the `Store` that made it."""

    @property
    def vertices(self) -> int: ...

    @property
    def edges(self) -> int: ...

    @property
    def address(self) -> str: ...

    @property
    def digest(self) -> str: ...

    def info(self) -> dict[str, Any]: ...

    @property
    def search(self) -> Callable[..., "Search"]: ...


class _State(enum.Enum):
    RUNNING = enum.auto()
    STOPPED = enum.auto()  # by the caller or at the k-th community, so there may be more
    EXHAUSTED = enum.auto()  # there are no more
    FAILED = enum.auto()


class Search:
    """An iterator over communities, most influential first. It works only when asked for the next.

    `Store.search` makes one.

    Attributes:
        store: The store that it searches.
        query: The arguments that it was given, as attributes.
        found: How many communities it has given so far.
    """

    def __init__(
        self, owner: Searchable, store: OpenStore, query: Query, resources: Resources
    ) -> None:
        self.store = owner
        self.query = query
        self.found = 0
        self._state = _State.RUNNING
        self._failure: BaseException | None = None
        self._shape = advice.Shape()
        self._labels: NDArray[np.uint32] | None = None  # by position, once `subgraph` is called
        self._watcher: Callable[[Community], None] | None = None

        self._working = Stopwatch()
        self._avoidable = Stopwatch()  # the part of that which an index would save

        with self._working.running():
            self._reader = reader = Reader(store, resources.threads)
            reader.keep(LEAST_CACHE)
            with self._avoidable.running():
                chosen = _chosen_by(reader, query)
            listed = None
            if query.has_own_vertices:
                listed, resources = _read_listed(reader, query, resources)
            self._engine = Engine(reader, query, resources, chosen, listed, self._avoidable)

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Community:
        found = self._find_next()
        if found is None:
            raise StopIteration
        self.found += 1
        self._shape.add(found)
        if self.found == self.query.k:
            self.close()
        engine, query = self._engine, self.query
        assert engine.run is not None  # which found it
        forest = engine.run.forest
        if self._labels is not None:
            forest.label(found.new_head, found.new_size, self.found, self._labels)
        origin = Origin(
            engine.order,
            forest.members,
            query.cohesion,
            engine.gamma,
            closest=query.closest,
            around=query.around is not None,
            chosen=engine.wanted.tolist(),
        )
        community = Community(self.found, found, origin)
        if self._watcher:
            self._watcher(community)
        return community

    def close(self) -> None:
        """Stop, and free the search's memory. The communities found so far stay usable."""
        self._end(_State.STOPPED)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    @property
    def stats(self) -> Stats:
        """What it has cost so far, as a `Stats`."""
        loading = self._engine.loading
        return Stats(
            algorithm=self.query.algorithm,
            rounds=loading.rounds,
            vertices_loaded=loading.vertices,
            edges_loaded=loading.edges,
            chunks_read=self._reader.chunks_read,
            bytes_read=self._reader.bytes_read,
            bytes_spilled=loading.bytes_spilled,
            peak_rss=peak_rss(),
            seconds=self._working.seconds,
        )

    def again(self, **changes: Any) -> "Search":
        """A new search with the same arguments, except for those in `changes`."""
        return self.store.search(**{**vars(self.query), **changes})

    def explain(self, hints: bool = True) -> list[str]:
        """End the search, and say in the command line's words why its answer is empty or short.

        If nothing has been taken from it yet, it first looks for a community. A search that was
        stopped early is never called short. `hints` adds a question that might tell more. A search
        that spent long on what an index would save says that too.
        """
        sentences = self._explanation(hints)
        avoidable = self._avoidable.seconds
        if self._state is _State.EXHAUSTED and not self.found and advice.cores_tell(self._engine):
            avoidable = max(avoidable, self._working.seconds)
        if hint := advice.index_hint(self._reader.store, avoidable):
            sentences.append(hint)
        return list(map(as_flags, sentences))

    def subgraph(self) -> Callable[[], Subgraph]:
        """Prepare to stream one graph of the communities, however large it is.

        Call this before taking the first community. It returns a function. That function ends the
        search, and returns the graph of the communities that were taken.
        """
        if self.found:
            raise UsageError("subgraph() must be called before a search's first result")
        engine, plan = self._engine, self._engine.plan.memory
        self._labels = labels = np.zeros(plan.capacity, np.uint32)

        def finish() -> Subgraph:
            self.close()
            loaded = labels[: engine.loading.vertices]
            return Subgraph(
                engine.order, loaded, engine.wanted, self.query, engine.gamma, plan.budget
            )

        return finish

    def to_pandas(
        self, rows: Literal["communities", "members"] = "communities"
    ) -> "pandas.DataFrame":
        """The remaining communities, a row each, with the fields of a line of JSON output. With
        `rows="members"`, it has a row for each member of each, as CSV output does.

        If none remain, the search is repeated, for the communities that it has given.
        """
        check_choice("rows", rows, ("communities", "members"))
        pandas = require("pandas", "pandas", "to_pandas")
        has_names = self._reader.metadata.has("name_bytes")
        if rows == "members":
            columns = member_columns(self.query, has_names)
            batches = member_batches(self, self.query, has_names)
            table = [list(row) for batch in batches for row in zip(*batch.values(), strict=True)]
        else:
            columns, table = self._community_rows(has_names)
        if not table and (self.found or self._state is _State.STOPPED):
            return self.again(k=self.found or self.query.k).to_pandas(rows)
        return pandas.DataFrame(table, columns=columns)

    def to_networkx(self) -> "networkx.Graph":
        """All its communities as one graph. It repeats the search, and so doesn't use it up. If
        the search has ended, the graph has the communities that it gave.

        A node has a `weight`, any `name`, and the rank of its innermost `community`. Disjoint
        communities also get the edges between them, and each edge says if it is `between_groups`.
        """
        require("networkx", "networkx", "to_networkx")
        has_ended = self._state is not _State.RUNNING and self.found
        with self.again(k=self.found if has_ended else self.query.k) as fresh:
            finish = fresh.subgraph()
            for _ in fresh:
                pass
            return as_networkx(finish(), self.query.disjoint)

    def _community_rows(self, has_names: bool) -> tuple[list[str], list[list[Any]]]:
        """The columns, and a row for each remaining community."""
        added = added_fields(self.query)
        fields = ["rank", "influence", "keynode", "size", "edges", *added, "children"]
        rows = []
        for community in self:
            members = community.listing(self.query.members or "all")
            row = [*(getattr(community, field) for field in fields), members.ids()]
            rows.append([*row, members.names()] if has_names else row)
        listed = ["members", "names"] if has_names else ["members"]
        return [*fields, *listed], rows

    def _find_next(self) -> Found | None:
        if self._state is _State.FAILED:
            # Ending quietly would pass a partial answer off as the whole.
            raise ExtsearchError("this search has failed; start another") from self._failure
        try:
            with self._working.running():
                found = next(self._engine.results, None)
        except BaseException as error:
            self._failure = error
            self._end(_State.FAILED)
            if isinstance(error, OSError):
                folder = self._engine.resources.tmp
                raise scratch_failure(error, folder or "scratch") from None
            raise
        if found is None:
            self._end(_State.EXHAUSTED)
        return found

    def _end(self, state: _State) -> None:
        if self._state is _State.RUNNING:
            self._state = state
            self._engine.close()

    def _explanation(self, hints: bool) -> list[str]:
        if self._state is _State.RUNNING and not self.found:
            self._find_next()
        self.close()
        sentences = []
        if self._state is _State.EXHAUSTED:
            sentences.append(advice.shortfall(self._engine, self.found))
        if hints:
            sentences.append(advice.better_question(self.query, self._engine.gamma, self._shape))
        return [sentence for sentence in sentences if sentence]

    def _repr_html_(self) -> str:
        with self.again(k=min(self.query.k or notebook.ROWS, notebook.ROWS)) as preview:
            communities = list(preview)
        if not communities:
            reason = as_keywords(marked_explanation(preview)[0])
            return notebook.paragraph(f"No {reason.removeprefix('found no ')}.")
        caption = f"The first results at γ = {communities[0].gamma}"
        return html_table(caption, communities, nested=True)

    def __repr__(self) -> str:
        query, location = self.query, self._reader.store.location
        return f"<Search of {location!r}, gamma={query.gamma}, k={query.k}: {self.found} found>"


def marked_explanation(search: Search) -> list[str]:
    """As `search.explain(hints=False)`, but with the flags still marked, for use in an error."""
    return search._explanation(hints=False)  # noqa: SLF001


def store_facts(search: Search) -> dict[str, Any]:
    """As `search.store.info()`, without the index's fields, which may cost a request."""
    return stored_facts(search._reader.store)  # noqa: SLF001


def index_bytes_read(search: Search) -> int:
    """How many of the bytes that the search has read were the index's."""
    return search._reader.fetcher.index_bytes_read  # noqa: SLF001


def resources_of(search: Search) -> Resources:
    """What the search may use, and so what is free for other work once it has ended."""
    return search._engine.resources  # noqa: SLF001


def watch(search: Search, watcher: Callable[[Community], None]) -> None:
    """Has the search show each community to `watcher` before it gives it, whoever asks for it. An
    error that the watcher raises reaches the one who asked."""
    search._watcher = watcher  # noqa: SLF001


def _chosen_by(reader: Reader, query: Query) -> Chosen:
    centres = _ranks_of(reader, query.around, query.centres)
    wanted = [*centres, *_ranks_of(reader, query.containing, query.wanted)]
    return Chosen(*(np.array(list(dict.fromkeys(ranks)), np.uint32) for ranks in (wanted, centres)))


def _ranks_of(reader: Reader, given: object, vertices: list[Any]) -> list[int]:
    """The ranks of the vertices that an argument names. `vertices` is that argument as a list."""
    if isinstance(given, tuple | frozenset):  # perhaps one vertex, as in a NetworkX grid
        rank = rank_of_id(reader, given)
        if rank is not None:
            return [rank]
    return [rank_of(reader, vertex) for vertex in vertices]


def _read_listed(reader: Reader, query: Query, resources: Resources) -> tuple[Weighted, Resources]:
    """Returns the vertices that the query lists, and the resources that are left for the search.
    Importing and running the converters keeps some memory for good, which comes out of the budget.
    """

    def without_growth(planned_bytes: int) -> Resources:
        growth = resident() - resident_before - planned_bytes
        return replace(resources, budget=resources.budget.less(max(growth, 0)))

    resident_before = resident()
    from extsearch.api.query_weights import read_listed

    weights = read_listed(reader, query, without_growth(0))
    trim_heap()
    return weights, without_growth(weights.vertices.nbytes + weights.weights.nbytes)
