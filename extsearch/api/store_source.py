"""A store as an input to a conversion."""

from collections.abc import Iterator

import numpy as np

from extsearch.base.budget import MIB
from extsearch.store.edges import as_pairs, stream_rows
from extsearch.store.reader import OpenStore, Reader
from extsearch_converters.blocks import BLOCK_IDS, Block, Links, Texts, Vertices, simplest, spans
from extsearch_converters.reading import Reading


class StoreSource:
    def __init__(self, store: OpenStore) -> None:
        self._store = store
        self.name = store.location
        self.size = store.metadata.stored_bytes

    def identity(self) -> str:
        return self._store.digest

    def blocks(self, reading: Reading) -> Iterator[Block]:
        """Edges go by rank, so nothing is parsed or looked up."""
        reader, metadata, before = Reader(self._store), self._store.metadata, reading.bytes_read
        reading.current = self.name
        reading.declare(self.name, metadata.vertices)
        reading.earlier_loops += metadata.self_loops
        reading.earlier_repeats += metadata.repeats
        for span in spans(metadata.vertices, BLOCK_IDS // 8):
            yield from self._vertices(reader, span.start, span.stop)
        for rows in stream_rows(reader, metadata.vertices):
            reading.bytes_read = before + reader.bytes_read
            yield Links(as_pairs(rows).ravel())
        reading.note(f"read {self.name} as an extsearch store")

    def _vertices(self, reader: Reader, start: int, stop: int) -> Iterator[Vertices]:
        offsets = {
            kind: reader.read(f"{kind}_offsets", start, stop + 1).astype(np.int64)
            for kind in ("id", "name")
            if f"{kind}_offsets" in reader.arrays
        }
        for kind, limits in offsets.items():
            if limits[0] < 0 or (np.diff(limits) < 0).any():
                raise self._store.damaged(f"{kind}_offsets", "is out of order")
        if stop - start > 1 and any(limits[-1] - limits[0] > MIB for limits in offsets.values()):
            yield from self._vertices(reader, start, (start + stop) // 2)
            yield from self._vertices(reader, (start + stop) // 2, stop)
            return
        texts = {
            kind: Texts.packed(reader.read(f"{kind}_bytes", at[0], at[-1]), at - at[0])
            for kind, at in offsets.items()
        }
        ids = simplest(texts["id"]) if "id" in texts else reader.read("ids", start, stop)
        yield Vertices(ids, texts.get("name"))
