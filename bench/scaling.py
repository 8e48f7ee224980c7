"""R-MAT of growing scale, piped from the generator, with PageRank weights and `--memory 2G`.

Each answer is checked against the definition, applied to the generator's own stream. Exits 1 if
the largest scale misses an aim.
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
from bench.harness import EXTSEARCH, MIB, duration, ratio, run
from tests import definition

GAMMA, K = 20, 10
_TOP = 1000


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
    for block in generate.rmat(scale, 16 << scale, 1):
        block = block[top[block[:, 0]]]
        edges.update(map(tuple, block[top[block[:, 1]]].tolist()))
    by_id = dict(zip(ids.tolist(), weights.tolist(), strict=True))
    expected = definition.search(edges, by_id, GAMMA, k=K)
    found = [json.loads(line) for line in output.splitlines()]
    if len(found) != K or found != expected or found[-1]["influence"] <= weights[-1]:
        sys.exit(f"scale {scale}: the answer is not the definition's")


def measure(folder: Path, scale: int) -> tuple[list[str], bool]:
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
        sys.exit(f"scale {scale}: the algorithms disagree")
    check(store, scale, local.output)
    shutil.rmtree(store)
    per_line = max(disk) / (16 << scale)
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
    quick = piped.seconds - alone.seconds <= 360
    return row, quick and max(
        piped.peak, baseline.peak
    ) <= 2048 and per_line <= 12 and fewer >= 1000


def main() -> int:
    parser = harness.options(__doc__)
    parser.add_argument("--scales", type=int, nargs="+", default=list(range(20, 27)))
    given = parser.parse_args()
    with harness.workspace(given.tmp) as folder:
        rows, verdicts = zip(*(measure(folder, scale) for scale in given.scales), strict=True)
    header = ["scale", "vertices", "edges", "convert (generator alone)", "peak memory"]
    header += ["peak scratch (bytes a line)", "store", "query, and bytes read", "OnlineAll-SE"]
    content = f"{harness.table(header, rows)}\n\n{harness.machine()}"
    harness.publish("memory.md", "scaling", content, given.write)
    return int(not verdicts[-1])


if __name__ == "__main__":
    sys.exit(main())
