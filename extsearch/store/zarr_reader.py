"""Reads a store through zarr-python, as a check on our own reader and writer.

Those two share their idea of the format, so a mistake in it would pass between them unseen.
zarr-python knows only the Zarr specification, and what the store's zarr.json files say. Only
`verify` imports this module, and so zarr.
"""

import asyncio
import contextlib
import posixpath
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import zarr
from numpy.typing import NDArray
from zarr.abc.store import ByteRequest
from zarr.storage import MemoryStore, WrapperStore

from extsearch.base.errors import ExtsearchError
from extsearch.store.arrays import ArrayReader, Group
from extsearch.store.fetcher import Fetcher
from extsearch.store.format import ROOT, chunk_key, metadata_key
from extsearch.store.reader import OpenStore, Reader

if TYPE_CHECKING:  # zarr 3.0 has no such module
    from zarr.abc.buffer import Buffer, BufferPrototype


class _StrictStore(WrapperStore[MemoryStore]):
    """Gives zarr-python a store's files, from a folder or a URL, and raises for a missing one.

    Zarr's own stores answer None for that, which it reads as a chunk full of the fill value.
    """

    def __init__(self, opened: Group) -> None:
        super().__init__(MemoryStore(read_only=True))  # empty: it answers all but `get`
        self._opened = opened
        self.in_hand: dict[str, bytes] = {}  # by key: files that need not be fetched again

    async def get(
        self, key: str, prototype: "BufferPrototype", byte_range: ByteRequest | None = None
    ) -> "Buffer":
        """Gives the whole file. Zarr asks for a range only in a shard, and a store has none."""
        content = self.in_hand.pop(key, None)
        if content is None:
            content = await asyncio.to_thread(self._fetch, key)
        return prototype.buffer.from_bytes(content)

    def _fetch(self, key: str) -> bytes:
        content = self._opened.files.fetch(key)
        if content is None:
            raise self._opened.damaged(key, "is missing")
        return content


class ZarrReader(Reader):
    """A reader of a store whose values all come from zarr-python."""

    def __init__(self, store: OpenStore) -> None:
        super().__init__(store)
        self._arrays = ZarrArrayReader(store)

    def chunk(self, name: str, index: int) -> NDArray[Any]:
        return self._arrays.chunk(name, index)


class ZarrArrayReader(ArrayReader):
    """Its values all come from zarr-python, and must equal what a query would read."""

    def __init__(self, opened: Group, folder: str = "") -> None:
        """`folder` is the group's path within the store."""
        super().__init__(opened, Fetcher(opened.files, bytes_read=0))
        self._zarr_store = _StrictStore(opened)
        self._zarr_arrays: dict[str, zarr.Array[Any]] = {}
        with self._blaming(posixpath.join(folder, ROOT)):
            group = zarr.open_group(
                self._zarr_store, path=folder, mode="r", zarr_format=3, use_consolidated=False
            )
        for name in self.arrays:
            self.check_metadata(name)
            with self._blaming(metadata_key(name)):
                self._zarr_arrays[name] = _array_in(group, posixpath.basename(name))

    def _decode(self, name: str, index: int, content: bytes, checksum: int) -> NDArray[Any]:
        # Ours goes first. Zarr can't tell a sound chunk that lies in another's place, and it hands
        # Blosc a header without checking the sizes in it.
        ours = super()._decode(name, index, content, checksum)
        key, length = chunk_key(name, index), self.arrays[name].chunk
        self._zarr_store.in_hand = {key: content}
        with self._blaming(key):
            theirs = np.asarray(self._zarr_arrays[name][index * length : (index + 1) * length])
        expected = ours[: self.arrays[name].length - index * length]  # without the padding
        if theirs.dtype != expected.dtype or theirs.tobytes() != expected.tobytes():
            raise self._group.damaged(key, "reads differently in zarr-python")
        return theirs

    @contextlib.contextmanager
    def _blaming(self, key: str) -> Iterator[None]:
        """Reports whatever zarr-python raises within the block as damage to this file."""
        try:
            yield
        except ExtsearchError:
            raise
        except (ValueError, TypeError, KeyError) as error:
            cause = " ".join(str(error).split())
            raise self._group.damaged(key, f"can't be read by zarr-python ({cause})") from None


def _array_in(group: zarr.Group, name: str) -> "zarr.Array[Any]":
    member = group[name]
    if not isinstance(member, zarr.Array):
        raise TypeError("it is a group, not an array")
    return member
