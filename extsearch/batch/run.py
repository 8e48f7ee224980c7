"""Runs a table's rows. They share the store's decoded chunks, so the prefix is fetched once."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from extsearch.api import Store
from extsearch.base.budget import Budget
from extsearch.base.errors import ExtsearchError
from extsearch.batch.answer import answer
from extsearch.batch.results import Outcome, Results
from extsearch.batch.rows import Row
from extsearch.output.destination import text_file


def run_batch(
    store: Store,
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


def _run_here(store: Store, row: Row, folder: Path, budget: Budget, tmp: str | None) -> Outcome:
    try:
        with text_file(folder / row.file) as out:
            return Outcome(row, "done", answer(store, row, out, budget, tmp))
    except ExtsearchError as error:
        return Outcome(row, "failed", error=error.with_flags)
