"""Other questions against a plain top-ten command, on R-MAT; a batch; and a remote store."""

import json
import random
from pathlib import Path

import numpy as np
import zarr

import extsearch
from bench import harness, stores
from bench.context import Bench
from bench.graphs import Graph
from bench.harness import BRIEFLY, EXTSEARCH
from bench.results import Result, faster, relative
from bench.server import slow_server

_BATCH = [(gamma, k) for gamma in (5, 10, 20, 50) for k in (5, 10, 20, 50, 100)]
_OWN_WEIGHTS = 10_000  # vertices that --weights lists
_HIGHER_NEIGHBOURS = 25  # of an ordinary vertex, whose core number is then a little above γ
_SHORT_REPEATS = 3  # times the usual number, since noise counts for more in a short command
_MOST_ROUND_TRIPS = 8
_MOST_FAR_SEARCH_TIME = 5  # times a scan's


def _ordinary_vertex(store: Path) -> int:
    ranks = np.flatnonzero(np.diff(stores.array(store, "offsets")) == _HIGHER_NEIGHBOURS)
    return int(stores.array(store, "ids")[ranks[len(ranks) // 2]])


def _against_a_plain_query(bench: Bench, graph: Graph) -> None:
    store, chance = bench.store(graph), random.Random(1)
    listed = chance.sample(stores.array(store, "ids").tolist(), _OWN_WEIGHTS)
    weights = bench.folder / "own.txt"
    weights.write_text("".join(f"{id} {chance.random()}\n" for id in listed))
    query = *EXTSEARCH, "query", store, "--gamma", graph.gamma
    # Each job's flags, and the most times a plain query that it may take.
    jobs = {
        "`--disjoint -k 25`": (("--disjoint", "-k", 25), 1.3),
        "`--closest`, with no index": (("--closest", "--containing", _ordinary_vertex(store)), 3),
        f"`--weights` for {_OWN_WEIGHTS:,} vertices": (("--weights", weights), 3),
        "`--cohesion connectivity`": (("--cohesion=connectivity",), 1.5),
        "`--cohesion density`": (("--cohesion=density",), 1.5),
    }
    commands = [query, *((*query, *flags) for flags, _ in jobs.values())]
    plain, *runs = harness.median_runs(commands, _SHORT_REPEATS * bench.repeats)
    for (job, (_, most)), run in zip(jobs.items(), runs, strict=True):
        bench.record(None, relative(f"{graph.title}: {job}", run, "top ten", plain, most))


def _batch(bench: Bench, graph: Graph) -> None:
    store, queries = bench.store(graph), bench.folder / "queries.csv"
    queries.write_text("gamma,k\n" + "".join(f"{gamma},{k}\n" for gamma, k in _BATCH))
    turns = [
        (
            harness.run(*EXTSEARCH, "query", store, "--gamma", graph.gamma),
            harness.run(*EXTSEARCH, "batch", store, queries, "-o", bench.folder / f"batch-{turn}"),
        )
        for turn in range(_SHORT_REPEATS * bench.repeats)
    ]
    one, batch = map(harness.median, zip(*turns, strict=True))
    job = f"{graph.title}: `batch` of {len(_BATCH)} queries"
    bench.record(None, relative(job, batch, "top ten", one, most=1.5))


def _library(bench: Bench, graph: Graph) -> None:
    path = bench.store(graph)

    def search() -> None:
        for community in extsearch.open(path).search(graph.gamma):
            list(community.members)

    def read_through_zarr() -> None:
        group = zarr.open_group(path, mode="r")
        for name in ("checksums", "offsets", "weights", "neighbors", "ids"):
            group[name][:100]

    ours, reads = harness.median_seconds(search), harness.median_seconds(read_through_zarr)
    job = f"{graph.title}: open a store and search it"
    bench.record(None, faster(job, ours, "only its reads, in zarr-python", reads))


def _remote(bench: Bench, graph: Graph) -> None:
    store = bench.store(graph)
    with slow_server(store.parent) as server:
        url = f"http://127.0.0.1:{server.server_port}/{store.name}"
        harness.query(url, "--gamma", graph.gamma)
        trips = server.depth
        scan = "--gamma", graph.gamma, "--algorithm=online-all", *BRIEFLY
        far, near = harness.query(url, *scan).run, harness.query(store, *scan).run
    harness.require_same("the remote and the local answers", far.output, near.output)
    result = Result(
        job=f"{graph.title}: remote top ten",
        ours=f"{trips} round trips in sequence",
        target=f"at most {_MOST_ROUND_TRIPS}",
        met=trips <= _MOST_ROUND_TRIPS,
    )
    bench.record(None, result)
    bench.record(None, relative(f"{graph.title}: remote scan", far, "local", near))


def _far_apart(bench: Bench, grid: Graph) -> None:
    """Two cells on the grid's diagonal, a quarter and five eighths of the way along."""
    width = 2 ** (bench.scale // 2)
    ends = [f"--containing={(width + 1) * step}" for step in (width // 4, 5 * width // 8)]
    query = *EXTSEARCH, "query", bench.store(grid), "--gamma", grid.gamma, *BRIEFLY
    commands = [(*query, "--closest", *ends), (*query, "--algorithm=online-all")]
    far, scan = harness.median_runs(commands, bench.repeats)
    hops = json.loads(far.output.splitlines()[0])["hops"]
    job = f"{grid.title}: `--closest`, {hops} hops away"
    bench.record(None, relative(job, far, "a scan", scan, _MOST_FAR_SEARCH_TIME))


def measure(bench: Bench) -> None:
    for graph in bench.among(["rmat"]):
        for job in (_against_a_plain_query, _batch, _library, _remote):
            with bench.step(f"{graph.title}: {job.__name__.replace('_', ' ').strip()}"):
                job(bench, graph)
    for grid in bench.among(["grid"]):
        _far_apart(bench, grid)
