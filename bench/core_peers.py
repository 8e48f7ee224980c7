"""Core numbers in another library: python bench/core_peers.py igraph|NetworKit STORE

Prints the seconds of the decomposition alone, and the sum of the core numbers. The peer gets the
graph numbered by rank, which is its fastest order.
"""

import sys
import time

import numpy as np
import zarr


def main(peer: str, store: str) -> None:
    group = zarr.open_group(store, mode="r")
    offsets = group["offsets"][:].astype(np.int64)
    counts, running = (
        np.diff(offsets),
        np.append(0, np.cumsum(group["neighbors"][:], dtype=np.int64)),
    )
    higher = running[1:] - np.repeat(running[offsets[:-1]], counts)
    lower = np.repeat(np.arange(len(counts)), counts)
    if peer == "igraph":
        import igraph

        graph = igraph.Graph(len(counts), np.column_stack([lower, higher]))
        started = time.perf_counter()
        cores = graph.coreness()
    else:
        import networkit

        graph = networkit.GraphFromCoo(
            (lower.view(np.uint64), higher.view(np.uint64)), n=len(counts)
        )
        started = time.perf_counter()
        cores = networkit.centrality.CoreDecomposition(graph).run().scores()
    print(time.perf_counter() - started, int(sum(cores)))


if __name__ == "__main__":
    main(*sys.argv[1:])
