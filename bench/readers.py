"""Conversion time for each kind of file, against the first release where that reads it."""

import json
from collections.abc import Callable, Iterator

import numpy as np

from bench import harness

Pairs = list[list[int]]

_NOISY_SECONDS = 3  # shorter runs are repeated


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
    nodes, links = (
        [{"id": v} for v in range(vertices)],
        [{"source": u, "target": v} for u, v in edges],
    )
    yield json.dumps({"nodes": nodes, "links": links})


def _adjlist(edges: Pairs, vertices: int) -> Iterator[str]:
    rows = [[v] for v in range(vertices)]
    for u, v in edges:
        rows[u].append(v)
    return (" ".join(map(str, row)) + "\n" for row in rows)


def _rows(pattern: str, top: str = "") -> Callable[[Pairs, int], Iterator[str]]:
    return lambda edges, _: iter([top, *(pattern.format(u, v) for u, v in edges)])


# For each kind: its writer, and the least speed-up wanted, or None if the release can't read it.
# Timings wander by a tenth, so 0.9 stands for no slower.
KINDS: dict[str, tuple[Callable[[Pairs, int], Iterator[str]], float | None]] = {
    "edge list": (_rows("{} {}\n"), 0.9),
    "CSV with text ids": (_rows('"User {}","User {}",1\n', "source,target,weight\n"), 0.9),
    "edge list under 8 MB of comments": (_rows("{} {}\n", "# remark\n" * 900_000), 1.5),
    "GML": (_gml, 5),
    "GraphML": (_graphml, 0.9),
    "adjacency list": (_adjlist, None),
    "N-Triples": (_rows("<http://a/{}> <http://a/p> <http://a/{}> .\n"), None),
    "JSON Lines": (_rows('{{"source": {}, "target": {}}}\n'), None),
    "JSON": (_json, None),
}


def main() -> None:
    parser = harness.options(__doc__)
    parser.add_argument("--edges", type=int, default=10**6)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--only", nargs="+", choices=KINDS, default=KINDS, metavar="KIND")
    arguments = parser.parse_args()
    vertices, release, lines, missed = arguments.edges // 10, harness.release(), [], False
    edges = np.random.default_rng(1).integers(vertices, size=(arguments.edges, 2)).tolist()
    with harness.workspace(arguments.tmp) as folder:
        for kind in arguments.only:
            write, target = KINDS[kind]
            with (path := folder / "graph").open("w") as file:
                file.writelines(write(edges, vertices))
            flags = "convert", path, folder / "store", "--force", "--memory", "160M"
            programs = [harness.EXTSEARCH, release][: 1 + (target is not None)]
            commands = [(*program, *flags) for program in programs]
            runs = harness.median_runs(commands, 1)
            if max(run.seconds for run in runs) < _NOISY_SECONDS:
                runs = harness.median_runs(commands, arguments.repeats)
            ours, *theirs = runs
            comparison = ["", "", ""]
            if target is not None:
                speedup = theirs[0].seconds / ours.seconds
                missed |= speedup < target
                comparison = [str(theirs[0]), harness.ratio(speedup), harness.ratio(target)]
            lines.append([kind, ours, *comparison])
    header = [
        f"{arguments.edges:,} edges, within 160M",
        "now",
        "first release",
        "speed-up",
        "target",
    ]
    content = f"{harness.table(header, lines)}\n\n{harness.machine()}"
    harness.publish("input.md", "readers", content, arguments.write)
    raise SystemExit(missed)


if __name__ == "__main__":
    main()
