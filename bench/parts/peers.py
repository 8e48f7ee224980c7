"""From a text file to a ranked graph, against DuckDB, igraph, NetworKit and Kuzu.

Each peer runs once, right after a run of ours on the same file, and must build the same graph.
bench/peer_programs.py has what they run.
"""

import contextlib
import json
import shutil
import sys
from pathlib import Path

import numpy as np

from bench import files, harness, pages, stores
from bench.context import Bench
from bench.graphs import Graph
from bench.harness import EXTSEARCH, Run, TooSlow
from bench.results import Result, faster

PROGRAMS = (sys.executable, "-P", pages.ROOT / "bench/peer_programs.py")
_USUAL_GRAPHS = ("words", "social")  # the smaller of the real ones, as peers take minutes on papers
_LIMIT = 120  # seconds
_DUCKDB_BUDGET = 512  # MiB, for both sides
_MOST_FOR_DUCKDB = 8192  # MiB, if it fails with less
_LEAST_SPEEDUPS_ON_RMAT = {"DuckDB": 4, "igraph": 15, "NetworKit": 8}
_LEAST_SPEEDUP = 1  # elsewhere


def _densely_numbered(bench: Bench, graph: Graph) -> Path:
    """An edge list that every peer can read.

    igraph and NetworKit make a vertex for every number up to the largest id. So papers, whose ids
    are sparse, and users' files, in whatever format, are renumbered for both sides.
    """
    if graph.family not in ("papers", None):
        return bench.file(graph)
    store = bench.store(graph)
    edges = stores.edges_by_rank(store)
    if stores.has_integer_ids(store):  # keep their order, since rank order is work done already
        numbers = np.argsort(np.argsort(stores.array(store, "ids")))
        edges = (numbers[block] for block in edges)
    return files.edge_list(bench.folder / "renumbered.txt", edges)


class Contest:
    """The peers' runs on one graph."""

    def __init__(self, bench: Bench, graph: Graph) -> None:
        self._bench = bench
        self._graph = graph
        self._edges = _densely_numbered(bench, graph)
        self._limit = bench.options.limit or _LIMIT
        self._store = bench.folder / "ours"
        self._folder = bench.folder / "theirs"
        shutil.rmtree(self._folder, ignore_errors=True)
        self._folder.mkdir()
        self._ours: list[Run] = []
        self._convert()
        self._fingerprint = stores.fingerprint(self._store)

    def _convert(self) -> Run:
        """The median of our conversions so far, with one more."""
        self._ours.append(self._bench.convert(self._edges, "ours", self._graph.memory))
        return harness.median(self._ours)

    def _peer(self, program: str, *arguments: object) -> Run | None:
        """The peer's run, or None if it was given up."""
        with contextlib.suppress(TooSlow):
            return harness.run(*PROGRAMS, program, *arguments, limit=self._limit)
        return None

    def _check(self, run: Run) -> None:
        theirs = [int(figure) for figure in run.output.split()]
        harness.require_same("the graphs' fingerprints", self._fingerprint, theirs)

    def _record(
        self, task: str, peer: str, ours: Run, theirs: Run | None, budget: int, way: str = ""
    ) -> None:
        job = f"{self._graph.title}: {task}, {peer}"
        least = _LEAST_SPEEDUP
        if self._graph.family == "rmat":
            least = _LEAST_SPEEDUPS_ON_RMAT.get(peer, least)
        if theirs:
            result = faster(job, ours, way or peer, theirs, least)
        else:
            speedup = self._limit / ours.seconds
            other = f"{peer}: given up after {pages.duration(self._limit)}"
            figure = f"over {pages.ratio(speedup)} as fast"
            result = Result(job, str(ours), other, figure, f"at least {least}×", speedup >= least)
        self._bench.record("peers", result.within_budget(ours, budget))

    def _duckdb_from(self, budget: int, weights: Path) -> tuple[Run | None, int]:
        """DuckDB's run and its limit, which is doubled for as long as it runs out of memory."""
        try:
            return self._peer("duckdb", self._edges, weights, self._folder, budget), budget
        except harness.BenchError as error:
            if "OutOfMemoryException" not in str(error) or budget >= _MOST_FOR_DUCKDB:
                raise
        return self._duckdb_from(2 * budget, weights)

    def duckdb(self) -> None:
        ids = int(stores.array(self._store, "ids").max()) + 1
        weights = files.random_weights(self._folder / "weights.txt", ids)
        budget = max(_DUCKDB_BUDGET, self._graph.budget)
        flags = "--weights", weights, f"--memory={budget}M"
        ours = self._bench.convert(self._edges, "weighted", *flags)
        theirs, their_budget = self._duckdb_from(budget, weights)
        if theirs:
            self._check(harness.run(*PROGRAMS, "duckdb_fingerprint", self._folder))
        self._record(
            "sort by given weights", "DuckDB", ours, theirs, budget, f"DuckDB, in {their_budget}M"
        )

    def igraph(self) -> None:
        theirs = self._peer("igraph", self._edges)
        if theirs:
            self._check(theirs)
        self._record("load and PageRank", "igraph", self._convert(), theirs, self._graph.budget)

    def networkit(self) -> None:
        """Which loader is faster depends on the degrees, so the second must beat the first."""
        theirs, way = self._peer("networkit_arrays", self._edges), "NetworKit, from arrays"
        with contextlib.suppress(TooSlow):
            limit = theirs.seconds if theirs else self._limit
            theirs = harness.run(*PROGRAMS, "networkit_reader", self._edges, limit=limit)
            way = "NetworKit, with its reader"
        if theirs:
            self._check(theirs)
        ours = self._convert()
        self._record("load and PageRank", "NetworKit", ours, theirs, self._graph.budget, way)

    def kuzu(self) -> None:
        budget = self._graph.budget
        loaded = self._peer("kuzu", self._edges, self._folder)
        if loaded:
            self._check(harness.run(*PROGRAMS, "kuzu_fingerprint", self._folder))
        self._record("load and PageRank", "Kuzu", harness.median(self._ours), loaded, budget)
        if not loaded:
            return
        ours = harness.run(*EXTSEARCH, "profile", self._store, "--format=jsonl", self._graph.memory)
        theirs = self._peer("kuzu_cores", self._folder)
        if theirs:
            # A vertex is counted in as many cores as its core number says.
            total = sum(json.loads(line)["vertices"] for line in ours.output.splitlines())
            harness.require_same("the sums of the core numbers", total, int(theirs.output))
        self._record("core numbers", "Kuzu", ours, theirs, budget)


def measure(bench: Bench) -> None:
    for graph in bench.chosen(_USUAL_GRAPHS):
        with bench.step(f"{graph.title}: peers"):
            contest = Contest(bench, graph)
            for against in (contest.duckdb, contest.igraph, contest.networkit, contest.kuzu):
                with bench.step(f"{graph.title}: {against.__name__}"):
                    against()
