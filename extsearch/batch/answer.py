"""One row's query, wherever it runs."""

from dataclasses import asdict
from typing import Any, TextIO

from extsearch.api import Store
from extsearch.base.budget import Budget
from extsearch.batch.rows import Row
from extsearch.output import WRITERS


def answer(store: Store, row: Row, out: TextIO, budget: Budget, tmp: str | None) -> dict[str, Any]:
    """Write one row's result, and return its figures."""
    with store.search(**row.options, memory=budget, tmp=tmp) as search:
        WRITERS[row.format](search, out)
        return {"communities": search.found, **asdict(search.stats)}
