"""Measures the time and the memory of whole processes, and the time of calls in this one."""

import argparse
import compileall
import contextlib
import json
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, NoReturn

from bench.pages import ROOT, duration

MIB = 2**20
EXTSEARCH = (sys.executable, "-m", "extsearch")
# Prints each community without its members, so that the time is the search's and not the output's.
BRIEFLY = ("--format=jsonl", "--members=none")

Command = Sequence[object]

# A process inherits its parent's peak, so a bare interpreter stands between us and the command.
_LAUNCHER = """
import os, signal, sys, time
figures, limit, *command = sys.argv[1:]
started = time.perf_counter()
child = os.posix_spawnp(command[0], command, os.environ)
signal.signal(signal.SIGALRM, lambda *_: os.kill(child, signal.SIGKILL))
signal.setitimer(signal.ITIMER_REAL, float(limit))
_, status, usage = os.wait4(child, 0)
signal.setitimer(signal.ITIMER_REAL, 0)
seconds = time.perf_counter() - started
read = open("/proc/self/io").read().split()[1] if os.path.exists("/proc/self/io") else "nan"
print(seconds, usage.ru_maxrss, read, file=open(figures, "w"), flush=True)
sys.exit(os.waitstatus_to_exitcode(status))
"""


class BenchError(Exception):
    """A command failed, or an answer is wrong, so there is nothing to measure."""


class TooSlow(BenchError):
    """Work was given up at its time limit."""


@dataclass(frozen=True)
class Run:
    seconds: float
    peak: float  # resident MiB
    output: str
    messages: str
    status: int
    bytes_read: float  # by system calls, whether cached or not; NaN outside Linux

    def __str__(self) -> str:
        return f"{duration(self.seconds)}, {self.peak:,.0f} MiB"


@dataclass(frozen=True)
class Query:
    """A run of `extsearch query`, with its own account from `--stats`."""

    run: Run
    search_seconds: float  # without start-up
    store_bytes_read: int


def run(
    *command: object,
    stdin: IO[bytes] | None = None,
    stdout: IO[bytes] | None = None,
    check: bool = True,
    limit: float | None = None,
) -> Run:
    """Run a command to its end, or kill it after `limit` seconds and raise TooSlow."""
    words = [str(word) for word in command]
    with tempfile.NamedTemporaryFile("r") as figures:
        done = subprocess.run(
            [sys.executable, "-S", "-c", _LAUNCHER, figures.name, str(limit or 0), *words],
            stdin=stdin,
            stdout=stdout or subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        measured = [float(figure) for figure in figures.read().split()]
    if not measured:
        raise BenchError(f"{' '.join(words)} did not start:\n{done.stderr}")
    seconds, peak, bytes_read = measured
    if done.returncode and limit and seconds >= limit:
        raise TooSlow(f"{' '.join(words)} took over {duration(limit)}")
    if done.returncode and check:
        raise BenchError(f"{' '.join(words)} failed:\n{done.stderr}")
    peak /= MIB if sys.platform == "darwin" else 1024  # macOS counts bytes, and Linux KiB
    return Run(seconds, peak, done.stdout or "", done.stderr, done.returncode, bytes_read)


def query(store: Path | str, *flags: object, program: Command = EXTSEARCH) -> Query:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "stats.json"
        done = run(*program, "query", store, *flags, "--stats", path)
        stats = json.loads(path.read_text())
    return Query(done, stats["seconds"], stats["bytes_read"])


def median(runs: Sequence[Run]) -> Run:
    """The first run, but with the median time and the highest peak of them all."""
    seconds = statistics.median(one.seconds for one in runs)
    return replace(runs[0], seconds=seconds, peak=max(one.peak for one in runs))


def median_runs(commands: Sequence[Command], repeats: int) -> list[Run]:
    """Each command's median run. The commands take turns, so that noise falls on all alike."""
    turns = [[run(*command) for command in commands] for _ in range(repeats)]
    return [median(runs) for runs in zip(*turns, strict=True)]


def seconds_of(call: Callable[[], object]) -> float:
    started = time.perf_counter()
    call()
    return time.perf_counter() - started


def median_calls(calls: Sequence[Callable[[], object]], repeats: int) -> list[float]:
    """Each call's median seconds. The calls take turns, and in each, one is made twice and timed
    the second time. A virtual machine's host takes back memory that lies idle for a second or two,
    and otherwise a call would pay for the time that the others had taken."""

    def warm_seconds(call: Callable[[], object]) -> float:
        call()
        return seconds_of(call)

    turns = [[warm_seconds(call) for call in calls] for _ in range(repeats)]
    return [statistics.median(times) for times in zip(*turns, strict=True)]


def median_seconds(call: Callable[[], object], repeats: int = 3, fill: float = 0.3) -> float:
    """The median seconds of a quick call, made `repeats` times and until `fill` seconds are up."""
    times: list[float] = []
    while len(times) < repeats or sum(times) < fill:
        times.append(seconds_of(call))
    return statistics.median(times)


@contextlib.contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Raise TooSlow inside the block once it has run that long."""

    def give_up(*_signal: object) -> NoReturn:
        raise TooSlow(f"given up after {duration(seconds)}")

    signal.signal(signal.SIGALRM, give_up)
    signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)


def require_same(what: str, *answers: object) -> None:
    """Raise BenchError unless the answers are equal. `what` names them, in the plural."""
    if any(answer != answers[0] for answer in answers):
        raise BenchError(f"{what} differ: " + " / ".join(f"{one!s:.200}" for one in answers))


def options(about: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=about)
    parser.add_argument("--tmp", type=Path, metavar="DIR", help="where stores go while they last")
    return parser


@contextlib.contextmanager
def workspace(parent: Path | None) -> Iterator[Path]:
    """A folder for one run. Our code is compiled first, as installed code is, and the peers are."""
    for package in ("extsearch", "converters"):
        compileall.compile_dir(ROOT / package, quiet=1)
    with tempfile.TemporaryDirectory(prefix="extsearch-bench-", dir=parent) as folder:
        yield Path(folder).resolve()
