"""Opens a store, and reads its arrays, ids and names.

An `OpenStore` is what all tasks on one store share: its metadata, and a cache of decoded chunks. A
`Reader` is one task's view of it, which counts what that task fetches. Queries read a prefix of
each array, so the chunks worth caching are the first ones, and the cache never evicts.
"""

import itertools
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import NDArray

from extsearch.base.errors import StoreError, UsageError, described
from extsearch.base.resources import PathLike, path_text
from extsearch.store import format
from extsearch.store.arrays import AHEAD, ArrayReader, Group
from extsearch.store.fetcher import Fetcher, RemoteFetcher
from extsearch.store.files import Files, LocalFiles, is_remote, shown
from extsearch.store.format import ROOT

if TYPE_CHECKING:
    from extsearch.store.remote import RemoteFiles

Id = int | str

_TEXT_BATCH_BYTES = 2**18  # so that listing long ids or names takes little memory


def buffer_bytes(edge_chunk: int) -> int:
    """The memory to allow for reading edges, outside the cache.

    `edge_chunk` is the number of entries in a chunk of `neighbors`.
    """
    gaps = 4 * edge_chunk  # one decompressed chunk
    file = edge_chunk  # the file that it comes from, at about a byte an edge
    ahead = AHEAD * (file + gaps)  # the chunks that other threads are decoding
    in_use = file + gaps
    blosc = 2 * gaps  # Blosc decompresses into one buffer of its own, and unshuffles in another
    rows = 3 * gaps  # decoded, a row of one edge is three words: a vertex, a count and a neighbour
    others = 7 * edge_chunk  # an allowance for the chunk in use of each per-vertex array
    freed = 4 * gaps  # chunks that the threads' heaps keep after they are dropped
    return ahead + in_use + blosc + rows + others + freed


class OpenStore(Group):
    """What the tasks on one store share. Threads may race here, but only to equal values."""

    def __init__(
        self, location: PathLike, storage_options: Mapping[str, Any] | None = None
    ) -> None:
        given = _checked_location(location)
        _check_storage_options(storage_options)
        self.location = shown(given)  # for messages: it has no secrets
        self.address = given if is_remote(given) else os.path.abspath(given)  # to open it again
        self.storage_options = storage_options
        files = _files_at(self.address, storage_options)
        root = files.fetch(ROOT)
        if root is None:
            absent = not is_remote(given) and not os.path.exists(given)
            cause = "there is no such folder" if absent else f"it has no {ROOT}"
            raise StoreError(
                f"{self.location} is not an extsearch store: {cause}; `extsearch convert` makes one"
            )
        self.metadata, self.digest = format.parse_metadata(root, self.location)
        super().__init__(files, self.metadata.arrays, self.metadata.table_checksums)
        self.root_bytes = len(root)
        self.uncounted_bytes = len(root)  # the first reader counts what opening the store fetched
        self.has_noted_index_fault = False  # so that all its tasks give one note between them

    def __reduce__(self) -> tuple[Any, ...]:
        return _reopen, (self.address, self.storage_options, self.digest)

    def damaged(self, key: str, how: str) -> StoreError:
        """The error for a file that is not as it should be, where `how` is "is missing", say.

        A store that was replaced since it was opened looks the same, so that is ruled out first.
        """
        if self.was_replaced():
            return _replaced(self.location)
        return format.damaged(f"{self.location}/{key}", how)

    def was_replaced(self) -> bool:
        """Whether another store has taken this one's place since it was opened."""
        root = self.files.fetch(ROOT)
        return root is not None and self.digest.encode() not in root


def _checked_location(location: object) -> str:
    text = path_text(location)
    if text is None or "\0" in text:
        raise UsageError(
            f"a store is given by its folder's path or its URL, not {described(location)}"
        )
    return text


def _check_storage_options(options: object) -> None:
    """The message leaves out what was given, since that may be a credential."""
    if options is None:
        return
    if not isinstance(options, Mapping) or not all(isinstance(name, str) for name in options):
        raise UsageError(
            'storage_options takes a dict of fsspec\'s options by name, such as {"anon": True}'
        )


def _files_at(address: str, storage_options: Mapping[str, Any] | None) -> Files:
    if not is_remote(address):
        return LocalFiles(address)
    from extsearch.store.remote import RemoteFiles  # a local query has no use for asyncio

    return RemoteFiles(address, storage_options)


def _replaced(location: str) -> StoreError:
    return StoreError(f"{location} was replaced while it was open; open it or run the query again")


def _reopen(address: str, storage_options: Mapping[str, Any] | None, digest: str) -> OpenStore:
    """Unpickles an OpenStore. Released pickles call it by this name, in this module."""
    store = OpenStore(address, storage_options)
    if store.digest != digest:
        raise _replaced(store.location)
    return store


class Reader(ArrayReader):
    """One task's view of a store, for use on one thread. It adds ids and names to the arrays."""

    def __init__(self, store: OpenStore, threads: int = 1) -> None:
        self.is_remote = is_remote(store.address)
        if self.is_remote:
            remote = cast("RemoteFiles", store.files)
            fetcher: Fetcher = RemoteFetcher(remote, store.uncounted_bytes, store.cache)
        else:
            fetcher = Fetcher(store.files, store.uncounted_bytes)
        store.uncounted_bytes = 0
        super().__init__(store, fetcher, threads)
        self.store = store
        self.metadata = store.metadata
        self._has_fetched = False
        # Both are for `open_index`, which looks for the index only when a task first wants it.
        self.has_sought_index = False
        self.found_index: Any = None  # an `Index`, which this module lies below

    def for_one_thread(self) -> "Reader":
        """Another reader for the same task, whose fetches count as this one's. It starts no threads
        of its own, and adds nothing to the cache."""
        other = Reader(self.store)
        other.fetcher = self.fetcher
        return other

    def ids(self, ranks: NDArray[np.uint32]) -> Iterable[list[Any]]:
        """The ids at these ranks, as integers or as texts, in batches as `texts` gives them."""
        if "ids" in self.arrays:
            return [self.take("ids", ranks).tolist()]
        return self.texts("id", ranks)

    def text_bytes(self, ranks: NDArray[np.uint32]) -> NDArray[np.int64]:
        """How many bytes the text id and the name at each of these ranks have, together."""
        sizes = np.zeros(len(ranks), np.int64)
        for kind in ("id", "name"):
            if f"{kind}_bytes" in self.arrays:
                starts, stops = self._text_spans(kind, ranks)
                sizes += stops - starts
        return sizes

    def texts(self, kind: str, ranks: NDArray[np.uint32]) -> Iterator[list[str]]:
        """The texts of one `kind`, "id" or "name", at these ranks, in batches of bounded size.

        They come in the order of `ranks`, which may be any. Ascending ones read each chunk once.
        """
        if not len(ranks):
            return
        starts, stops = self._text_spans(kind, ranks)
        sizes = stops - starts
        batch_of_each = (np.cumsum(sizes) - sizes) // _TEXT_BATCH_BYTES
        cuts = np.flatnonzero(batch_of_each[1:] != batch_of_each[:-1]) + 1
        for first, end in itertools.pairwise([0, *cuts.tolist(), len(ranks)]):
            yield self._decode_texts(f"{kind}_bytes", starts[first:end], stops[first:end])

    def _text_spans(
        self, kind: str, ranks: NDArray[np.uint32]
    ) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """Where each rank's text starts and stops in the array of their bytes."""
        offsets = self.take(f"{kind}_offsets", np.column_stack([ranks, ranks + 1]).ravel())
        starts, stops = offsets[0::2], offsets[1::2]
        if (stops < starts).any() or stops.max(initial=0) > self.arrays[f"{kind}_bytes"].length:
            raise self.store.damaged(f"{kind}_offsets", "is out of order")
        return starts.astype(np.int64), stops.astype(np.int64)

    def _decode_texts(
        self, name: str, starts: NDArray[np.int64], stops: NDArray[np.int64]
    ) -> list[str]:
        """The text of each span of an array of bytes. They are read in the order that they lie."""
        array, last_stop = self.arrays[name], int(stops.max())
        order = np.argsort(starts, kind="stable")
        texts = [""] * len(order)
        window, window_start = b"", 0
        for place, start, stop in zip(
            order.tolist(), starts[order].tolist(), stops[order].tolist(), strict=True
        ):
            if stop > window_start + len(window):
                chunk_end = array.chunks_holding(start, stop).stop * array.chunk
                window = self.read(name, start, min(chunk_end, last_stop)).tobytes()
                window_start = start
            try:
                texts[place] = window[start - window_start : stop - window_start].decode()
            except UnicodeDecodeError:
                raise self.store.damaged(name, "is not UTF-8") from None
        return texts

    def _make_loader(self, name: str, index: int) -> Callable[[], NDArray[Any]]:
        if not self._has_fetched:
            self._has_fetched = True
            self.fetcher.prefetch_starts(
                one for one in self.arrays.values() if one.name not in self.store.checked_arrays
            )
        return super()._make_loader(name, index)
