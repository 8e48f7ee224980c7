"""Draws the README's picture, of a generated graph with a few loosely joined groups."""

import random

import networkx

import extsearch
from bench import harness
from bench.harness import EXTSEARCH


def main() -> None:
    groups = networkx.stochastic_block_model(
        [22, 18, 16], [[0.5, 0.01, 0.01], [0.01, 0.55, 0.01], [0.01, 0.01, 0.6]], seed=4
    )
    graph = networkx.relabel_nodes(groups, lambda v: f"{'abc'[groups.nodes[v]['block']]}{v}")
    chance = random.Random(9)
    weights = {vertex: round(chance.lognormvariate(3, 0.7)) for vertex in graph}
    with harness.workspace(None) as folder:
        extsearch.convert(graph, folder / "store", weights=weights)
        picture = harness.DOCS / "img/communities.png"
        harness.run(*EXTSEARCH, "plot", folder / "store", "--gamma", 4, "-o", picture)


if __name__ == "__main__":
    main()
