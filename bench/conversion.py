"""Conversions against the first release, taking turns. Exits 1 if a target is missed."""

import json
import shutil
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import zarr

from bench import harness
from bench.harness import EXTSEARCH, Run, ratio, run


@dataclass(frozen=True)
class Job:
    title: str
    file: str
    make: Callable[[Path], Path]
    speedup: float = 1
    mebibytes: int = 256
    weighted: bool = False
    long: bool = False  # runs once, and must read at most half the scratch bytes


def graph(family: str, scale: int = 21, prefix: str = "") -> Callable[[Path], Path]:
    return lambda path: harness.graph_file(path, family, scale, prefix)


JOBS = {
    "pagerank": Job("R-MAT 21, PageRank", "rmat.txt", graph("rmat"), 1.6),
    "weights": Job("R-MAT 21, weight file", "rmat.txt", graph("rmat"), 1.8, 512, weighted=True),
    "uniform": Job("uniform, PageRank", "uniform.txt", graph("uniform")),
    "grid": Job("grid, PageRank", "grid.txt", graph("grid")),
    "texts": Job("R-MAT 21, text ids", "texts.txt", graph("rmat", prefix="user")),
    "parquet": Job("R-MAT 21, Parquet", "rmat.parquet", lambda at: harness.parquet_file(at, 21)),
    "billion": Job("R-MAT 26, PageRank", "rmat26.txt", graph("rmat", 26), 1.9, 2048, long=True),
}


def check_alike(first: Path, second: Path) -> None:
    """The same vertices, with weights that could both be within 1e-6, and as many edges."""
    counts, ids, weights = [], [], []
    for group in (zarr.open_group(store, mode="r") for store in (first, second)):
        metadata = group.attrs["extsearch"]
        counts.append([metadata[name] for name in ("edges", "max_degree", "self_loops", "repeats")])
        # Text ids are not compared, so their weights are taken in rank order.
        own = group["ids"][:] if "ids" in group else np.arange(metadata["vertices"])
        order = np.argsort(own)
        ids.append(own[order])
        weights.append(group["weights"][:][order])
    if counts[0] != counts[1] or not np.array_equal(*ids) or not np.allclose(*weights, 2e-6, 0):
        sys.exit(f"the stores {first} and {second} differ")


def spread(runs: list[Run]) -> str:
    seconds, middle = [one.seconds for one in runs], harness.median(runs)
    extremes = f" ({min(seconds):.3g} to {max(seconds):.3g})" * (len(runs) > 1)
    return f"{middle.seconds:.3g} s{extremes}, {middle.cpu:.3g} s of CPU, {middle.peak:,.0f} MiB"


def measure(job: Job, inputs: Path, folder: Path, repeats: int) -> tuple[list[str], bool]:
    edges, weights, stats = inputs / job.file, inputs / "weights.txt", folder / "stats.json"
    if not edges.exists():
        job.make(edges)
    flags: list[object] = ["--memory", f"{job.mebibytes}M"]
    if job.weighted:
        flags += ["--weights", weights if weights.exists() else harness.random_weights(weights, 21)]
    old, new, release = [], [], harness.release()
    for _ in range(1 if job.long else repeats):
        for store in ("old", "new"):
            shutil.rmtree(folder / store, ignore_errors=True)
        old.append(run(*release, "convert", edges, folder / "old", *flags))
        new.append(run(*EXTSEARCH, "convert", edges, folder / "new", *flags, "--stats", stats))
    print(stats.read_text(), end="", file=sys.stderr)
    check_alike(folder / "old", folder / "new")

    speedups = [before.seconds / after.seconds for before, after in zip(old, new, strict=True)]
    speedup = float(np.median(speedups))
    extremes = f" ({min(speedups):.2f} to {max(speedups):.2f})" * (len(speedups) > 1)
    scratch = json.loads(stats.read_text())["scratch_bytes_read"]
    # The release has no counts, but beside scratch files it reads only what we do.
    earlier = scratch + old[-1].bytes_read - new[-1].bytes_read
    met = speedup >= job.speedup and harness.median(new).peak <= job.mebibytes
    met &= not job.long or 2 * scratch <= earlier
    target = f"{job.speedup}×" + ", half the bytes" * job.long
    return [
        f"{job.title}, {job.mebibytes}M",
        spread(new),
        spread(old),
        ratio(speedup) + extremes,
        f"{scratch / 1e9:.3g} and {earlier / 1e9:.3g} GB",
        f"{target}: {'met' if met else '**missed**'}",
    ], met


def main() -> int:
    parser = harness.options(__doc__)
    usual = [name for name, job in JOBS.items() if not job.long]
    parser.add_argument("--jobs", nargs="+", choices=JOBS, default=usual)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--inputs", type=Path, help="a folder that keeps the graphs between runs")
    given, rows, verdicts = parser.parse_args(), [], []
    with harness.workspace(given.tmp) as folder:
        for name in given.jobs:
            row, met = measure(JOBS[name], given.inputs or folder, folder, given.repeats)
            print(*row, sep=" | ", file=sys.stderr, flush=True)
            rows.append(row)
            verdicts.append(met)
    header = ["job", "extsearch", "first release", "speed-up", "scratch read by each", "target"]
    harness.publish_rows("benchmarks.md", "conversion", header, rows, given.write)
    return int(not all(verdicts))


if __name__ == "__main__":
    sys.exit(main())
