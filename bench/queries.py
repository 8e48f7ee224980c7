"""Questions, scans, core numbers and cohesions against their targets. Exits 1 if one is missed."""

import json
import random
import statistics
import sys
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from pathlib import Path

import numpy as np
import zarr

import extsearch
from bench import budgets, harness
from bench.harness import EXTSEARCH, Run, duration, median_runs, ratio, run
from bench.server import slow_server
from bench.targets import Result, within

PEERS = (sys.executable, "-P", Path(__file__).with_name("core_peers.py"))


class Bench:
    def __init__(
        self, folder: Path, scale: int, repeats: int, large: Path | None, enron: Path | None
    ) -> None:
        self._enron = enron
        self.folder, self.scale, self.repeats, self._large = folder, scale, repeats, large

    def store(self, family: str, scale: int, *flags: object) -> Path:
        edges = harness.graph_file(self.folder / "edges.txt", family, scale)
        run(*EXTSEARCH, "convert", edges, self.folder / family, *flags)
        edges.unlink()
        return self.folder / family

    @cached_property
    def rmat(self) -> Path:
        return self.store("rmat", self.scale)

    @cached_property
    def grid(self) -> Path:
        return self.store("grid", self.scale)

    def search(
        self, command: Sequence[object], store: Path | str, *flags: object
    ) -> tuple[float, str]:
        """The time without start-up and output, and the answer."""
        stats = self.folder / "stats.json"
        done = run(*command, "query", store, *flags, "--format=jsonl", "--stats", stats)
        return json.loads(stats.read_text())["seconds"], done.output

    def questions(self) -> Iterator[Result]:
        rows, chance = list(extsearch.open(self.rmat).vertex_table()), random.Random(1)
        vertex = chance.choice([row["id"] for row in rows if row["core"] == 25])
        weights = self.folder / "own.txt"
        weights.write_text(
            "".join(f"{row['id']} {chance.random()}\n" for row in chance.sample(rows, 10**4))
        )
        del rows
        query = (*EXTSEARCH, "query", self.rmat, "--gamma", 20)
        jobs = {
            "`--disjoint -k 25`": (("--disjoint", "-k", 25), 1.3),
            "`--closest`, core number 25": (("--closest", "--containing", vertex), 3),
            "`--weights`, 10,000 vertices": (("--weights", weights), 3),
        }
        imports = sys.executable, "-c", "import numpy, typer, numcodecs"
        commands = [imports, query, *((*query, *flags) for flags, _ in jobs.values())]
        bare, plain, *others = median_runs(commands, 3 * self.repeats)
        yield within("`query --gamma 20`", plain, "`import numpy, typer, numcodecs`", bare, 1.25)
        for (job, (_, most)), ours in zip(jobs.items(), others, strict=True):
            yield within(job, ours, "plain query", plain, most)
        width, query = 2 ** (self.scale // 2), (*EXTSEARCH, "query", self.grid, "--gamma", 2)
        ends = (f"--containing={(width + 1) * at}" for at in (width // 4, width // 2 + width // 8))
        far, scan = median_runs(
            [
                (*query, "--closest", *ends, "--format=jsonl", "--members=none"),
                (*query, "--algorithm=online-all"),
            ],
            self.repeats,
        )
        hops = json.loads(far.output.splitlines()[0])["hops"]
        yield within(f"grid: `--closest`, {hops} hops away", far, "`online-all`", scan, 5)
        for gamma in (20, 10, 5, 3, 2):
            seconds, lines = self.search(
                EXTSEARCH, self.rmat, "--gamma", gamma, "--disjoint", "--all", "--members=none"
            )
            groups = lines.count("\n")
            yield Result(
                f"`--disjoint --all`, γ = {gamma}",
                f"{duration(seconds)} of search",
                "",
                f"{groups:,} groups",
            )

    def against_release(
        self, job: str, store: Path | str, flags: Sequence[object], least: float, repeats: int
    ) -> Result:
        turns = [
            [self.search(command, store, *flags) for command in (EXTSEARCH, harness.release())]
            for _ in range(repeats)
        ]
        if len({answer for turn in turns for _, answer in turn}) > 1:
            sys.exit(f"{job}: the answers differ")
        ours, theirs = (statistics.median(turn[side][0] for turn in turns) for side in (0, 1))
        ratios = sorted(old / new for (new, _), (old, _) in turns)
        spread = f" ({ratios[0]:.1f} to {ratios[-1]:.1f})" * (repeats > 1)
        figure, met = f"{ratio(theirs / ours)} faster{spread}", theirs >= least * ours
        return Result(job, duration(ours), f"0.1.0: {duration(theirs)}", figure, f"{least}×", met)

    def three_scans(self, title: str, store: Path, least: float, repeats: int) -> Iterator[Result]:
        for flags in (
            ("--containing", ordinary_vertex(store), "-k", 1),
            ("--non-containment",),
            ("--algorithm", "online-all"),
        ):
            job = f"{title}`{' '.join(map(str, flags[: 1 + (flags[0] == '--algorithm')]))}`"
            yield self.against_release(job, store, ("--gamma", 20, *flags), least, repeats)

    def scans(self) -> Iterator[Result]:
        yield from self.three_scans("", self.rmat, 2.5, self.repeats)
        for gamma, repeats in ((300, self.repeats), (400, 1)):
            flags = "--gamma", gamma, "--cohesion=truss"
            yield self.against_release(f"truss, γ = {gamma}", self.rmat, flags, 2.5, repeats)
        (last := self.folder / "last.txt").write_text("0 0\n")
        for job, store, gamma in (
            ("a path of 2^24, γ = 2", lambda: self.store("path", self.scale + 3), 2),
            (
                "a hub of 2^25 ranked last, γ = 1",
                lambda: self.store(
                    "star", self.scale + 4, "--weights", last, "--default-weight", 1
                ),
                1,
            ),
        ):
            budget, tight, ample, verdict = budgets.squeezed(
                "query", store(), "--format=jsonl", "--gamma", gamma
            )
            result = within(f"{job}, {budget}M", tight, "8G", ample, 3)
            yield Result(
                *result.cells()[:4], "at most 3×, within budget", result.met and verdict == "holds"
            )

    def cores(self) -> Iterator[Result]:
        profile = (*EXTSEARCH, "profile", self.rmat, "--format=jsonl")
        scan = (*harness.release(), "query", self.rmat, "--gamma", 20, "--algorithm=online-all")
        ample, tight, single, old = median_runs(
            [profile, (*profile, "--memory=160M"), (*profile, "--threads=1"), scan], self.repeats
        )
        if not ample.output == tight.output == single.output:
            sys.exit("the profile depends on the budget or the threads")
        yield within("`profile`", ample, "`online-all` of 0.1.0", old, 2)
        result = within("`profile`, 160M", tight, "default budget", ample, 3)
        yield Result(
            *result.cells()[:4], "at most 3×, within budget", result.met and tight.peak <= 160
        )
        yield _beside("`profile`", ample, "`--threads 1`", single)
        sizes = [json.loads(line)["vertices"] for line in ample.output.splitlines()]
        for peer in ("igraph", "NetworKit"):
            done = run(*PEERS, peer, self.rmat)
            seconds, total = done.output.split()
            if int(total) != sum(sizes):
                sys.exit(f"{peer} finds other core numbers")
            yield _beside(
                "`profile`",
                ample,
                f"{peer}, on a loaded graph",
                Run(float(seconds), done.peak, "", "", 0),
            )
        for title, store in (
            ("the grid", self.grid),
            ("a path of 2^21", self.store("path", self.scale, "--force")),
        ):
            commands = [
                (*EXTSEARCH, "profile", store, "--format=jsonl"),
                (*EXTSEARCH, "query", store, "--gamma=2", "--algorithm=online-all"),
            ]
            layers, scanned = median_runs(commands, self.repeats)
            yield _beside(f"`profile` of {title}", layers, "`online-all`", scanned)

    def cohesions(self) -> Iterator[Result]:
        jobs = [("top 10", self.rmat, ("--gamma", 20), 1.5, 3 * self.repeats)]
        if self._enron:
            jobs.append(
                (
                    "email-Enron, γ = 10, `--all`",
                    self._enron,
                    ("--gamma", 10, "--all"),
                    5,
                    self.repeats,
                )
            )
        jobs.append(("`--all`", self.rmat, ("--gamma", 20, "--all", "--members=none"), 0, 1))
        for job, store, flags, most, repeats in jobs:
            names = "core", "connectivity", "density"
            commands = [(*EXTSEARCH, "query", store, *flags, "--cohesion", name) for name in names]
            core, *others = median_runs(commands, repeats)
            for name, ours in zip(names[1:], others, strict=True):
                title = f"{name}: {job}"
                yield (
                    within(title, ours, "core", core, most)
                    if most
                    else _beside(title, ours, "core", core)
                )

    def remote(self) -> Iterator[Result]:
        with slow_server(self.rmat.parent) as server:
            url = f"http://127.0.0.1:{server.server_port}/{self.rmat.name}"
            yield self.against_release(
                "`online-all`", url, ("--gamma", 20, "--algorithm=online-all"), 8, 1
            )
            trips = []
            for command in (EXTSEARCH, harness.release()):
                server.depth = 0
                run(*command, "query", url, "--gamma", 20)
                trips.append(server.depth)
        yield Result(
            "top 10: round trips in sequence",
            str(trips[0]),
            f"0.1.0: {trips[1]}",
            "",
            "at most 8",
            trips[0] <= 8,
        )

    def large(self) -> Iterator[Result]:
        if self._large is None:
            return
        yield from self.three_scans("", self._large, 3, 1)
        query = (*EXTSEARCH, "query", self._large, "--gamma", 20)
        closest = run(*query, "--closest", "--containing", ordinary_vertex(self._large))
        yield Result("`--closest`", str(closest), "", "", "5 s", closest.seconds <= 5)
        profile = run(
            *EXTSEARCH,
            "profile",
            self._large,
            "--format=jsonl",
            "--memory=2G",
            "--tmp",
            self.folder,
        )
        yield Result("`profile`, 2G", str(profile), "", "", "within budget", profile.peak <= 2048)


def ordinary_vertex(store: Path) -> int:
    """The middle one of those with 25 higher-ranked neighbours, whose core number is about that."""
    group = zarr.open_group(store, mode="r")
    ranks = np.flatnonzero(np.diff(group["offsets"][:]) == 25)
    return int(group["ids"][int(ranks[len(ranks) // 2])])


def _beside(job: str, ours: Run, name: str, other: Run) -> Result:
    return Result(
        job, str(ours), f"{name}: {other}", f"{ours.seconds / other.seconds:.2f}× the time"
    )


PARTS: dict[str, Callable[[Bench], Iterator[Result]]] = {
    part.__name__: part
    for part in (
        Bench.questions,
        Bench.scans,
        Bench.cores,
        Bench.cohesions,
        Bench.remote,
        Bench.large,
    )
}


def main() -> int:
    parser = harness.options(__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--scale", type=int, default=21, help="the targets are set for 21")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--large", type=Path, help="a store of R-MAT at scale 26")
    parser.add_argument("--enron", type=Path, help="a store of SNAP's email-Enron")
    given, met = parser.parse_args(), True
    with harness.workspace(given.tmp) as folder:
        bench = Bench(folder, given.scale, given.repeats, given.large, given.enron)
        for part in given.parts:
            if results := list(PARTS[part](bench)):
                header = ["job", "extsearch", "against", "result", "target"]
                table = harness.table(header, map(Result.cells, results))
                harness.publish("speed.md", part, f"{table}\n\n{harness.machine()}", given.write)
                met &= all(result.met for result in results)
    return int(not met)


if __name__ == "__main__":
    sys.exit(main())
