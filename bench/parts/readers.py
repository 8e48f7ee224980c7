"""Conversion time for each kind of file, on one random graph."""

import json
from collections.abc import Callable, Iterator

import numpy as np

from bench import harness
from bench.context import Bench

Pairs = list[list[int]]

_EDGES_AT_SCALE_21 = 10**6
_EDGES_A_VERTEX = 10


def _gml(edges: Pairs, vertices: int) -> Iterator[str]:
    yield "graph [\n"
    yield from (f'  node [\n    id {v}\n    label "v{v}"\n  ]\n' for v in range(vertices))
    yield from (f"  edge [\n    source {u}\n    target {v}\n  ]\n" for u, v in edges)
    yield "]\n"


def _graphml(edges: Pairs, vertices: int) -> Iterator[str]:
    yield "<graphml><graph>\n"
    yield from (f'<node id="{v}"/>\n' for v in range(vertices))
    yield from (f'<edge source="{u}" target="{v}"/>\n' for u, v in edges)
    yield "</graph></graphml>\n"


def _json(edges: Pairs, vertices: int) -> Iterator[str]:
    nodes = [{"id": v} for v in range(vertices)]
    links = [{"source": u, "target": v} for u, v in edges]
    yield json.dumps({"nodes": nodes, "links": links})


def _adjlist(edges: Pairs, vertices: int) -> Iterator[str]:
    rows = [[v] for v in range(vertices)]
    for u, v in edges:
        rows[u].append(v)
    return (" ".join(map(str, row)) + "\n" for row in rows)


def _rows(pattern: str, top: str = "") -> Callable[[Pairs, int], Iterator[str]]:
    return lambda edges, _: iter([top, *(pattern.format(u, v) for u, v in edges)])


# Each kind's writer, which takes the edges and the number of vertices.
KINDS: dict[str, Callable[[Pairs, int], Iterator[str]]] = {
    "edge list": _rows("{} {}\n"),
    "CSV with text ids": _rows('"User {}","User {}",1\n', "source,target,weight\n"),
    "edge list under 8 MB of comments": _rows("{} {}\n", "# remark\n" * 900_000),
    "GML": _gml,
    "GraphML": _graphml,
    "adjacency list": _adjlist,
    "N-Triples": _rows("<http://a/{}> <http://a/p> <http://a/{}> .\n"),
    "JSON Lines": _rows('{{"source": {}, "target": {}}}\n'),
    "JSON": _json,
}


def measure(bench: Bench) -> None:
    count = round(_EDGES_AT_SCALE_21 * 2 ** (bench.scale - 21))
    vertices = count // _EDGES_A_VERTEX
    edges = np.random.default_rng(1).integers(vertices, size=(count, 2)).tolist()
    path = bench.folder / "graph"
    for kind, write in KINDS.items():
        with bench.step(kind):
            with path.open("w") as file:
                file.writelines(write(edges, vertices))
            runs = [bench.convert(path, "read", "--memory=160M") for _ in range(bench.repeats)]
            print(f"{kind} | {count:,} edges | {harness.median(runs)}", flush=True)
