"""Loads a store whole, for the paper's in-memory algorithms."""

from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from bench import kernels
from extsearch.store.edges import as_pairs, stream_rows
from extsearch.store.reader import OpenStore, Reader

Graph = kernels.load("bench._paper").Graph

# Each takes a graph, gamma and k.
ALGORITHMS: dict[str, Callable[..., Iterable[NDArray[np.int32]]]] = {
    "OnlineAll": Graph.online_all,
    "Forward": Graph.forward,
    "Backward": Graph.backward,
    "LocalSearch": Graph.local_search,
    "LocalSearch-OA": Graph.local_search_oa,
    "LocalSearch-P": Graph.local_search_p,
}


def read(path: Path) -> tuple[scipy.sparse.csr_array, NDArray[np.float64]]:
    """Each vertex's higher-ranked neighbours, and its weight."""
    reader = Reader(OpenStore(str(path)))
    vertices = reader.metadata.vertices
    offsets = reader.read("offsets", 0, vertices + 1).astype(np.int64)
    blocks = [as_pairs(rows)[:, 1].astype(np.int32) for rows in stream_rows(reader, vertices)]
    higher = np.concatenate([np.empty(0, np.int32), *blocks])
    half = scipy.sparse.csr_array(
        (np.ones(len(higher), np.bool_), higher, offsets), (vertices,) * 2
    )
    return half, reader.read("weights", 0, vertices)


def graph_of(half: scipy.sparse.csr_array, weights: NDArray[np.float64]) -> Graph:
    whole = (half + half.T).sorted_indices()
    start, neighbours = whole.indptr.astype(np.int64), whole.indices.astype(np.int32)
    return Graph(start, neighbours, weights, half.indptr.astype(np.int64))


def load(path: Path) -> Graph:
    return graph_of(*read(path))
