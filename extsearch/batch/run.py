"""Runs a table's rows. They share the store's decoded chunks, so the prefix is fetched once."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any, TextIO

from extsearch._budget import Budget
from extsearch._errors import ExtsearchError
from extsearch._search import Search
from extsearch.batch.results import Outcome, Results
from extsearch.batch.rows import Row
from extsearch.output import EXTRA_VERTEX_BYTES, WRITERS
from extsearch.output.destination import text_file
from extsearch.store.reader import OpenStore


def run_batch(
    store: OpenStore,
    rows: Sequence[Row],
    folder: Path,
    budget: Budget,
    tmp: str | None,
    scheduler: str | None,
) -> Iterator[Outcome]:
    results, outcomes, waiting = Results(folder, store.digest), [], []
    for row in rows:
        outcome = Outcome(row, "failed", error=row.error) if row.error else results.earlier(row)
        if outcome is None or outcome.error:
            results.forget(row)
        outcomes += [outcome] if outcome else []
        waiting += [] if outcome else [row]
    yield from list(outcomes)
    if scheduler and waiting:
        from extsearch.batch.cluster import run_on_cluster

        running = run_on_cluster(store, waiting, folder, budget, tmp, scheduler)
    else:
        running = (_run_here(store, row, folder, budget, tmp) for row in waiting)
    try:
        for outcome in running:
            if not outcome.error:
                results.record(outcome)
            outcomes.append(outcome)
            yield outcome
    finally:
        results.write_table(outcomes)


def answer(
    store: OpenStore, row: Row, out: TextIO, budget: Budget, tmp: str | None
) -> dict[str, Any]:
    """Write one row's result, and return its figures."""
    assert row.query is not None
    with Search(store, row.query, budget, tmp, EXTRA_VERTEX_BYTES.get(row.format, 0)) as search:
        WRITERS[row.format](search, out)
        return {"communities": search._reported, **asdict(search.stats)}


def _run_here(store: OpenStore, row: Row, folder: Path, budget: Budget, tmp: str | None) -> Outcome:
    try:
        with text_file(folder / row.file) as out:
            return Outcome(row, "done", answer(store, row, out, budget, tmp))
    except ExtsearchError as error:
        return Outcome(row, "failed", error=str(error))
