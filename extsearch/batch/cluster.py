"""Spreads rows over a Dask cluster. Workers read the store, and results are written here."""

import contextlib
import functools
import io
import itertools
import logging
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from pathlib import Path
from typing import Any

from extsearch import api
from extsearch.api import Store
from extsearch.base.budget import MIB, Budget
from extsearch.base.errors import ExtsearchError, StoreError, require
from extsearch.batch.answer import answer
from extsearch.batch.results import Outcome
from extsearch.batch.rows import Row
from extsearch.output.destination import replacing

_CLIENT_BYTES = 96 * MIB
_SECONDS_TO_CONNECT = 10
_SECONDS_WITHOUT_WORKERS = 60


def run_on_cluster(
    store: Store,
    rows: Sequence[Row],
    folder: Path,
    budget: Budget,
    tmp: str | None,
    address: str,
) -> Iterator[Outcome]:
    distributed = require("distributed", "dask", "--scheduler")
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # failures are reported by row
    budget.require(_CLIENT_BYTES + MIB, "a Dask client")
    try:
        client = distributed.Client(address, timeout=_SECONDS_TO_CONNECT)
    except (OSError, ValueError) as error:
        raise ExtsearchError(f"no Dask scheduler answers at {address} ({error})") from None
    job = store.address, store.digest, budget, tmp
    with client:
        waiting, running = iter(rows), dict[Any, Row]()
        while True:
            # A few rows for each thread keep workers busy without piling results up on them.
            room = max(2 * _threads(client, address) - len(running), 0)
            for row in itertools.islice(waiting, room):
                running[client.submit(_answer_remotely, row, *job, pure=False)] = row
            if not running:
                return
            with contextlib.suppress(TimeoutError, CancelledError):
                distributed.wait(list(running), timeout=5, return_when="FIRST_COMPLETED")
            for future in [future for future in running if future.done()]:
                yield _collect(future, running.pop(future), folder)


def _threads(client: Any, address: str) -> int:
    try:
        client.wait_for_workers(1, timeout=_SECONDS_WITHOUT_WORKERS)
        return max(sum(client.nthreads().values()), 1)
    except Exception:  # a timeout, or any of the ways in which a connection is lost
        complaint = "is gone or has no workers; start some, and run this again to finish"
        raise ExtsearchError(f"the Dask scheduler at {address} {complaint}") from None


def _collect(future: Any, row: Row, folder: Path) -> Outcome:
    try:
        content, figures = future.result()
        with replacing(folder / row.file) as draft:
            draft.write_bytes(content)
    except ExtsearchError as error:
        return Outcome(row, "failed", error=str(error))
    except Exception as error:  # a row that kills its workers, a worker without extsearch, ...
        return Outcome(row, "failed", error=f"on the cluster: {type(error).__name__}: {error}")
    return Outcome(row, "done", figures)


@functools.lru_cache(maxsize=1)
def _opened(address: str, digest: str) -> Store:
    store = api.open(address)
    if store.digest != digest:
        raise StoreError(f"{address} is a different store on a worker; give all the same one")
    return store


def _answer_remotely(
    row: Row, address: str, digest: str, budget: Budget, tmp: str | None
) -> tuple[bytes, dict[str, Any]]:
    with tempfile.TemporaryFile(dir=tmp) as file:
        out = io.TextIOWrapper(file, "utf-8", newline="")
        figures = answer(_opened(address, digest), row, out, budget, tmp)
        out.flush()
        needed = _CLIENT_BYTES + 3 * file.tell()  # it is copied on its way
        budget.require(needed, "bringing this result back from the cluster")
        file.seek(0)
        return file.read(), figures
