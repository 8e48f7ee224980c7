"""Searches that read the whole store, and `profile`, against NetworKit's core decomposition.

NetworKit has the graph loaded, and numbered by rank, which is its fastest order. We open the store
afresh for each run, through the library, so we pay for reading it but not for starting Python.
"""

from pathlib import Path

import networkit
import numpy as np

import extsearch
from bench import harness, stores
from bench.context import Bench
from bench.graphs import Graph
from bench.results import relative

MOST_SEARCH_TIME = 1  # times NetworKit's
MOST_PROFILE_TIME = 1.3
_LEAST_REPEATS = 9  # as two slow runs of three are common on a shared host
_PROFILED = ("papers", "social", "teams")
# On uniform the top ten are so far down that the local search scans too.
_ALGORITHMS = {"social": "online-all", "uniform": "local"}


def _load(store: Path) -> networkit.Graph:
    loaded = networkit.Graph(extsearch.open(store).vertices)
    for edges in stores.edges_by_rank(store):
        loaded.addEdges(tuple(np.ascontiguousarray(edges.T, np.uint64)))
    return loaded


def _compare(bench: Bench, graph: Graph) -> None:
    store = bench.store(graph)
    loaded = _load(store)
    repeats = max(bench.repeats, _LEAST_REPEATS)
    core_sums: dict[str, int] = {}
    decompositions = []

    def theirs() -> None:
        decompositions[:] = [networkit.centrality.CoreDecomposition(loaded).run()]

    def profile() -> None:
        # A vertex is counted in as many cores as its core number says.
        core_sums["ours"] = sum(row.vertices for row in extsearch.open(store).profile())

    def search() -> None:
        list(extsearch.open(store).search(graph.gamma, algorithm=_ALGORITHMS[graph.family]))

    if graph.family in _PROFILED:
        ours, other = harness.median_calls([profile, theirs], repeats)
        core_sums["theirs"] = int(sum(decompositions[0].scores()))
        harness.require_same("the sums of the core numbers", *core_sums.values())
        job = f"{graph.title}: `profile`"
        bench.record("cores", relative(job, ours, "NetworKit", other, MOST_PROFILE_TIME))
    if graph.family in _ALGORITHMS:
        ours, other = harness.median_calls([search, theirs], repeats)
        kind = "top ten" if _ALGORITHMS[graph.family] == "local" else "scan"
        job = f"{graph.title}: {kind}, γ = {graph.gamma}"
        bench.record("cores", relative(job, ours, "NetworKit", other, MOST_SEARCH_TIME))


def measure(bench: Bench) -> None:
    for graph in bench.among(["papers", "social", "teams", "uniform"]):
        with bench.step(f"{graph.title}: cores"):
            _compare(bench, graph)
