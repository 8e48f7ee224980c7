"""Checks every file of a store, and every invariant of the format."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from extsearch.base.budget import MIB, Budget
from extsearch.store.edges import as_pairs, stream_rows, windows
from extsearch.store.format import ROOT
from extsearch.store.reader import OpenStore, Reader

_STEP = 2**13


def verify(store: OpenStore, budget: Budget) -> None:
    vertices = store.metadata.vertices
    budget.require(24 * MIB + 14 * vertices, f"checking {vertices:,} vertices")
    reader = Reader(store)
    for name in store.arrays:
        reader.check_metadata(name)
    _check_edges(reader)
    _check_vertices(reader)
    for name in ("checksums", "id_bytes", "name_bytes"):  # chunks that nothing points to
        for _ in reader.chunks(name) if name in store.arrays else ():
            pass


def _check_edges(reader: Reader) -> None:
    """Decoding checks that rows ascend and hold only higher ranks."""
    metadata, damaged = reader.metadata, reader.store.damaged
    reached = most_higher = 0
    for _, offsets in windows(reader, 0, metadata.vertices):
        if offsets[0] != reached or (offsets[1:] < offsets[:-1]).any():
            raise damaged("offsets", "is out of order")
        reached, most_higher = int(offsets[-1]), max(most_higher, int(np.diff(offsets).max()))
    degrees = np.zeros(metadata.vertices, np.uint32)
    for rows in stream_rows(reader, metadata.vertices):
        np.add.at(degrees, as_pairs(rows).ravel(), np.uint32(1))
    found = (reached, int(degrees.max()), most_higher)
    if found != (metadata.edges, metadata.max_degree, metadata.max_higher_degree):
        raise damaged(ROOT, "disagrees with the edges")


def _ids(reader: Reader) -> Iterator[list[Any]]:
    vertices = reader.metadata.vertices
    for start in range(0, vertices, _STEP):
        ranks = np.arange(start, min(start + _STEP, vertices), dtype=np.uint32)
        yield from reader.ids(ranks)
        for _ in reader.texts("name", ranks) if "name_bytes" in reader.arrays else ():
            pass


def _check_vertices(reader: Reader) -> None:
    textual = "ids" not in reader.arrays
    file = "id_bytes" if textual else "ids"
    keys, rank = np.empty(reader.metadata.vertices, np.int64), 0
    last_id: list[Any] = []
    last_weight = np.empty(0)
    for ids in _ids(reader):
        keys[rank : rank + len(ids)] = [hash(id) for id in ids] if textual else ids
        weights = np.concatenate([last_weight, reader.read("weights", rank, rank + len(ids))])
        if not np.isfinite(weights).all() or (weights[1:] > weights[:-1]).any():
            raise reader.store.damaged("weights", "is out of order")
        run = last_id + ids  # strings compare by code point, as UTF-8 does by byte
        if any(
            run[at] >= run[at + 1] for at in np.flatnonzero(weights[1:] == weights[:-1]).tolist()
        ):
            raise reader.store.damaged(file, "is out of order")
        rank, last_id, last_weight = rank + len(ids), ids[-1:], weights[-1:]
    keys.sort()
    for key in keys[1:][keys[1:] == keys[:-1]]:
        alike = [id for ids in _ids(reader) for id in ids if (hash(id) if textual else id) == key]
        if len(set(alike)) < len(alike):
            raise reader.store.damaged(file, f"holds {alike[0]!r} twice")
