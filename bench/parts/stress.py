"""Queries that list every community, and queries whose edges don't fit their budget."""

from bench import files, generate, harness
from bench.context import Bench
from bench.graphs import Graph
from bench.harness import BRIEFLY, EXTSEARCH
from bench.pages import duration
from bench.parts import budgets
from bench.results import Result, relative

_TIGHT = 170  # MiB: a little over what the vertices of R-MAT 21 need
# From a core that is found early to none at all: with random weights, R-MAT 21's largest is 772.
_HIGH_GAMMAS = (40, 400, 700, 790)
_MOST_SLOWDOWN_WHEN_TIGHT = 5
_MOST_SLOWDOWN_AT_THE_LEAST_BUDGET = 3
_MOST_COHESION_TIME_ON_A_FILE = 5  # times that of `core`; set for email-Enron


def _disjoint_groups(bench: Bench, graph: Graph) -> None:
    for gamma in (20, 10, 5, 3, 2):
        query = harness.query(bench.store(graph), "--gamma", gamma, "--disjoint", "--all", *BRIEFLY)
        groups = len(query.run.output.splitlines())
        job = f"{graph.title}: `--disjoint --all`, γ = {gamma}"
        ours = f"{duration(query.search_seconds)} of search"
        bench.record(None, Result(job, ours, figure=f"{groups:,} groups"))


def _cohesions(bench: Bench, graph: Graph) -> None:
    """A user's file is taken to be small: it gets repeated runs, the usual table, and a target."""
    query = *EXTSEARCH, "query", bench.store(graph), "--gamma", graph.gamma, "--all"
    repeats, most = bench.repeats, _MOST_COHESION_TIME_ON_A_FILE
    if not graph.file:
        query, repeats, most = (*query, "--members=none"), 1, None
    names = "core", "connectivity", "density"
    core, *runs = harness.median_runs([(*query, "--cohesion", name) for name in names], repeats)
    for name, run in zip(names[1:], runs, strict=True):
        bench.record(None, relative(f"{graph.title}: {name}, `--all`", run, "core", core, most))


def _tight_budget(bench: Bench, graph: Graph) -> None:
    weights = files.random_weights(bench.folder / "weights.txt", 2**bench.scale)
    bench.convert(bench.store(graph), "random", "--weights", weights)
    for gamma in _HIGH_GAMMAS:
        query = *EXTSEARCH, "query", bench.folder / "random", "--format=jsonl", "--gamma", gamma
        commands = [(*query, f"--memory={_TIGHT}M"), (*query, "--memory=8G")]
        tight, ample = harness.median_runs(commands, bench.repeats)
        harness.require_same("the answers with two budgets", tight.output, ample.output)
        job = f"{graph.title}: random weights, γ = {gamma}, in {_TIGHT}M"
        result = relative(job, tight, "8G", ample, _MOST_SLOWDOWN_WHEN_TIGHT)
        bench.record(None, result.within_budget(tight, _TIGHT))


def _least_budget(bench: Bench, title: str, family: str, scale: int, gamma: int) -> None:
    edges = files.edge_list(bench.folder / "sparse.txt", generate.standard(family, scale))
    flags: tuple[object, ...] = ()
    if family == "star":  # with its hub ranked last, one row holds every edge
        (bench.folder / "last.txt").write_text("0 0\n")
        flags = "--weights", bench.folder / "last.txt", "--default-weight", 1
    bench.convert(edges, "sparse", *flags)
    case = budgets.squeeze("query", bench.folder / "sparse", "--format=jsonl", "--gamma", gamma)
    if not case.agree:
        raise harness.BenchError("the answer depends on the budget")
    job = f"{title}, γ = {gamma}, at its least budget"
    result = relative(job, case.tight, "8G", case.ample, _MOST_SLOWDOWN_AT_THE_LEAST_BUDGET)
    bench.record(None, result.within_budget(case.tight, case.budget))


def measure(bench: Bench) -> None:
    for job in (_disjoint_groups, _cohesions, _tight_budget):
        with bench.step(f"stress: {job.__name__.replace('_', ' ').strip()}"):
            job(bench, bench.graph("rmat"))
    for file in bench.options.files:
        with bench.step(f"stress: {file}"):
            _cohesions(bench, bench.graph(file))
    path_scale, star_scale = bench.scale + 3, bench.scale + 4
    with bench.step("stress: a path"):
        _least_budget(bench, f"a path of 2^{path_scale}", "path", path_scale, gamma=2)
    with bench.step("stress: a hub"):
        _least_budget(bench, f"a hub of 2^{star_scale} ranked last", "star", star_scale, gamma=1)
