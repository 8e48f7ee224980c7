"""Fetches one task's files, and counts them. From afar, it starts on those likely to come next."""

import threading
from collections.abc import Container, Iterable
from typing import TYPE_CHECKING, cast

from extsearch.store.files import Files
from extsearch.store.format import DTYPES, ROOT, Array, chunk_key

if TYPE_CHECKING:
    from concurrent.futures import Future

    from extsearch.store.remote import RemoteFiles

_SMALL_FILE = 2**16
_MOST_AHEAD = 32  # chunks of one array
_LEAST_ROOM = 2**22


class Fetcher:
    def __init__(self, files: Files, kept: Container[tuple[str, int]], bytes_read: int) -> None:
        self._files, self._kept, self._lock = files, kept, threading.RLock()
        self.bytes_read, self.chunks_read = bytes_read, 0

    def chunk(self, array: Array, index: int) -> bytes | None:
        return self._counted(self._files.fetch(chunk_key(array.name, index)), chunks=1)

    def metadata(self, array: Array) -> bytes | None:
        return self._counted(self._files.fetch(f"{array.name}/{ROOT}"), chunks=0)

    def expect_starts(self, arrays: Iterable[Array]) -> None:
        """The metadata and first chunk of each will be wanted."""

    def share(self, room: int) -> int:
        """Takes what it needs of these bytes, and returns the rest."""
        return room

    def rest(self) -> None:
        """Drop what was fetched ahead."""

    def _counted(self, content: bytes | None, chunks: int) -> bytes | None:
        if content is not None:
            with self._lock:
                self.bytes_read += len(content)
                self.chunks_read += chunks
        return content


class RemoteFetcher(Fetcher):
    """An array that is read in sequence is fetched further ahead the longer that goes on."""

    def __init__(self, files: Files, kept: Container[tuple[str, int]], bytes_read: int) -> None:
        super().__init__(files, kept, bytes_read)
        self._remote, self._room = cast("RemoteFiles", files), _LEAST_ROOM
        self._started: dict[str, dict[int, Future[bytes | None]]] = {}  # index -1 is the metadata
        self._runs: dict[str, range] = {}

    def chunk(self, array: Array, index: int) -> bytes | None:
        with self._lock:
            run = self._runs.get(array.name, range(0))
            # Threads that decode ahead may ask a little out of order.
            goes_on = bool(run) and run.stop - 4 <= index < run.stop + 4
            run = range(run.start, max(run.stop, index + 1)) if goes_on else range(index, index + 1)
            self._runs[array.name], future = run, self._take(array, index)
            room = self._room // 2 if array.name == "neighbors" else self._room // 12
            most = min(2 * (len(run) - 1), max(room // _largest(array), 1), _MOST_AHEAD)
            wanted, started = (
                range(run.stop, min(run.stop + most, array.chunks)),
                self._started[array.name],
            )
            for at in [
                at for at in started if at > 0 and not run.stop - 4 <= at < run.stop + _MOST_AHEAD
            ]:
                started.pop(at).cancel()
            for at in wanted:
                if (array.name, at) not in self._kept:
                    started[at] = self._take(array, at)
        return future.result()

    def metadata(self, array: Array) -> bytes | None:
        with self._lock:
            future = self._take(array, -1)
        return future.result()

    def expect_starts(self, arrays: Iterable[Array]) -> None:
        with self._lock:
            for array in arrays:
                for index in range(-1, min(array.chunks, 1)):
                    future = self._take(array, index)
                    self._started[array.name][index] = future

    def share(self, room: int) -> int:
        self._room = min(room // 2, 2**26)
        return room - self._room

    def rest(self) -> None:
        with self._lock:
            for started in self._started.values():
                for index in [index for index in started if index > 0]:
                    started.pop(index).cancel()

    def _take(self, array: Array, index: int) -> "Future[bytes | None]":
        """The fetch that was started, or a new one."""
        if future := self._started.setdefault(array.name, {}).pop(index, None):
            return future
        key = f"{array.name}/{ROOT}" if index < 0 else chunk_key(array.name, index)
        largest = _SMALL_FILE if index < 0 else _largest(array)
        return self._remote.start(key, largest, lambda content: self._counted(content, index >= 0))


def _largest(array: Array) -> int:
    """Blosc stores what it can't compress, behind a short header."""
    return array.chunk * DTYPES[array.name].itemsize + 1024
