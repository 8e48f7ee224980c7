"""Orders, selections and filters agree with the definition, in any combination and budget."""

import itertools
import pickle
import random

import networkx
import numpy as np
import pandas
import pytest

import extsearch
from extsearch.base.resources import Resources
from extsearch.search.orders import closest
from extsearch.search.orders.merge import KeySorter
from extsearch.search.settings import settings
from tests import definition
from tests.helpers import CLIQUE, as_lines, random_graph, skewed_edges, write_edges


def random_question(chance, weights):
    vertices, levels = list(weights), chance.choice([1, 3, 1000])
    options = {"gamma": chance.randint(1, 4), "k": chance.choice([None, None, 3])}
    options["cohesion"] = chance.choice(list(definition.MEASURES))
    options["disjoint"], options["non_containment"] = chance.random() < 0.5, chance.random() < 0.2
    options["containing"] = chance.choices(vertices, k=chance.choice([0, 0, 1, 1, 2, 3]))
    options["closest"] = bool(options["containing"]) and chance.random() < 0.7
    if chance.random() < 0.5:
        listed = chance.sample(vertices, chance.randint(1 + len(vertices) // 2, len(vertices)))
        options["weights"] = {vertex: float(chance.randrange(levels)) for vertex in listed}
        options["default_weight"] = chance.choice([None, None, 1.0])
    if chance.random() < 0.2:
        options["min_influence"] = chance.choice([0.25, 1 / 3, 1, 2])
    if chance.random() < 0.25:
        # More than half, as the weights list too, so that the two have a vertex in common.
        options["among"] = chance.sample(vertices, 1 + 4 * len(vertices) // 5)
    if chance.random() < 0.3:
        options |= {"closest": False, "weights": None, "default_weight": None}
        options["around"] = chance.choices(vertices, k=chance.choice([1, 1, 1, 2, 3]))
        options["containing"] = options["containing"][: chance.choice([0, 0, 0, 1])]
    if chance.random() < 0.25:
        options["gamma"] = "max"
    return options


@pytest.mark.parametrize("seed", range(150))
def test_any_question_matches_the_definition(seed, tmp_path, tiny, monkeypatch):
    chance = random.Random(seed)
    edges, weights = random_graph(seed)
    if seed % 5 == 0:
        edges = [(f"é{u}", f"é{v}") for u, v in edges]
        weights = {f"é{vertex}": weight for vertex, weight in weights.items()}
    tiny(vertex_chunk=chance.choice([2, 7, 64]), edge_chunk=chance.choice([3, 9, 256]))
    store = extsearch.convert(edges, tmp_path / "store", weights=weights)
    if seed % 2:
        store.index()
        monkeypatch.setattr(settings, "least_edges_for_core_numbers", seed // 2 % 3 * 20)
    monkeypatch.setattr(settings, "sparse_from", chance.choice([1, 4, 64]))
    monkeypatch.setattr(settings, "first_gathered", chance.choice([1, 5, 256]))
    monkeypatch.setattr(settings, "window", chance.choice([2, 2**14]))
    monkeypatch.setattr(settings, "first_scanned", chance.choice([1, 1024]))
    monkeypatch.setattr(settings, "hops_by_passes", chance.choice([1, 2, 8]))
    monkeypatch.setattr(settings, "edges_worth_skipping", chance.choice([0, 2**14]))
    for _ in range(8):
        options, members = random_question(chance, weights), chance.choice(["all", "new"])
        expected = definition.search(edges, weights, **options, members=members)
        with_gamma = options["gamma"] == "max"
        with monkeypatch.context() as patch:
            if options["cohesion"] == "core" and (room := chance.choice([0, 100, 600])):
                patch.setattr(settings, "edge_room", room)
                patch.setattr(settings, "order_room", room)
            for algorithm in ("local", "online-all"):
                search = store.search(
                    **options, algorithm=algorithm, growth=chance.choice([1.1, 2])
                )
                found = list(search)
                assert as_lines(found, members, with_gamma) == expected, (options, algorithm)
                assert found or search.explain()[0].startswith("found no communities")
        assert as_lines(pickle.loads(pickle.dumps(found)), members, with_gamma) == expected
        assert all(one.to_networkx().size() == one.edges for one in found[:2])


@pytest.mark.parametrize("memory", ["60M", "1G"])
def test_many_groups_and_far_vertices(tmp_path, memory):
    # A ring of triangles, each joined to the next by one edge.
    triangles = [range(3 * at, 3 * at + 3) for at in range(200)]
    edges = [pair for one in triangles for pair in itertools.combinations(one, 2)]
    edges += [(one[0], (one[1] + 3) % 600) for one in triangles]
    weights = dict(zip(range(600), random.Random(0).choices(range(40), k=600), strict=True))
    store = extsearch.convert(edges, tmp_path / "store", weights=weights)
    for options in ({"disjoint": True}, {"closest": True, "containing": [0, 300]}):
        expected = definition.search(edges, weights, 2, 30, **options)
        assert as_lines(store.search(2, 30, memory=memory, **options)) == expected != []


def test_hops_are_exact_however_far():
    for hops in range(3000):
        for share in (0, 2**-32, 0.5, 1 - 2**-32):
            assert closest.hops_of(1 / (1 + hops + share)) == hops


@pytest.mark.parametrize("room", [32, 400, 10**6])
def test_keys_are_sorted_through_a_file(room):
    keys = np.random.default_rng(room).permutation(np.arange(500, dtype=np.uint64) ** 5)
    sorter = KeySorter(room, Resources.of(None, None))
    blocks = [block.copy() for block in sorter.sorted(np.array_split(keys, 7))]
    assert np.concatenate(blocks).tolist() == sorted(keys.tolist())
    assert sorter.bytes_spilled == (0 if room > 10**5 else keys.nbytes)


def test_a_few_listed_vertices_read_few_edges(tmp_path, tiny):
    tiny(edge_chunk=512)
    store = extsearch.convert(skewed_edges(200_000, 20_000), tmp_path / "store")
    search = store.search(2, weights={0: 3, 1: 2, 2: 1, 19_000: 0})
    assert next(search).members == [0, 1, 2]
    assert search.stats.bytes_read < store.info()["bytes"] / 4


def test_every_kind_of_weights(tmp_path, caplog):
    store = extsearch.convert([*CLIQUE, (4, 5)], tmp_path / "store", weights="degree")
    table = tmp_path / "table.csv"
    table.write_text("id,age,h\n1,9,1\n2,8,2.5\n3.0,7,3\nnobody,1,1\n")
    (ids := tmp_path / "ids.txt").write_text("3\n4\n1\n")
    for options, members in (
        ({"weights": pandas.Series([3, 2, 1], [3, 2, 1])}, [3, 2, 1]),
        ({"weights": {"3": 3, "2": 2, "1": 1, "4": None}}, [3, 2, 1]),
        ({"weights": table, "weight_column": "h"}, [3, 2, 1]),
        ({"weights": write_edges(tmp_path / "w", [(5, 9)]), "default_weight": 0}, [1, 2, 3, 4]),
        ({"weights": {3, 4, 1}}, [4, 1, 3]),
        ({"weights": ids}, [4, 1, 3]),
    ):
        assert [found.members for found in store.search(2, **options)] == [members]
    assert "ignored 1 ids that are not in the store" in caplog.text


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"closest": True}, "closest=True goes with containing"),
        ({"default_weight": 1}, "default_weight goes with weights"),
        ({"members": "some"}, "members must be all, new or none"),
        ({"weights": "degree"}, "extsearch convert"),
        ({"weights": {"nobody": 1}}, "none of the store's vertices"),
        ({"weights": {"nobody": 1}, "default_weight": 0}, "none of the store's vertices"),
        ({"weights": {1: 1, "1": 2}}, "already has a different weight"),
        ({"weights": {1: float("inf")}}, "not a finite number"),
        ({"weights": {1}, "default_weight": 0}, "drop it"),
        ({"around": 1, "containing": 1, "closest": True}, "around and closest=True each put"),
        ({"around": 1, "weights": {1: 1}}, "around and weights each put"),
        ({"around": []}, "around is empty"),
        ({"around": np.ones((2, 2))}, "around must be a vertex or a flat collection"),
        ({"around": 1.5}, "a vertex is given by its id or its name"),
        ({"among": 5}, "among must be a file or a flat collection of ids"),
        ({"among": pandas.DataFrame({"id": [1]})}, "among must be a file or a flat"),
        ({"among": []}, "among: none of the store's vertices"),
        ({"among": "absent.txt"}, "there is no file absent.txt"),
        ({"among": [1], "weights": {2: 1}}, "no vertex in common"),
        ({"memory": "1M"}, r'use memory="\d+M"$'),
    ],
)
def test_bad_questions(social, options, words):
    with pytest.raises(extsearch.ExtsearchError, match=words):
        extsearch.open(social).search(2, **options)


@pytest.mark.parametrize(
    "options", [{"disjoint": True}, {"closest": True, "containing": 5}, {"around": 5}, {}]
)
def test_a_refusal_names_a_budget_that_will_do(tmp_path, options):
    store = extsearch.convert([(v, v + 1) for v in range(150_000)], tmp_path / "store")
    options = options or {"weights": {1: 1}, "default_weight": 0}
    with pytest.raises(extsearch.BudgetError) as refusal:
        store.search(2, None, memory="16M", **options)
    assert list(store.search(2, None, memory=refusal.value.needed, **options)) == []


def test_a_tuple_is_one_vertex_if_there_is_such_a_one(tmp_path):
    store = extsearch.convert(networkx.grid_2d_graph(3, 3), tmp_path / "store")
    assert "(0, 1)" in next(store.search(2, containing=(0, 1))).members
    assert next(store.search(2, containing=((0, 0), (2, 2)))).size == 9
