"""Measures whole processes, makes the inputs, and writes tables into docs/."""

import argparse
import compileall
import contextlib
import os
import platform
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO

import numpy as np
import psutil

from bench import generate

MIB = 2**20
DOCS = Path(__file__).parent.parent / "docs"
RELEASE = "3ac2862"
EXTSEARCH = (sys.executable, "-m", "extsearch")

# A process inherits its parent's peak, so a bare interpreter stands between us and the command.
_LAUNCHER = """
import os, sys, time
started = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(sys.argv[2], sys.argv[2:], os.environ), 0)
seconds, cpu = time.perf_counter() - started, usage.ru_utime + usage.ru_stime
read = open("/proc/self/io").read().split()[1] if os.path.exists("/proc/self/io") else "nan"
print(seconds, usage.ru_maxrss, cpu, read, file=open(sys.argv[1], "w"), flush=True)
sys.exit(os.waitstatus_to_exitcode(status))
"""


@dataclass(frozen=True)
class Run:
    seconds: float
    peak: float  # resident MiB
    output: str
    messages: str
    status: int
    cpu: float = 0  # seconds
    bytes_read: float = 0  # by system calls, whether cached or not; NaN outside Linux

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.peak:,.0f} MiB"


def run(
    *command: object,
    stdin: IO[bytes] | None = None,
    stdout: IO[bytes] | None = None,
    check: bool = True,
) -> Run:
    with tempfile.NamedTemporaryFile("r") as figures:
        done = subprocess.run(
            [sys.executable, "-S", "-c", _LAUNCHER, figures.name, *map(str, command)],
            stdin=stdin,
            stdout=stdout or subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        if check and done.returncode:
            sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stderr}")
        seconds, peak, cpu, read = map(float, figures.read().split())
    peak /= MIB if sys.platform == "darwin" else 1024
    return Run(seconds, peak, done.stdout or "", done.stderr, done.returncode, cpu, read)


def release() -> tuple[Path | str, ...]:
    """The command of the first release, installed from git into an environment of its own."""
    folder = DOCS.parent / "build" / f"release-{RELEASE}"
    python = folder / "bin/python"
    if not (folder / "bin/extsearch").exists():
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        source = f"git+{DOCS.parent.as_uri()}@{RELEASE}"
        subprocess.run([python, "-m", "pip", "install", "--quiet", source], check=True)
    extras = ("aiohttp", "fsspec", "pyarrow")  # for remote stores and Parquet
    if missing := [name for name in extras if not any(folder.glob(f"lib/*/site-packages/{name}"))]:
        subprocess.run([python, "-m", "pip", "install", "--quiet", *missing], check=True)
    return python, "-P", "-m", "extsearch"


def median(runs: Sequence[Run]) -> Run:
    """The median time, and the highest peak."""
    seconds = statistics.median(one.seconds for one in runs)
    cpu = statistics.median(one.cpu for one in runs)
    return replace(runs[0], seconds=seconds, cpu=cpu, peak=max(one.peak for one in runs))


def median_runs(commands: Sequence[Sequence[object]], repeats: int) -> list[Run]:
    """The commands take turns, so that noise falls on all alike."""
    turns = [[run(*command) for command in commands] for _ in range(repeats)]
    return [median(runs) for runs in zip(*turns, strict=True)]


def median_seconds(work: Callable[[], object], least: int = 3, budget: float = 0.3) -> float:
    times: list[float] = []
    while len(times) < least or sum(times) < budget:
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def duration(seconds: float) -> str:
    if seconds >= 1:
        return f"{seconds:.3g} s" if seconds < 1000 else f"{seconds:,.0f} s"
    return f"{seconds * 1e3:.3g} ms"


def ratio(value: float) -> str:
    return f"{value:,.0f}×" if value >= 100 else f"{value:.3g}×"


def options(about: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=about)
    parser.add_argument("--tmp", type=Path, help="where graphs and stores go")
    parser.add_argument("--write", action="store_true", help="put the results into docs/")
    return parser


@contextlib.contextmanager
def workspace(parent: Path | None) -> Iterator[Path]:
    for package in ("extsearch", "converters"):  # as an installed one is, and as the peers are
        compileall.compile_dir(DOCS.parent / package, quiet=1)
    with tempfile.TemporaryDirectory(prefix="extsearch-bench-", dir=parent) as folder:
        yield Path(folder)


def graph_file(path: Path, family: str, scale: int, prefix: str = "") -> Path:
    with path.open("wb") as file:
        generate.write(generate.FAMILIES[family](scale, 16 << scale, 1), file, prefix)
    return path


def parquet_file(path: Path, scale: int) -> Path:
    """The same R-MAT graph as `graph_file` writes."""
    import pyarrow.parquet

    pairs = np.concatenate(list(generate.rmat(scale, 16 << scale, 1)))
    pyarrow.parquet.write_table(pyarrow.table({"source": pairs[:, 0], "target": pairs[:, 1]}), path)
    return path


def random_weights(path: Path, scale: int) -> Path:
    random = np.random.default_rng(1)
    with path.open("w") as file:
        for first in range(0, 2**scale, 2**10):
            weights = enumerate(random.random(2**10).tolist(), first)
            file.writelines(f"{id} {weight!r}\n" for id, weight in weights)
    return path


def machine() -> str:
    memory = psutil.virtual_memory().total / 2**30
    model = platform.machine()
    with contextlib.suppress(OSError, IndexError):
        model = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())[0]
    return (
        f"Measured on {os.cpu_count()} cores ({model}) with {memory:.0f} GiB, "
        f"{platform.system()}, Python {platform.python_version()}."
    )


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def publish(page: str, section: str, content: str, write: bool) -> None:
    """Print a section, and with `write`, put it between its markers in a page of docs/."""
    print(f"\n{content}\n", flush=True)
    if write:
        start, end = f"<!-- {section} -->\n", f"<!-- /{section} -->"
        before, rest = (DOCS / page).read_text().split(start)
        (DOCS / page).write_text(f"{before}{start}{content}\n{end}{rest.split(end)[1]}")


def publish_rows(
    page: str, section: str, header: Sequence[str], rows: Sequence[Sequence[str]], write: bool
) -> None:
    """Publish part of a table. A row replaces the one with the same first cell, and the same name
    before any colon in its third; the page keeps its other rows."""

    def key(row: Sequence[str]) -> tuple[str, str]:
        return row[0], row[2].rpartition(": ")[0]

    earlier = (DOCS / page).read_text().split(f"<!-- {section} -->")[1].split("<!-- /")[0]
    kept = [line[2:-2].split(" | ") for line in earlier.splitlines() if line.startswith("| ")][2:]
    merged = {key(row): row for row in [*(kept if write else []), *rows]}
    publish(page, section, f"{table(header, merged.values())}\n\n{machine()}", write)
