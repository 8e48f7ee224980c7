"""The four commands that a user meets first, on every graph, and whether they hold a budget."""

import extsearch
from bench import graphs, harness, pages, stores
from bench.context import Bench
from bench.graphs import Graph
from bench.harness import BRIEFLY, EXTSEARCH, MIB, Run
from bench.results import Result, relative

GRAPHS = pages.Table("graphs", ["graph", "vertices", "edges", "store", "γ"])
COMMANDS = pages.Table(
    "commands", ["graph", "`convert`", "top ten", "share read", "scan", "`profile`"]
)
IN_BUDGET = pages.Table("budget", ["graph", "scan", "`profile`"])
README = pages.Table(
    "speed",
    ["graph", "edges", "`convert`", "top ten", "scan", "`profile`"],
    pages.ROOT / "README.md",
)
_IN_THE_README = ("papers", "words", "social", "teams", "rmat")

# Targets that are set for R-MAT alone, which packs well and has one small core.
_MOST_BYTES_AN_EDGE = 2
_MOST_SHARE_READ = 1 / 50  # of a scan's bytes, by the top ten
_MOST_SLOWDOWN_IN_BUDGET = 3


def top_ten_flags(graph: Graph) -> tuple[object, ...]:
    return "--gamma", graph.gamma, *BRIEFLY


def scan_flags(graph: Graph) -> tuple[object, ...]:
    return *top_ten_flags(graph), "--algorithm=online-all"


def record_graph(bench: Bench, graph: Graph) -> None:
    path = bench.store(graph)
    store = extsearch.open(path)
    size = f"{stores.size(path) / MIB:,.1f} MiB"
    row = [graph.title, f"{store.vertices:,}", f"{store.edges:,}", size, str(graph.gamma)]
    print(*row, sep=" | ", flush=True)
    bench.record_row(GRAPHS, row)
    if graph.family in _IN_THE_README:
        edges = f"{store.edges / 1e6:,.0f} million"
        bench.record_cell(README, graph.title, "edges", edges)


def record_run(bench: Bench, graph: Graph, column: str, run: Run) -> None:
    """Fill one cell of the graph's row, here and in the README."""
    print(f"{graph.title}: {column} | {run}", flush=True)
    bench.record_cell(COMMANDS, graph.title, column, str(run))
    if graph.family in _IN_THE_README:
        bench.record_cell(README, graph.title, column, pages.duration(run.seconds))


def record_budget(bench: Bench, graph: Graph, job: str, run: Run) -> None:
    """Check the peak of a run that was given the graph's budget, and that a table shows already."""
    if run.peak > graph.budget:
        bench.fail(f"{graph.title}: {job} took {run.peak:,.0f} MiB of {graph.budget}M")


def measure_convert(bench: Bench, graph: Graph) -> None:
    run = bench.conversion(graph)
    record_run(bench, graph, "`convert`", run)
    record_budget(bench, graph, "convert", run)


def measure_top_ten(bench: Bench, graph: Graph, *flags: object) -> harness.Query:
    store = bench.store(graph)
    queries = [harness.query(store, *top_ten_flags(graph), *flags) for _ in range(bench.repeats)]
    record_run(bench, graph, "top ten", harness.median([query.run for query in queries]))
    share = pages.percent(queries[0].store_bytes_read / stores.size(store))
    bench.record_cell(COMMANDS, graph.title, "share read", share)
    return queries[0]


def _measure_whole_store(bench: Bench, graph: Graph, column: str, *arguments: object) -> Run:
    """Time a command with the default budget, and then see that it holds the graph's own."""
    (ample,) = harness.median_runs([(*EXTSEARCH, *arguments)], bench.repeats)
    record_run(bench, graph, column, ample)
    tight = harness.run(*EXTSEARCH, *arguments, graph.memory)
    harness.require_same("the answers with two budgets", ample.output, tight.output)
    most = _MOST_SLOWDOWN_IN_BUDGET if (graph.family, column) == ("rmat", "`profile`") else None
    job = f"{graph.title}: {column} in {graph.budget}M"
    result = relative(job, tight, "default budget", ample, most)
    bench.record(None, result.within_budget(tight, graph.budget))
    bench.record_cell(IN_BUDGET, graph.title, column, str(tight))
    return ample


def _measure_bytes(bench: Bench, graph: Graph, top_ten: harness.Query) -> None:
    store = bench.store(graph)
    each = stores.size(store) / extsearch.open(store).edges
    job, target = f"{graph.title}: the store's size", f"at most {_MOST_BYTES_AN_EDGE}"
    met = each <= _MOST_BYTES_AN_EDGE
    bench.record(None, Result(job, f"{each:.2f} bytes an edge", target=target, met=met))
    scanned = harness.query(store, *scan_flags(graph)).store_bytes_read
    share = top_ten.store_bytes_read / scanned
    result = Result(
        job=f"{graph.title}: bytes that the top ten read",
        ours=f"{top_ten.store_bytes_read:,}",
        other=f"a scan: {scanned:,}",
        figure=pages.percent(share),
        target=f"at most {pages.percent(_MOST_SHARE_READ)}",
        met=share <= _MOST_SHARE_READ,
    )
    bench.record(None, result)


def measure(bench: Bench) -> None:
    chosen = bench.chosen([*graphs.REAL, *graphs.GENERATED])
    chosen += [bench.graph(file) for file in bench.options.files]
    for graph in sorted(chosen, key=lambda graph: graphs.position(graph.title)):
        with bench.step(graph.title):
            store = bench.store(graph)
            record_graph(bench, graph)
            measure_convert(bench, graph)
            top_ten = measure_top_ten(bench, graph)
            scan = _measure_whole_store(bench, graph, "scan", "query", store, *scan_flags(graph))
            harness.require_same("the two algorithms' answers", top_ten.run.output, scan.output)
            _measure_whole_store(bench, graph, "`profile`", "profile", store, "--format=jsonl")
            if graph.family == "rmat":
                _measure_bytes(bench, graph, top_ten)
