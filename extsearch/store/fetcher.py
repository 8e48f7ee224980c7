"""Fetches the files of one task, and counts their bytes.

From a folder, a file is read when it is asked for. From a URL each request costs a round trip, so
the files that are likely to be wanted next are prefetched: asked for before they are needed.
"""

import threading
from collections import defaultdict
from collections.abc import Container, Iterable
from functools import partial
from typing import TYPE_CHECKING

from extsearch.store.files import Files
from extsearch.store.format import DTYPES, INDEX, Array, chunk_key, metadata_key

if TYPE_CHECKING:
    from concurrent.futures import Future

    from extsearch.store.remote import RemoteFiles

_LARGEST_METADATA = 2**16  # bytes; an array's zarr.json has about 500
_CHUNK_OVERHEAD = 1024  # bytes, well over Blosc's header and the checksum

_MOST_PREFETCHED = 32  # chunks of one array
_DEFAULT_PREFETCH_BYTES = 2**22  # for a task that has no cache to take them from
_MOST_PREFETCH_BYTES = 2**26  # half of it holds the most chunks of `neighbors`, at their largest
_OTHER_ARRAYS = 6  # besides `neighbors` and the small table of checksums, a store has at most these
# Threads that decode ahead may ask out of order, by fewer than this many chunks.
_DISORDER = 4


class Fetcher:
    """Fetches each file when it is asked for. Any thread may ask."""

    def __init__(self, files: Files, bytes_read: int) -> None:
        self._files = files
        self._lock = threading.RLock()
        self.bytes_read = bytes_read
        self.index_bytes_read = 0  # which are among those
        self.chunks_read = 0

    def chunk(self, array: Array, index: int) -> bytes | None:
        """The file of one chunk, or None if it is missing."""
        key = chunk_key(array.name, index)
        return self._count_chunk(key, self._files.fetch(key))

    def metadata(self, array: Array) -> bytes | None:
        """The array's zarr.json, or None if it is missing."""
        return self.file(metadata_key(array.name))

    def file(self, key: str) -> bytes | None:
        """Any other file, or None if it is missing."""
        return self._count_bytes(key, self._files.fetch(key))

    def prefetch_starts(self, arrays: Iterable[Array]) -> None:
        """Says that the metadata and the first chunk of each array are likely to be wanted."""

    def take_room(self, room: int) -> int:
        """Takes the bytes that prefetching needs out of `room`, and returns the rest."""
        return room

    def cancel_prefetches(self) -> None:
        """Drops what was prefetched for scans, to free its memory."""

    def _count_bytes(self, key: str, content: bytes | None) -> bytes | None:
        if content is not None:
            with self._lock:
                self.bytes_read += len(content)
                if key.startswith(f"{INDEX}/"):
                    self.index_bytes_read += len(content)
        return content

    def _count_chunk(self, key: str, content: bytes | None) -> bytes | None:
        if content is not None:
            with self._lock:
                self.chunks_read += 1
        return self._count_bytes(key, content)


class RemoteFetcher(Fetcher):
    """Prefetches further into an array, the longer that it has been read in sequence.

    So a short query fetches little that it doesn't use, and a scan seldom waits for a round trip.
    """

    def __init__(
        self, files: "RemoteFiles", bytes_read: int, cached: Container[tuple[str, int]]
    ) -> None:
        """`cached` holds the array name and index of each chunk that needs no fetching."""
        super().__init__(files, bytes_read)
        self._remote = files
        self._cached = cached
        self._room = _DEFAULT_PREFETCH_BYTES
        # All three are by the array's name.
        self._scans: dict[str, range] = {}  # the chunks that were last read in sequence
        self._prefetched_metadata: dict[str, Future[bytes | None]] = {}
        self._prefetched: dict[str, dict[int, Future[bytes | None]]] = defaultdict(dict)

    def chunk(self, array: Array, index: int) -> bytes | None:
        with self._lock:
            fetch = self._prefetched[array.name].pop(index, None) or self._start_chunk(array, index)
            self._prefetch_after(self._extend_scan(array, index), array)
        return fetch.result()

    def metadata(self, array: Array) -> bytes | None:
        with self._lock:
            fetch = self._prefetched_metadata.pop(array.name, None) or self._start_metadata(array)
        return fetch.result()

    def prefetch_starts(self, arrays: Iterable[Array]) -> None:
        with self._lock:
            for array in arrays:
                if array.name not in self._prefetched_metadata:
                    self._prefetched_metadata[array.name] = self._start_metadata(array)
                if array.chunks:
                    self._prefetch(array, 0)

    def take_room(self, room: int) -> int:
        self._room = min(room // 2, _MOST_PREFETCH_BYTES)
        return room - self._room

    def cancel_prefetches(self) -> None:
        with self._lock:
            for name in self._prefetched:
                self._cancel_outside(range(0), name)

    def _extend_scan(self, array: Array, index: int) -> range:
        """Adds this chunk to the array's scan if it lies near its end, or else begins a new one."""
        scan = self._scans.get(array.name)
        if scan and scan.stop - _DISORDER <= index < scan.stop + _DISORDER:
            scan = range(scan.start, max(scan.stop, index + 1))
        else:
            scan = range(index, index + 1)
        self._scans[array.name] = scan
        return scan

    def _prefetch_after(self, scan: range, array: Array) -> None:
        """Keeps two chunks under way for each that the scan has read after its first."""
        self._cancel_outside(range(scan.stop - _DISORDER, scan.stop + _MOST_PREFETCHED), array.name)
        half = self._room // 2
        room = half if array.name == "neighbors" else half // _OTHER_ARRAYS
        fitting = max(room // _largest_file(array), 1)
        count = min(2 * (len(scan) - 1), fitting, _MOST_PREFETCHED)
        for index in range(scan.stop, min(scan.stop + count, array.chunks)):
            if (array.name, index) not in self._cached:
                self._prefetch(array, index)

    def _cancel_outside(self, wanted: range, name: str) -> None:
        """The first chunk always stays, since nearly every result reads it."""
        prefetched = self._prefetched[name]
        for index in list(prefetched):
            if index > 0 and index not in wanted:
                prefetched.pop(index).cancel()

    def _prefetch(self, array: Array, index: int) -> None:
        if index not in self._prefetched[array.name]:
            self._prefetched[array.name][index] = self._start_chunk(array, index)

    def _start_chunk(self, array: Array, index: int) -> "Future[bytes | None]":
        key = chunk_key(array.name, index)
        return self._remote.start(key, _largest_file(array), partial(self._count_chunk, key))

    def _start_metadata(self, array: Array) -> "Future[bytes | None]":
        key = metadata_key(array.name)
        return self._remote.start(key, _LARGEST_METADATA, partial(self._count_bytes, key))


def _largest_file(array: Array) -> int:
    """The most bytes in one of its chunks. What Blosc can't compress, it stores as it is."""
    return array.chunk * DTYPES[array.name].itemsize + _CHUNK_OVERHEAD
