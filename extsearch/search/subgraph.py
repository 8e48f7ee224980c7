"""The edges of a set of communities, read back from the store.

Two communities are nested or share no edge of the kind that counts, so the members suffice.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from extsearch._budget import MIB, Budget
from extsearch.search.cohesion import Cohesion
from extsearch.store.edges import as_pairs, stream_rows
from extsearch.store.reader import Reader

_BYTES_PER_GATHERED_EDGE = 96


def community_edges(
    reader: Reader, cohesion: Cohesion, inside: NDArray[np.bool_], budget: Budget | None = None
) -> Iterator[NDArray[np.uint32]]:
    """Blocks of (lower-ranked end, higher-ranked end). `inside` marks the members, by rank."""
    if cohesion.induced:
        return _induced_edges(reader, inside)
    edges = sum(map(len, _induced_edges(reader, inside)))
    needed = 32 * MIB + 32 * len(inside) + _BYTES_PER_GATHERED_EDGE * edges
    if budget and needed > budget.room:
        raise budget.refuse(needed, f"listing the truss among {edges:,} edges")
    return iter([cohesion.edges_of(np.concatenate(list(_induced_edges(reader, inside))))])


def _induced_edges(reader: Reader, inside: NDArray[np.bool_]) -> Iterator[NDArray[np.uint32]]:
    for rows in stream_rows(reader, len(inside), int(inside.argmax())):
        pairs = as_pairs(rows)
        yield pairs[inside[pairs[:, 0]] & inside[pairs[:, 1]]]
