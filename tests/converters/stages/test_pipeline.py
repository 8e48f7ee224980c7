"""The store is the graph, whatever the line order, threads and budget."""

import itertools
import random
import re

import numpy as np
import pytest
import zarr

import extsearch
from tests import definition
from tests.helpers import CLIQUE, convert_bytes, files_in, random_graph, skewed_edges, write_edges


def arrays(path):
    """Through stock zarr-python, as docs/format.md describes."""
    group = zarr.open_group(path, mode="r")
    ids, offsets, gaps = group["ids"][:].tolist(), group["offsets"][:], group["neighbors"][:]
    edges = {
        frozenset((ids[rank], ids[higher]))
        for rank, (start, stop) in enumerate(itertools.pairwise(offsets))
        for higher in np.cumsum(gaps[start:stop])
    }
    return dict(zip(ids, group["weights"][:].tolist(), strict=True)), edges


@pytest.mark.parametrize("seed", range(40))
def test_stock_zarr_reads_back_the_graph_with_its_weights(seed, tmp_path, tiny):
    edges, given = random_graph(seed)
    tiny(vertex_chunk=16, edge_chunk=32, piece=[3, 10, 50, 1000][seed % 4])
    source, simple = write_edges(tmp_path / "edges", edges), {frozenset(edge) for edge in edges}
    simple = {edge for edge in simple if len(edge) == 2}
    kind, expected = [
        ("pagerank", definition.pagerank(edges, list(given))),
        ("degree", definition.degrees(edges)),
        (write_edges(tmp_path / "weights", given.items()), given),
    ][seed % 3]
    store = extsearch.convert(source, tmp_path / "store", weights=kind)
    weights, stored = arrays(tmp_path / "store")
    assert stored == simple
    assert weights == pytest.approx(expected, rel=1e-6, abs=0)
    assert list(weights) == sorted(weights, key=lambda id: (-weights[id], id))
    loops, info = sum(u == v for u, v in edges), store.info()
    assert info["self_loops_dropped"] == loops
    assert info["repeats_dropped"] == len(edges) - loops - len(simple)
    assert info["max_degree"] == max(definition.degrees(edges).values())
    assert info["bytes"] == sum(map(len, files_in(tmp_path / "store").values()))
    store.verify()


AWKWARD = {
    "path": [(v, v + 1) for v in range(900)],
    "star": [(0, v) for v in range(1, 900)],
    "lollipop": [*itertools.combinations(range(40), 2), *((v, v + 1) for v in range(39, 300))],
    "only loops": [(1, 1), (2, 2)],
    "one edge": [(1, 2)],
    "skewed": skewed_edges(3000, 900),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_pagerank_is_within_its_tolerance(name, tmp_path):
    extsearch.convert(AWKWARD[name], tmp_path / "store")
    weights, _ = arrays(tmp_path / "store")
    assert weights == pytest.approx(
        definition.pagerank(AWKWARD[name], list(weights)), rel=1e-6, abs=0
    )


def test_equivalent_vertices_get_identical_scores(tmp_path, tiny):
    tiny(piece=500)
    edges = skewed_edges(2000, 500)
    twin = dict(zip(range(500), random.Random(1).sample(range(1000, 1500), 500), strict=True))
    cliques = [*itertools.combinations(range(2000, 2004), 2), (3000, 3001)]
    extsearch.convert(edges + [(twin[v], twin[u]) for u, v in edges] + cliques, tmp_path / "store")
    weights, _ = arrays(tmp_path / "store")
    assert all(weights[vertex] == weights[twin[vertex]] for vertex in weights if vertex < 500)
    assert weights[2000] == weights[3000]


def test_the_store_does_not_depend_on_order_threads_or_pieces(tmp_path, tiny):
    edges, stores = skewed_edges(30_000, 2000), []
    for threads, piece in ((1, 10**6), (2, 700), (5, 4000)):
        tiny(piece=piece)
        random.Random(piece).shuffle(edges)
        edges = [(v, u) for u, v in edges]
        extsearch.convert(edges, tmp_path / str(threads), threads=threads)
        stores.append(files_in(tmp_path / str(threads)))
    assert stores[0] == stores[1] == stores[2]


@pytest.mark.parametrize("spell", [int, "v{}".format])
@pytest.mark.parametrize("weights", ["pagerank", "degree", "file"])
def test_a_store_as_input_equals_a_conversion_from_scratch(tmp_path, spell, weights):
    edges = [(spell(u), spell(v)) for u, v in skewed_edges(5000, 800)]
    old, today = (
        write_edges(tmp_path / "a", edges[:4000]),
        write_edges(tmp_path / "b", edges[4000:]),
    )
    names = tmp_path / "names.csv"
    names.write_text(f"id,name\n{edges[0][0]},First\n")
    if weights == "file":
        weights = write_edges(tmp_path / "w", ((spell(v), v % 7) for v in range(800)))
    extsearch.convert(old, tmp_path / "old", names=names)
    for label, more in (("same", []), ("more", [today])):
        extsearch.convert([old, *more], tmp_path / f"{label}-fresh", weights=weights, names=names)
        extsearch.convert([*more, tmp_path / "old"], tmp_path / label, weights=weights)
        assert files_in(tmp_path / label) == files_in(tmp_path / f"{label}-fresh")


@pytest.mark.parametrize(
    ("ids", "expected"),
    [
        ("-9223372036854775808 9223372036854775807", [-(2**63), 2**63 - 1]),
        ("1 9223372036854775808", ["1", "9223372036854775808"]),
        ("007 7", ["007", "7"]),
        ("-0 0", ["-0", "0"]),
        ("+1 1", ["+1", "1"]),
        ("3.0 1e+05", [3, 100000]),
        ("1.5e+01 9007199254740993.0", [15, 9007199254740993]),
        ("3.0 3.5", ["3.0", "3.5"]),
        ("1e5 2", ["1e5", "2"]),
        ("1e+19 2", ["1e+19", "2"]),
        ("NA 2", ["2", "NA"]),
    ],
)
def test_ids_are_never_altered(tmp_path, ids, expected):
    assert next(convert_bytes(tmp_path, ids).search(1)).members == expected


def test_ids_that_grow_or_turn_to_text_late(tmp_path):
    early = "".join(f"{v} {v + 1}\n" for v in range(150_000))
    for late, ids, vertices in (
        ("5 -4000000000000\n", "integer", 150_002),
        ("5.0 7.0\n", "integer", 150_001),
        ("5 five\n", "text", 150_002),
    ):
        store = convert_bytes(tmp_path, early + late + early, weights="degree")
        assert (store.info()["ids"], store.vertices, store.edges) == (ids, vertices, 150_001)
        assert str(next(store.search(1)).members[0]) == "5"


@pytest.mark.parametrize("prefix", ["", "a-long-prefix-"])
@pytest.mark.parametrize("memory", ["1M", "32M"])
def test_a_small_budget_is_refused_with_one_that_will_do(tmp_path, prefix, memory):
    source = write_edges(
        tmp_path / "e", ((f"{prefix}{v}", f"{prefix}{-v}") for v in range(200_000))
    )
    with pytest.raises(extsearch.BudgetError) as refusal:
        extsearch.convert(source, tmp_path / "store", memory=memory)
    assert re.search(r"use --memory \d+M$", refusal.value.args[0])
    assert list(tmp_path.iterdir()) == [source]
    assert (
        extsearch.convert(source, tmp_path / "store", memory=refusal.value.needed).edges == 199_999
    )


def test_one_edge_repeated_past_a_piece(tmp_path, tiny):
    tiny(piece=16)
    store = extsearch.convert(CLIQUE + [(1, 2)] * 500, tmp_path / "store")
    assert (store.edges, store.info()["repeats_dropped"]) == (6, 500)
