"""Passes to PageRank's bound along directions and weights: python -m bench.solvers [CNR.graph]

The candidates run in memory, with SciPy. The last column counts a conversion's own passes.
"""

import contextlib
import math
from collections.abc import Callable, Iterator
from pathlib import Path
from unittest import mock

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import linalg

import extsearch
from bench import generate, harness, pages
from extsearch.base.resources import Resources
from extsearch_converters.blocks import Links
from extsearch_converters.job import source_of
from extsearch_converters.options import Options
from extsearch_converters.reading import Reading
from extsearch_converters.stages.influence.adjacency import WeightedMatrix
from extsearch_converters.stages.influence.precision import DAMPING, TOLERANCE

Vector = NDArray[np.float64]
_MOST_PASSES = 300  # after which a candidate is given up


class _Done(Exception):
    """Ends a candidate, which has reached the bound or run out of passes."""


class System:
    """(I - 0.85 P) x = 1. Checking an x is free, which favours the candidates."""

    def __init__(self, arcs: sparse.csr_array) -> None:
        out, count = arcs.sum(axis=1), arcs.shape[0]
        shares = np.divide(DAMPING, out, out=np.zeros(count), where=out > 0)
        self._walk = (sparse.diags_array(shares) @ arcs).T.tocsr()
        self._growth = 1 + math.log(count / (1 - DAMPING) ** 2, 1 / DAMPING)
        self.ones, self.passes = np.ones(count), 0
        self.matrix = linalg.LinearOperator(arcs.shape, self.times, dtype=float)

    def times(self, vector: Vector) -> Vector:
        self.passes += 1
        if self.passes > _MOST_PASSES:
            raise _Done
        return vector - self._walk @ vector

    def check(self, x: Vector) -> None:
        """Stop if x meets the bound that the converter's flow_system.py explains."""
        size = np.abs(1 - x + self._walk @ x)
        worst = 2 * self._growth * (size / (np.abs(x) + self._growth)).max()
        if worst + size.sum() / (1 - DAMPING) / max(x.sum(), 1) <= TOLERANCE:
            raise _Done


def jacobi(system: System) -> None:
    x = system.ones.copy()
    while True:
        x = x + 1 - system.times(x)
        system.check(x)


def power(system: System) -> None:
    x = system.ones.copy()
    while True:
        product = system.times(x)
        x = x - product + product.mean()
        system.check(x / product.mean())


def gmres(system: System) -> None:
    settings = {"restart": 5, "callback": system.check, "callback_type": "x"}
    linalg.gmres(system.matrix, system.ones, rtol=1e-30, **settings)


def bicgstab(system: System) -> None:
    linalg.bicgstab(system.matrix, system.ones, system.ones, rtol=1e-30, callback=system.check)


SOLVERS: dict[str, Callable[[System], None]] = {
    "plain iteration": jacobi,
    "power method": power,
    "GMRES(5)": gmres,
    "BiCGSTAB": bicgstab,
}


def graphs(webgraph: Path | None) -> Iterator[tuple[str, NDArray[np.integer]]]:
    yield "R-MAT 18", np.concatenate(list(generate.rmat(18, 16 << 18, 1)))
    if webgraph:
        reading = Reading(Options(webgraph, ""), Resources.of(None, None))
        blocks = source_of(webgraph).blocks(reading)
        ends = np.concatenate([block.ends for block in blocks if isinstance(block, Links)])
        yield webgraph.stem, ends.reshape(-1, 2)


def count_passes(edges: NDArray[np.integer], directed: bool, store: Path) -> list[str]:
    """The passes of each candidate, and then a conversion's. Undirected edges get weights."""
    edges = edges[edges[:, 0] != edges[:, 1]]
    ids, edges = np.unique(edges, return_inverse=True)
    edges = np.unique(edges, axis=0) if directed else edges
    weights = np.ones(len(edges)) if directed else np.random.default_rng(1).random(len(edges))
    arcs = sparse.csr_array((weights, edges.T), shape=(len(ids), len(ids)))
    counts = []
    for solver in SOLVERS.values():
        system = System(arcs if directed else arcs + arcs.T)
        with contextlib.suppress(_Done):
            solver(system)
            system.passes = _MOST_PASSES + 1
        counts.append(
            str(system.passes) if system.passes <= _MOST_PASSES else f"over {_MOST_PASSES}"
        )
    one_pass = WeightedMatrix.sum_of
    with mock.patch.object(WeightedMatrix, "sum_of", autospec=True, side_effect=one_pass) as passes:
        extsearch.convert(arcs, store, directed=directed, edge_weights="weight", force=True)
    return [*counts, str(passes.call_count)]


def main() -> None:
    parser = harness.options(__doc__)
    parser.add_argument("webgraph", type=Path, nargs="?")
    given = parser.parse_args()
    with harness.workspace(given.tmp) as folder:
        rows = [
            [f"{name}, {kind}", *count_passes(edges, kind == "directed", folder / "store")]
            for name, edges in graphs(given.webgraph)
            for kind in ("directed", "random weights")
        ]
    header = ["graph", *SOLVERS, "extsearch, with its sums and its check"]
    pages.print_table(header, rows)


if __name__ == "__main__":
    main()
