"""The paper's Eval I to VIII, on the graphs that --graphs names.

All algorithms must agree. A graph whose title is in TARGETS must also meet that target.
"""

import itertools
import json
import math
import statistics
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

import extsearch
from bench import harness, paper
from bench.context import Bench
from bench.harness import EXTSEARCH
from bench.pages import DOCS, EVALUATION, ROOT, ratio
from extsearch.store.reader import OpenStore, Reader

KS = (5, 10, 20, 50, 100)
GAMMAS = (5, 10, 20, 40)
GROWTHS = (1.5, 2, 3, 4, 8, 16, 32, 64, 128)
FIRST = 128  # results whose times of arrival Eval V takes
_LIMIT = 5  # seconds, after which an algorithm is given up
_ONCE_ABOVE = 2  # seconds; quicker runs are repeated
# A row of the summary, and the least ratio that it may show.
TARGETS = {"R-MAT 21": ("Forward / extsearch", 1000), "cnr-2000": ("truss: global / local", 100)}

Series = dict[str, list[float]]


@dataclass(frozen=True)
class Panel:
    title: str
    x_label: str
    xs: Sequence[float]
    series: Series
    y_label: str = "ms"


class Subject:
    """One store, also loaded whole. A time is in ms, or NaN for an algorithm past the limit."""

    def __init__(self, path: Path, limit: float) -> None:
        self.path, self.limit = path, limit
        self.store, self.graph = extsearch.open(path), paper.load(path)
        self._times: dict[tuple[Any, ...], float] = {}
        self._answers: dict[tuple[Any, ...], list[int]] = {}
        self._too_slow: set[str] = set()

    def results(self, name: str, gamma: int, k: int, **options: Any) -> Iterable[Sequence[Any]]:
        """Each community's members, which every algorithm must list."""
        if name == "Forward" and options.get("non_containment"):
            return self.graph.forward_non_containment(gamma, k)
        if name in paper.ALGORITHMS:
            return paper.ALGORITHMS[name](self.graph, gamma, k, **options)
        algorithm = "online-all" if name.startswith("GlobalSearch") else "local"
        return (
            found.members for found in self.store.search(gamma, k, algorithm=algorithm, **options)
        )

    def time(self, name: str, gamma: int = 10, k: int = 10, **options: Any) -> float:
        key = name, gamma, k, *options.items()
        if key not in self._times and name not in self._too_slow:
            question = gamma, k, options.get("non_containment"), options.get("cohesion")
            try:
                with harness.time_limit(self.limit):
                    started = time.perf_counter()
                    sizes = [len(members) for members in self.results(name, gamma, k, **options)]
                    seconds = time.perf_counter() - started
            except harness.TooSlow:
                self._too_slow.add(name)
                return math.nan
            if self._answers.setdefault(question, sizes) != sizes:
                raise harness.BenchError(f"{self.path}: {name} disagrees at γ = {gamma}, k = {k}")
            if seconds < _ONCE_ABOVE:
                seconds = harness.median_seconds(
                    lambda: list(self.results(name, gamma, k, **options))
                )
            self._times[key] = 1000 * seconds
        return self._times.get(key, math.nan)

    def by_k(self, *names: str, **options: Any) -> Series:
        return {name: [self.time(name, k=k, **options) for k in KS] for name in names}

    def arrivals(self, name: str, places: Sequence[int]) -> list[float]:
        """When the results at those places come, counted from 1."""
        runs = []
        for _ in range(9):
            started = time.perf_counter()
            runs.append([time.perf_counter() - started for _ in self.results(name, 10, FIRST)])
        times = [1000 * statistics.median(times) for times in zip(*runs, strict=True)]
        return [times[place - 1] if place <= len(times) else math.nan for place in places]

    def command(self, algorithm: str, k: int) -> dict[str, float]:
        with tempfile.NamedTemporaryFile() as file:
            flags = "--gamma", 10, "-k", k, "--algorithm", algorithm, "--memory", "1G"
            harness.run(*EXTSEARCH, "query", self.path, *flags, "--stats", file.name)
            return dict(json.loads(Path(file.name).read_text()))

    def panels(self) -> dict[str, list[Panel]]:
        """The panels of each picture."""
        contenders = "OnlineAll", "Forward", "LocalSearch-P", "extsearch"
        by_gamma = {name: [self.time(name, gamma) for gamma in GAMMAS] for name in contenders}
        by_growth = {name: [self.time(name, growth=g) for g in GROWTHS] for name in contenders[2:]}
        places = [2**power for power in range(FIRST.bit_length())]
        arrivals = {name: self.arrivals(name, places) for name in ("LocalSearch", *contenders[2:])}
        commands = {
            name: [self.command(algorithm, k) for k in KS]
            for name, algorithm in (("OnlineAll-SE", "online-all"), ("extsearch", "local"))
        }

        def external(figure: str, unit: float) -> Series:
            return {
                name: [stats[figure] / unit for stats in runs] for name, runs in commands.items()
            }

        local = "Backward", "LocalSearch-OA", "LocalSearch", "LocalSearch-P"
        return {
            "global": [
                Panel("I: varying k", "k", KS, self.by_k(*contenders)),
                Panel("I: varying γ", "γ", GAMMAS, by_gamma),
            ],
            "local": [
                Panel("II, III, V: local searches", "k", KS, self.by_k(*local)),
                Panel("IV: growth ratio", "δ", GROWTHS, by_growth),
                Panel("V: time to the i-th result", "i", places, arrivals),
            ],
            "external": [
                Panel("VI: time", "k", KS, external("seconds", 1e-3)),
                Panel("VI: bytes read", "k", KS, external("bytes_read", 1024), "KiB"),
                Panel("VI: peak memory", "k", KS, external("peak_rss", harness.MIB), "MiB"),
            ],
            "extensions": [
                Panel(
                    "VII: non-containment",
                    "k",
                    KS,
                    self.by_k("Forward", "extsearch", non_containment=True),
                ),
                Panel(
                    "VIII: truss",
                    "k",
                    KS,
                    self.by_k("GlobalSearch-Truss", "extsearch", cohesion="truss"),
                ),
            ],
        }

    def speedup(self, slow: str, fast: str, **options: Any) -> tuple[str, float]:
        slower, faster = self.time(slow, **options), self.time(fast, **options)
        if math.isnan(slower):
            return f"over {ratio(1000 * self.limit / faster)}", 1000 * self.limit / faster
        return ratio(slower / faster), slower / faster

    def smallest_prefix(self) -> str:
        """The share of the vertices and edges that holds the top ten at γ = 10."""
        found = list(self.store.search(10, 10))
        if len(found) < 10:
            return "all"
        reader = Reader(OpenStore(self.store.address))
        vertices = sum(int((w >= found[-1].influence).sum()) for _, w in reader.chunks("weights"))
        edges = reader.read("offsets", vertices, vertices + 1).item()
        share = (vertices + edges) / (self.store.vertices + self.store.edges)
        return f"{100 * share:.2g}% ({edges:,} edges)"

    def summary(self, panels: dict[str, list[Panel]]) -> dict[str, tuple[str, float]]:
        """At k = γ = 10: what to show, and the number behind it where a target may need one."""
        growths = panels["local"][1].series["LocalSearch-P"]
        best = GROWTHS[growths.index(min(growths))]
        arrivals = panels["local"][2].series
        progressive = arrivals["LocalSearch"][0] / arrivals["LocalSearch-P"][0]
        external = [
            ratio(panel.series["OnlineAll-SE"][1] / panel.series["extsearch"][1])
            for panel in panels["external"]
        ]
        return {
            "edges": (f"{self.store.edges:,}", 0),
            "Forward / extsearch": self.speedup("Forward", "extsearch"),
            **{
                f"{name} / LocalSearch-P": self.speedup(name, "LocalSearch-P")
                for name in ("OnlineAll", "Forward", "Backward", "LocalSearch-OA", "LocalSearch")
            },
            "best δ, and δ = 2 against it": (f"{best}, {ratio(growths[1] / min(growths))}", 0),
            "first of 128: LocalSearch / LocalSearch-P": (ratio(progressive), 0),
            "OnlineAll-SE / extsearch: time, bytes, memory": (", ".join(external), 0),
            "non-containment: Forward / extsearch": self.speedup(
                "Forward", "extsearch", non_containment=True
            ),
            "truss: global / local": self.speedup(
                "GlobalSearch-Truss", "extsearch", cohesion="truss"
            ),
            **{
                f"{name}: global / local": self.speedup(
                    f"GlobalSearch-{name}", "extsearch", cohesion=name
                )
                for name in ("connectivity", "density")
            },
            "smallest sufficient prefix": (self.smallest_prefix(), 0),
        }


def draw(
    path: Path, columns: dict[str, list[Panel]], style: Callable[[str], dict[str, str]]
) -> None:
    rows = len(next(iter(columns.values())))
    figure = Figure(figsize=(3.1 * len(columns) + 1.6, 2.4 * rows), dpi=90, layout="constrained")
    grid = figure.subplots(rows, len(columns), squeeze=False)
    for column, (name, panels) in zip(grid.T, columns.items(), strict=True):
        for axes, panel in zip(column, panels, strict=True):
            for label, values in panel.series.items():
                axes.loglog(panel.xs, values, label=label, markersize=4, **style(label))
            axes.set_title(f"{name}\n{panel.title}", fontsize=9)
            axes.set(xlabel=panel.x_label, ylabel=panel.y_label)
            axes.set_xticks(panel.xs, map(str, panel.xs), fontsize=7)
            axes.xaxis.set_minor_locator(NullLocator())
    for axes in grid[:, -1]:
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), fontsize=8, frameon=False)
    figure.savefig(path)


def measure(bench: Bench) -> None:
    panels, summaries = {}, {}
    for graph in bench.chosen(["rmat"]):
        subject = Subject(bench.store(graph), bench.options.limit or _LIMIT)
        panels[graph.title] = subject.panels()
        summaries[graph.title] = subject.summary(panels[graph.title])
    first = next(iter(panels))
    folder = DOCS / "img" if bench.options.write else ROOT / "build"
    folder.mkdir(parents=True, exist_ok=True)
    names = ["extsearch", *paper.ALGORITHMS, "OnlineAll-SE", "GlobalSearch-Truss"]
    looks = dict(zip(names, zip(range(10), itertools.cycle("os^vD"), strict=False), strict=False))
    for page in panels[first]:
        columns = {name: pages[page] for name, pages in panels.items()}
        draw(
            folder / f"eval-{page}.png",
            columns,
            lambda name: {"color": f"C{looks[name][0]}", "marker": looks[name][1]},
        )
    rows = [
        [figure, *(summary[figure][0] for summary in summaries.values())]
        for figure in summaries[first]
    ]
    bench.publish(EVALUATION, "evaluation", ["k = γ = 10", *summaries], rows)
    for name, (figure, least) in TARGETS.items():
        if name in summaries and summaries[name][figure][1] < least:
            bench.fail(f"{name}: {figure} is under {least}")
