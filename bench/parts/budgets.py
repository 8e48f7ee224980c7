"""The inputs that hurt, each at the smallest budget that extsearch asks for.

Every command first gets `--memory 1M`, and then whatever its refusals name. Its peak must stay
within that, and its result must equal the one with 8G.
"""

import hashlib
import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import extsearch
from bench import files, generate
from bench.context import Bench
from bench.harness import EXTSEARCH, BenchError, Command, Run, run
from bench.pages import print_table

_CLOSING_BYTES = 400  # hold a table's closing line


@dataclass(frozen=True)
class Squeezed:
    budget: int  # the least that is accepted, in MiB
    tight: Run  # with that budget
    ample: Run  # with 8G
    agree: bool

    @property
    def verdict(self) -> str:
        if not self.agree:
            return "**differs**"
        return "**over**" if self.tight.peak > self.budget else "holds"


def _attempt(command: Command, memory: str, store: Path | None) -> tuple[Run, bytes]:
    """The run, and a digest of its output, or of the store that it writes."""
    if store:
        shutil.rmtree(store, ignore_errors=True)
    with tempfile.TemporaryFile() as output:
        done = run(*EXTSEARCH, *command, "--memory", memory, stdout=output, check=False)
        if "table" in command:  # its closing line holds a time, so cut that off
            start = output.seek(max(output.seek(0, os.SEEK_END) - _CLOSING_BYTES, 0))
            output.truncate(start + output.read().rfind(b"Loaded") + 1)
        output.seek(0)
        digest = hashlib.file_digest(output, "sha256").digest()
    if store and not done.status:
        digest = (store / "zarr.json").read_bytes()
    return done, digest


def squeeze(*command: object, store: Path | None = None) -> Squeezed:
    """Run an extsearch command with plenty, and with the least. `store` is what it writes."""
    ample, expected = _attempt(command, "8G", store)
    budget = 1
    while True:
        tight, found = _attempt(command, f"{budget}M", store)
        if not tight.status:
            return Squeezed(budget, tight, ample, found == expected)
        named = re.search(r"use --memory (\d+)M", tight.messages)
        if not named or int(named[1]) <= budget:
            raise BenchError(f"{command}: {tight.messages}")
        budget = int(named[1])


Case = tuple[str, Squeezed]  # with its title


def _cases(folder: Path, scale: int) -> Iterator[Case]:
    """Each conversion replaces the store that the queries after it read."""
    store, edges = folder / "store", folder / "edges.txt"

    weights = files.random_weights(folder / "weights.txt", 2**scale)
    equal = folder / "equal.txt"

    def convert(title: str, *flags: object) -> Case:
        return f"convert {title}", squeeze("convert", edges, store, *flags, store=store)

    def query(title: str, gamma: int, *flags: object) -> Case:
        shown = [flag.name if isinstance(flag, Path) else str(flag) for flag in flags]
        command = "query", store, "--format", "jsonl", "--gamma", gamma, *flags
        return " ".join([f"{title}: γ = {gamma}", *shown]), squeeze(*command)

    def equal_but(vertex: object, weight: int = 1) -> Command:
        """The flags that give every vertex the weight 1, but for this one."""
        equal.write_text(f"{vertex} {weight}\n")
        return "--weights", equal, "--default-weight", 1

    files.edge_list(edges, generate.standard("rmat", scale))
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
    yield "profile R-MAT", squeeze("profile", store, "--format=jsonl")
    yield "vertices of R-MAT", squeeze("vertices", store, "--format=parquet")
    yield "verify R-MAT", squeeze("verify", store)
    yield "index R-MAT", squeeze("index", store)
    yield query("R-MAT, indexed", 20, "--around", hub, "--members=none")
    yield convert("R-MAT, random weights", "--weights", weights)
    core = len(extsearch.open(store).profile())
    yield query("largest core", core)
    yield query("above the largest core", core + 1)
    yield convert("R-MAT, equal weights", *equal_but(hub))
    yield query("equal weights", 1, "--all")
    yield query("equal weights", 20)

    files.weighted_rmat(edges, scale, whole=False)
    yield convert("R-MAT, directed, with edge weights", "--directed", "--edge-weights", 3)

    files.edge_list(edges, generate.standard("rmat", scale), prefix="user")
    yield convert("R-MAT, text ids", *equal_but(f"user{hub}"))
    yield query("text ids", 2, "--format", "csv")

    pairs = np.concatenate(list(generate.standard("rmat", scale)))
    files.edge_list(edges, [pairs[np.lexsort(pairs.T[::-1])]])
    del pairs
    yield convert("R-MAT, sorted")

    files.edge_list(edges, generate.standard("uniform", scale))
    yield convert("uniform", "--weights", weights)
    yield query("uniform", 20)
    yield query("uniform", 20, "--algorithm", "online-all")

    files.edge_list(edges, generate.standard("path", scale + 3))
    yield convert(f"a path of 2^{scale + 3}")
    yield query("path", 2)
    yield query("path", 1, "-k", 10**9)
    yield convert("the path, equal weights", *equal_but(0))

    files.edge_list(edges, generate.standard("star", scale + 4))
    yield convert(f"a hub of 2^{scale + 4}")
    yield query("hub", 1)
    yield convert("the hub, directed", "--directed")
    yield convert("the hub, ranked last", *equal_but(0, 0))
    yield query("hub last", 1)
    yield query("hub last", 2, "--algorithm", "online-all")


def measure(bench: Bench) -> None:
    rows = []
    with tempfile.TemporaryDirectory(dir=bench.folder) as folder:
        for title, case in _cases(Path(folder), bench.scale):
            rows.append([title, f"{case.budget}M", case.tight, case.ample, case.verdict])
            print(*rows[-1], sep=" | ", flush=True)
            if case.verdict != "holds":
                bench.fail(f"{title}: {case.verdict}")
    header = ["case", "budget", "within it", "with 8G", "verdict"]
    print_table(header, rows)
