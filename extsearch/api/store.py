"""An open store."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any

from extsearch.api import advice, notebook
from extsearch.api.cores import Profile, VertexTable
from extsearch.api.facts import stored_facts
from extsearch.api.index import index_fields, write_index
from extsearch.api.search import Search
from extsearch.base.budget import Budget
from extsearch.base.resources import PathLike, Resources
from extsearch.base.wording import as_flags
from extsearch.search.decomposition import core_sizes, decompose
from extsearch.search.orders.stored import Stored
from extsearch.search.query import AlgorithmName, CohesionName, Gamma, Listed, Query
from extsearch.store.reader import OpenStore, Reader


class Store:
    """A converted graph. It can be pickled, and searched from several threads at once.

    `extsearch.open` and `extsearch.convert` make one.
    """

    def __init__(self, opened: OpenStore) -> None:
        self._opened = opened

    @property
    def vertices(self) -> int:
        """How many vertices the graph has."""
        return self._opened.metadata.vertices

    @property
    def edges(self) -> int:
        """How many edges the graph has."""
        return self._opened.metadata.edges

    @property
    def address(self) -> str:
        """Its absolute path, or its URL."""
        return self._opened.address

    @property
    def digest(self) -> str:
        """A hash of the whole content: two stores are the same if their digests are."""
        return self._opened.digest

    def info(self) -> dict[str, Any]:
        """The fields of `extsearch info --json`."""
        return {**stored_facts(self._opened), **index_fields(self._opened)}

    def search(
        self,
        gamma: Gamma | None = None,
        k: int | None = 10,
        *,
        min_influence: float | None = None,
        non_containment: bool = False,
        cohesion: CohesionName = "core",
        containing: Any = None,
        algorithm: AlgorithmName = "local",
        growth: float = 2.0,
        memory: int | str | Budget | None = None,
        tmp: PathLike | None = None,
        threads: int | None = None,
        disjoint: bool = False,
        closest: bool = False,
        weights: Any = None,
        weight_column: str | int | None = None,
        default_weight: float | None = None,
        members: Listed | None = None,
        around: Any = None,
        among: Any = None,
    ) -> Search:
        """Find the most influential communities. The result is an iterator, which does its work
        only when asked for the next one.

        Args:
            gamma: How many neighbours each member must have within its community. "max" finds the
                highest that has one. Only with `around` can it be left out, and it is then "max".
            k: How many communities to find. None goes on until the caller stops.
            min_influence: Leave out the communities of lower influence than this.
            non_containment: Give only the communities that contain no other.
            cohesion: What holds a community together: "core", "truss", "connectivity" or
                "density". It says what `gamma` measures.
            containing: An id or a name, or several. Every community must hold them all.
            algorithm: "local" reads only as much of the store as the answer needs. "online-all"
                reads all of it, as a baseline.
            growth: How many times larger each round's prefix is than the last.
            memory: The most that the search may add to the process, in bytes or as in "2G". The
                default is half of what is available.
            tmp: The folder for scratch files, which only a tight budget needs.
            threads: How many threads may read the store. The default is one for each core.
            disjoint: Give the best community, then the best of the graph without it, and so on.
            closest: Rank vertices by their hops from `containing` first, and then by weight.
            weights: Weights for this search alone: a file, a mapping from ids or a pandas Series.
                A set of ids keeps the store's weights. Vertices that are not listed are left out.
            weight_column: The name, or the position from 1, of the column of that file to use.
            default_weight: The weight of the vertices that `weights` does not list.
            members: Whom `Search.to_pandas` lists for each community: "all", "none", or the "new"
                members, which are in none of its children.
            around: An id or a name, or several. Only they and their neighbours take part, ranked by
                how much their neighbourhoods overlap with theirs. Every community holds them all.
            among: A file or a collection of ids. Only those and the edges between them take part.
        """
        query = Query(
            gamma,
            k,
            min_influence=min_influence,
            non_containment=non_containment,
            cohesion=cohesion,
            containing=containing,
            algorithm=algorithm,
            growth=growth,
            memory=memory,
            tmp=tmp,
            threads=threads,
            disjoint=disjoint,
            closest=closest,
            weights=weights,
            weight_column=weight_column,
            default_weight=default_weight,
            members=members,
            around=around,
            among=among,
        )
        budget = self._default_budget if memory is None else memory
        return Search(self, self._opened, query, Resources.of(budget, tmp, threads))

    def profile(
        self,
        *,
        memory: int | str | Budget | None = None,
        tmp: PathLike | None = None,
        threads: int | None = None,
    ) -> Profile:
        """How large each γ-core is, which helps to choose γ. Without an index, it reads the whole
        store."""
        return Profile(core_sizes(self._opened, Resources.of(memory, tmp, threads)))

    def vertex_table(
        self,
        *,
        memory: int | str | Budget | None = None,
        tmp: PathLike | None = None,
        threads: int | None = None,
    ) -> VertexTable:
        """Every vertex, with its weight, degree and core number. Without an index, it reads the
        whole store."""
        return VertexTable(
            self._opened, decompose(self._opened, Resources.of(memory, tmp, threads))
        )

    def index(
        self,
        *,
        memory: int | str | Budget | None = None,
        tmp: PathLike | None = None,
        threads: int | None = None,
    ) -> None:
        """Build the store's index, in place of any that it has. It changes no answer, and makes
        the profile and questions about single vertices quick. The store must be a folder."""
        write_index(self._opened, Resources.of(memory, tmp, threads))

    def verify(self, *, memory: int | str | Budget | None = None) -> None:
        """Read every file and check the format's invariants. Raises StoreError on damage."""
        from extsearch.store.verify import verify

        # Afresh, so that nothing is taken on trust from an earlier read.
        verify(OpenStore(self._opened.address, self._opened.storage_options), Budget.of(memory))

    @cached_property
    def _default_budget(self) -> Budget:
        """Half of the available memory. It is kept, as finding it outlasts a small search."""
        return Budget.of(None)

    def __reduce__(self) -> tuple[Any, ...]:
        return Store, (self._opened,)

    def _repr_html_(self) -> str:
        fields = ("vertices", "edges", "max_degree", "weights", "ids", "names", "bytes")
        info = self.info()
        row = [info[field] for field in fields]
        return notebook.table(f"Store {self._opened.location}", fields, [row])

    def __repr__(self) -> str:
        return (
            f"<Store {self._opened.location!r}: {self.vertices:,} vertices, {self.edges:,} edges, "
            f"{self._opened.metadata.weights} weights>"
        )


def open(store: PathLike, *, storage_options: Mapping[str, Any] | None = None) -> Store:
    """Open a folder, or an s3:// or https:// URL, whose `storage_options` go to fsspec."""
    return Store(OpenStore(store, storage_options))


def index_hint(store: Store, seconds: float) -> str | None:
    """The command line's advice after that long on what an index would save, if it has any."""
    hint = advice.index_hint(opened(store), seconds)
    return hint and as_flags(hint)


def influence_within(store: Store, edges: int) -> float | None:
    """The least influence that a search can get to by loading about that many edges, or None if
    the store has no more than that."""
    if store.edges <= edges:
        return None
    order = Stored(Reader(opened(store)))
    windows = order.windows(0, store.vertices)
    first, offsets = next(window for window in windows if window[1][-1] > edges)
    last = max(first + int((offsets[1:] <= edges).sum()) - 1, 0)
    # A search loads a tie class whole, so one that goes on past those edges is left out.
    return math.nextafter(order.weight(last + 1), math.inf)


def opened(store: Store) -> OpenStore:
    """What lies behind a `Store`, for the rest of the library."""
    return store._opened  # noqa: SLF001
