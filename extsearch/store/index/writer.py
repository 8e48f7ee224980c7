"""Writes an index, in the format of format.py.

The later neighbours and the core decomposition are handed to it. It counts the ties and makes the
sorted lookups itself, from the store's weights, ids and names.
"""

import contextlib
import itertools
import unicodedata
from collections.abc import Iterable, Iterator
from concurrent.futures import Future
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from extsearch.base.allocation import allocate
from extsearch.base.budget import MIB
from extsearch.base.progress import Progress
from extsearch.base.resources import Resources
from extsearch.base.threads import in_background
from extsearch.store.format import INDEX
from extsearch.store.group_writer import GroupWriter, sync_tree
from extsearch.store.index import format
from extsearch.store.index.format import INDEX_ROOT, CoreSize, IndexMetadata, RankArrays
from extsearch.store.index.keys import keys_of
from extsearch.store.index.sorting import sorted_batches, sorted_with_places
from extsearch.store.reader import OpenStore, Reader
from extsearch.store.settings import settings
from extsearch.store.texts import text_windows
from extsearch.store.writer import TEXT_BYTES_PER_VERTEX, later_chunk, vertex_chunk

# Each thread holds a few chunks and a compressor, about 3 MiB, and one thread feeds them all.
_MOST_THREADS = 3

# Keys are sorted as entries: the key, and then its vertex's rank, big-endian so that it sorts too.
RANK_BYTES = 4
_ENTRIES_IN_A_BATCH = 2**12
_LONGEST_RUN_BYTES = 128 * MIB  # Ctrl-C has to wait while a run is sorted

# The counts of some consecutive vertices' later neighbours, and the next gaps. The two need not
# keep in step.
LaterBlock = tuple[NDArray[np.uint32], NDArray[np.uint32]]


class IndexWriter:
    """Call each `write_` method once, and then `finish`."""

    def __init__(self, folder: Path, store: OpenStore, resources: Resources) -> None:
        """It writes `index` within the `folder`."""
        (folder / INDEX).mkdir()
        self._folder = folder
        self._store = store
        self._resources = resources
        self._chunk = vertex_chunk(store.metadata.vertices)
        self._writer = GroupWriter(folder, min(resources.threads, _MOST_THREADS))
        self._later_synced: Future[None] | None = None

    def __enter__(self) -> "IndexWriter":
        return self

    def __exit__(self, *exception: object) -> None:
        self._writer.__exit__(*exception)

    def write_later(self, blocks: Iterable[LaterBlock], progress: Progress) -> None:
        edges = self._store.metadata.edges
        progress.stage("writing the later neighbours", edges)
        later = self._writer.begin(format.LATER, later_chunk(edges))
        offsets = _OffsetWriter(self._writer, format.LATER_OFFSETS, self._chunk)
        for counts, gaps in blocks:
            offsets.append(counts)
            later.append(gaps)
            progress.reach(later.length)
        self._writer.finish(later)
        offsets.finish()
        # These are most of the files, so they go to the disk while the rest is computed.
        self._writer.wait()
        self._later_synced = in_background(lambda: sync_tree(self._folder / format.LATER))

    def write_cores(
        self, degrees: NDArray[np.uint32], cores: NDArray[np.uint32], sizes: list[CoreSize]
    ) -> None:
        for name, values in (
            (format.DEGREES, degrees),
            (format.CORES, cores),
            (format.CORE_VERTICES, np.array([size.vertices for size in sizes], np.uint64)),
            (format.CORE_EDGES, np.array([size.edges for size in sizes], np.uint64)),
        ):
            self._writer.write(name, self._chunk, [values])

    def write_ties(self) -> None:
        self._writer.write(format.EARLIER_TIES, self._chunk, earlier_ties(Reader(self._store)))

    def write_lookups(self, room: int) -> None:
        """Integer ids take 16 bytes a vertex to sort. Texts take `room` bytes, however many."""
        if self._store.metadata.has("ids"):
            self._write_sorted_ids()
        if format.has_keys(self._store.metadata):
            self._write_keys(settings.key_run_bytes or min(room, _LONGEST_RUN_BYTES))

    def _write_sorted_ids(self) -> None:
        progress, vertices = self._resources.progress, self._store.metadata.vertices
        progress.stage("sorting the ids", vertices)
        ids = allocate(vertices, np.int64)
        for first, values in Reader(self._store).chunks("ids"):
            ids[first : first + len(values)] = values
        sorted_ids = self._writer.begin(format.SORTED_IDS, self._chunk)
        ranks = _RankWriter(self._writer, format.ID_RANKS, self._chunk)
        for some_ids, their_ranks in sorted_with_places(ids, self._resources.threads):
            sorted_ids.append(some_ids)
            ranks.append(their_ranks)
            progress.reach(sorted_ids.length)
        self._writer.finish(sorted_ids)
        ranks.finish()

    def _write_keys(self, room: int) -> None:
        key_bytes = self._writer.begin(format.KEY_BYTES, TEXT_BYTES_PER_VERTEX * self._chunk)
        offsets = _OffsetWriter(self._writer, format.KEY_OFFSETS, self._chunk)
        ranks = _RankWriter(self._writer, format.KEY_RANKS, self._chunk)
        progress = self._resources.progress

        def entries() -> Iterator[list[bytes]]:
            count = 0
            for batch in entry_batches(Reader(self._store), progress):
                count += len(batch)
                yield batch
            progress.stage("sorting the ids and names", count)

        written = 0
        with contextlib.closing(sorted_batches(entries(), room, self._resources)) as batches:
            for batch in batches:
                keys = [entry[:-RANK_BYTES] for entry in batch]
                key_bytes.append(np.frombuffer(b"".join(keys), np.uint8))
                offsets.append(np.fromiter(map(len, keys), np.uint32, len(keys)))
                ranks.append(np.frombuffer(b"".join([one[-RANK_BYTES:] for one in batch]), ">u4"))
                written += len(batch)
                progress.reach(written)
        self._writer.finish(key_bytes)
        offsets.finish()
        ranks.finish()

    def finish(self) -> None:
        """Writes the checksums and the metadata, and forces it all to the disk."""
        table_checksums = self._writer.write_table(format.TABLE)
        metadata = IndexMetadata(
            store_digest=self._store.digest,
            unicode_version=unicodedata.unidata_version,
            stored_bytes=self._writer.bytes_written,
            arrays=tuple(self._writer.arrays),
            table_checksums=table_checksums,
        )
        (self._folder / INDEX_ROOT).write_bytes(metadata.dump())
        assert self._later_synced
        self._later_synced.result()
        sync_tree(self._folder / INDEX, apart_from=self._folder / format.LATER)


def earlier_ties(reader: Reader) -> Iterator[NDArray[np.int64]]:
    """For each vertex, how many earlier ones weigh as much, a chunk of the weights at a time."""
    previous_weight, class_start = np.nan, 0
    for first, weights in reader.chunks("weights"):
        ranks = np.arange(first, first + len(weights))
        starts_a_class = weights != np.append(previous_weight, weights[:-1])
        class_starts = np.maximum.accumulate(np.where(starts_a_class, ranks, class_start))
        yield ranks - class_starts
        previous_weight, class_start = weights[-1], class_starts[-1]


def entry_batches(reader: Reader, progress: Progress) -> Iterator[list[bytes]]:
    """An entry for every key of every text id and name, in no useful order."""
    for kind in ("id", "name"):
        if f"{kind}_bytes" in reader.arrays:
            progress.stage(f"reading the {kind}s", reader.metadata.vertices)
        for first, offsets, window in text_windows(reader, kind):
            content = window.tobytes()
            batch: list[bytes] = []
            for rank, (start, stop) in enumerate(itertools.pairwise(offsets.tolist()), first):
                ending = rank.to_bytes(RANK_BYTES, "big")
                for key in keys_of(kind, content[start:stop].decode(errors="replace")):
                    batch.append(key + ending)
                if len(batch) >= _ENTRIES_IN_A_BATCH:
                    yield batch
                    batch = []
            yield batch
            progress.reach(first + len(offsets) - 1)


class _OffsetWriter:
    """Writes the running totals of counts, after a first 0."""

    def __init__(self, writer: GroupWriter, name: str, chunk: int) -> None:
        self._writer = writer
        self._offsets = writer.begin(name, chunk)
        self._total = np.zeros(1, np.uint64)
        self._offsets.append(self._total)

    def append(self, counts: NDArray[np.uint32]) -> None:
        if len(counts):
            offsets = np.cumsum(counts, dtype=np.uint64) + self._total
            self._offsets.append(offsets)
            self._total = offsets[-1:]

    def finish(self) -> None:
        self._writer.finish(self._offsets)


class _RankWriter:
    """Writes the ranks of a sorted lookup, and the least of each chunk of them."""

    def __init__(self, writer: GroupWriter, names: RankArrays, chunk: int) -> None:
        self._writer = writer
        self._names = names
        self._ranks = writer.begin(names.ranks, chunk)
        self._least: list[int] = []

    def append(self, ranks: NDArray[Any]) -> None:
        while len(ranks):
            filled = self._ranks.length % self._ranks.chunk
            part = ranks[: self._ranks.chunk - filled]
            least = int(part.min())
            self._least.append(min(least, self._least.pop()) if filled else least)
            self._ranks.append(part)
            ranks = ranks[len(part) :]

    def finish(self) -> None:
        self._writer.finish(self._ranks)
        self._writer.write(self._names.least, self._ranks.chunk, [np.array(self._least, np.uint32)])
