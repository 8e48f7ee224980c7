"""Measures extsearch against its targets and its peers. Exits 1 if a target is missed."""

import argparse
import importlib
import multiprocessing
import sys
import time
from pathlib import Path

from bench import chart, graphs, harness
from bench.context import Bench, Options
from bench.pages import duration
from bench.parts import earlier, large, projection

USUAL_PARTS = {
    "commands": "convert, the top ten, a scan and profile on every graph, and their budgets",
    "cores": "scans and profile against NetworKit's core numbers",
    "growth": "connectivity and density at ten times the size",
    "index": "building an index, and the questions that it makes quick",
    "questions": "other questions against a plain query; batches; a remote store",
    "serve": "answers over HTTP and in a browser; memory under eight clients",
    "peers": "convert against DuckDB, igraph, NetworKit and Kuzu",
}
OTHER_PARTS = {
    "large": "commands and index on social 26, in 4G",
    "earlier": "this code against an earlier commit; it only prints",
    "projection": "papers from their genes, against DuckDB; and uncapped, in 2G",
    "inputs": "converting text ids, directions, edge weights and a store",
    "stress": "queries that list everything, or have little memory",
    "budgets": "the inputs that hurt, each at its least budget",
    "scaling": "R-MAT from 16 million to a billion edges",
    "readers": "converting each kind of file",
    "interrupts": "how long Ctrl-C takes",
    "evaluation": "the paper's experiments",
    "index-all": "the literature's index of every community",
    "solvers": "the passes that other methods need for PageRank",
}


def _listed(title: str, parts: dict[str, str]) -> str:
    return "\n".join([title, *(f"  {name:<11} {about}" for name, about in parts.items())])


def _parser() -> argparse.ArgumentParser:
    parser = harness.options(__doc__)
    parser.prog = "python -m bench"
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.epilog = "\n\n".join(
        [_listed("parts that run by default:", USUAL_PARTS), _listed("other parts:", OTHER_PARTS)]
    )
    add = parser.add_argument
    add("parts", nargs="*", metavar="PART", help="see below; name them before any flag")
    add("--write", action="store_true", help="put the results into the docs, and redraw the chart")
    add("--data", type=Path, metavar="DIR", help="keeps the graphs' edge lists between runs")
    add("--scale", type=int, default=21, help="of generated graphs; the targets are set for 21")
    add("--repeats", type=int, default=3, help="runs to take a median of (default: 3)")
    names = ", ".join([*graphs.REAL, *graphs.GENERATED])
    add("--graphs", nargs="+", metavar="G", help=f"in place of a part's own: {names}, or files")
    add("--files", nargs="+", default=[], metavar="FILE", help="more graphs for `commands`")
    add("--genes", type=Path, metavar="FILE", help="the source of papers, in place of a download")
    add("--dictionary", type=Path, metavar="FILE", help="the source of words, likewise")
    add("--limit", type=float, metavar="SECONDS", help="after which a slow rival is given up")
    add = parser.add_argument_group("for `large`, `earlier` and `projection`").add_argument
    jobs = list(dict.fromkeys([*large.JOBS, *earlier.JOBS, *projection.JOBS]))
    add("--skip", nargs="+", default=[], choices=jobs, metavar="JOB", help=", ".join(jobs))
    add("--store", type=Path, help="a store of social 26 without an index, to spare converting")
    add("--against", default=earlier.BASELINE, metavar="COMMIT", help="default: %(default)s")
    add("--against-command", metavar="COMMAND", help="runs that commit, to spare installing it")
    add("--against-store", type=Path, metavar="STORE", help="that commit's store of social 26")
    return parser


def _measure(part: str, bench: Bench) -> None:
    with bench.step(part):
        importlib.import_module(f"bench.parts.{part.replace('-', '_')}").measure(bench)


def _run_apart(part: str, bench: Bench) -> None:
    """Run a part in a process of its own, so that not even a crash in C takes the others along."""
    print(f"\n== {part}", flush=True)
    started = time.perf_counter()
    process = multiprocessing.get_context("fork").Process(target=_measure, args=(part, bench))
    process.start()
    process.join()
    if process.exitcode:
        bench.fail(f"{part}: its process ended with status {process.exitcode}")
    print(f"== {part} took {duration(time.perf_counter() - started)}", flush=True)


def main() -> int:
    parser = _parser()
    given = vars(parser.parse_args())
    parts = given.pop("parts") or list(USUAL_PARTS)
    options = Options(**given)
    for part in parts:
        if part not in USUAL_PARTS | OTHER_PARTS:
            parser.error(f"there is no part {part!r}; --help lists them")
    for name in [*(options.graphs or []), *options.files]:
        file = graphs.named(name, options.scale).file
        if file and not file.exists():
            parser.error(f"{name!r} is neither one of the graphs nor a file")
    with harness.workspace(options.tmp) as folder:
        bench = Bench(options, folder)
        for part in parts:
            _run_apart(part, bench)
            if options.write:
                chart.draw()
        failures = bench.failures()
    if failures:
        print("\nMissed or failed:", *failures, sep="\n  ")
        return 1
    print("\nEvery target was met.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
