"""Writes a ranked graph as a store, in the format of format.py.

The graph arrives in blocks, and each array is cut into chunks as they come, so only a few chunks
and one count for each vertex are in memory. Chunks are compressed and written on threads. The
root's zarr.json comes last, since it holds the checksums that stand for all the rest.
"""

import itertools
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from extsearch.store.format import CHECKSUMS, LONGEST_CHUNK, ROOT, Influence, Metadata, Projection
from extsearch.store.group_writer import GroupWriter, sync_tree
from extsearch.store.settings import settings

# A short query reads the first chunk of each array, so a small store gets short chunks. A scan pays
# for each file, so a large store gets long ones. All these lengths are in entries.
_CHUNKS_WANTED = 32  # of each array, as far as the bounds below allow
_SHORTEST_VERTEX_CHUNK, _LONGEST_VERTEX_CHUNK = 2**9, 2**14
_SHORTEST_EDGE_CHUNK = 2**12
# Later neighbours are read for a few hundred scattered vertices, a chunk for each, so short chunks
# save reading. But each is a file to write, and in a smaller graph most would be read anyway.
_SHORT_LATER_CHUNK = 2**14
_EDGES_FOR_SHORT_CHUNKS = 2**28
_EDGES_SEEN_FIRST = 2**20  # held back until the chunk length of `neighbors` is chosen
TEXT_BYTES_PER_VERTEX = 4  # a chunk of text has this many bytes for each entry of a vertex chunk

_BLOCK = 2**18  # the entries that are worked on at once, which bounds temporary arrays

# A first vertex, the lengths of the rows from it on, and their entries. The row of a lone vertex
# may go on in the next block.
RowBlock = tuple[int, NDArray[np.uint32], NDArray[np.uint32]]


class TextBlock(Protocol):
    """The ids or names of consecutive vertices."""

    def lengths(self) -> NDArray[np.int64]:
        """How many bytes each has."""

    def joined(self) -> NDArray[np.uint8]:
        """Their UTF-8 bytes, end to end."""


class Graph(Protocol):
    """What a store is written from. Everything comes in blocks, in rank order."""

    vertices: int
    has_text_ids: bool
    has_names: bool
    self_loops: int
    edges_with_repeats: int
    max_degree: int  # known once the rows have been read
    threads: int

    def rows(self) -> Iterable[RowBlock]:
        """Each vertex's higher-ranked neighbours, ascending. A block may overwrite earlier ones."""

    def weights(self) -> Iterable[NDArray[np.float64]]: ...

    def integer_ids(self) -> Iterable[NDArray[np.int64]]: ...

    def text_ids(self) -> Iterable[TextBlock]: ...

    def names(self) -> Iterable[TextBlock]: ...


def vertex_chunk(vertices: int) -> int:
    """The entries in a chunk of each per-vertex array."""
    if settings.vertex_chunk:
        return settings.vertex_chunk
    return _power_of_two(vertices // _CHUNKS_WANTED, _SHORTEST_VERTEX_CHUNK, _LONGEST_VERTEX_CHUNK)


def edge_chunk(edges: int) -> int:
    """The entries in a chunk of `neighbors`, for a graph of about that many edges."""
    if settings.edge_chunk:
        return settings.edge_chunk
    return _power_of_two(edges // _CHUNKS_WANTED, _SHORTEST_EDGE_CHUNK, LONGEST_CHUNK)


def later_chunk(edges: int) -> int:
    """The entries in a chunk of an index's later neighbours."""
    return _SHORT_LATER_CHUNK if edges >= _EDGES_FOR_SHORT_CHUNKS else edge_chunk(edges)


def _power_of_two(target: int, least: int, most: int) -> int:
    """The largest power of two up to `target`, kept between `least` and `most`."""
    exponent = max(target, least).bit_length() - 1
    return min(2**exponent, most)


def write_store(
    folder: Path, graph: Graph, weights: str, influence: Influence, projection: Projection | None
) -> None:
    """Writes the graph into an empty folder. The other arguments go into its metadata."""
    vertices = graph.vertices
    length = vertex_chunk(vertices)
    row_lengths = np.zeros(vertices, np.uint32)
    with GroupWriter(folder, graph.threads) as writer:
        edges_seen, gaps = _count_first_edges(_gaps(graph.rows(), row_lengths))
        # The count of a large graph's edges is known only once they have been written.
        estimate = edges_seen if edges_seen < _EDGES_SEEN_FIRST else graph.edges_with_repeats
        edges = writer.write("neighbors", edge_chunk(estimate), gaps)
        counts = (row_lengths[start : start + _BLOCK] for start in range(0, vertices, _BLOCK))
        writer.write("offsets", length, _offsets(counts))
        writer.write("weights", length, graph.weights())
        if graph.has_text_ids:
            _write_texts(writer, "id", length, graph.text_ids)
        else:
            writer.write("ids", length, graph.integer_ids())
        if graph.has_names:
            _write_texts(writer, "name", length, graph.names)
        table_checksums = writer.write_table(CHECKSUMS)
    metadata = Metadata(
        vertices=vertices,
        edges=edges,
        max_degree=graph.max_degree,
        max_higher_degree=int(row_lengths.max()),
        weights=weights,
        self_loops=graph.self_loops,
        repeats=graph.edges_with_repeats - edges,
        stored_bytes=writer.bytes_written,
        arrays=tuple(writer.arrays),
        table_checksums=table_checksums,
        influence=influence,
        projection=projection,
    )
    (folder / ROOT).write_bytes(metadata.dump())
    sync_tree(folder)


def _count_first_edges(
    blocks: Iterator[NDArray[np.uint32]],
) -> tuple[int, Iterator[NDArray[np.uint32]]]:
    """Reads on until _EDGES_SEEN_FIRST edges have come. Returns their count, and all the blocks."""
    held: deque[NDArray[np.uint32]] = deque()
    seen = 0
    while seen < _EDGES_SEEN_FIRST and (block := next(blocks, None)) is not None:
        held.append(block)
        seen += len(block)
    released = (held.popleft() for _ in range(len(held)))  # each is freed once it is written
    return seen, itertools.chain(released, blocks)


def _gaps(
    blocks: Iterable[RowBlock], row_lengths: NDArray[np.uint32]
) -> Iterator[NDArray[np.uint32]]:
    """The rows as they are stored: each one's first rank, and then the steps between its ranks.

    Small steps compress well. It also adds each row's length to `row_lengths`.
    """
    previous_rank = np.zeros(1, np.uint32)
    for first_vertex, lengths, neighbours in blocks:
        row_starts = (np.cumsum(lengths, dtype=np.int64) - lengths)[lengths > 0]
        if row_lengths[first_vertex] > 0:  # its row began in an earlier block
            row_starts = row_starts[1:]
        row_lengths[first_vertex : first_vertex + len(lengths)] += lengths
        for start in range(0, len(neighbours), _BLOCK):
            ranks = neighbours[start : start + _BLOCK]
            gaps = np.empty_like(ranks)
            np.subtract(ranks[:1], previous_rank, out=gaps[:1])
            np.subtract(ranks[1:], ranks[:-1], out=gaps[1:])
            low, high = row_starts.searchsorted([start, start + _BLOCK])
            starts_here = row_starts[low:high] - start
            gaps[starts_here] = ranks[starts_here]
            previous_rank = ranks[-1:].copy()
            yield gaps


def _offsets(counts: Iterable[NDArray[Any]]) -> Iterator[NDArray[np.uint64]]:
    """The running totals of the counts, in blocks, after a first 0."""
    offsets = np.zeros(1, np.uint64)
    yield offsets
    for block in counts:
        offsets = np.cumsum(block, dtype=np.uint64) + offsets[-1]
        yield offsets


def _write_texts(
    writer: GroupWriter, kind: str, chunk: int, read: Callable[[], Iterable[TextBlock]]
) -> None:
    """Writes the two arrays of one kind of text, "id" or "name". It calls `read` for each."""
    writer.write(f"{kind}_offsets", chunk, _offsets(block.lengths() for block in read()))
    byte_chunk = TEXT_BYTES_PER_VERTEX * chunk
    writer.write(f"{kind}_bytes", byte_chunk, (block.joined() for block in read()))
