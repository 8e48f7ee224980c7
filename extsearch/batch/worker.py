"""One row on a Dask worker. Only plain values travel, so a scheduler needs no extsearch."""

import contextlib
import functools
import io
import pickle
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from extsearch import api
from extsearch.api import Store
from extsearch.base import limits
from extsearch.base.budget import MIB, Budget
from extsearch.base.errors import ExtsearchError, InputError, StoreError
from extsearch.batch.answer import answer
from extsearch.batch.rows import Row

CLIENT_BYTES = 96 * MIB

Reply = tuple[bytes, dict[str, Any]] | str  # a result and its figures, or why there is none


@dataclass(frozen=True)
class Task:
    row: Row
    weights: bytes | str | None  # the content of the row's weight file, or where it is
    address: str
    digest: str
    budget: Budget  # the client's
    tmp: str | None


def serve(pickled: bytes) -> Reply:
    task: Task = pickle.loads(pickled)
    try:
        return _answer(task)
    except ExtsearchError as error:
        return error.with_flags


def _answer(task: Task) -> tuple[bytes, dict[str, Any]]:
    if task.tmp is not None and not Path(task.tmp).is_dir():
        raise StoreError(f"--tmp {task.tmp} is not a folder on a worker; create it on each")
    with (
        _with_weights(task.row, task.weights, task.tmp) as row,
        tempfile.TemporaryFile(dir=task.tmp) as file,
    ):
        out, budget = io.TextIOWrapper(file, "utf-8", newline=""), _budget_here(task.budget)
        figures = answer(_opened(task.address, task.digest), row, out, budget, task.tmp)
        out.flush()
        copies = 3 * file.tell()  # it is copied on its way
        task.budget.require(CLIENT_BYTES + copies, "bringing this result back from the cluster")
        budget.require(copies, "sending this result")
        file.seek(0)
        return file.read(), figures


@functools.cache
def _share_of_the_worker() -> tuple[int, str]:
    """Measured once, before its rows take any."""
    from distributed import get_worker

    return limits.available_memory() // get_worker().state.nthreads, "a thread of the Dask worker"


def _budget_here(given: Budget) -> Budget:
    own = Budget.of(given.total)
    return replace(own, used=given.used, ceiling=min(own.ceiling, _share_of_the_worker()))


@functools.lru_cache(maxsize=1)
def _opened(address: str, digest: str) -> Store:
    store = api.open(address)
    if store.digest != digest:
        raise StoreError(f"{address} is a different store on a worker; give all the same one")
    return store


@contextlib.contextmanager
def _with_weights(row: Row, weights: bytes | str | None, tmp: str | None) -> Iterator[Row]:
    if row.query is None or weights is None:
        yield row
        return
    given = row.query.weights
    with tempfile.TemporaryDirectory(dir=tmp) as folder:
        if isinstance(weights, bytes):
            (copy := Path(folder, Path(given).name)).write_bytes(weights)
            weights = str(copy)
        try:
            yield replace(row, query=replace(row.query, weights=weights))
        except InputError as error:
            raise InputError(error.with_flags.replace(weights, given)) from None
