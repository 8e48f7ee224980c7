"""IndexAll, which keeps the communities of every γ: python -m bench.index STORE..."""

import itertools
import statistics
import sys
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import extsearch
from bench import harness, paper
from bench.harness import duration, median_seconds
from extsearch.base.budget import format_size

QUERIES = list(itertools.product((5, 10, 20, 40), (5, 10, 20, 50, 100)))

Ranks = NDArray[np.int32]


class Tree(NamedTuple):
    """Community c adds vertices[starts[c]:starts[c + 1]] to its children."""

    vertices: Ranks
    starts: Ranks
    parents: Ranks


class IndexAll:
    def __init__(self, path: Path) -> None:
        half, self._weights = paper.read(path)
        ranks, self._trees = np.arange(len(self._weights), dtype=np.int32), list[Tree]()
        graph = paper.graph_of(half, self._weights)
        for gamma in itertools.count(1):
            core, owners, parents = graph.tree(gamma)
            if not len(core):
                return
            starts = np.cumsum(np.bincount(owners + 1), dtype=np.int32)
            self._trees.append(
                Tree(ranks[core[::-1][owners[::-1].argsort(kind="stable")]], starts, parents)
            )
            if len(core) < 0.8 * len(ranks):  # the next γ needs only this core
                core.sort()
                half, ranks = half[core][:, core], ranks[core]
                graph = paper.graph_of(half, self._weights[ranks])

    @property
    def size(self) -> int:
        return self._weights.nbytes + sum(array.nbytes for tree in self._trees for array in tree)

    def top(self, gamma: int, k: int) -> list[Ranks]:
        if gamma > len(self._trees):
            return []
        (vertices, starts, parents), inside = self._trees[gamma - 1], dict[int, list[Ranks]]()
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


def measure(path: Path) -> dict[str, str]:
    started = time.perf_counter()
    index = IndexAll(path)
    build, store = time.perf_counter() - started, extsearch.open(path)
    for gamma, k in QUERIES:
        if list(map(len, index.top(gamma, k))) != list(map(len, store.search(gamma, k))):
            sys.exit(f"{path}: the index disagrees at γ = {gamma}, k = {k}")
    lookup, warm, cold = (
        statistics.mean(
            median_seconds(lambda q=query, a=answer: a(*q), budget=0.03) for query in QUERIES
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
        "a query of the index": duration(lookup),
        "LocalSearch-SE: open store, and opening it": f"{duration(warm)}, {duration(cold)}",
        "queries to repay the build, against each": "; ".join(repaid),
    }


def main() -> None:
    parser = harness.options(__doc__)
    parser.add_argument("stores", type=Path, nargs="+")
    given = parser.parse_args()
    columns = {path.name: measure(path) for path in given.stores}
    rows = [
        [figure, *(column[figure] for column in columns.values())]
        for figure in columns[given.stores[0].name]
    ]
    table = harness.table(["IndexAll", *columns], rows)
    harness.publish("evaluation.md", "index", f"{table}\n\n{harness.machine()}", given.write)


if __name__ == "__main__":
    main()
