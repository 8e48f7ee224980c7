"""A store's edges, decoded a chunk at a time.

The row of vertex v lists its higher-ranked neighbours. It lies in `neighbors`, from `offsets[v]` up
to `offsets[v + 1]`. A window is a run of consecutive vertices whose offsets are read together.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from extsearch.store._rows import MOST_WORDS_AN_EDGE, Rows
from extsearch.store.reader import Reader
from extsearch.store.settings import settings

# The most vertices whose offsets are looked up only to guess which chunks to decode ahead. It
# bounds the memory of the guess, and a chunk that it misses is decoded when it is asked for.
_MOST_SAMPLED = 2**16


def windows(reader: Reader, start: int, stop: int) -> Iterator[tuple[int, NDArray[np.uint64]]]:
    """Splits the vertices from `start` up to `stop` into windows.

    Each comes as its first vertex and its offsets, of which there is one more than it has vertices.
    """
    length = reader.arrays["offsets"].chunk
    while start < stop:
        # The window's last offset is the last of a chunk, so the next chunk is not read too soon.
        end = min(((start + 1) // length + 1) * length - 1, stop)
        yield start, reader.read("offsets", start, end + 1)
        start = end


def decode(reader: Reader, first: int, offsets: NDArray[np.uint64], rows: Rows) -> Iterator[None]:
    """Appends a window's edges to `rows`. It pauses after each chunk, so they can be taken out."""
    neighbors = reader.arrays["neighbors"]
    first_edge, stop_edge = offsets.item(0), offsets.item(-1)
    if not first_edge <= stop_edge <= reader.metadata.edges:
        raise reader.store.damaged("offsets", "is out of order")
    for index in neighbors.chunks_holding(first_edge, stop_edge):
        gaps = reader.chunk("neighbors", index)
        try:
            rows.decode(offsets, first, gaps, index * neighbors.chunk)
        except ValueError as array_at_fault:
            raise reader.store.damaged(str(array_at_fault), "is out of order") from None
        yield


def expect(reader: Reader, start: int, stop: int) -> None:
    """Says that the rows from `start` up to `stop` come next, so that they may be decoded ahead."""
    if _worth_decoding_ahead(reader, stop - start):
        # The start is read last, so that its chunk is the one in hand when the first window comes.
        stop_edge = reader.read("offsets", stop, stop + 1).item()
        first_edge = reader.read("offsets", start, start + 1).item()
        indices = reader.arrays["neighbors"].chunks_holding(first_edge, stop_edge)
        reader.decode_ahead("neighbors", indices)


def expect_rows_of(reader: Reader, vertices: NDArray[np.uint32]) -> None:
    """As `expect`, for the chunks where the rows of these vertices start."""
    # On a real graph of 78M edges behind 30 ms of latency, this takes a seventh off a query with
    # its own weights, whose rows lie scattered. From a folder it gains nothing, or loses.
    if reader.is_remote and _worth_decoding_ahead(reader, len(vertices)):
        sample = vertices[:: 1 + len(vertices) // _MOST_SAMPLED]
        starts, stops = reader.take("offsets", sample), reader.take("offsets", sample + 1)
        indices = np.unique(starts[stops > starts] // reader.arrays["neighbors"].chunk)
        reader.decode_ahead("neighbors", indices.tolist())


def _worth_decoding_ahead(reader: Reader, vertices: int) -> bool:
    return reader.decodes_ahead and vertices > settings.few_vertices


def stream_rows(reader: Reader, stop: int) -> Iterator[Rows]:
    """The rows of the vertices before `stop`, a chunk at a time. Each overwrites the last."""
    rows = Rows(MOST_WORDS_AN_EDGE * reader.arrays["neighbors"].chunk)
    for first, offsets in windows(reader, 0, stop):
        for _ in decode(reader, first, offsets, rows):
            yield rows
            rows.clear()


def as_pairs(rows: Rows) -> NDArray[np.uint32]:
    """The edges as an array of shape (edges, 2): a vertex, and a higher-ranked neighbour."""
    ends = np.empty(2 * rows.size, np.uint32)
    return ends[: rows.write_pairs(ends)].reshape(-1, 2)
