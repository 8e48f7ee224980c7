"""Core numbers agree with the definition, in memory and through a file."""

import pickle

import networkx
import pytest

import extsearch
from extsearch.search import decomposition
from extsearch.search.adjacency.full_scan import FullScan
from tests import definition
from tests.helpers import random_graph, skewed_edges


@pytest.mark.parametrize("seed", range(60))
def test_profile_and_vertices_match_the_definition(seed, tmp_path, tiny, lanes):
    lanes(1 + seed // 20)
    edges, weights = random_graph(seed, most=70)
    tiny(vertex_chunk=[3, 64][seed % 2], edge_chunk=[4, 9, 256][seed % 3])
    store = extsearch.convert(edges, tmp_path / "store", weights=weights)
    cores, degrees = definition.core_numbers(edges, weights), definition.degrees(edges)
    rows = [
        {"rank": rank, "id": id, "weight": weights[id], "degree": degrees[id], "core": cores[id]}
        for rank, id in enumerate(definition.in_order(weights, weights), 1)
    ]
    sizes = []
    for gamma in range(1, max(cores.values()) + 1):
        around = definition.neighbours(edges, [id for id in cores if cores[id] >= gamma])
        sizes.append((gamma, len(around), sum(map(len, around.values())) // 2))
    for room in (10**6, 200):
        tiny(edge_room=room)
        assert list(store.vertex_table(threads=1 + seed % 3)) == rows
        assert list(store.profile()) == sizes


@pytest.mark.parametrize(
    "graph",
    [
        networkx.path_graph(30_000),
        networkx.grid_2d_graph(90, 90),
        networkx.Graph(skewed_edges(90_000, 4000)),
    ],
    ids=["path", "grid", "skewed"],
)
def test_passes_depend_on_the_budget_and_not_on_the_layers(graph, tmp_path, tiny, monkeypatch):
    graph.remove_edges_from(list(networkx.selfloop_edges(graph)))
    store, passes = extsearch.convert(graph, tmp_path / "store"), []
    tiny(edge_room=4 * store.edges)  # half of the lists
    monkeypatch.setattr(
        decomposition, "FullScan", lambda *a: passes.append(FullScan(*a)) or passes[0]
    )
    found = {str(row["id"]): row["core"] for row in store.vertex_table(tmp=tmp_path)}
    assert found == {str(id): core for id, core in networkx.core_number(graph).items()}
    assert (passes[0].passes, passes[0].bytes_spilled) == (3, 4 * store.edges)


@pytest.mark.parametrize("chunk", ["first", "last"])
def test_damage_in_any_lane_ends_the_pass_with_its_error(chunk, tmp_path, tiny, lanes):
    tiny(edge_chunk=64)
    lanes(3)
    store = extsearch.convert(skewed_edges(3000, 300), tmp_path / "store")
    key = f"neighbors/c/{0 if chunk == 'first' else (store.edges - 1) // 64}"
    (tmp_path / "store" / key).unlink()
    with pytest.raises(extsearch.StoreError, match=f"{key} is missing"):
        store.profile()


def test_the_tables_in_python(tmp_path):
    graph = networkx.lollipop_graph(4, 2)
    graph.nodes[3]["name"] = "Hinge"
    store = extsearch.convert(graph, tmp_path / "store", weights="degree")
    profile, table = pickle.loads(pickle.dumps((store.profile(), store.vertex_table())))
    assert profile.to_pandas().to_dict("list") == {
        "gamma": [1, 2, 3],
        "vertices": [6, 4, 4],
        "edges": [8, 6, 6],
    }
    assert profile[-1].gamma == len(profile) == 3 and "gamma=3" in repr(profile)
    frame = table.to_pandas()
    assert list(frame) == table.columns == ["rank", "id", "name", "weight", "degree", "core"]
    assert frame.iloc[0].tolist() == [1, 3, "Hinge", 4.0, 4, 3] and len(frame) == len(table) == 6


def test_a_small_budget_is_refused_with_one_that_will_do(social):
    profile = extsearch.open(social).profile
    with pytest.raises(extsearch.BudgetError, match="core numbers") as refusal:
        profile(memory="1M")
    assert list(profile(memory=refusal.value.needed)) == list(profile())
