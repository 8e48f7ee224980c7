"""This code against an earlier commit. It is a working tool: it prints, and writes no page.

Each side converts for itself, since the earlier one may not read today's stores, and their answers
must agree. Without --graphs it runs the jobs that have a target against BASELINE: truss on social
21, and convert and a scan of social 26. With --graphs it runs the first commands on each.
"""

import json
import math
import shlex
import subprocess
import sys
from pathlib import Path

from bench import files, graphs, harness, pages
from bench.context import Bench
from bench.graphs import Graph
from bench.harness import EXTSEARCH, BenchError, Command, Run
from bench.parts import commands
from bench.results import faster

BASELINE = "67ff943"
JOBS = ("convert", "top-ten", "scan", "profile", "truss")
_LEAST_SPEEDUPS = {"truss": 4, "scan": 3, "convert": 1.4}
_INFLUENCE_TOLERANCE = 2e-6  # each side's PageRank is within 1e-6 of the exact one


def _installed(commit: str) -> Command:
    """The command of a commit, installed from git into an environment of its own."""
    resolve = "git", "-C", pages.ROOT, "rev-parse", "--verify", f"{commit}^{{commit}}"
    commit = harness.run(*resolve).output.strip()
    folder = pages.ROOT / "build" / f"commit-{commit}"
    python = folder / "bin/python"
    if not (folder / "bin/extsearch").exists():
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        source = f"git+{pages.ROOT.as_uri()}@{commit}"
        subprocess.run([python, "-m", "pip", "install", "--quiet", source], check=True)
    return python, "-P", "-m", "extsearch"  # -P keeps this checkout off its path


def agree(ours: str, theirs: str) -> bool:
    """Whether two answers in jsonl are the same, but for rounding and for fields that are new."""
    if len(ours.splitlines()) != len(theirs.splitlines()):
        return False
    for our_line, their_line in zip(ours.splitlines(), theirs.splitlines(), strict=True):
        new, old = json.loads(our_line), json.loads(their_line)
        influences = new.pop("influence", 0), old.pop("influence", 0)
        if not math.isclose(*influences, rel_tol=_INFLUENCE_TOLERANCE):
            return False
        if any(new.get(field) != value for field, value in old.items()):
            return False
    return True


class Comparison:
    """Both sides' runs on one graph."""

    def __init__(self, bench: Bench, program: Command, graph: Graph) -> None:
        self._bench = bench
        self._program = program
        self._graph = graph
        self._is_large = graph == graphs.large(bench.scale)
        self._repeats = 1 if self._is_large else bench.repeats

    def _their_conversion(self) -> Run:
        edges, name = self._bench.file(self._graph), f"earlier-{self._graph.stem}"
        flags = [self._graph.memory]
        if "--stats" in harness.run(*self._program, "convert", "--help").output:
            flags.append(self._bench.stats_flag(name))
        files.warm(edges)
        return self._bench.convert(edges, name, *flags, program=self._program)

    def _their_store(self) -> Path:
        store = self._bench.folder / f"earlier-{self._graph.stem}"
        if store.exists():
            return store
        if self._is_large and self._bench.options.against_store:
            return self._bench.options.against_store
        self._their_conversion()
        return store

    def _convert(self) -> list[Run]:
        bench, graph = self._bench, self._graph
        turns = [(bench.conversion(graph), self._their_conversion())]
        for name in (graph.stem, f"earlier-{graph.stem}"):
            print(f"{name}: {bench.stage_times(name)}", flush=True)
        for _ in range(self._repeats - 1):
            ours = bench.convert(bench.file(graph), "again", graph.memory)
            turns.append((ours, self._their_conversion()))
        infos = [
            json.loads(harness.run(*program, "info", store, "--json").output)
            for program, store in (
                (EXTSEARCH, bench.folder / graph.stem),
                (self._program, self._their_store()),
            )
        ]
        counts = [(info["vertices"], info["edges"], info["max_degree"]) for info in infos]
        harness.require_same("the stores' counts", *counts)
        return [harness.median(runs) for runs in zip(*turns, strict=True)]

    def _ask(self, job: str) -> list[Run]:
        command, *flags = {
            "top-ten": ("query", *commands.top_ten_flags(self._graph)),
            "scan": ("query", *commands.scan_flags(self._graph)),
            "truss": ("query", *commands.top_ten_flags(self._graph), "--cohesion=truss"),
            "profile": ("profile", "--format=jsonl"),
        }[job]
        if self._is_large:
            flags.append(self._graph.memory)
        our_store, their_store = self._bench.store(self._graph), self._their_store()
        files.warm(our_store)
        files.warm(their_store)
        sides = [
            (*EXTSEARCH, command, our_store, *flags),
            (*self._program, command, their_store, *flags),
        ]
        ours, theirs = harness.median_runs(sides, self._repeats)
        if not agree(ours.output, theirs.output):
            raise BenchError(f"the answers differ:\n{ours.output:.2000}\n{theirs.output:.2000}")
        return [ours, theirs]

    def run(self, job: str, least: float | None = None) -> None:
        if job in self._bench.options.skip:
            return
        title = f"{self._graph.title}: {job}"
        with self._bench.step(title):
            ours, theirs = self._convert() if job == "convert" else self._ask(job)
            result = faster(title, ours, self._bench.options.against, theirs, least)
            if self._is_large:
                result = result.within_budget(ours, self._graph.budget)
            self._bench.record(None, result)


def measure(bench: Bench) -> None:
    options = bench.options
    if options.against_command:
        program: Command = shlex.split(options.against_command)
    else:
        program = _installed(options.against)
    if options.graphs:
        for graph in bench.chosen([]):
            for job in ("convert", "top-ten", "scan", "profile"):
                Comparison(bench, program, graph).run(job)
        return
    targets = _LEAST_SPEEDUPS if options.against.startswith(BASELINE) else {}
    Comparison(bench, program, bench.graph("social")).run("truss", targets.get("truss"))
    for job in ("convert", "scan"):
        Comparison(bench, program, graphs.large(bench.scale)).run(job, targets.get(job))
