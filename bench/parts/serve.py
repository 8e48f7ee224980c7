"""`extsearch serve`: how soon it answers, and its memory under eight busy clients.

The large graph is measured only if `--store` names its store, since making that takes long.
"""

import hashlib
import shutil
import statistics
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

from playwright.sync_api import Page

import extsearch
from bench import graphs, harness, stores
from bench.context import Bench
from bench.explorer import Served, browsing, serving
from bench.graphs import Graph
from bench.harness import EXTSEARCH, BenchError
from bench.pages import duration
from bench.results import Result, relative

MOST_SHARE_OF_A_COMMAND = 0.1  # of its time, for a top ten over HTTP
MOST_SECONDS_TO_SHOW = 1
HIGHEST_GAMMA = 15  # that must show in that time

_TOP_TEN_GAMMA = 10  # the paper's default
_CLIENTS = 8
_ROOMY_BUDGET = 1024  # MiB, which the server splits between four searches
_SAMPLED_VERTICES = 10  # the middle one of each tenth of the ranks
_LEADING_RANKS = (1, 1000, 100_000)  # whose many neighbours lie all over the store

# Each gives the milliseconds from a gesture until the browser has painted its result. A frame has
# been painted by the time of the one after it.
_WATCH = """
const until = async (isShown) => {
    const started = performance.now();
    while (!isShown()) await new Promise(requestAnimationFrame);
    await new Promise(requestAnimationFrame);
    return performance.now() - started;
};
const isAnswered = () => document.querySelector("main").ariaBusy === "false";
const type = (id, value, event) => {
    document.getElementById(id).value = value;
    document.getElementById(id).dispatchEvent(new Event(event));
};
"""
_SLIDE = "type('gamma', value, 'change'); return until(isAnswered);"
_COMPLETE = """
document.getElementById("matches").replaceChildren();
type("finder", value, "input");
return until(() => document.querySelector("#matches li"));
"""
_SHOW_CIRCLE = """
history.pushState(null, "", `?around=${value}`);
dispatchEvent(new PopStateEvent("popstate"));
return until(isAnswered);
"""


def _top_ten(bench: Bench, graph: Graph) -> None:
    store = bench.store(graph)
    command = *EXTSEARCH, "query", store, "--gamma", _TOP_TEN_GAMMA, "--format=jsonl"
    [run] = harness.median_runs([command], bench.repeats)
    path = f"api/query?gamma={_TOP_TEN_GAMMA}"
    with serving(store) as server:
        harness.require_same("the command's and the route's answers", run.output, server.get(path))
        seconds = harness.median_seconds(lambda: server.get(path))
    job = f"{graph.title}: top ten over HTTP, γ = {_TOP_TEN_GAMMA}"
    result = relative(job, seconds, "the command", run, MOST_SHARE_OF_A_COMMAND)
    bench.record("serve", replace(result, figure=f"{result.figure} of the command"))


def _heavy_requests(store: Path, graph: Graph) -> list[str]:
    """Most of them read the whole store, and each kind of route is among them."""
    ids = stores.array(store, "ids")
    hub, ordinary = ids[0], ids[len(ids) // 2]
    return [
        f"api/query?gamma={graph.gamma}&algorithm=online-all&members=none",
        f"api/query?gamma=2&containing={ordinary}&k=1&members=none",
        f"explorer/answer?gamma=2&containing={ordinary}&k=3",
        f"api/query?around={ordinary}",
        f"api/vertices?q={hub}",
        f"api/query?gamma={graph.gamma}&disjoint=true&k=20",
        "api/query?gamma=5&k=20000&members=new",
        f"explorer/download?format=html&gamma={graph.gamma}&k=200",
    ]


def _under_load(bench: Bench, graph: Graph, mebibytes: int) -> None:
    """Each client makes every request once, starting from a different one."""
    store = bench.store(graph)
    requests = _heavy_requests(store, graph)

    def be_a_client(server: Served, first: int) -> dict[str, str]:
        digests = {}
        for path in requests[first:] + requests[:first]:
            body = server.get(path)
            last_line = body.rstrip().rpartition("\n")[2]
            if last_line.startswith('{"error"'):
                raise BenchError(f"/{path} failed: {last_line}")
            if path.startswith("api/"):  # the others vary with what the server has learnt so far
                digests[path] = hashlib.sha256(body.encode()).hexdigest()
        return digests

    answers = []
    with serving(store, f"--memory={mebibytes}M") as server, ThreadPoolExecutor(_CLIENTS) as pool:
        clients = pool.map(be_a_client, [server] * _CLIENTS, range(_CLIENTS))
        seconds = harness.seconds_of(lambda: answers.extend(clients))
        peak = server.peak()
    harness.require_same("the clients' answers", *answers)
    result = Result(
        job=f"{graph.title}: {_CLIENTS} busy clients, in {mebibytes}M",
        ours=f"{_CLIENTS * len(requests)} requests in {duration(seconds)}",
        figure=f"a peak of {peak:,.0f} MiB",
        target="within budget",
        met=peak <= mebibytes,
    )
    bench.record("serve", result)


def _seconds_to_show(page: Page, gesture: str, value: object) -> float:
    milliseconds = page.evaluate(f"(value) => {{ {_WATCH} {gesture} }}", value)
    if not page.locator(".member").count():
        raise BenchError(f"nothing is drawn for {value}: {page.locator('#stage').inner_text()}")
    return milliseconds / 1000


def _record_slowest(bench: Bench, job: str, seconds: dict[str, float]) -> None:
    """`seconds` has the time of each case, by its description."""
    slowest = max(seconds, key=seconds.__getitem__)
    result = Result(
        job=job,
        ours=f"median {duration(statistics.median(seconds.values()))}",
        figure=f"slowest {duration(seconds[slowest])}, for {slowest}",
        target=f"within {MOST_SECONDS_TO_SHOW} s",
        met=seconds[slowest] <= MOST_SECONDS_TO_SHOW,
    )
    bench.record("serve", result)


def _in_a_browser(bench: Bench, graph: Graph) -> None:
    """Every gesture is made once, so nothing is measured warm that a user would meet cold."""
    store = bench.store(graph)
    if not extsearch.open(store).info()["index"]:
        store = Path(shutil.copytree(store, bench.folder / "served"))
        harness.run(*EXTSEARCH, "index", store, graph.memory)
    ids = stores.array(store, "ids")
    ranks = [int((step + 0.5) * len(ids) / _SAMPLED_VERTICES) for step in range(_SAMPLED_VERTICES)]
    completions, circles = {}, {}
    with serving(store) as server, browsing(server.url) as page:
        gammas = {
            f"γ = {gamma}": _seconds_to_show(page, _SLIDE, gamma)
            for gamma in range(1, HIGHEST_GAMMA + 1)
        }
        for rank in ranks:
            completions[f"rank {rank + 1:,}"] = _seconds_to_show(page, _COMPLETE, str(ids[rank]))
            circles[f"rank {rank + 1:,}"] = _seconds_to_show(page, _SHOW_CIRCLE, str(ids[rank]))
        leading_circles = {
            f"rank {rank:,}": _seconds_to_show(page, _SHOW_CIRCLE, str(ids[rank - 1]))
            for rank in _LEADING_RANKS
            if rank <= len(ids)
        }
    title = f"{graph.title}, indexed"
    _record_slowest(bench, f"{title}: a completion shows", completions)
    _record_slowest(bench, f"{title}: the groups at a new γ show", gammas)
    _record_slowest(bench, f"{title}: a circle shows", circles)
    _record_slowest(bench, f"{title}: a hub's circle shows", leading_circles)


def measure(bench: Bench) -> None:
    for graph in bench.among(["papers", "social"]):
        with bench.step(f"{graph.title}: top ten over HTTP"):
            _top_ten(bench, graph)
        for mebibytes in (graph.budget, _ROOMY_BUDGET):
            with bench.step(f"{graph.title}: busy clients"):
                _under_load(bench, graph, mebibytes)
    if bench.options.store:
        _in_a_browser(bench, graphs.large(bench.scale))
