"""What all the requests to one server share: the store's place, the memory, and the core numbers.

Each request opens the store anew, which takes a fraction of a millisecond. So a store that was
replaced or indexed is picked up at once, and no chunks stay cached outside a request's budget.
"""

import contextlib
import threading
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from extsearch import api
from extsearch.base.budget import MIB, Budget
from extsearch.base.cancellation import stop_if_cancelled
from extsearch.base.errors import BudgetError
from extsearch.base.progress import current_progress
from extsearch.base.resources import Resources
from extsearch.server.settings import settings
from extsearch.server.shares import Shares

Result = TypeVar("Result")

# For each request's thread, the start of its reply and its connection's buffers, and for the
# modules that are imported on first use.
_CONNECTION_BYTES = 12 * MIB
_LOOKUP_BYTES = 16 * MIB  # a window of names in its several spellings, or an index's chunks
_LEAST_SEARCH_BYTES = 64 * MIB  # the fixed items of a search for a circle, and its drawing
_LEAST_SHARE_BYTES = 96 * MIB  # with less, most searches would start again with the whole budget
_MOST_COMPLETIONS = 20


class Site:
    """location: the store's path or URL, as the user gave it."""

    def __init__(self, location: str, resources: Resources) -> None:
        """Refuses a budget that is too small, and a store that can't be opened."""
        self.location = location
        self.tmp = resources.tmp
        self._resources = resources
        self.open()

        budget = resources.budget
        budget.require(_CONNECTION_BYTES + _LOOKUP_BYTES + _LEAST_SEARCH_BYTES, "a server")
        for_searches = budget.less(_CONNECTION_BYTES + _LOOKUP_BYTES)
        count = min(for_searches.room // _LEAST_SHARE_BYTES, settings.most_searches)
        self._searches = Shares(for_searches, max(count, 1))
        # Looking up a name has memory of its own, so that it never waits for a search.
        self._lookups = Shares(Budget(_LOOKUP_BYTES), 1)

        self._core_numbers: api.CoreNumbers | None = None
        self._finding_core_numbers = threading.Lock()

    def open(self) -> api.Store:
        return api.open(self.location)

    def with_memory(self, task: Callable[[Resources], Result]) -> Result:
        """Run a task that reads edges, once it is its turn. `Shares` may call it twice."""
        progress = current_progress()
        return self._searches.run(
            lambda budget: task(replace(self._resources, budget=budget, progress=progress))
        )

    def search(self, query: api.Query, resources: Resources) -> api.Search:
        return self.open().search(**{**vars(query), **resource_keywords(resources)})

    def known_core_numbers(self, digest: str) -> api.CoreNumbers | None:
        """Those of the store with this digest, if an earlier request has found them."""
        known = self._core_numbers
        return known if known and known.digest == digest else None

    def core_numbers(self, store: api.Store) -> api.CoreNumbers:
        """The first request that asks reads the whole store for them, and any others wait."""
        while not self._finding_core_numbers.acquire(timeout=settings.waking_seconds):
            current_progress().stage("waiting for the core numbers", None)
            stop_if_cancelled()
        try:
            self._core_numbers = self.known_core_numbers(store.digest) or self.with_memory(
                lambda resources: api.CoreNumbers(store, resources)
            )
            return self._core_numbers
        finally:
            self._finding_core_numbers.release()

    def quick_profile(self, store: api.Store) -> api.Profile | None:
        """The profile, if an index or an earlier request has it ready."""
        if known := self.known_core_numbers(store.digest):
            return known.profile
        if store.info()["index"]:
            # If the index is damaged, this would read the store, and is refused the memory to.
            with contextlib.suppress(BudgetError):
                return self._lookups.run(lambda budget: store.profile(memory=budget))
        return None

    def completions(
        self, store: api.Store, text: str, core_numbers: api.CoreNumbers | None = None
    ) -> list[api.VertexRow]:
        """The vertices that start so, with degrees and core numbers if those are given or ready."""
        known = core_numbers or self.known_core_numbers(store.digest)

        def look_up(_budget: Budget) -> list[api.VertexRow]:
            ranks = api.completions(store, text, _MOST_COMPLETIONS)
            return api.vertex_rows(store, ranks, known)

        return self._lookups.run(look_up)


def resource_keywords(resources: Resources) -> dict[str, Any]:
    """The keywords that give a call of the library these resources."""
    return {"memory": resources.budget, "tmp": resources.tmp, "threads": resources.threads}
