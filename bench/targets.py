"""extsearch against its peers and its targets, in one run. Exits 1 if a target is missed."""

import json
import shutil
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import zarr

import extsearch
from bench import generate, harness
from bench.harness import EXTSEARCH, Run, duration, median_runs, median_seconds, ratio, run

PEERS = (sys.executable, "-P", Path(__file__).with_name("peers.py"))
OTHER_PARTS = ("flows", "other_inputs", "sizes", "commands", "library", "tight_budgets")
GRID = [(gamma, k) for gamma in (5, 10, 20, 50) for k in (5, 10, 20, 50, 100)]


@dataclass(frozen=True)
class Result:
    job: str
    ours: str
    other: str
    figure: str
    target: str = ""
    met: bool = True

    def cells(self) -> list[str]:
        verdict = self.target and f"{self.target}: {'met' if self.met else '**missed**'}"
        return [self.job, self.ours, self.other, self.figure, verdict]


def faster(job: str, ours: Run, name: str, other: Run, times: float, budget: float) -> Result:
    speedup = other.seconds / ours.seconds
    target, met = f"{times}×, within budget", speedup >= times and ours.peak <= budget
    return Result(job, str(ours), f"{name}: {other}", f"{ratio(speedup)} faster", target, met)


def within(job: str, ours: Run, name: str, other: Run, times: float) -> Result:
    share = ours.seconds / other.seconds
    figure = f"{share:.2f}× the time"
    return Result(job, str(ours), f"{name}: {other}", figure, f"at most {times}×", share <= times)


def fingerprint(store: Path) -> str:
    """As the peers print it, read with stock zarr-python."""
    group = zarr.open_group(store, mode="r")
    ids, offsets = group["ids"][:], group["offsets"][:].astype(np.int64)
    running = np.concatenate([[0], np.cumsum(group["neighbors"][:], dtype=np.int64)])
    higher = running[1:] - np.repeat(running[offsets[:-1]], np.diff(offsets))
    return f"{offsets[-1]} {ids[higher].sum() + ids @ np.diff(offsets)}"


def weighted_file(path: Path, scale: int, whole: bool) -> Path:
    """The same R-MAT graph as `graph_file` writes, with a random weight on each line."""
    import pyarrow.csv

    pairs = np.concatenate(list(generate.rmat(scale, 16 << scale, 1)))
    random = np.random.default_rng(1)
    weights = random.integers(1, 101, len(pairs)) if whole else random.random(len(pairs))
    plain = pyarrow.csv.WriteOptions(include_header=False, delimiter=" ")
    pyarrow.csv.write_csv(pyarrow.table([*pairs.T, weights], ["u", "v", "w"]), path, plain)
    return path


class Bench:
    def __init__(self, folder: Path, scale: int, repeats: int) -> None:
        self.folder, self.scale, self.repeats = folder, scale, repeats
        self.weights = harness.random_weights(folder / "weights.txt", scale)
        self.by_weights = "--weights", self.weights, "--memory", "512M"

    def convert(self, *jobs: tuple[object, ...]) -> list[Run]:
        """Each job is (input, store name, flags...). They take turns."""
        turns = []
        for _ in range(self.repeats):
            for source, store, *flags in jobs:
                shutil.rmtree(self.folder / str(store), ignore_errors=True)
                turns.append(run(*EXTSEARCH, "convert", source, self.folder / str(store), *flags))
        return [harness.median(turns[job :: len(jobs)]) for job in range(len(jobs))]

    def graph(self, family: str) -> Path:
        path = self.folder / f"{family}.txt"
        return path if path.exists() else harness.graph_file(path, family, self.scale)

    def prepare(self) -> None:
        """The graph and stores that the parts about R-MAT share."""
        edges = self.graph("rmat")
        for store, *flags in (("rmat",), ("rmat-random", *self.by_weights)):
            if not (self.folder / store).exists():
                run(*EXTSEARCH, "convert", edges, self.folder / store, *flags)

    def against_peers(self, family: str) -> Iterator[Result]:
        folder, edges = self.folder, self.graph(family)
        weighted, ranked = self.convert(
            (edges, f"{family}-random", *self.by_weights), (edges, family, "--memory", "256M")
        )
        (duckdb,) = median_runs([(*PEERS, "duckdb", edges, self.weights, folder)], self.repeats)
        igraph, networkit = (run(*PEERS, peer, edges) for peer in ("igraph", "networkit"))
        built = [run(*PEERS, "duckdb_fingerprint", folder).output, igraph.output, networkit.output]
        built += [fingerprint(folder / store) for store in (family, f"{family}-random")]
        if len({graph.strip() for graph in built}) > 1:
            sys.exit(f"{family}: the graphs differ: {built}")
        for result in (
            faster(f"{family}: weight file, 512M", weighted, "DuckDB", duckdb, 4, 512),
            faster(f"{family}: PageRank, 256M", ranked, "igraph", igraph, 15, 256),
            faster(f"{family}: PageRank, 256M", ranked, "NetworKit", networkit, 8, 256),
        ):
            yield result if family == "rmat" else Result(*result.cells()[:4])

    def flows(self) -> Iterator[Result]:
        folder, edges, small = self.folder, self.graph("rmat"), ("--memory", "256M")
        by_weight = "weighted", "--edge-weights", 3, *small
        plain, directed, whole, fractions = self.convert(
            (edges, "rmat", *small),
            (edges, "directed", "--directed", *small),
            (weighted_file(folder / "whole.txt", self.scale, whole=True), *by_weight),
            (weighted_file(folder / "fractions.txt", self.scale, whole=False), *by_weight),
        )
        igraph = run(*PEERS, "igraph_directed", edges)
        run(*EXTSEARCH, "convert", edges, folder / "arcs", "--directed", "--weights=degree")
        arcs = zarr.open_group(folder / "arcs", mode="r")["weights"][:].sum()
        best = zarr.open_group(folder / "directed", mode="r")["ids"][0]
        if igraph.output.split() != [f"{arcs:.0f}", str(best)]:
            sys.exit(f"the directed graphs differ: {igraph.output}")
        yield faster("`--directed`, 256M", directed, "igraph", igraph, 8, 256)
        for kind, ours in (("1 to 100", whole), ("of 17 digits", fractions)):
            result = within(f"`--edge-weights` {kind}, 256M", ours, "unweighted", plain, 2)
            yield Result(
                *result.cells()[:4], "at most 2×, within budget", result.met and ours.peak <= 256
            )

    def other_inputs(self) -> Iterator[Result]:
        folder, small = self.folder, ("--memory", "256M")
        texts = harness.graph_file(folder / "texts.txt", "rmat", self.scale, prefix="user")
        harness.parquet_file(folder / "rmat.parquet", self.scale)
        plain, text, parquet, weighted, again = self.convert(
            (folder / "rmat.txt", "rmat", *small),
            (texts, "texts", *small),
            (folder / "rmat.parquet", "parquet", *small),
            (folder / "rmat.txt", "rmat-random", *self.by_weights),
            (folder / "rmat", "again", *self.by_weights),
        )
        for first, second in (("rmat", "parquet"), ("rmat-random", "again")):
            if len({(folder / store / "zarr.json").read_bytes() for store in (first, second)}) > 1:
                sys.exit(f"the stores {first} and {second} differ")
        yield within("convert text ids, 256M", text, "integer ids", plain, 3)
        yield within("convert Parquet, 256M", parquet, "text", plain, 1)
        yield within("new weights for a store, 512M", again, "from text", weighted, 1)

    def sizes(self) -> Iterator[Result]:
        for name, weights in (("rmat", "PageRank"), ("rmat-random", "random weights")):
            info = extsearch.open(self.folder / name).info()
            size, each = f"{info['bytes'] / harness.MIB:.1f} MiB", info["bytes"] / info["edges"]
            target = ("at most 2", each <= 2) if name == "rmat" else ()
            yield Result(f"store size, {weights}", size, "", f"{each:.2f} bytes an edge", *target)

    def commands(self) -> Iterator[Result]:
        store, queries = self.folder / "rmat", self.folder / "queries.csv"
        queries.write_text("gamma,k\n" + "".join(f"{gamma},{k}\n" for gamma, k in GRID))
        query = (*EXTSEARCH, "query", store, "--gamma", 20)
        turns = [
            [
                run(*query),
                run(sys.executable, "-c", "import zarr, typer"),
                run(*EXTSEARCH, "batch", store, queries, "-o", self.folder / f"batch-{turn}"),
            ]
            for turn in range(5 * self.repeats)
        ]
        one, imports, batch = map(harness.median, zip(*turns, strict=True))
        yield within("`query --gamma 20`", one, "`import zarr, typer`", imports, 1.2)
        yield within(f"`batch` of {len(GRID)} queries", batch, "one `query`", one, 1.5)
        read = []
        for algorithm in ("local", "online-all"):
            run(*query, "--algorithm", algorithm, "--stats", self.folder / "stats.json")
            read.append(json.loads((self.folder / "stats.json").read_text())["bytes_read"])
        less = read[1] / read[0]
        yield Result(
            "bytes read at γ = 20",
            f"{read[0]:,}",
            f"OnlineAll-SE: {read[1]:,}",
            f"{ratio(less)} fewer",
            "50×",
            less >= 50,
        )

    def library(self) -> Iterator[Result]:
        path = self.folder / "rmat"
        store = extsearch.open(path)
        local, baseline = (
            median_seconds(lambda a=algorithm: [c.members for c in store.search(20, algorithm=a)])
            for algorithm in ("local", "online-all")
        )
        yield Result(
            "γ = 20 on an open store",
            duration(local),
            f"OnlineAll-SE: {duration(baseline)}",
            f"{ratio(baseline / local)} faster",
            "1,000×",
            baseline >= 1000 * local,
        )

        def through_zarr() -> None:
            group = zarr.open_group(path, mode="r")
            for name in ("checksums", "offsets", "weights", "neighbors", "ids"):
                group[name][:100]

        cold = median_seconds(lambda: [c.members for c in extsearch.open(path).search(20)])
        reads = median_seconds(through_zarr)
        yield Result(
            "open a store and search it",
            duration(cold),
            f"only its reads, in zarr-python: {duration(reads)}",
            f"{ratio(reads / cold)} faster",
        )

    def tight_budgets(self) -> Iterator[Result]:
        for gamma in (40, 400, 700, 790):
            query = (
                *EXTSEARCH,
                "query",
                self.folder / "rmat-random",
                "--format=jsonl",
                "--gamma",
                gamma,
            )
            tight, ample = median_runs(
                [(*query, "--memory", m) for m in ("160M", "8G")], self.repeats
            )
            if tight.output != ample.output:
                sys.exit(f"the answer at γ = {gamma} depends on the budget")
            result = within(f"random weights, γ = {gamma}, 160M", tight, "8G", ample, 5)
            met = result.met and tight.peak <= 160
            yield Result(*result.cells()[:4], "at most 5×, within budget", met)


def main() -> int:
    parser = harness.options(__doc__)
    parser.add_argument("--scale", type=int, default=21, help="the targets are set for 21")
    parser.add_argument("--repeats", type=int, default=3)
    parts = ["rmat", "uniform", "grid", *OTHER_PARTS]
    parser.add_argument("--parts", nargs="+", choices=parts, default=parts)
    given = parser.parse_args()
    results = []
    with harness.workspace(given.tmp) as folder:
        bench = Bench(folder, given.scale, given.repeats)
        for part in given.parts:
            if part in OTHER_PARTS:
                bench.prepare()
            for result in (
                getattr(bench, part)() if part in OTHER_PARTS else bench.against_peers(part)
            ):
                print(*result.cells(), sep=" | ", file=sys.stderr, flush=True)
                results.append(result)
    header, rows = ["job", "extsearch", "against", "result", "target"], map(Result.cells, results)
    harness.publish_rows("benchmarks.md", "targets", header, list(rows), given.write)
    return int(not all(result.met for result in results))


if __name__ == "__main__":
    sys.exit(main())
