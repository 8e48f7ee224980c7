"""Spreads rows over a Dask cluster. Workers read the store, and results are written here."""

import contextlib
import functools
import io
import logging
import os
import tempfile
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from dataclasses import replace
from pathlib import Path
from typing import Any

from extsearch import api
from extsearch.api import Store
from extsearch.base.budget import MIB, Budget
from extsearch.base.errors import ExtsearchError, InputError, StoreError, require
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
        waiting, running = deque(rows), dict[Any, Row]()
        while waiting or running:
            # A few rows for each thread keep workers busy without piling results up on them.
            room = max(2 * _threads(client, address) - len(running), 0)
            for row in [waiting.popleft() for _ in range(min(room, len(waiting)))]:
                try:
                    weights = _weight_file(row, budget.room // (4 * len(running) + 4 * room))
                except ExtsearchError as error:
                    yield Outcome(row, "failed", error=error.with_flags)
                    continue
                running[client.submit(_answer_remotely, row, weights, *job, pure=False)] = row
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
        return Outcome(row, "failed", error=error.with_flags)
    except Exception as error:  # a row that kills its workers, a worker without extsearch, ...
        return Outcome(row, "failed", error=f"on the cluster: {type(error).__name__}: {error}")
    return Outcome(row, "done", figures)


@functools.lru_cache(maxsize=1)
def _opened(address: str, digest: str) -> Store:
    store = api.open(address)
    if store.digest != digest:
        raise StoreError(f"{address} is a different store on a worker; give all the same one")
    return store


def _weight_file(row: Row, largest: int) -> bytes | str | None:
    """Its content, to go with the row. Workers must reach a folder or a large file themselves."""
    if not (path := row.options["weights"]):
        return None
    try:
        sent = os.path.isfile(path) and os.path.getsize(path) <= largest
        return Path(path).read_bytes() if sent else os.path.abspath(path)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; check the path") from None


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


def _answer_remotely(
    row: Row,
    weights: bytes | str | None,
    address: str,
    digest: str,
    budget: Budget,
    tmp: str | None,
) -> tuple[bytes, dict[str, Any]]:
    with _with_weights(row, weights, tmp) as row, tempfile.TemporaryFile(dir=tmp) as file:
        out = io.TextIOWrapper(file, "utf-8", newline="")
        figures = answer(_opened(address, digest), row, out, budget, tmp)
        out.flush()
        needed = _CLIENT_BYTES + 3 * file.tell()  # it is copied on its way
        budget.require(needed, "bringing this result back from the cluster")
        file.seek(0)
        return file.read(), figures
