"""R-MAT of growing scale, piped from the generator, with PageRank weights and `--memory 2G`.

Each answer is checked against the definition, applied to the generator's own stream. The largest
scale has targets.
"""

import contextlib
import json
import os
import shutil
import subprocess
import sys
import threading
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import zarr

from bench import generate, harness
from bench.context import Bench
from bench.harness import EXTSEARCH, MIB, BenchError, run
from bench.pages import duration, print_table, ratio
from tests import definition

GAMMA = 20
K = 10
_TOP = 1000  # the heaviest vertices, among which the definition looks for the answer
_SCALES = range(-1, 6)  # beside the run's own: 20 to 26
_BUDGET = 2048  # MiB
_MOST_CONVERT_SECONDS = 360  # beyond the generator's
_MOST_SCRATCH_A_LINE = 12  # bytes
_LEAST_BYTES_RATIO = 1000  # of a scan to the top ten


@contextlib.contextmanager
def watching(folder: Path) -> Iterator[list[int]]:
    """Samples the disk space under a folder, five times a second."""
    samples, done = [0], threading.Event()

    def watch() -> None:
        while not done.wait(0.2):
            total = 0
            for parent, _, files in os.walk(folder):
                for file in files:
                    with contextlib.suppress(OSError):
                        total += 512 * os.stat(f"{parent}/{file}").st_blocks
            samples.append(total)

    thread = threading.Thread(target=watch)
    thread.start()
    try:
        yield samples
    finally:
        done.set()
        thread.join()


def check(store: Path, scale: int, output: str) -> None:
    group = zarr.open_group(store, mode="r")
    ids, weights = group["ids"][:_TOP], group["weights"][:_TOP]
    top = np.zeros(2**scale, np.bool_)
    top[ids] = True
    edges: set[tuple[int, int]] = set()
    for block in generate.standard("rmat", scale):
        block = block[top[block[:, 0]]]
        edges.update(map(tuple, block[top[block[:, 1]]].tolist()))
    by_id = dict(zip(ids.tolist(), weights.tolist(), strict=True))
    expected = definition.search(edges, by_id, GAMMA, k=K)
    found = [json.loads(line) for line in output.splitlines()]
    if len(found) != K or found != expected or found[-1]["influence"] <= weights[-1]:
        raise BenchError(f"scale {scale}: the answer is not the definition's")


def _measure_scale(folder: Path, scale: int) -> tuple[list[str], bool]:
    """The table's row, and whether it meets the targets."""
    store, scratch, stats = folder / "store", folder / "scratch", folder / "stats.json"
    scratch.mkdir(exist_ok=True)
    generator = [sys.executable, "-m", "bench.generate", "rmat", "--scale", str(scale)]
    with open(os.devnull, "wb") as nowhere:
        alone = run(*generator, stdout=nowhere)
    with subprocess.Popen(generator, stdout=subprocess.PIPE) as pipe, watching(scratch) as disk:
        flags = "--memory", "2G", "--tmp", scratch
        piped = run(*EXTSEARCH, "convert", "-", store, *flags, stdin=pipe.stdout)
    info = json.loads(run(*EXTSEARCH, "info", store, "--json").output)
    query = (
        *EXTSEARCH,
        "query",
        store,
        "--gamma",
        GAMMA,
        "--format=jsonl",
        "--memory=2G",
        "--stats",
        stats,
    )
    (local,) = harness.median_runs([query], 9)
    local_bytes = json.loads(stats.read_text())["bytes_read"]
    baseline = run(*query, "--algorithm", "online-all")
    fewer = json.loads(stats.read_text())["bytes_read"] / local_bytes
    if baseline.output != local.output:
        raise BenchError(f"scale {scale}: the algorithms disagree")
    check(store, scale, local.output)
    shutil.rmtree(store)
    per_line = max(disk) / (generate.LINES_PER_ID * 2**scale)
    row = [
        str(scale),
        f"{info['vertices']:,}",
        f"{info['edges']:,}",
        f"{duration(piped.seconds)} ({duration(alone.seconds)})",
        f"{piped.peak:,.0f} MiB",
        f"{max(disk) / MIB:,.0f} MiB ({per_line:.1f})",
        f"{info['bytes'] / MIB:,.0f} MiB",
        f"{duration(local.seconds)}, {local_bytes / 1024:,.0f} KiB",
        f"{duration(baseline.seconds)}, {baseline.peak:,.0f} MiB, {ratio(fewer)} the bytes",
    ]
    print(*row, sep=" | ", file=sys.stderr, flush=True)
    met = (
        piped.seconds - alone.seconds <= _MOST_CONVERT_SECONDS
        and max(piped.peak, baseline.peak) <= _BUDGET
        and per_line <= _MOST_SCRATCH_A_LINE
        and fewer >= _LEAST_BYTES_RATIO
    )
    return row, met


def measure(bench: Bench) -> None:
    measured = [_measure_scale(bench.folder, bench.scale + step) for step in _SCALES]
    rows, verdicts = zip(*measured, strict=True)
    header = ["scale", "vertices", "edges", "convert (generator alone)", "peak memory"]
    header += ["peak scratch (bytes a line)", "store", "query, and bytes read", "OnlineAll-SE"]
    print_table(header, rows)
    if not verdicts[-1]:
        bench.fail(f"scaling: scale {rows[-1][0]} misses a target")
