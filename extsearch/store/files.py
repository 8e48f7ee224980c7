"""Fetches a store's files, from a folder or through Zarr's remote store."""

import contextlib
import os
import time
import weakref
from collections.abc import Mapping
from typing import Any, Protocol

from extsearch.base.errors import StoreError, UsageError, require

_LARGEST_FILE = 2**23  # several times the largest chunk
_RETRY_DELAYS = (0.1, 0.4, 1.6)  # seconds
_TIMEOUT = 60


class Files(Protocol):
    def fetch(self, key: str) -> bytes | None:
        """None if there is no such file; any other failure is a StoreError."""


def is_remote(location: str) -> bool:
    return "://" in location


def files_at(location: str, storage_options: Mapping[str, Any] | None) -> Files:
    return RemoteFiles(location, storage_options) if is_remote(location) else LocalFiles(location)


class LocalFiles:
    def __init__(self, folder: str) -> None:
        self._folder = os.path.abspath(folder)

    def fetch(self, key: str) -> bytes | None:
        try:
            with open(f"{self._folder}/{key}", "rb") as file:
                return file.read(min(os.fstat(file.fileno()).st_size, _LARGEST_FILE))
        except (FileNotFoundError, NotADirectoryError):
            return None
        except OSError as error:
            raise StoreError(f"{error.filename} can't be read: {error.strerror}") from None


class RemoteFiles:
    def __init__(self, url: str, storage_options: Mapping[str, Any] | None) -> None:
        scheme = url.partition("://")[0]
        if scheme not in ("s3", "http", "https"):
            raise UsageError(f"{url}: a store is a folder, or an s3://, https:// or http:// URL")
        require("s3fs" if scheme == "s3" else "aiohttp", "remote", f"reading {url}")
        self._event_loop = require("fsspec.asyn", "remote", f"reading {url}")
        from zarr.core.buffer import default_buffer_prototype
        from zarr.storage import FsspecStore

        self._url, self._prototype = url, default_buffer_prototype()
        options = {"skip_instance_cache": True, **(storage_options or {})}
        self._store = FsspecStore.from_url(url, storage_options=options, read_only=True)
        self._connected = False

    def fetch(self, key: str) -> bytes | None:
        delays = list(_RETRY_DELAYS)
        while True:
            try:
                loop = self._event_loop.get_loop()
                content: bytes | None = self._event_loop.sync(
                    loop, self._get, key, timeout=_TIMEOUT
                )
                return content
            except Exception as error:  # each transport has exceptions of its own
                if not delays or isinstance(error, PermissionError):
                    cause = " ".join(str(error).split()) or type(error).__name__
                    complaint = f"can't be fetched ({cause}); check the address and credentials"
                    raise StoreError(f"{self._url}/{key} {complaint}") from None
                time.sleep(delays.pop(0))

    async def _get(self, key: str) -> bytes | None:
        if not self._connected:
            # fsspec leaves an asynchronous file system's session open, and aiohttp then complains.
            session = await self._store.fs.set_session()
            weakref.finalize(self, _close, self._event_loop.get_loop(), session)
            self._connected = True
        buffer = await self._store.get(key, self._prototype)
        return None if buffer is None else buffer.to_bytes()


def _close(loop: Any, session: Any) -> None:
    import asyncio

    with contextlib.suppress(Exception):
        asyncio.run_coroutine_threadsafe(session.close(), loop).result(timeout=1)
