"""Reads a store's index. No answer may depend on it, so a faulty one is set aside, with a note.

if index := open_index(reader):
    with contextlib.suppress(IndexFault):
        return index.degrees(ranks)
...  # the same, from the store
"""

import bisect
import contextlib
import functools
import os
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from extsearch.base.allocation import allocate
from extsearch.base.errors import StoreError, marked
from extsearch.base.progress import current_progress
from extsearch.store.arrays import ArrayReader, Group
from extsearch.store.files import FileRefused, is_remote
from extsearch.store.format import DTYPES, INDEX
from extsearch.store.index import format
from extsearch.store.index.format import INDEX_ROOT, CoreSize, RankArrays, UnusableMetadata
from extsearch.store.index.keys import LONGEST_KEY
from extsearch.store.reader import OpenStore, Reader

_COPIES_IN_DECODING = 3  # of a chunk: its file, that without the checksum, and its values
_LARGEST_BATCH = 2**13  # ranks, whose texts the caller will hold at once


class IndexFault(StoreError):
    """The index is damaged, is another store's, or can't be read. The store may well be sound."""


class LaterSpan(NamedTuple):
    """Where one vertex's later neighbours lie in their array."""

    rank: int
    start: int
    stop: int


class OpenIndex(Group):
    """An index whose metadata has been found to belong to its store."""

    def __init__(self, store: OpenStore, root: bytes) -> None:
        """`root` is the content of the index's zarr.json."""
        self.store = store
        try:
            self.metadata = format.parse_index_metadata(root, store.metadata, store.digest)
        except UnusableMetadata as how:
            raise self.damaged(INDEX_ROOT, str(how)) from None
        super().__init__(store.files, self.metadata.arrays, self.metadata.table_checksums)
        self.size = self.metadata.stored_bytes + len(root)  # in bytes

    def damaged(self, key: str, how: str) -> IndexFault:
        return index_fault(self.store, key, how)


def index_fault(store: OpenStore, key: str, how: str) -> IndexFault:
    """The error for a file of the index, where `how` goes on from its name."""
    mend = "`extsearch index` builds it anew"
    return IndexFault(f"{store.location}/{key} {how}, so the index can't be used; {mend}")


def find_index(reader: Reader) -> OpenIndex | None:
    """The store's index, or None if it has none. One that can't be used is a StoreError."""
    store = reader.store
    try:
        root = reader.fetcher.file(INDEX_ROOT)
    except FileRefused:  # as a bucket that may not be listed answers for any absent file
        return None
    if root is not None:
        return OpenIndex(store, root)
    if not is_remote(store.address) and os.path.isdir(f"{store.address}/{INDEX}"):
        raise index_fault(store, INDEX_ROOT, "is missing")
    return None


def open_index(reader: Reader) -> "Index | None":
    """The index for this reader's task, or None if there is none that can be used.

    Its reads count as the reader's. It is looked for once in each task, so a store that stays open
    gains from an index that is built later.
    """
    if not reader.has_sought_index:
        reader.has_sought_index = True
        try:
            found = find_index(reader)
            reader.found_index = Index(found, reader) if found else None
        except StoreError as fault:
            _note(reader.store, fault)
    index: Index | None = reader.found_index
    return index if index and not index.has_failed else None


def _note(store: OpenStore, fault: StoreError) -> None:
    # If the store was replaced, the index is not at fault, and reading the store will say so.
    if not store.has_noted_index_fault and not store.was_replaced():
        store.has_noted_index_fault = True
        current_progress().note(f"{marked(fault)}. Going on without the index.", guess=True)


class Index:
    """One task's view of an index, for use on one thread.

    Any method that reads may raise an IndexFault. By then the note has been given, and `open_index`
    gives None for the rest of the task. Ranks that come out are always those of real vertices.
    """

    def __init__(self, opened: OpenIndex, reader: Reader) -> None:
        self._opened = opened
        self._arrays = ArrayReader(opened, reader.fetcher)
        self._vertices = reader.metadata.vertices
        self.size = opened.size  # in bytes
        self.largest_core = opened.arrays[format.CORE_VERTICES].length
        self.later_chunk = opened.arrays[format.LATER].chunk  # in entries
        self.has_failed = False

    @property
    def buffer_bytes(self) -> int:
        """The most that reading holds: the last chunk of each array, and one being decoded."""
        sizes = [one.chunk * DTYPES[one.name].itemsize for one in self._opened.arrays.values()]
        return sum(sizes) + _COPIES_IN_DECODING * max(sizes)

    @contextlib.contextmanager
    def _reading(self) -> Iterator[None]:
        """Sets the index aside if the block fails, even by a file that merely can't be fetched."""
        try:
            yield
        except StoreError as fault:
            self.has_failed = True
            _note(self._opened.store, fault)
            raise IndexFault(marked(fault)) from None

    def degrees(self, ranks: NDArray[np.uint32]) -> NDArray[np.uint32]:
        """The degrees at these ranks, which may come in any order."""
        with self._reading():
            return self._arrays.take(format.DEGREES, ranks)

    def cores(self, ranks: NDArray[np.uint32]) -> NDArray[np.uint32]:
        """The core numbers at these ranks, which may come in any order."""
        with self._reading():
            return self._arrays.take(format.CORES, ranks)

    def count_heavier(self, ranks: NDArray[np.uint32]) -> NDArray[np.int64]:
        """How many vertices outweigh each of these."""
        with self._reading():
            ties: NDArray[np.uint32] = self._arrays.take(format.EARLIER_TIES, ranks)
            counts = ranks.astype(np.int64) - ties
            if (counts < 0).any():
                raise self._opened.damaged(format.EARLIER_TIES, "is out of order")
        return counts

    def all_degrees(self) -> NDArray[np.uint32]:
        return self._whole(format.DEGREES)

    def all_cores(self) -> NDArray[np.uint32]:
        return self._whole(format.CORES)

    def _whole(self, name: str) -> NDArray[np.uint32]:
        whole = allocate(self._vertices, np.uint32)
        with self._reading():
            for first, values in self._arrays.chunks(name):
                whole[first : first + len(values)] = values
        return whole

    def core_sizes(self) -> list[CoreSize]:
        """The profile: a row for each γ from 1 to the largest core."""
        with self._reading():
            vertices = self._arrays.read(format.CORE_VERTICES, 0, self.largest_core).tolist()
            edges = self._arrays.read(format.CORE_EDGES, 0, self.largest_core).tolist()
        return list(map(CoreSize, range(1, self.largest_core + 1), vertices, edges))

    def later_spans(self, ranks: NDArray[np.uint32]) -> Iterator[LaterSpan]:
        """For each of these vertices, what the next two methods take."""
        with self._reading():
            bounds = np.column_stack([ranks, ranks + 1]).ravel()
            starts, stops = self._arrays.take(format.LATER_OFFSETS, bounds).reshape(-1, 2).T
            if (stops < starts).any() or (stops > self._arrays.arrays[format.LATER].length).any():
                raise self._opened.damaged(format.LATER_OFFSETS, "is out of order")
        return map(LaterSpan, map(int, ranks), map(int, starts), map(int, stops))

    def later_neighbours(self, span: LaterSpan) -> NDArray[np.uint32]:
        """A vertex's neighbours of a greater rank, ascending. The store's row has the others."""
        return np.concatenate([np.empty(0, np.uint32), *self.later_parts(span)])

    def later_parts(self, span: LaterSpan) -> Iterator[NDArray[np.uint32]]:
        """As `later_neighbours`, in parts of at most a chunk."""
        array = self._arrays.arrays[format.LATER]
        previous, start, stop = span
        with self._reading():
            for index in array.chunks_holding(start, stop):
                first = index * array.chunk
                gaps = self._arrays.chunk(array.name, index)[max(start - first, 0) : stop - first]
                neighbours = previous + np.cumsum(gaps, dtype=np.int64)
                previous = int(neighbours[-1])
                if previous >= self._vertices or not gaps.all():
                    raise self._opened.damaged(array.name, "is out of order")
                yield neighbours.astype(np.uint32)

    def can_find(self, folded: str) -> bool:
        """Whether the keys are sure to serve for this case-folded text.

        Each Unicode version folds a few more letters, so another's keys serve for ASCII only.
        """
        return self._opened.metadata.folds_as_here or folded.isascii()

    def ranks_by_id(self, spans: list[range], batch: int) -> Iterator[NDArray[np.uint32]]:
        """The ranks whose integer id lies in one of the spans, as `_ascending` gives them."""

        def id_at(entry: int) -> int:
            return int(self._arrays.read(format.SORTED_IDS, entry, entry + 1).item())

        with self._reading():
            ids = _Bisector(self._vertices, id_at)
            entries = [range(ids.first_from(one.start), ids.first_from(one.stop)) for one in spans]
            yield from self._ascending(format.ID_RANKS, entries, batch)

    def ranks_by_key(self, key_start: bytes, batch: int) -> Iterator[NDArray[np.uint32]]:
        """The ranks that have a key which starts so, as `_ascending` gives them."""
        with self._reading():
            keys = _Bisector(self._arrays.arrays[format.KEY_RANKS.ranks].length, self._key_at)
            past_them = key_start + b"\xff"  # which is in no UTF-8
            entries = range(keys.first_from(key_start), keys.first_from(past_them))
            yield from self._ascending(format.KEY_RANKS, [entries], batch)

    def _key_at(self, entry: int) -> bytes:
        start, stop = self._arrays.read(format.KEY_OFFSETS, entry, entry + 2).tolist()
        if not start <= stop <= start + LONGEST_KEY:
            raise self._opened.damaged(format.KEY_OFFSETS, "is out of order")
        return self._arrays.read(format.KEY_BYTES, start, stop).tobytes()

    def _ascending(
        self, names: RankArrays, entries: list[range], batch: int
    ) -> Iterator[NDArray[np.uint32]]:
        """The ranks at these entries of a lookup, each once, ascending.

        The first batch has `batch` of them, if there are so many, and later ones grow. A short
        prefix may have millions of entries, so their chunks are read in the order of their least
        ranks: whatever is less than the next chunk's least can be given without reading on.
        """
        array = self._arrays.arrays[names.ranks]
        pieces = [
            range(max(span.start, index * array.chunk), min(span.stop, (index + 1) * array.chunk))
            for span in entries
            for index in array.chunks_holding(span.start, span.stop)
        ]
        chunks = np.array([piece.start // array.chunk for piece in pieces], np.uint32)
        least = self._arrays.take(names.least, chunks)
        order = np.argsort(least, kind="stable").tolist()
        waiting = np.empty(0, np.uint32)
        for at, following in zip(order, [*order[1:], None], strict=False):
            ranks = self._arrays.read(array.name, pieces[at].start, pieces[at].stop)
            if ranks.max() >= self._vertices:
                raise self._opened.damaged(array.name, "is out of order")
            waiting = np.union1d(waiting, ranks)
            bound = self._vertices if following is None else least[following]
            while waiting.searchsorted(bound) >= batch:
                yield waiting[:batch]
                waiting = waiting[batch:]
                batch = min(2 * batch, _LARGEST_BATCH)
        if len(waiting):
            yield waiting


class _Bisector:
    """Binary search among sorted entries. It keeps those that it has read, since each may cost a
    chunk, and searches for nearby values begin with the same ones."""

    def __init__(self, length: int, value_at: Callable[[int], Any]) -> None:
        self._entries = range(length)
        self._value_at = functools.cache(value_at)

    def first_from(self, value: int | bytes) -> int:
        """The first entry that is not less than the value, or the count of all if there is none."""
        return bisect.bisect_left(self._entries, value, key=self._value_at)
