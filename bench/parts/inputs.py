"""Converting R-MAT with text ids, directions, edge weights or new weights."""

from pathlib import Path

from bench import files, generate, harness, stores
from bench.context import Bench
from bench.graphs import Graph
from bench.harness import Run
from bench.parts.peers import PROGRAMS
from bench.results import faster, relative

_WEIGHT_COLUMN = 3


def _in_turns(bench: Bench, jobs: dict[str, tuple[Path, *tuple[object, ...]]]) -> list[Run]:
    """The median conversion for each store's name, from its source and with its flags."""
    turns = [
        [bench.convert(source, name, *flags) for name, (source, *flags) in jobs.items()]
        for _ in range(bench.repeats)
    ]
    return [harness.median(runs) for runs in zip(*turns, strict=True)]


def _kinds_of_line(bench: Bench, graph: Graph) -> None:
    folder, weighted = bench.folder, ("--edge-weights", _WEIGHT_COLUMN, graph.memory)
    texts = files.edge_list(folder / "texts.txt", generate.standard("rmat", bench.scale), "user")
    whole = files.weighted_rmat(folder / "whole.txt", bench.scale, whole=True)
    fractions = files.weighted_rmat(folder / "fractions.txt", bench.scale, whole=False)
    jobs = {
        "plain": (bench.file(graph), graph.memory),
        "texts": (texts, graph.memory),
        "whole": (whole, *weighted),
        "fractions": (fractions, *weighted),
    }
    plain, *runs = _in_turns(bench, jobs)
    most = {"text ids": 3, "`--edge-weights` 1 to 100": 2, "`--edge-weights` of 17 digits": 2}
    for title, run in zip(most, runs, strict=True):
        result = relative(f"{graph.title}: {title}", run, "plain", plain, most[title])
        bench.record(None, result.within_budget(run, graph.budget))


def _new_weights(bench: Bench, graph: Graph) -> None:
    weights = files.random_weights(bench.folder / "weights.txt", 2**bench.scale)
    flags = "--weights", weights, "--memory=512M"
    jobs = {"from-text": (bench.file(graph), *flags), "from-store": (bench.store(graph), *flags)}
    from_text, from_store = _in_turns(bench, jobs)
    metadata = [(bench.folder / name / "zarr.json").read_text() for name in jobs]
    harness.require_same("the stores from text and from a store", *metadata)
    job = f"{graph.title}: new weights for a store"
    bench.record(None, relative(job, from_store, "from text", from_text, most=1))


def _directions(bench: Bench, graph: Graph) -> None:
    edges = bench.file(graph)
    (ours,) = _in_turns(bench, {"directed": (edges, "--directed", graph.memory)})
    theirs = harness.run(*PROGRAMS, "igraph_directed", edges)
    bench.convert(edges, "in-degrees", "--directed", "--weights=degree")
    arcs = stores.array(bench.folder / "in-degrees", "weights").sum()
    best = stores.array(bench.folder / "directed", "ids")[0]
    harness.require_same("the directed graphs", f"{arcs:.0f} {best}", theirs.output.strip())
    result = faster(f"{graph.title}: `--directed`", ours, "igraph", theirs, least=8)
    bench.record(None, result.within_budget(ours, graph.budget))


def measure(bench: Bench) -> None:
    for job in (_kinds_of_line, _new_weights, _directions):
        with bench.step(f"inputs: {job.__name__.replace('_', ' ').strip()}"):
            job(bench, bench.graph("rmat"))
