"""Reads the arrays of a Zarr group, a checked chunk at a time.

A store is one such group, and its index is another. Each has a table of checksums, which says what
every chunk of its other arrays must be.
"""

import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from extsearch.base.cancellation import stop_if_cancelled
from extsearch.base.errors import StoreError
from extsearch.store import format
from extsearch.store.fetcher import Fetcher
from extsearch.store.files import Files
from extsearch.store.format import CHECKSUM_CHUNK, DTYPES, Array
from extsearch.store.settings import settings

if TYPE_CHECKING:
    from extsearch.store.decode_ahead import DecodeAhead

AHEAD = 3  # the most chunks that other threads are decoding, or have decoded, before their use


class Group(ABC):
    """What the readers of a group share. Threads may race here, but only to equal values."""

    def __init__(
        self, files: Files, arrays: Sequence[Array], table_checksums: Sequence[int]
    ) -> None:
        """The last of the `arrays` is the table, whose own chunks have the `table_checksums`."""
        self.files = files
        self.arrays = {array.name: array for array in arrays}
        self.table = arrays[-1].name
        self.table_checksums = table_checksums
        self.checked_arrays: set[str] = set()  # those whose own zarr.json agrees with the group's
        self.cache: dict[tuple[str, int], NDArray[Any]] = {}  # by array name and chunk index

    @abstractmethod
    def damaged(self, key: str, how: str) -> StoreError:
        """The error for a file that is not as it should be, where `how` is "is missing", say."""


class _Chunk(NamedTuple):
    number: int
    values: NDArray[Any]


class ArrayReader:
    """One task's view of a group, for use on one thread.

    It holds the chunk that it read last of each array. It adds to the group's cache only once
    `keep` has given it room. With several `threads`, it can load chunks ahead of use.
    """

    def __init__(self, group: Group, fetcher: Fetcher, threads: int = 1) -> None:
        self._group = group
        self.arrays = group.arrays
        self.fetcher = fetcher
        self.threads = threads
        self.decodes_ahead = threads > 1
        self._cache_bytes_per_array = 0
        self._last_read: dict[str, _Chunk] = {}  # by array name; only chunks outside the cache
        self._ahead: DecodeAhead | None = None

    @property
    def bytes_read(self) -> int:
        return self.fetcher.bytes_read

    @property
    def chunks_read(self) -> int:
        return self.fetcher.chunks_read

    def keep(self, cache_bytes: int) -> None:
        """Allows this much memory for cached and prefetched chunks, split evenly between arrays."""
        self._cache_bytes_per_array = self.fetcher.take_room(cache_bytes) // self._data_arrays

    @property
    def _data_arrays(self) -> int:
        """How many arrays there are besides the table of checksums."""
        return len(self.arrays) - 1

    def chunk(self, name: str, index: int) -> NDArray[Any]:
        """One chunk's values, read-only. The last chunk may go on past the array's end."""
        values = self._group.cache.get((name, index))
        if values is not None:
            return values
        last = self._last_read.get(name)
        if last and last.number == index:
            return last.values
        stop_if_cancelled()
        if self._ahead:
            values = self._ahead.take(name, index)
        if values is None:
            values = self._make_loader(name, index)()
        if self._fits_the_cache(name, index, values.nbytes):
            self._group.cache[name, index] = values
        else:
            self._last_read[name] = _Chunk(index, values)
        return values

    def _fits_the_cache(self, name: str, index: int, chunk_bytes: int) -> bool:
        """Whether the array's share holds every chunk up to this one."""
        if name == self._group.table:  # every other chunk needs it, and it takes 4 bytes for each
            return True
        share = self._cache_bytes_per_array
        if name == "neighbors":
            share = min(share, settings.most_cached_edge_bytes)
        return (index + 1) * chunk_bytes <= share

    def decode_ahead(self, name: str, indices: Sequence[int]) -> None:
        """Says that these chunks will be asked for, in ascending order, so threads can start."""
        if len(indices) <= AHEAD:  # too few to be worth starting threads
            return
        if indices[-1] >= self.arrays[name].chunks:  # damage, which reading them will report
            return
        from extsearch.store.decode_ahead import DecodeAhead  # a short query needs no threads

        last = self._last_read.get(name)
        in_hand = last.number if last else None
        if self._ahead is None:
            self._ahead = DecodeAhead(self._make_loader, min(self.threads, AHEAD), AHEAD)
        self._ahead.plan(
            name, (at for at in indices if at != in_hand and (name, at) not in self._group.cache)
        )

    def rest(self) -> None:
        """Ends decoding ahead for good, and drops what was prefetched. Reading still works."""
        if self._ahead:
            self._ahead.close()
        self._ahead = None
        self.decodes_ahead = False
        self.fetcher.cancel_prefetches()

    def chunks(self, name: str, start: int = 0) -> Iterator[tuple[int, NDArray[Any]]]:
        """The array from `start` on, a chunk at a time, each after its first entry's position."""
        array = self.arrays[name]
        while start < array.length:
            index, skipped = divmod(start, array.chunk)
            values = self.chunk(name, index)[skipped : array.length - index * array.chunk]
            yield start, values
            start += len(values)

    def read(self, name: str, start: int, stop: int) -> NDArray[Any]:
        """The entries from `start` up to `stop`, which the caller must not change."""
        if stop <= start:
            return np.empty(0, DTYPES[name])
        indices = self.arrays[name].chunks_holding(start, stop)
        if len(indices) == 1:
            values = self.chunk(name, indices.start)
        else:
            values = np.concatenate([self.chunk(name, index) for index in indices])
        skipped = start % self.arrays[name].chunk
        return values[skipped : skipped + stop - start]

    def take(self, name: str, ranks: NDArray[np.uint32]) -> NDArray[Any]:
        """The entries at these positions, which may come in any order, and may repeat.

        Each chunk is read once. A position past the array's end is an IndexError.
        """
        array = self.arrays[name]
        if not len(ranks):
            return np.empty(0, DTYPES[name])
        highest = int(ranks.max())
        if highest >= array.length:
            raise IndexError(f"{name} has {array.length} entries, so none at {highest}")
        # A keynode lies in one chunk, so this takes a quarter off listing many communities.
        if ranks.min() // array.chunk == highest // array.chunk:
            return self.chunk(name, highest // array.chunk).take(ranks % array.chunk)
        if (ranks[1:] < ranks[:-1]).any():
            ascending, places = np.unique(ranks, return_inverse=True)
            return self.take(name, ascending)[places]
        by_chunk = np.split(ranks, np.flatnonzero(np.diff(ranks // array.chunk)) + 1)
        return np.concatenate(
            [self.chunk(name, int(part[0]) // array.chunk)[part % array.chunk] for part in by_chunk]
        )

    def check_metadata(self, name: str) -> None:
        """Checks an array's own zarr.json. It repeats the root's, but Zarr readers go by it."""
        if name in self._group.checked_arrays:
            return
        key = format.metadata_key(name)
        content = self.fetcher.metadata(self.arrays[name])
        if content is None:
            raise self._group.damaged(key, "is missing")
        try:
            same = json.loads(content) == self.arrays[name].document()
        except (ValueError, RecursionError):
            same = False
        if not same:
            raise self._group.damaged(key, "was edited")
        self._group.checked_arrays.add(name)

    def _make_loader(self, name: str, index: int) -> Callable[[], NDArray[Any]]:
        """Does the part of loading a chunk that needs this thread. Any thread can do the rest."""
        if index >= self.arrays[name].chunks:
            raise self._group.damaged(name, "is shorter than its offsets say")
        self.check_metadata(name)
        return partial(self._load, name, index, self._checksum(name, index))

    def _checksum(self, name: str, index: int) -> int:
        """The checksum that this chunk was written with. `format.table_for` has the layout."""
        if name == self._group.table:
            return self._group.table_checksums[index]
        entry = index * self._data_arrays + list(self.arrays).index(name)
        table_chunk, place = divmod(entry, CHECKSUM_CHUNK)
        return int(self.chunk(self._group.table, table_chunk)[place])

    def _load(self, name: str, index: int, checksum: int) -> NDArray[Any]:
        content = self.fetcher.chunk(self.arrays[name], index)
        if content is None:
            raise self._group.damaged(format.chunk_key(name, index), "is missing")
        return self._decode(name, index, content, checksum)

    def _decode(self, name: str, index: int, content: bytes, checksum: int) -> NDArray[Any]:
        """The values in a chunk's file, which must have this checksum."""
        try:
            return format.decode(content, checksum, self.arrays[name])
        except ValueError as error:
            raise self._group.damaged(format.chunk_key(name, index), str(error)) from None
