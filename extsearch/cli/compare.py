"""extsearch compare"""

import hashlib
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import click

from extsearch.base.budget import child_environment, format_size
from extsearch.base.errors import ExtsearchError, UsageError
from extsearch.base.progress import current_progress
from extsearch.cli import options
from extsearch.cli.flags import Given, as_arguments, command
from extsearch.cli.progress import showing_status

_FIGURES: dict[str, tuple[str, Callable[[float], str]]] = {
    "bytes read": ("bytes_read", format_size),
    "chunks read": ("chunks_read", "{:,}".format),
    "edges loaded": ("edges_loaded", "{:,}".format),
    "bytes spilled": ("bytes_spilled", format_size),
    "peak memory": ("peak_rss", format_size),
    "search time": ("seconds", lambda seconds: f"{1000 * seconds:,.1f} ms"),
    "whole command": ("wall", lambda seconds: f"{1000 * seconds:,.0f} ms"),
}


@dataclass(frozen=True)
class _Run:
    digest: bytes
    communities: int
    figures: dict[str, float]


@command(options.STORE, flags=options.SEARCH, without=("algorithm",))
def compare(store: str, given: Given) -> None:
    """Run both algorithms, and show their costs.

    Their answers must agree. Each runs in a process of its own, within what this one leaves of
    --memory.
    """
    options.search_keywords(store, given)
    if "weights" in given and Path(given["weights"]).is_fifo():
        raise UsageError("compare reads --weights twice, which a pipe won't allow; save it first")
    flags = as_arguments(given)
    with showing_status():
        local, baseline = (_run(store, algorithm, flags) for algorithm in ("local", "online-all"))
    if local.digest != baseline.digest:
        raise ExtsearchError(f"the two answers differ; run `extsearch verify {store}`")
    print(f"{'':<14}{'LocalSearch-SE':>16}{'OnlineAll-SE':>16}{'ratio':>12}")
    for title, (key, show) in _FIGURES.items():
        ours, theirs = local.figures[key], baseline.figures[key]
        ratio = f"{theirs / ours:,.1f}x" if ours else "-"
        print(f"{title:<14}{show(ours):>16}{show(theirs):>16}{ratio:>12}")
    noun = "community" if local.communities == 1 else "communities"
    print(f"The answers agree: {local.communities:,} {noun}.")


def _run(store: str, algorithm: str, flags: list[str]) -> _Run:
    current_progress().stage(f"running {algorithm}", None)
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as messages:
        stats = Path(folder, "stats.json")
        line = [sys.executable, "-P", "-m", "extsearch", "query", "--format=jsonl", *flags]
        line += [f"--algorithm={algorithm}", f"--stats={stats}", "--", store]
        digest, lines, started = hashlib.sha256(), 0, time.perf_counter()
        with subprocess.Popen(
            line, stdout=subprocess.PIPE, stderr=messages, env=child_environment()
        ) as child:
            try:
                while child.stdout and (data := child.stdout.read(2**20)):
                    digest.update(data)
                    lines += data.count(b"\n")
            except BaseException:
                child.terminate()
                raise
        wall = time.perf_counter() - started
        if child.returncode < 0:
            raise ExtsearchError(f"the {algorithm} query was killed by signal {-child.returncode}")
        if child.returncode:
            current_progress().close()
            messages.seek(0)
            sys.stderr.write(messages.read().decode(errors="replace"))
            raise click.exceptions.Exit(child.returncode)
        return _Run(digest.digest(), lines, {**json.loads(stats.read_bytes()), "wall": wall})
