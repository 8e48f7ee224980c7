"""A store as an input to a conversion."""

import shlex
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from extsearch.base.budget import MIB
from extsearch.base.errors import StoreError
from extsearch.base.resources import PathLike
from extsearch.base.wording import either, flag, listed
from extsearch.store.edges import as_pairs, stream_rows
from extsearch.store.files import is_remote
from extsearch.store.reader import OpenStore, Reader
from extsearch_converters.blocks import BLOCK_IDS, Block, Links, Texts, Vertices, simplest, spans
from extsearch_converters.reading import Reading

_VERTICES_AT_ONCE = BLOCK_IDS // 8  # so that their ids and names usually fit `_MOST_TEXT_BYTES`
_MOST_TEXT_BYTES = MIB


class StoreSource:
    """Yields a store's vertices in rank order, so that its edges need no parsing or look-up."""

    def __init__(self, store: OpenStore) -> None:
        self._store = store
        self.name = store.location
        self.metadata = store.metadata
        self.size = store.metadata.stored_bytes

    def identity(self) -> str:
        return self._store.digest

    def is_at(self, folder: PathLike) -> bool:
        """Whether this is the store in that folder, by whichever path it was opened."""
        address = self._store.address
        return not is_remote(address) and Path(address).resolve() == Path(folder).resolve()

    def require_unchanged(self) -> None:
        """Refuse a store that another has replaced since it was opened.

        An update of the old one, from chunks that are still in its cache, would undo that change.
        """
        if self._store.was_replaced():
            raise StoreError(f"{self.name} was replaced while it was open; open it again")

    def blocks(self, reading: Reading) -> Iterator[Block]:
        reader, metadata = Reader(self._store), self.metadata
        bytes_before = reading.bytes_read
        reading.current = self.name
        named = reading.takes_fixed_names("name") and metadata.has("name_bytes")
        reading.has_names |= named
        reading.declare(self.name, metadata.vertices)
        reading.earlier_loops += metadata.self_loops
        reading.earlier_repeats += metadata.repeats
        reading.note(f"read {self.name} as an extsearch store")
        self._note_lost_influence(reading)
        self._note_lost_groups(reading)
        for span in spans(metadata.vertices, _VERTICES_AT_ONCE):
            yield from self._vertices(reader, span.start, span.stop, named)
        for rows in stream_rows(reader, metadata.vertices):
            reading.bytes_read = bytes_before + reader.bytes_read
            yield Links(as_pairs(rows).ravel())

    def _note_lost_groups(self, reading: Reading) -> None:
        """New rows of the kind that a projected store was made from would be taken for edges."""
        if self.metadata.projection and reading.options.several_inputs:
            made_with = flag("--project", self.metadata.projection.project)
            reading.note(
                f"{self.name} was made with {made_with}, but a store keeps no groups, so the other "
                "inputs' rows are taken for edges between its vertices; if they put vertices in "
                "groups, project all the original files again",
                guess=True,
            )

    def _note_lost_influence(self, reading: Reading) -> None:
        """A store keeps only the weights that its edges' directions and weights led to."""
        influence, flags = self.metadata.influence, []
        if influence.directed:
            flags.append(flag("--directed"))
        if influence.edge_weights and self.metadata.weights != "given":
            flags.append(flag("--edge-weights", influence.edge_weights))
        if not (flags and reading.options.computes_weights):
            return
        export = f"`extsearch vertices {shlex.quote(self.name)} -o old.csv`"
        given = [flag("--weights", "old.csv"), flag("--default-weight", 0)]
        reading.note(
            f"{self.name} was made with {listed(flags, 'and')}, but a store keeps neither "
            "directions nor edge weights, so the new influence ignores them; to follow them, "
            "convert all the original files in that way, or to keep the old weights, save them "
            f"with {export} and use {either(' ', ', ').join(given)}",
            guess=True,
        )

    def _vertices(self, reader: Reader, start: int, stop: int, named: bool) -> Iterator[Vertices]:
        """The vertices of these ranks, in halves for as long as their texts are too large."""
        offsets = {
            kind: reader.read(f"{kind}_offsets", start, stop + 1).astype(np.int64)
            for kind in (("id", "name") if named else ("id",))
            if f"{kind}_offsets" in reader.arrays
        }
        for kind, limits in offsets.items():
            if limits[0] < 0 or (np.diff(limits) < 0).any():
                raise self._store.damaged(f"{kind}_offsets", "is out of order")
        too_large = any(limits[-1] - limits[0] > _MOST_TEXT_BYTES for limits in offsets.values())
        if too_large and stop - start > 1:
            middle = (start + stop) // 2
            yield from self._vertices(reader, start, middle, named)
            yield from self._vertices(reader, middle, stop, named)
            return
        texts = {
            kind: Texts.packed(reader.read(f"{kind}_bytes", at[0], at[-1]), at - at[0])
            for kind, at in offsets.items()
        }
        ids = simplest(texts["id"]) if "id" in texts else reader.read("ids", start, stop)
        yield Vertices(ids, texts.get("name"))
