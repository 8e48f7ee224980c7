"""IndexAll (Li, Qin, Yu and Mao, 2015), which keeps the communities of every γ, against searching.

It is the alternative that the paper argues against, and no part of the product.
"""

import itertools
import statistics
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import extsearch
from bench import harness, paper
from bench.context import Bench
from bench.harness import median_seconds
from bench.pages import EVALUATION, duration, ratio
from extsearch.base.budget import format_size

QUERIES = list(itertools.product((5, 10, 20, 40), (5, 10, 20, 50, 100)))

_SHRINK_BELOW = 0.8  # a core with less than this share of the vertices replaces the graph

Ranks = NDArray[np.int32]


class Tree(NamedTuple):
    """Community c adds vertices[starts[c]:starts[c + 1]] to its children."""

    vertices: Ranks
    starts: Ranks
    parents: Ranks


class IndexAll:
    def __init__(self, path: Path) -> None:
        half, self._weights = paper.read(path)
        ranks = np.arange(len(self._weights), dtype=np.int32)
        self._trees: list[Tree] = []  # for γ = 1, 2, ...
        graph = paper.graph_of(half, self._weights)
        for gamma in itertools.count(1):
            core, owners, parents = graph.tree(gamma)
            if not len(core):
                return
            starts = np.cumsum(np.bincount(owners + 1), dtype=np.int32)
            self._trees.append(
                Tree(ranks[core[::-1][owners[::-1].argsort(kind="stable")]], starts, parents)
            )
            if len(core) < _SHRINK_BELOW * len(ranks):  # the next γ needs only this core
                core.sort()
                half, ranks = half[core][:, core], ranks[core]
                graph = paper.graph_of(half, self._weights[ranks])

    @property
    def size(self) -> int:
        return self._weights.nbytes + sum(array.nbytes for tree in self._trees for array in tree)

    def top(self, gamma: int, k: int) -> list[Ranks]:
        """The members of the k best communities."""
        if gamma > len(self._trees):
            return []
        vertices, starts, parents = self._trees[gamma - 1]
        inside: dict[int, list[Ranks]] = {}  # the members of each community's children
        found: list[tuple[float, int, Ranks]] = []
        for community in range(len(parents)):
            members = np.concatenate(
                [vertices[starts[community] : starts[community + 1]], *inside.pop(community, ())]
            )
            members.sort()
            lightest = -self._weights[members[-1]]
            if len(found) >= k and lightest > found[-1][0]:
                break
            inside.setdefault(int(parents[community]), []).append(members)
            found.append((lightest, members[0], members))
        return [members for *_, members in sorted(found, key=lambda one: one[:2])[:k]]


def _figures(path: Path) -> dict[str, str]:
    started = time.perf_counter()
    index = IndexAll(path)
    build = time.perf_counter() - started
    store = extsearch.open(path)
    for gamma, k in QUERIES:
        if list(map(len, index.top(gamma, k))) != list(map(len, store.search(gamma, k))):
            raise harness.BenchError(f"{path}: the index disagrees at γ = {gamma}, k = {k}")
    lookup, warm, cold = (
        statistics.mean(
            median_seconds(lambda q=query, a=answer: a(*q), fill=0.03) for query in QUERIES
        )
        for answer in (
            index.top,
            lambda *query: [found.members for found in store.search(*query)],
            lambda *query: [found.members for found in extsearch.open(path).search(*query)],
        )
    )
    times_larger = index.size / store.info()["bytes"]
    repaid = (f"{build / (one - lookup):,.0f}" if one > lookup else "never" for one in (warm, cold))
    return {
        "build time": duration(build),
        "size, and against the store": f"{format_size(index.size)}, {times_larger:.1f}×",
        "extsearch / IndexAll: on an open store; opening it too": (
            f"{ratio(warm / lookup)}; {ratio(cold / lookup)}"
        ),
        "queries to repay the build, against each": "; ".join(repaid),
    }


def measure(bench: Bench) -> None:
    graphs = bench.chosen(["rmat"])
    columns = [_figures(bench.store(graph)) for graph in graphs]
    rows = [[figure, *(column[figure] for column in columns)] for figure in columns[0]]
    bench.publish(EVALUATION, "index", ["IndexAll", *(graph.title for graph in graphs)], rows)
