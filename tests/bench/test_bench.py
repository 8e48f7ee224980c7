"""The benchmarks' own parts: the paper's algorithms and the generator."""

import numpy as np
import pytest

import extsearch
from bench import generate, index, paper
from tests import definition
from tests.helpers import random_graph


@pytest.mark.parametrize("seed", range(60))
def test_the_papers_algorithms_all_match_the_definition(seed, tmp_path):
    edges, weights = random_graph(seed)
    extsearch.convert(edges, tmp_path / "store", weights=weights)
    graph, ids = paper.load(tmp_path / "store"), sorted(weights, key=lambda id: (-weights[id], id))
    runs = [(run, False) for run in paper.ALGORITHMS.values()]
    indexed = index.IndexAll(tmp_path / "store")
    runs.append((lambda _, gamma, k: indexed.top(gamma, k), False))
    for gamma, k in ((1, 3), (2, 1), (2, 100), (3, 4), (5, 2)):
        for run, innermost in [*runs, (paper.Graph.forward_non_containment, True)]:
            expected = definition.search(edges, weights, gamma, k, non_containment=innermost)
            found = [[ids[rank] for rank in members] for members in run(graph, gamma, k)]
            assert found == [line["members"] for line in expected], run


def test_rmat_is_seeded_and_has_its_quadrants():
    first, again, other = (np.concatenate(list(generate.rmat(7, 200_000, s))) for s in (1, 1, 2))
    assert (first == again).all() and (first != other).any()
    assert np.bincount(first[:, 0]).max() / len(first) == pytest.approx(0.76**7, rel=0.03)
    assert (first[:, 0] == first[:, 1]).mean() == pytest.approx(0.62**7, rel=0.05)
    assert np.bincount(first[:, 0]).argmax() != 0  # shuffled


def test_generated_text_holds_the_generated_edges(tmp_path):
    with (tmp_path / "edges").open("wb") as file:
        generate.write(generate.grid(4, 0, 0), file, "v")
    lines = (tmp_path / "edges").read_text().splitlines()
    assert (len(lines), lines[0], lines[-1]) == (24, "v0 v1", "v14 v15")
