"""extsearch compare: one query by each algorithm, and what each cost.

Each runs as `extsearch query` in a process of its own, so that neither inherits the other's cached
chunks or peak memory. Their answers may be huge, so they are compared by digest.
"""

import hashlib
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import typer

from extsearch.api import Stats
from extsearch.base.budget import MIB, child_environment, format_size
from extsearch.base.errors import ExtsearchError, UsageError
from extsearch.base.progress import current_progress
from extsearch.base.wording import flag_for
from extsearch.cli import options, question
from extsearch.cli.progress import showing_status

_READ_BYTES = MIB  # of an answer at a time; `child_environment` leaves this process room for it


@dataclass(frozen=True)
class _Run:
    """One algorithm's answer and its cost."""

    digest: bytes
    communities: int
    stats: Stats
    command_seconds: float  # with Python's start, which `stats.seconds` leaves out


def compare(
    context: typer.Context,
    store: options.Store,
    gamma: question.Gamma = None,
    cohesion: question.Cohesion = None,
    k: question.Count = None,
    all: question.All = False,
    disjoint: question.Disjoint = False,
    around: question.Around = None,
    containing: question.Containing = None,
    closest: question.Closest = False,
    non_containment: question.NonContainment = False,
    min_influence: question.MinInfluence = None,
    members: question.Members = None,
    quiet: options.Quiet = False,
    among: question.Among = None,
    weights: question.Weights = None,
    weight_column: question.WeightColumn = None,
    default_weight: question.DefaultWeight = None,
    memory: options.Memory = None,
    tmp: options.Tmp = None,
    threads: options.Threads = None,
    growth: question.Growth = None,
) -> None:
    """Run both algorithms, and show their costs.

    Their answers must agree. Each runs in a process of its own, within what this
    one leaves of --memory.
    """
    flags = _as_flags(question.search_keywords(context))
    for flag, path in (("--among", among), ("--weights", weights)):
        if path is not None and Path(path).is_fifo():
            raise UsageError(f"compare reads {flag} twice, which a pipe won't allow; save it first")
    with showing_status(quiet):
        local = _run_query(store, "local", flags)
        baseline = _run_query(store, "online-all", flags)
    if local.digest != baseline.digest:
        raise ExtsearchError(f"the two answers differ; run `extsearch verify {store}`")
    _print_costs(local, baseline)
    noun = "community" if local.communities == 1 else "communities"
    print(f"The answers agree: {local.communities:,} {noun}.")


def _as_flags(keywords: dict[str, Any]) -> list[str]:
    """The flags of `extsearch query` that give these keywords of `Store.search`."""
    flags = []
    for keyword, value in keywords.items():
        flag = flag_for(keyword)
        if keyword == "k":
            flags += ["--all"] if value is None else [flag, str(value)]
        elif value is True:
            flags.append(flag)
        elif isinstance(value, list | tuple):
            flags += [f"{flag}={one}" for one in value]
        else:
            flags.append(f"{flag}={value}")
    return flags


def _run_query(store: str, algorithm: str, flags: list[str]) -> _Run:
    """Run the query in a new process. If that fails, so does this command, with its message."""
    current_progress().stage(f"running {algorithm}", None)
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as messages:
        stats_file = Path(folder, "stats.json")
        # -P keeps a user's own extsearch.py, in the working folder, from being run instead.
        command = [sys.executable, "-P", "-m", "extsearch", "query", "--format=jsonl", *flags]
        command += [f"--algorithm={algorithm}", f"--stats={stats_file}", "--", store]
        digest = hashlib.sha256()
        lines = 0
        started = time.perf_counter()
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=messages, env=child_environment()
        ) as child:
            try:
                while child.stdout and (data := child.stdout.read(_READ_BYTES)):
                    digest.update(data)
                    lines += data.count(b"\n")
            except BaseException:  # such as Ctrl-C, which must not leave the child running
                child.terminate()
                raise
        seconds = time.perf_counter() - started
        if child.returncode < 0:
            raise ExtsearchError(f"the {algorithm} query was killed by signal {-child.returncode}")
        if child.returncode > 0:
            current_progress().close()
            messages.seek(0)
            sys.stderr.write(messages.read().decode(errors="replace"))
            raise typer.Exit(child.returncode)
        stats = Stats(**json.loads(stats_file.read_bytes()))
        return _Run(digest.digest(), lines, stats, seconds)


def _print_costs(local: _Run, baseline: _Run) -> None:
    """A row for each cost, which ends with the baseline's as a multiple of the local search's."""

    def print_cells(title: str, left: str, right: str, ratio: str) -> None:
        print(f"{title:<14}{left:>16}{right:>16}{ratio:>12}")

    def print_cost(
        title: str, cost_of: Callable[[_Run], float], as_text: Callable[[float], str]
    ) -> None:
        ours, theirs = cost_of(local), cost_of(baseline)
        print_cells(
            title, as_text(ours), as_text(theirs), f"{theirs / ours:,.1f}x" if ours else "-"
        )

    print_cells("", "LocalSearch-SE", "OnlineAll-SE", "ratio")
    print_cost("bytes read", lambda run: run.stats.bytes_read, format_size)
    print_cost("chunks read", lambda run: run.stats.chunks_read, "{:,}".format)
    print_cost("edges loaded", lambda run: run.stats.edges_loaded, "{:,}".format)
    print_cost("bytes spilled", lambda run: run.stats.bytes_spilled, format_size)
    print_cost("peak memory", lambda run: run.stats.peak_rss, format_size)
    print_cost("search time", lambda run: 1000 * run.stats.seconds, "{:,.1f} ms".format)
    print_cost("whole command", lambda run: 1000 * run.command_seconds, "{:,.0f} ms".format)
