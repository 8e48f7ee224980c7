"""A store's files at a URL. Fetches run side by side, on an event loop of their own."""

import asyncio
import contextlib
import os
import threading
import weakref
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from typing import Any

from extsearch.base.errors import StoreError, UsageError, require
from extsearch.store import transports
from extsearch.store.files import LARGEST_FILE, shown
from extsearch.store.transports import S3, Http, Refused

_RETRY_DELAYS = (0.1, 0.4, 1.6)  # seconds
_LONGEST_FETCH = 120  # seconds, against a server that trickles

# What a forked child inherits shares its sockets with the parent, and must never be closed.
_inherited: list["_Connection"] = []


class RemoteFiles:
    def __init__(self, url: str, storage_options: Mapping[str, Any] | None) -> None:
        scheme, self._shown = url.partition("://")[0], shown(url)
        if scheme not in ("s3", "http", "https"):
            raise UsageError(
                f"{self._shown}: a store is a folder, or an s3://, https:// or http:// URL"
            )
        if scheme == "s3" and self._shown != url.rstrip("/"):
            raise UsageError(
                f"{self._shown}: an s3:// URL is a bucket and a path; "
                "give credentials in the AWS variables"
            )
        for module in ("fsspec", "s3fs" if scheme == "s3" else "aiohttp"):
            require(module, "remote", f"reading {self._shown}")
        self._url, self._options = url, storage_options or {}
        self._connections: dict[int, _Connection] = {}  # by process
        weakref.finalize(self, _close, self._connections)

    def fetch(self, key: str) -> bytes | None:
        return self.start(key, LARGEST_FILE, lambda _: None).result()

    def start(
        self, key: str, largest: int, arrived: Callable[[bytes | None], object]
    ) -> "Future[bytes | None]":
        """`arrived` is told, on another thread, even if no one comes to want the result."""
        connection = self._connections.get(os.getpid())
        if connection is None:
            fresh = _Connection(self._url, self._options)
            connection = self._connections.setdefault(os.getpid(), fresh)
            if connection is not fresh:  # another thread was first
                fresh.close()

        async def fetch() -> bytes | None:
            arrived(content := await connection.fetch(key, largest))
            return content

        return asyncio.run_coroutine_threadsafe(fetch(), connection.loop)


class _Connection:
    def __init__(self, url: str, options: Mapping[str, Any]) -> None:
        self._url, self._options, self.loop = url, options, asyncio.new_event_loop()
        self._transport: Http | S3 | None = None
        self._connecting = asyncio.Lock()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def _run(self) -> None:
        self.loop.run_forever()
        self.loop.close()

    async def fetch(self, key: str, largest: int) -> bytes | None:
        delays, stalls = list(_RETRY_DELAYS), 0
        while True:
            try:
                transport = await self._connected()
                return await asyncio.wait_for(transport.get(key, largest), _LONGEST_FETCH)
            except StoreError:
                raise
            except Exception as error:  # each transport has exceptions of its own
                cause = " ".join(str(error).split()) or type(error).__name__
                if "timeout" in f"{type(error).__name__} {cause}".lower():
                    cause = f"the server stalled for {transports.SILENT_SECONDS} s"
                    stalls += 1
                if not delays or stalls == 2 or isinstance(error, Refused | ValueError):
                    # A library's message may quote a URL that it couldn't parse.
                    cause = "the URL is malformed" if "URL" in type(error).__name__ else cause
                    complaint = f"can't be fetched ({cause}); check the address and credentials"
                    raise StoreError(f"{shown(self._url)}/{key} {complaint}") from None
            await asyncio.sleep(delays.pop(0))

    async def _connected(self) -> Http | S3:
        async with self._connecting:
            if self._transport is None:
                transport = (S3 if self._url.startswith("s3:") else Http)(self._url, self._options)
                await transport.connect()
                self._transport = transport
        return self._transport

    def close(self) -> None:
        async def finish() -> None:
            others = asyncio.all_tasks() - {asyncio.current_task()}
            for task in others:
                task.cancel()
            await asyncio.gather(*others, return_exceptions=True)
            if self._transport:
                with contextlib.suppress(Exception):
                    await self._transport.close()
            self.loop.stop()

        asyncio.run_coroutine_threadsafe(finish(), self.loop)
        if threading.current_thread() is not self._thread:
            self._thread.join(1)


def _close(connections: dict[int, _Connection]) -> None:
    for process, connection in connections.items():
        connection.close() if process == os.getpid() else _inherited.append(connection)
