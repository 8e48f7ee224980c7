"""Spreads rows over a Dask cluster. Workers read the store, and results are written here."""

import contextlib
import logging
import os
import pickle
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from pathlib import Path
from typing import Any

from extsearch.api import Store
from extsearch.base.budget import MIB, Budget
from extsearch.base.errors import ExtsearchError, InputError, require
from extsearch.base.wording import without_secrets
from extsearch.batch.results import Outcome
from extsearch.batch.rows import Row
from extsearch.batch.worker import CLIENT_BYTES, Reply, Task
from extsearch.output.destination import replacing

_TLS_ADVICE = (
    "; TLS takes its certificates from Dask's settings distributed.comm.tls.ca-file, .client.cert "
    "and .client.key"
)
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
    budget.require(CLIENT_BYTES + MIB, "a Dask client")
    try:
        client = distributed.Client(address, timeout=_SECONDS_TO_CONNECT)
    except Exception as error:  # each of Dask's protocols has exceptions of its own
        advice = _TLS_ADVICE if address.startswith(("tls:", "wss:")) else ""
        raise ExtsearchError(
            f"no Dask scheduler answers at {address} ({_brief(error)}){advice}"
        ) from None
    job, call = (
        (store.address, store.digest, budget, tmp and os.path.abspath(tmp)),
        _portable_call(),
    )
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
                task = pickle.dumps(Task(row, weights, *job))
                running[client.submit(call, task, pure=False)] = row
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


def _portable_call() -> Callable[[bytes], Reply]:
    """A nested function is pickled whole, so it loads where extsearch is not installed."""

    def extsearch_row(task):  # type: ignore[no-untyped-def]
        try:
            from extsearch.batch.worker import serve
        except ImportError as error:
            return f"a worker lacks this version of extsearch ({error}); install it on each"
        return serve(task)

    return extsearch_row


def _brief(error: Exception) -> str:
    return without_secrets(f"{type(error).__name__}: {' '.join(str(error).split())}")


def _collect(future: Any, row: Row, folder: Path) -> Outcome:
    try:
        reply: Reply = future.result()
        if isinstance(reply, str):
            return Outcome(row, "failed", error=reply)
        with replacing(folder / row.file) as draft:
            draft.write_bytes(reply[0])
    except ExtsearchError as error:
        return Outcome(row, "failed", error=error.with_flags)
    except Exception as error:  # such as a row that kills its workers
        return Outcome(row, "failed", error=f"on the cluster: {_brief(error)}")
    return Outcome(row, "done", reply[1])


def _weight_file(row: Row, largest: int) -> bytes | str | None:
    """Its content, to go with the row. Workers must reach a folder or a large file themselves."""
    if not (path := row.options["weights"]):
        return None
    try:
        sent = os.path.isfile(path) and os.path.getsize(path) <= largest
        return Path(path).read_bytes() if sent else os.path.abspath(path)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; check the path") from None
