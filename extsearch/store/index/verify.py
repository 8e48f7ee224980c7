"""Checks every file of an index, and that its values agree with its store's.

The index holds the store's edges, ids and keys in another order. Sorting them again would take as
long as building it, so each side is reduced to a fingerprint that no order changes: a sum of
hashes. It holds the degrees and core numbers, 8 bytes a vertex.
"""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from extsearch.base.allocation import allocate
from extsearch.base.progress import Progress
from extsearch.store.arrays import ArrayReader
from extsearch.store.edges import as_pairs, stream_rows
from extsearch.store.files import FileRefused
from extsearch.store.format import INDEX, metadata_key
from extsearch.store.index import format
from extsearch.store.index.format import INDEX_ROOT, RankArrays
from extsearch.store.index.keys import LONGEST_KEY
from extsearch.store.index.reader import OpenIndex, find_index, index_fault
from extsearch.store.index.writer import RANK_BYTES, earlier_ties, entry_batches
from extsearch.store.reader import OpenStore, Reader

_BLOCK = 2**15  # the entries that are worked on at once, which bounds temporary arrays
_KEYS_AT_ONCE = 2**12  # fewer, since these are Python objects
_SUMS = 2**64  # fingerprints are added modulo this
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)  # 2^64 over the golden ratio, which spreads bits well
_DISAGREES = "disagrees with the store"
_OUT_OF_ORDER = "is out of order"


def verify_index(store: OpenStore) -> None:
    """Raises a StoreError that names the first faulty file of the index, if the store has one."""
    from extsearch.store.zarr_reader import ZarrArrayReader

    reader = Reader(store)
    index = find_index(reader)
    if index is None:
        _check_nothing_is_left(store)
        return
    arrays = ZarrArrayReader(index, INDEX)
    for number in range(index.arrays[format.TABLE].chunks):  # some may be needed by no other chunk
        arrays.chunk(format.TABLE, number)
    _check_edges(reader, index, arrays)
    _check_ties(reader, index, arrays)
    if store.metadata.has("ids"):
        _check_sorted_ids(reader, index, arrays)
        _check_least_ranks(index, arrays, format.ID_RANKS)
    if format.has_keys(store.metadata):
        _check_keys(reader, index, arrays)
        _check_least_ranks(index, arrays, format.KEY_RANKS)


def _check_nothing_is_left(store: OpenStore) -> None:
    """A server shows no folders, so there an index without its metadata shows by another file."""
    try:
        is_left = store.files.fetch(metadata_key(format.TABLE)) is not None
    except FileRefused:
        return
    if is_left:
        raise index_fault(store, INDEX_ROOT, "is missing")


def _check_edges(reader: Reader, index: OpenIndex, arrays: ArrayReader) -> None:
    """One pass over the store's edges checks the later neighbours, the degrees and the profile."""
    vertices, largest_core = reader.metadata.vertices, index.arrays[format.CORE_EDGES].length
    cores = allocate(vertices, np.uint32)
    vertices_by_core = np.zeros(largest_core + 1, np.int64)
    for first, values in arrays.chunks(format.CORES):
        if values.max() > largest_core:
            raise index.damaged(format.CORES, _DISAGREES)
        cores[first : first + len(values)] = values
        vertices_by_core += np.bincount(values, minlength=largest_core + 1)

    degrees = allocate(vertices, np.uint32)
    edges_by_core = np.zeros(largest_core + 1, np.int64)
    fingerprint = 0
    for later, earlier in _stored_edges(reader):
        np.add.at(degrees, later, np.uint32(1))
        np.add.at(degrees, earlier, np.uint32(1))
        edge_cores = np.minimum(cores[later], cores[earlier])
        edges_by_core += np.bincount(edge_cores, minlength=largest_core + 1)
        fingerprint += _fingerprint(earlier, later)

    if (fingerprint - _fingerprint_of_later(index, arrays, vertices)) % _SUMS:
        raise index.damaged(format.LATER, _DISAGREES)
    for first, values in arrays.chunks(format.DEGREES):
        if not np.array_equal(values, degrees[first : first + len(values)]):
            raise index.damaged(format.DEGREES, _DISAGREES)
    for name, counts in (
        (format.CORE_VERTICES, vertices_by_core),
        (format.CORE_EDGES, edges_by_core),
    ):
        from_each_core_up = np.cumsum(counts[::-1])[::-1]
        if arrays.read(name, 0, largest_core).tolist() != from_each_core_up[1:].tolist():
            raise index.damaged(name, f"disagrees with {format.CORES}")


def _stored_edges(reader: Reader) -> Iterator[tuple[NDArray[np.uint32], NDArray[np.uint32]]]:
    """The later and the earlier end of each edge, in blocks."""
    for rows in stream_rows(reader, reader.metadata.vertices):
        pairs = as_pairs(rows)
        for start in range(0, len(pairs), _BLOCK):
            yield pairs[start : start + _BLOCK, 0], pairs[start : start + _BLOCK, 1]


def _fingerprint_of_later(index: OpenIndex, arrays: ArrayReader, vertices: int) -> int:
    """That of all the pairs of a vertex and one of its later neighbours."""
    fingerprint = 0
    previous = np.uint64(0)  # the last neighbour of the block before, whose list may go on
    for first, offsets in _windows(index, arrays, format.LATER_OFFSETS, format.LATER, _BLOCK):
        for start in range(offsets[0], offsets[-1], _BLOCK):
            stop = min(start + _BLOCK, offsets[-1])
            gaps = arrays.read(format.LATER, start, stop)
            bounds = offsets.clip(start, stop) - start
            counts = np.diff(bounds)
            sums = np.concatenate([np.zeros(1, np.uint64), np.cumsum(gaps, dtype=np.uint64)])
            owners = np.arange(first, first + len(counts), dtype=np.uint64)
            origins = np.where(offsets[:-1] < start, previous, owners)  # of each list's first gap
            neighbours = sums[1:] + np.repeat(origins - sums[bounds[:-1]], counts)
            if neighbours.max() >= vertices:
                raise index.damaged(format.LATER, _OUT_OF_ORDER)
            previous = neighbours[-1]
            fingerprint += _fingerprint(np.repeat(owners, counts), neighbours)
    return fingerprint


def _windows(
    index: OpenIndex, arrays: ArrayReader, name: str, into: str, most: int
) -> Iterator[tuple[int, NDArray[np.int64]]]:
    """The offsets of `most` consecutive spans at a time, each after the number of its first span.

    They must ascend, from the start of the array that they point `into` to its end.
    """
    spans, end = index.arrays[name].length - 1, index.arrays[into].length
    if arrays.read(name, 0, 1).item() != 0 or arrays.read(name, spans, spans + 1).item() != end:
        raise index.damaged(name, _OUT_OF_ORDER)
    for first in range(0, spans, most):
        offsets = arrays.read(name, first, min(first + most, spans) + 1)
        if (offsets[1:] < offsets[:-1]).any() or offsets[-1] > end:
            raise index.damaged(name, _OUT_OF_ORDER)
        yield first, offsets.astype(np.int64)


def _check_ties(reader: Reader, index: OpenIndex, arrays: ArrayReader) -> None:
    first = 0
    for ties in earlier_ties(reader):
        if not np.array_equal(ties, arrays.read(format.EARLIER_TIES, first, first + len(ties))):
            raise index.damaged(format.EARLIER_TIES, _DISAGREES)
        first += len(ties)


def _check_sorted_ids(reader: Reader, index: OpenIndex, arrays: ArrayReader) -> None:
    fingerprint = sum(
        _fingerprint(ids, np.arange(first, first + len(ids))) for first, ids in reader.chunks("ids")
    )
    last = np.empty(0, np.int64)
    for first, ids in arrays.chunks(format.SORTED_IDS):
        with_last = np.concatenate([last, ids])
        if (with_last[1:] <= with_last[:-1]).any():
            raise index.damaged(format.SORTED_IDS, _OUT_OF_ORDER)
        last = ids[-1:]
        fingerprint -= _fingerprint(
            ids, arrays.read(format.ID_RANKS.ranks, first, first + len(ids))
        )
    if fingerprint % _SUMS:
        raise index.damaged(format.ID_RANKS.ranks, _DISAGREES)


def _check_keys(reader: Reader, index: OpenIndex, arrays: ArrayReader) -> None:
    fingerprint = 0
    last = b""
    for first, offsets in _windows(
        index, arrays, format.KEY_OFFSETS, format.KEY_BYTES, _KEYS_AT_ONCE
    ):
        if np.diff(offsets).max() > LONGEST_KEY:
            raise index.damaged(format.KEY_OFFSETS, _OUT_OF_ORDER)
        content = arrays.read(format.KEY_BYTES, offsets[0], offsets[-1]).tobytes()
        ranks = arrays.read(format.KEY_RANKS.ranks, first, first + len(offsets) - 1).tolist()
        spans = itertools.pairwise((offsets - offsets[0]).tolist())
        for (start, stop), rank in zip(spans, ranks, strict=True):
            entry = content[start:stop] + rank.to_bytes(RANK_BYTES, "big")
            if entry < last:
                raise index.damaged(format.KEY_BYTES, _OUT_OF_ORDER)
            last = entry
            fingerprint += hash(entry)
    if index.metadata.folds_as_here:  # or else this Python would rightly make other keys
        entries = itertools.chain.from_iterable(entry_batches(reader, Progress()))
        if fingerprint != sum(map(hash, entries)):
            raise index.damaged(format.KEY_RANKS.ranks, _DISAGREES)


def _check_least_ranks(index: OpenIndex, arrays: ArrayReader, names: RankArrays) -> None:
    least = [int(ranks.min()) for _, ranks in arrays.chunks(names.ranks)]
    if arrays.read(names.least, 0, len(least)).tolist() != least:
        raise index.damaged(names.least, f"disagrees with {names.ranks}")


def _fingerprint(firsts: NDArray[Any], seconds: NDArray[Any]) -> int:
    """The sum of a hash of each pair, modulo 2^64. The shifts keep the hash from being linear, so
    that two pairs can't exchange their seconds unnoticed."""
    hashes = firsts.astype(np.uint64) * _MULTIPLIER + seconds.astype(np.uint64)
    for _ in range(2):
        hashes ^= hashes >> np.uint64(32)
        hashes *= _MULTIPLIER
    return int(hashes.sum())
