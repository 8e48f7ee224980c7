"""What `extsearch index` costs, and how quick it makes questions about one vertex or one γ.

The index is built in a copy of the store, because other parts must find the store without one.
"""

import json
import math
import os
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from bench import files, harness, pages, stores
from bench.context import Bench
from bench.graphs import Graph
from bench.harness import BRIEFLY, EXTSEARCH, MIB, Command, Run
from bench.pages import duration, percent, ratio
from bench.results import Result, relative

_UNINDEXED = "`--around`, with no index"
TABLE = pages.Table(
    "index", ["graph", "`index`", "it adds", "`profile`", "`--around`", "`--closest`", _UNINDEXED]
)

_SPREAD_HEADER = ["rank", "`--around`", "`--closest`", "the members of its first community"]

MOST_BUILD_TIME = 1.5  # times that of `profile`
MOST_SIZE = 1.5  # times the store's
MOST_QUESTION_TIME = 2  # times that of a plain top-ten command
MOST_SHARE_READ = 0.02  # of the store, by a question on the large graph
MOST_PASSES = 2  # over the store, by --around without an index

_PLAIN_GAMMA = 10
_NAME_PREFIX = "Vertex "  # before its id, this makes each vertex a name
_MOST_NAMES = 2**21  # sorting them takes about 9 s for each million
_SHORT_REPEATS = 5  # runs of a command that takes so little time that noise counts for more
_SPREAD = 9  # vertices of the median degree, which part the others of that degree into tenths
_BUILD_REPEATS = 9  # as a run that has to wait for memory can take twice as long


@dataclass(frozen=True)
class Vertices:
    """What the questions need to know of a graph's vertices."""

    ids: np.ndarray
    ordinary: int  # the id of the middle one, by rank, of those with the median degree
    its_core: int
    largest_core: int
    spread: dict[int, int]  # the core numbers of a few with the median degree, by rank


def _survey(bench: Bench, store: Path) -> Vertices:
    import pyarrow.parquet

    path = bench.folder / "vertices.parquet"
    harness.run(*EXTSEARCH, "vertices", store, "--format=parquet", "-o", path)
    table = pyarrow.parquet.read_table(path, columns=["id", "degree", "core"])
    path.unlink()
    ids, degrees, cores = (column.to_numpy() for column in table.columns)
    candidates = np.flatnonzero(degrees == np.quantile(degrees, 0.5, method="lower"))
    rank = candidates[len(candidates) // 2]
    ranks = candidates[np.linspace(0, len(candidates) - 1, _SPREAD + 2).astype(int)[1:-1]]
    spread = dict(zip(ranks.tolist(), cores[ranks].tolist(), strict=True))
    return Vertices(ids, int(ids[rank]), int(cores[rank]), int(cores.max()), spread)


def _copy(bench: Bench, graph: Graph, name: str = "indexed") -> Path:
    """A fresh copy of the graph's store. It is synced, so that no build has to wait for that."""
    copy = bench.folder / name
    shutil.rmtree(copy, ignore_errors=True)
    shutil.copytree(bench.store(graph), copy)
    os.sync()
    return copy


def _size(job: str, before: int, after: int) -> Result:
    added = after - before
    ours, other = f"{added / MIB:,.1f} MiB", f"the store: {before / MIB:,.1f} MiB"
    return Result(job, ours, other, f"{ratio(added / before)} the size")


def _about_a_vertex(store: Path, its_core: int, by: str, vertex: object) -> dict[str, Command]:
    gamma = min(_PLAIN_GAMMA, its_core)  # so that there is an answer
    closest = "--closest", "--containing", vertex, "--gamma", gamma
    return {
        f"`--around`, by {by}": ("query", store, "--around", vertex),
        f"`--closest`, by {by}": ("query", store, *closest),
    }


def _without_an_answer(store: Path, vertices: Vertices) -> dict[str, Command]:
    above_its_own = "--containing", vertices.ordinary, "--gamma", vertices.its_core + 1
    return {
        "γ above the largest core": ("query", store, "--gamma", vertices.largest_core + 1),
        "γ above a vertex's own core": ("query", store, *above_its_own),
    }


def _answer(question: Command) -> str:
    return harness.run(*EXTSEARCH, *question, *BRIEFLY).output


def _bytes_read(store: Path, question: Command, run: Run) -> float:
    if question[0] == "query":
        return harness.query(store, *question[2:]).store_bytes_read
    # `profile` has no --stats, so take the system's count, less that of starting Python.
    return max(run.bytes_read - harness.run(*EXTSEARCH, "--version").bytes_read, 0)


@dataclass(frozen=True)
class Trial:
    """The measurements of one graph, once `folder / "indexed"` holds its index."""

    bench: Bench
    graph: Graph
    is_large: bool

    def _time(
        self, row_name: str, store: Path, store_bytes: int, questions: Mapping[str, Command]
    ) -> None:
        """Time each question in turns with a plain query, both printing their usual table.

        A question whose title starts with a column of TABLE fills that cell of the named row.
        """
        plain = *EXTSEARCH, "query", store, "--gamma", _PLAIN_GAMMA
        commands = [plain, *((*EXTSEARCH, *question) for question in questions.values())]
        top_ten, *runs = harness.median_runs(commands, max(_SHORT_REPEATS, self.bench.repeats))
        for (title, question), run in zip(questions.items(), runs, strict=True):
            job = f"{self.graph.title}: {title}"
            result = relative(job, run, "top ten", top_ten, MOST_QUESTION_TIME)
            cell = duration(run.seconds)
            if self.is_large:
                share = _bytes_read(store, question, run) / store_bytes
                cell += f"; reads {percent(share)}"
                result = replace(
                    result,
                    figure=f"{result.figure}; reads {percent(share)}",
                    target=f"{result.target}, under {percent(MOST_SHARE_READ)}",
                    met=result.met and share < MOST_SHARE_READ,
                )
            self.bench.record(None, result)
            column = title.partition(",")[0]
            if column in TABLE.header:
                self.bench.record_cell(TABLE, row_name, column, cell)

    def _other_vertices(self, store: Path, store_bytes: int, vertices: Vertices) -> None:
        """Ask once about each of several, since the cost of --closest varies widely among them."""
        rows = []
        for rank, core in vertices.spread.items():
            questions = _about_a_vertex(store, core, "id", vertices.ids[rank]).values()
            around, closest = (harness.query(store, *one[2:], *BRIEFLY) for one in questions)
            costs = [
                f"{duration(one.run.seconds)}; reads {percent(one.store_bytes_read / store_bytes)}"
                for one in (around, closest)
            ]
            first = json.loads(closest.run.output.splitlines()[0])
            rows.append([f"{rank + 1:,}", *costs, f"{first['size']:,} within {first['hops']} hops"])
        pages.print_table(_SPREAD_HEADER, rows)
        if self.bench.options.write:
            pages.replace_section(pages.PERFORMANCE, "ordinary", pages.table(_SPREAD_HEADER, rows))

    def _around_without_an_index(self, vertex: int) -> str:
        """Record how many passes it takes, and return its answer."""
        store = self.bench.store(self.graph)
        query = harness.query(store, "--around", vertex, *BRIEFLY)
        passes = query.store_bytes_read / stores.size(store)
        result = Result(
            job=f"{self.graph.title}: {_UNINDEXED}",
            ours=str(query.run),
            figure=f"reads the store {passes:.2f} times",
            target=f"at most {MOST_PASSES}",
            met=passes <= MOST_PASSES,
        )
        self.bench.record(None, result)
        self.bench.record_cell(TABLE, self.graph.title, _UNINDEXED, duration(query.run.seconds))
        return query.run.output

    def _by_name(self, vertices: Vertices, expected: str) -> None:
        """No graph here has names, so convert it again with one for each vertex, or for some."""
        import pyarrow.compute

        bench, title = self.bench, f"{self.graph.title}, with names"
        ids = vertices.ids[:: math.ceil(len(vertices.ids) / _MOST_NAMES)]
        ids = np.union1d(ids, [vertices.ordinary])
        texts = pyarrow.array(ids).cast(pyarrow.string())
        names = pyarrow.compute.binary_join_element_wise(_NAME_PREFIX, texts, "")
        path = files.columns(bench.folder / "names.tsv", ids, names, delimiter="\t")
        del texts, names
        bench.convert(bench.store(self.graph), "named", "--names", path)
        store = bench.folder / "named"
        before = stores.size(store)
        built = harness.run(*EXTSEARCH, "index", store)
        size = _size(f"{title}: `index`", before, stores.size(store))
        bench.record(None, replace(size, ours=f"{built}; adds {size.ours}"))
        bench.record_cell(TABLE, title, "`index`", str(built))
        bench.record_cell(TABLE, title, "it adds", size.ours)
        name = f"{_NAME_PREFIX}{vertices.ordinary}"
        by_name = _answer(("query", store, "--around", name))
        harness.require_same("the answers by id and by name", *map(_sizes, (expected, by_name)))
        self._time(title, store, before, _about_a_vertex(store, vertices.its_core, "name", name))
        shutil.rmtree(store)

    def run(self, with_names: bool) -> None:
        bench, title, indexed = self.bench, self.graph.title, self.bench.folder / "indexed"
        before, after = stores.size(bench.store(self.graph)), stores.size(indexed)
        size = _size(f"{title}: the index's size", before, after)
        met = after - before <= MOST_SIZE * before
        bench.record(None, replace(size, target=f"at most {MOST_SIZE}×", met=met))
        bench.record_cell(TABLE, title, "it adds", size.ours)

        vertices = _survey(bench, indexed)
        with bench.step(f"{title}: questions about γ"):
            empty = _without_an_answer(indexed, vertices)
            harness.require_same("answers that should be empty", "", *map(_answer, empty.values()))
            self._time(title, indexed, before, {"`profile`": ("profile", indexed), **empty})
        around = _answer(("query", indexed, "--around", vertices.ordinary))
        with bench.step(f"{title}: questions by id"):
            by_id = _about_a_vertex(indexed, vertices.its_core, "id", vertices.ordinary)
            self._time(title, indexed, before, by_id)
        if self.is_large:
            with bench.step(f"{title}: other vertices"):
                self._other_vertices(indexed, before, vertices)
        with bench.step(f"{title}: no index"):
            plain = self._around_without_an_index(vertices.ordinary)
            harness.require_same("the answers with and without an index", around, plain)
        if with_names:
            self._by_name(vertices, around)


def _sizes(answer: str) -> list[int]:
    return [json.loads(line)["size"] for line in answer.splitlines()]


def measure_large(bench: Bench, graph: Graph, profile: Run | None, with_names: bool) -> None:
    """Build once, in the graph's budget. `profile` is that command's run, if there was one."""
    built = harness.run(*EXTSEARCH, "index", _copy(bench, graph), graph.memory)
    job = f"{graph.title}: `index`"
    if profile:
        result = relative(job, built, "`profile`", profile, MOST_BUILD_TIME)
    else:
        result = Result(job, str(built))
    bench.record(None, result.within_budget(built, graph.budget))
    bench.record_cell(TABLE, graph.title, "`index`", str(built))
    Trial(bench, graph, is_large=True).run(with_names)


def _record_builds(
    bench: Bench, graph: Graph, builds: Sequence[Run], profiles: Sequence[Run]
) -> None:
    """The target is for each side's fastest run. A wait for memory can double a run of either
    command, and strikes about half of them, so the ratio of the medians ranges from 1 to 2."""
    fastest = [min(runs, key=lambda run: run.seconds) for runs in (builds, profiles)]
    built, profiled = harness.median(builds), harness.median(profiles)
    job = f"{graph.title}: `index`, the fastest of {len(builds)}"
    result = relative(job, fastest[0], "`profile`", fastest[1], MOST_BUILD_TIME)
    figure = f"{result.figure}; {ratio(built.seconds / profiled.seconds)} by the medians"
    bench.record(None, replace(result, figure=figure))
    bench.record_cell(TABLE, graph.title, "`index`", str(built))


def measure(bench: Bench) -> None:
    for graph in bench.among(["papers", "social"]):
        with bench.step(f"{graph.title}: index"):
            profile = *EXTSEARCH, "profile", bench.store(graph), "--format=jsonl"
            # All the copies are made first. On a virtual machine, a command that follows a pause
            # may wait for memory that the host has taken back, and that must not fall on one side.
            copies = [_copy(bench, graph, f"spare-{one}") for one in range(1, _BUILD_REPEATS)]
            copies.append(_copy(bench, graph))
            turns = [
                (harness.run(*EXTSEARCH, "index", copy), harness.run(*profile)) for copy in copies
            ]
            _record_builds(bench, graph, *zip(*turns, strict=True))
            Trial(bench, graph, is_large=False).run(with_names=True)
