"""Writes the arrays of a Zarr group: a store's, or its index's.

Each array is cut into chunks as its values come, and those are compressed and written on threads.
So only a few chunks are in memory.
"""

import os
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from extsearch.store import format
from extsearch.store.format import DTYPES, Array
from extsearch.store.publish import sync
from extsearch.store.settings import settings

_CHUNKS_PER_THREAD = 2  # in flight, so that a thread finds its next one waiting
_SYNC_THREADS = 16  # they only wait, and syncs made together share the file system's commits
_SYNC_BATCH = 256  # files queued at once, so that Ctrl-C need not wait for a whole array's


class ArrayWriter:
    """An array that is being written. `GroupWriter.begin` makes one."""

    def __init__(self, name: str, chunk: int, submit: Callable[[NDArray[Any], int], None]) -> None:
        """`submit` takes the values of each whole chunk, and its index."""
        self.name = name
        self.chunk = chunk
        self.length = 0
        self._submit = submit
        self._values = np.empty(chunk, DTYPES[name])

    def append(self, block: NDArray[Any]) -> None:
        """Adds these values to the array. They are copied, so the caller may reuse the block."""
        while len(block):
            index, filled = divmod(self.length, self.chunk)
            taken = block[: self.chunk - filled]
            block = block[len(taken) :]
            self._values[filled : filled + len(taken)] = taken
            self.length += len(taken)
            if filled + len(taken) == self.chunk:
                self._submit(self._values, index)
                self._values = np.empty_like(self._values)

    def flush(self) -> None:
        """Submits the last chunk, padded with zeros, unless it was whole."""
        index, filled = divmod(self.length, self.chunk)
        if filled:
            self._values[filled:] = 0
            self._submit(self._values, index)


class GroupWriter:
    """Writes arrays under a folder, and keeps what the group's metadata must say of them."""

    def __init__(self, folder: Path, threads: int) -> None:
        self._folder = folder
        self._most_in_flight = _CHUNKS_PER_THREAD * threads
        self._pool = ThreadPoolExecutor(threads)
        self._in_flight: deque[tuple[str, Future[tuple[int, int]]]] = deque()
        self._checksums: dict[str, list[int]] = {}  # by array name, of each chunk
        self.arrays: list[Array] = []  # in the order that they were finished
        self.bytes_written = 0  # complete only after `write_table`

    def __enter__(self) -> "GroupWriter":
        return self

    def __exit__(self, *_exception: object) -> None:
        self._pool.shutdown(cancel_futures=True)

    def write(self, name: str, chunk: int, blocks: Iterable[NDArray[Any]]) -> int:
        """Writes an array from its blocks, in chunks of `chunk` entries. Returns its length."""
        array = self.begin(name, chunk)
        for block in blocks:
            array.append(block)
        self.finish(array)
        return array.length

    def begin(self, name: str, chunk: int) -> ArrayWriter:
        """Begins an array, so that several can be written side by side."""

        def submit(values: NDArray[Any], index: int) -> None:
            key = format.chunk_key(name, index)
            self._in_flight.append((name, self._pool.submit(self._write_chunk, key, values)))
            self._wait_until_in_flight(self._most_in_flight)

        # No parent is made: if the folder has gone, as with a replaced store, writing must fail.
        (self._folder / name).mkdir()
        (self._folder / name / "c").mkdir()
        self._checksums[name] = []
        return ArrayWriter(name, chunk, submit)

    def finish(self, written: ArrayWriter) -> None:
        written.flush()
        array = Array(written.name, written.length, written.chunk)
        self.arrays.append(array)
        document = format.as_json(array.document())
        self.bytes_written += self._write_file(format.metadata_key(array.name), document)

    def wait(self) -> None:
        """Returns once every chunk that has been submitted is in its file."""
        self._wait_until_in_flight(0)

    def write_table(self, name: str) -> tuple[int, ...]:
        """Ends with the table of all the arrays' checksums. Returns those of its own chunks."""
        self.wait()
        table = format.table_for(self.arrays, name)
        entries = np.zeros(table.length, np.uint32)
        for column, array in enumerate(self.arrays):
            entries[column :: len(self.arrays)][: array.chunks] = self._checksums[array.name]
        self.write(name, table.chunk, [entries])
        self.wait()
        return tuple(self._checksums[name])

    def _wait_until_in_flight(self, most: int) -> None:
        while len(self._in_flight) > most:
            name, written = self._in_flight.popleft()
            size, checksum = written.result()
            self.bytes_written += size
            self._checksums[name].append(checksum)

    def _write_chunk(self, key: str, values: NDArray[Any]) -> tuple[int, int]:
        """Returns the file's size and its checksum."""
        content, checksum = format.encode(values)
        return self._write_file(key, content), checksum

    def _write_file(self, key: str, content: bytes) -> int:
        with open(f"{self._folder}/{key}", "wb") as file:
            return file.write(content)


def sync_tree(folder: Path, apart_from: Path | None = None) -> None:
    """Forces every file and folder under this one to the disk, but for one that has been."""
    if not settings.sync_files:
        return
    with ThreadPoolExecutor(_SYNC_THREADS) as pool:
        for parent, folders, files in os.walk(folder):
            folders[:] = [name for name in folders if Path(parent, name) != apart_from]
            paths = [Path(parent, file) for file in files] + [Path(parent)]
            for start in range(0, len(paths), _SYNC_BATCH):
                list(pool.map(sync, paths[start : start + _SYNC_BATCH]))
