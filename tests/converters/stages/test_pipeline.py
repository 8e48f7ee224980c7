"""The store is the graph, whatever the line order, threads and budget."""

import itertools
import json
import math
import random
import re

import numpy as np
import pytest
import zarr

import extsearch
from extsearch_converters.stages.settings import settings
from tests import definition
from tests.helpers import (
    CLIQUE,
    cli,
    convert_bytes,
    files_in,
    random_graph,
    skewed_edges,
    write_edges,
)


def arrays(path):
    """Through stock zarr-python, as docs/reference/store.md describes."""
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


@pytest.mark.parametrize("name", AWKWARD)
def test_pagerank_is_as_accurate_when_a_hub_leaves_few_bits(name, tmp_path, monkeypatch):
    """Values get 7 to 12 bits here, which is fewer than in any graph that a store can hold."""
    monkeypatch.setattr(settings, "cell_bits", 24)
    test_pagerank_is_within_its_tolerance(name, tmp_path)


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


def test_equal_scores_stay_equal_in_a_large_graph(tmp_path):
    """Every vertex of a regular component has the same score, whatever its degree."""
    core = np.random.default_rng(0).integers(20_000, size=(2**22 + 2**17, 2))
    leaves = np.arange(20_000, 21_000)
    cliques = [range(10**6 * size, 10**6 * size + size) for size in (2, 3, 4, 5, 9, 12)]
    regular = [pair for clique in cliques for pair in itertools.combinations(clique, 2)]
    extsearch.convert(np.r_[core, np.c_[leaves, leaves - 20_000], regular], tmp_path / "store")
    group = zarr.open_group(tmp_path / "store", mode="r")
    scores = group["weights"][:][group["ids"][:] >= 10**6]
    assert len(scores) == 35 and len(set(scores)) == 1


@pytest.mark.parametrize("directed", [False, True])
def test_a_solver_that_runs_out_of_passes_says_so(directed, tmp_path, monkeypatch):
    monkeypatch.setattr(settings, "most_passes", 5)
    with pytest.raises(extsearch.ExtsearchError, match="not within 1e-6 after 5 passes") as refusal:
        extsearch.convert(AWKWARD["skewed"], tmp_path / "store", directed=directed)
    assert 'use weights="degree"' in str(refusal.value)
    assert "use --weights degree" in refusal.value.with_flags
    assert not list(tmp_path.iterdir())
    extsearch.convert(AWKWARD["skewed"], tmp_path / "store", directed=directed, weights="degree")


def test_tiles_that_do_not_fit_are_read_on_every_pass(tmp_path, tiny, monkeypatch):
    tiny(piece=2000)
    edges, read = skewed_edges(15_000, 1500), []
    for room in (10**8, 40_000, 0):
        monkeypatch.setattr(settings, "matrix_room", room)
        extsearch.convert(edges, tmp_path / str(room), threads=2, stats=tmp_path / "stats")
        read.append(json.loads((tmp_path / "stats").read_text())["scratch_bytes_read"])
        assert files_in(tmp_path / str(room)) == files_in(tmp_path / str(10**8))
    assert read[0] < read[1] <= read[2]


@pytest.mark.parametrize("options", [{}, {"directed": True}, {"weights": "degree"}])
def test_tiles_give_the_same_store_however_many_are_swept_together(
    tmp_path, tiny, monkeypatch, options
):
    tiny(piece=300)
    edges = skewed_edges(6000, 900)
    for size in (0, 2, 1000):  # one file at a time, a few, and more than one sweep takes
        monkeypatch.setattr(settings, "batch_bytes_a_vertex", size)
        extsearch.convert(edges, tmp_path / str(size), **options)
        assert files_in(tmp_path / str(size)) == files_in(tmp_path / "0")


def test_stats_give_each_stages_cost(tmp_path):
    edges, file = write_edges(tmp_path / "edges", skewed_edges(9000, 800)), tmp_path / "stats"
    cli("convert", edges, tmp_path / "store", "--stats", file)
    total = json.loads(file.read_text())
    stages = {stage["stage"]: stage for stage in total["stages"]}
    assert " ".join(stages) == "read number split sort weigh rank renumber write"
    for field in ("seconds", "cpu_seconds", "scratch_bytes_read", "scratch_bytes_written"):
        assert 0 < sum(stage[field] for stage in stages.values()) <= total[field] + 0.001
    assert stages["read"]["scratch_bytes_read"] == stages["write"]["scratch_bytes_written"] == 0
    assert stages["split"]["scratch_bytes_read"] >= 9000 * 4 and total["peak_rss"] > 2**20


@pytest.mark.parametrize("name", ["store/stats", "absent/stats", "."])
def test_stats_that_cannot_be_written_are_refused_at_once(tmp_path, name):
    with pytest.raises(extsearch.UsageError) as refusal:
        extsearch.convert(CLIQUE, tmp_path / "store", stats=tmp_path / name)
    assert "--stats" in refusal.value.args[0] and not list(tmp_path.iterdir())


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
def test_a_small_budget_is_refused_with_one_that_will_do(tmp_path, prefix, memory, monkeypatch):
    monkeypatch.setattr(settings, "survey_seconds", math.inf)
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


def test_a_survey_that_is_cut_short_says_that_more_may_be_needed(tmp_path, monkeypatch):
    monkeypatch.setattr(settings, "survey_seconds", -1)
    blocks = (np.arange(start, start + 10**5).reshape(-1, 2) for start in range(0, 10**6, 10**5))
    with pytest.raises(extsearch.BudgetError, match=r"for over [\d,]+ vertices.* or more"):
        extsearch.convert(blocks, tmp_path / "store", memory="32M")


def test_an_id_in_another_unicode_form_is_pointed_out(tmp_path, caplog):
    edges, path = [("Zo\xeb", "Al"), ("Al", "Bo")], tmp_path / "store"
    other = "Zoe\u0308"
    hint = f"{other!a} differs from the graph's 'Zo\\xeb' only in Unicode form"
    for weights in ({other: 1}, {other: 1, "Al": 2, "Bo": 3}):
        with pytest.raises(extsearch.InputError, match=re.escape(hint)):
            extsearch.convert(edges, path, weights=weights)
    store = extsearch.convert(edges, path, names={other: "Z", "Al": "A"})
    assert hint in caplog.text
    for default in (None, 0):
        with pytest.raises(extsearch.InputError, match=re.escape(hint)):
            list(store.search(1, weights={other: 1}, default_weight=default))
        caplog.clear()
        list(store.search(1, weights={other: 1, "Al": 2, "Bo": 3}, default_weight=default))
        assert hint in caplog.text
        caplog.clear()
        list(store.search(1, weights={"Zo\xeb": 1, "Al": 2, "Ren\xe9": 3}, default_weight=default))
        assert "ignored 1 ids" in caplog.text and "Unicode" not in caplog.text


def test_one_edge_repeated_past_a_piece(tmp_path, tiny):
    tiny(piece=16)
    store = extsearch.convert(CLIQUE + [(1, 2)] * 500, tmp_path / "store")
    assert (store.edges, store.info()["repeats_dropped"]) == (6, 500)
