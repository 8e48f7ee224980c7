"""The inputs that hurt, each at the smallest budget that extsearch asks for.

Every command first gets `--memory 1M`, and then whatever its refusals name. Its peak must stay
within that, and its result must equal the one with 8G. Exits 1 otherwise.
"""

import hashlib
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import extsearch
from bench import generate, harness
from bench.harness import EXTSEARCH, Run, run
from bench.targets import weighted_file


def attempt(command: tuple[object, ...], memory: str, store: Path | None) -> tuple[Run, bytes]:
    """The run, and a digest of its output, or of the store that it writes."""
    if store:
        shutil.rmtree(store, ignore_errors=True)
    with tempfile.TemporaryFile() as output:
        done = run(*EXTSEARCH, *command, "--memory", memory, stdout=output, check=False)
        if "table" in command:  # its closing line holds a time
            output.seek(max(output.seek(0, os.SEEK_END) - 400, 0))
            start = output.tell()
            output.truncate(start + output.read().rfind(b"Loaded") + 1)
        output.seek(0)
        digest = hashlib.file_digest(output, "sha256").digest()
    return done, (store / "zarr.json").read_bytes() if store and not done.status else digest


def squeezed(*command: object, store: Path | None = None) -> tuple[int, Run, Run, str]:
    """The least budget in MiB, the runs with that and with plenty, and a verdict."""
    ample, expected = attempt(command, "8G", store)
    budget = 1
    while (tried := attempt(command, f"{budget}M", store))[0].status:
        named = re.search(r"use --memory (\d+)M", tried[0].messages)
        if not named or int(named[1]) <= budget:
            sys.exit(f"{command}: {tried[0].messages}")
        budget = int(named[1])
    tight, found = tried
    verdict = "**differs**" if found != expected else "**over**" if tight.peak > budget else "holds"
    return budget, tight, ample, verdict


def squeeze(title: str, *command: object, store: Path | None = None) -> list[str]:
    budget, tight, ample, verdict = squeezed(*command, store=store)
    row = [title, f"{budget}M", str(tight), str(ample), verdict]
    print(*row, sep=" | ", file=sys.stderr, flush=True)
    return row


def cases(folder: Path, scale: int) -> Iterator[list[str]]:
    store, edges = folder / "store", folder / "edges.txt"

    def convert(title: str, *flags: object) -> list[str]:
        return squeeze(f"convert {title}", "convert", edges, store, *flags, store=store)

    def query(title: str, gamma: int, *flags: object) -> list[str]:
        command = "query", store, "--format", "jsonl", "--gamma", gamma, *flags
        return squeeze(
            f"{title}: γ = {gamma} {' '.join(getattr(f, 'name', str(f)) for f in flags)}", *command
        )

    weights, equal = harness.random_weights(folder / "weights.txt", scale), folder / "equal.txt"

    def equal_but(vertex: object, weight: int = 1) -> tuple[object, ...]:
        equal.write_text(f"{vertex} {weight}\n")
        return "--weights", equal, "--default-weight", 1

    harness.graph_file(edges, "rmat", scale)
    yield convert("R-MAT")
    hub = next(extsearch.open(store).search(20)).keynode
    yield query("R-MAT", 20, "--algorithm", "online-all")
    yield query("R-MAT", 400, "--all")
    yield query("R-MAT", 100, "--all", "--format", "table")
    yield query("R-MAT", 20, "-k", 10**9, "--non-containment")
    yield query("R-MAT", 20, "-k", 1000, "--cohesion", "truss")
    yield query("R-MAT", 20, "-k", 5000, "--format", "graphml")
    yield query("R-MAT", 20, "--all", "--disjoint")
    yield query(
        "R-MAT", 20, "--all", "--closest", f"--containing={hub}", "--members=none", "--disjoint"
    )
    yield query("R-MAT", 20, "-k", 10**4, "--weights", weights, "--members=new")
    yield squeeze("profile R-MAT", "profile", store, "--format=jsonl")
    yield squeeze("vertices of R-MAT", "vertices", store, "--format=parquet")
    yield squeeze("verify R-MAT", "verify", store)
    yield convert("R-MAT, random weights", "--weights", weights)
    core = len(extsearch.open(store).profile())
    yield query("largest core", core)
    yield query("above the largest core", core + 1)
    yield convert("R-MAT, equal weights", *equal_but(hub))
    yield query("equal weights", 1, "--all")
    yield query("equal weights", 20)

    weighted_file(edges, scale, whole=False)
    yield convert("R-MAT, directed, with edge weights", "--directed", "--edge-weights", 3)

    harness.graph_file(edges, "rmat", scale, prefix="user")
    yield convert("R-MAT, text ids", *equal_but(f"user{hub}"))
    yield query("text ids", 2, "--format", "csv")

    pairs = np.concatenate(list(generate.rmat(scale, 16 << scale, 1)))
    with edges.open("wb") as file:
        generate.write(np.array_split(pairs[np.lexsort(pairs.T[::-1])], len(pairs) >> 15), file)
    del pairs
    yield convert("R-MAT, sorted")

    harness.graph_file(edges, "uniform", scale)
    yield convert("uniform", "--weights", weights)
    yield query("uniform", 20)
    yield query("uniform", 20, "--algorithm", "online-all")

    harness.graph_file(edges, "path", scale + 3)
    yield convert(f"a path of 2^{scale + 3}")
    yield query("path", 2)
    yield query("path", 1, "-k", 10**9)
    yield convert("the path, equal weights", *equal_but(0))

    harness.graph_file(edges, "star", scale + 4)
    yield convert(f"a hub of 2^{scale + 4}")
    yield query("hub", 1)
    yield convert("the hub, directed", "--directed")
    yield convert("the hub, ranked last", *equal_but(0, 0))
    yield query("hub last", 1)
    yield query("hub last", 2, "--algorithm", "online-all")


def main() -> int:
    parser = harness.options(__doc__)
    parser.add_argument("--scale", type=int, default=21)
    given = parser.parse_args()
    with harness.workspace(given.tmp) as folder:
        rows = list(cases(folder, given.scale))
    table = harness.table(["case", "budget", "within it", "with 8G", "verdict"], rows)
    harness.publish("memory.md", "budgets", f"{table}\n\n{harness.machine()}", given.write)
    return int(any(row[-1] != "holds" for row in rows))


if __name__ == "__main__":
    sys.exit(main())
