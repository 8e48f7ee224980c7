"""Searches agree with the definition, whatever the options, chunks and budget."""

import itertools
import random
from collections import Counter

import pytest

import extsearch
from extsearch.search.loader.prefix import Prefix
from extsearch.search.settings import settings
from extsearch.store.edges import as_pairs
from extsearch.store.files import LocalFiles
from extsearch.store.settings import settings as store_settings
from tests import definition
from tests.helpers import CLIQUE, as_lines, random_graph, skewed_edges

ALGORITHMS = ("local", "online-all")


@pytest.fixture
def early_giant(monkeypatch):
    """Small graphs load in pieces, and count edges into their largest community."""
    monkeypatch.setattr(settings, "least_edges_for_a_giant", 0)
    monkeypatch.setattr(settings, "first_piece_edges", 6)
    monkeypatch.setattr(settings, "piece_growth", 2)


@pytest.fixture
def indexed(monkeypatch):
    """Indexes a store, and has even the shortest prefix use the core numbers."""

    def index(store):
        monkeypatch.setattr(store_settings, "sync_files", False)
        monkeypatch.setattr(settings, "least_edges_for_core_numbers", 0)
        store.index()

    return index


@pytest.mark.parametrize("seed", range(60))
def test_every_combination_of_options_matches_the_definition(seed, tmp_path, tiny):
    chance = random.Random(seed)
    edges, weights = random_graph(seed)
    tiny(vertex_chunk=chance.choice([2, 3, 7, 64]), edge_chunk=chance.choice([1, 4, 9, 256]))
    store = extsearch.convert(edges, tmp_path / "store", weights=weights)
    vertex = chance.choice(list(weights))
    for cohesion, innermost, containing, least, k in itertools.product(
        definition.MEASURES, (False, True), (None, vertex), (None, weights[vertex]), (None, 2)
    ):
        options = {"gamma": chance.randint(1, 5), "k": k, "cohesion": cohesion}
        options |= {"non_containment": innermost, "containing": containing, "min_influence": least}
        expected = definition.search(edges, weights, **options)
        for algorithm in ALGORITHMS:
            growth = chance.choice([1.01, 2, 50])
            found = as_lines(store.search(**options, algorithm=algorithm, growth=growth))
            assert found == expected, (options, algorithm)


@pytest.mark.parametrize("seed", range(100))
def test_the_answer_is_the_same_at_every_budget(seed, tmp_path, tiny, lanes, indexed):
    chance = random.Random(seed)
    if seed % 4 == 0:
        lanes(2 + seed % 3)
    edges, weights = random_graph(seed, most=70)
    tiny(vertex_chunk=chance.choice([3, 16]), edge_chunk=chance.choice([5, 32]))
    store = extsearch.convert(edges, tmp_path / "store", weights=weights)
    if seed % 3 == 0:
        indexed(store)
    for gamma in (1, 2, chance.randint(3, 6)):
        expected = definition.search(edges, weights, gamma)
        for room, algorithm in itertools.product((40, 150, 600, 2000), ALGORITHMS):
            tiny(edge_room=room)
            assert as_lines(store.search(gamma, None, algorithm=algorithm)) == expected


@pytest.mark.parametrize("seed", range(60))
def test_counting_edges_into_the_giant_changes_nothing(
    seed, tmp_path, tiny, early_giant, lanes, indexed
):
    chance = random.Random(seed)
    lanes(1 + seed % 3)
    edges, weights = random_graph(seed, most=70)
    if seed % 2:
        edges = skewed_edges(700, 80, seed)
        weights = {v: float(chance.randrange(9) - v // 3) for edge in edges for v in edge}
    tiny(vertex_chunk=chance.choice([3, 64]), edge_chunk=chance.choice([5, 64]))
    store = extsearch.convert(edges, tmp_path / "store", weights=weights)
    if seed % 5 < 2:
        indexed(store)
    giants = 0
    for gamma in (1, 2, chance.randint(3, 6)):
        options = chance.choice(
            [{}, {"k": 2}, {"containing": edges[0][0]}, {"non_containment": True}]
        )
        expected = definition.search(edges, weights, gamma, **options)
        for room, algorithm in itertools.product((150, 900, 4000, 10**6), ALGORITHMS):
            tiny(edge_room=room)
            search = store.search(gamma, **{"k": None, **options}, algorithm=algorithm, threads=3)
            found = []
            for community in search:
                found.append(community)
                giants += search._engine.run.prefix._giant.chosen
            assert as_lines(found) == expected
    assert giants


def test_edges_of_vertices_outside_the_core_leave_memory(tmp_path, indexed):
    """A path outweighs two cliques that it touches, so its edges lie in the cliques' rows too."""
    path = [(v, v + 1) for v in range(10, 60)]
    cliques = [(u + shift, v + shift) for u, v in CLIQUE for shift in (0, 4)]
    edges = [*path, *cliques, (1, 10), (5, 60)]
    weights = {v: float(100 if v >= 10 else -v) for edge in edges for v in edge}
    store = extsearch.convert(edges, tmp_path / "store", weights=weights)

    def edges_held_in_the_second_round():
        search = extsearch.open(tmp_path / "store").search(3, None, growth=1.01)
        assert [next(search).members, next(search).members] == [[1, 2, 3, 4], [5, 6, 7, 8]]
        return len(as_pairs(search._engine.run.prefix._held))

    assert edges_held_in_the_second_round() > len(path)
    indexed(store)
    assert edges_held_in_the_second_round() == len(CLIQUE) + 1


def test_a_hub_with_more_edges_into_the_giant_than_its_count_holds(tmp_path, early_giant):
    ring = [(v, (v + step) % 70_000) for v in range(70_000) for step in (1, 2)]
    edges = ring + [(hub, v) for hub in (-1, -2) for v in range(70_000)]
    weights = {-1: 0, -2: -1}
    store = extsearch.convert(edges, tmp_path / "store", weights=weights, default_weight=1)
    search = store.search(2, None)
    assert next(search).edges == 140_000 and next(search).edges == 210_000
    assert search._engine.run.prefix._giant.chosen
    assert [found.edges for found in search] == [280_000]


def test_edges_to_later_members_of_the_giant_leave_memory(tmp_path, early_giant):
    """Each of the first 50 vertices has two edges to the ring, and a third from the last vertex."""
    ring = [(50 + v, 50 + (v + step) % 100) for v in range(100) for step in (1, 2)]
    edges = ring + [(v, other) for v in range(50) for other in (50 + v, 100 + v, 150)]
    weights = {v: -v if v < 50 else -150 - (v == 150) for v in range(151)}
    search = extsearch.convert(edges, tmp_path / "store", weights=weights).search(3, None)
    assert as_lines(search) == definition.search(edges, weights, 3)
    search = extsearch.open(tmp_path / "store").search(3, None)
    next(search), next(search)
    assert search._engine.run.prefix._held.size == 2 + 50  # the last vertex's row alone


@pytest.mark.parametrize("count", [1, 3])
def test_held_rows_stay_beside_the_rest_unless_the_lists_need_their_room(
    count, tmp_path, tiny, early_giant, lanes, monkeypatch
):
    lanes(count)
    tiny(vertex_chunk=16, edge_chunk=32)
    edges = skewed_edges(3000, 400)
    weights = {v: -v for edge in edges for v in edge}
    store = extsearch.convert(edges, tmp_path / "store", weights=weights)
    was_partly_held, was_freed = [], []
    parts, free_room = Prefix.parts, Prefix.free_room

    def watched_parts(self, most):
        was_partly_held.append(0 < self._held_vertices < self.vertices)
        return parts(self, most)

    def watched_free_room(self):
        was_freed.append(free_room(self))
        return was_freed[-1]

    monkeypatch.setattr(Prefix, "parts", watched_parts)
    monkeypatch.setattr(Prefix, "free_room", watched_free_room)
    for gamma in (3, 6, 9):
        expected = definition.search(edges, weights, gamma)
        for room, algorithm in itertools.product((2000, 5000, 12_000), ALGORITHMS):
            tiny(edge_room=room)
            assert as_lines(store.search(gamma, None, algorithm=algorithm)) == expected
    assert sum(was_partly_held) > sum(was_freed) > 0


def test_survivors_that_do_not_fit_are_peeled_on_disk(tmp_path, tiny):
    edges = [(hub, leaf) for hub in (0, 1) for leaf in range(2, 20_000)]  # rows of several reads
    store = extsearch.convert(edges, tmp_path / "store", weights={0: 0}, default_weight=1)
    tiny(edge_room=50_000)
    search = store.search(2, tmp=tmp_path)
    assert [(found.size, found.edges) for found in search] == [(20_000, len(edges))]
    assert search.stats.bytes_spilled == 8 * len(edges) - 50_000
    assert [entry.name for entry in tmp_path.iterdir()] == ["store"]


def test_settled_edges_leave_memory(social, tiny):
    store = extsearch.open(social)
    expected = [(found.size, found.edges) for found in store.search(3, None)]
    tiny(edge_room=3 * store.edges)  # too little for the edges alone
    search = store.search(3, None)
    assert [(found.size, found.edges) for found in search] == expected
    assert search.stats.bytes_spilled == 0


def test_tied_vertices_enter_together(tmp_path):
    # 1 - 2 - 3 - 4 all weigh the same, so no part of the path is a community.
    store = extsearch.convert(
        [(1, 2), (2, 3), (3, 4)], tmp_path / "s", weights={}, default_weight=7
    )
    assert [found.members for found in store.search(1, None)] == [[1, 2, 3, 4]]


@pytest.mark.parametrize("cohesion", ["truss", "connectivity", "density"])
def test_a_round_past_the_budget_stops_after_what_it_found(tmp_path, cohesion):
    store = extsearch.convert(skewed_edges(300_000, 3000), tmp_path / "store")
    expected = [found.size for found in store.search(5, None, cohesion=cohesion)]
    memory, stops = 16 * 2**20, 0
    while True:
        sizes, search = [], store.search(5, None, cohesion=cohesion, memory=memory)
        try:
            sizes.extend(found.size for found in search)
            break
        except extsearch.BudgetError as error:
            assert sizes and sizes == expected[: len(sizes)]
            assert "next round" in str(error) and error.needed > memory
            memory, stops = error.needed, stops + 1
        with pytest.raises(extsearch.ExtsearchError, match="has failed"):
            next(search)
    assert stops and sizes == expected


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("k", [10, None])
def test_each_file_is_fetched_once_and_counted(social, monkeypatch, early_giant, algorithm, k):
    fetched, fetch = Counter(), LocalFiles.fetch
    monkeypatch.setattr(LocalFiles, "fetch", lambda s, key: fetched.update([key]) or fetch(s, key))
    search = extsearch.open(social).search(5, k, algorithm=algorithm)
    assert as_lines(search)
    assert set(fetched.values()) == {1}
    assert search.stats.bytes_read == sum((social / key).stat().st_size for key in fetched)
    assert search.stats.chunks_read == sum("/c/" in key for key in fetched)


def test_a_search_is_lazy_and_an_open_store_keeps_its_chunks(social):
    store = extsearch.open(social)
    search = store.search(5, k=10**9)
    assert search.stats.edges_loaded == 0
    first = next(search).members
    assert 0 < search.stats.edges_loaded < store.edges / 20
    again = store.search(5, k=10**9)
    assert next(again).members == first
    assert again.stats.bytes_read == 0


@pytest.mark.parametrize("gamma", [10**4, 10**30])
@pytest.mark.parametrize("cohesion", definition.MEASURES)
def test_an_impossible_gamma_reads_no_chunk(social, gamma, cohesion):
    search = extsearch.open(social).search(gamma, cohesion=cohesion)
    assert list(search) == []
    assert search.stats.chunks_read == 0
    assert list(extsearch.open(social).search(gamma, algorithm="online-all")) == []


def test_a_top_k_search_needs_room_only_for_its_prefix(tmp_path):
    path = [(vertex, vertex + 1) for vertex in range(200_000)]
    store = extsearch.convert(path, tmp_path / "store", weights=range(200_001))
    assert len(list(store.search(1, 3, memory="16M"))) == 3
    with pytest.raises(extsearch.BudgetError, match="200,001 vertices") as refusal:
        store.search(1, None, memory="16M")
    assert "MiB for communities" in str(refusal.value)
    assert sum(1 for _ in store.search(1, None, memory=refusal.value.needed)) == 200_000


@pytest.mark.parametrize("id", [99999, "99999", "nobody", "007", 2**70])
def test_an_unknown_id_is_named(social, id):
    with pytest.raises(extsearch.InputError, match=str(id)):
        extsearch.open(social).search(2, containing=id)


def test_text_ids_are_found_and_ordered_by_bytes(tmp_path, tiny):
    tiny(vertex_chunk=2, edge_chunk=3)
    edges, weights = random_graph(9)
    spell = {vertex: f"{'éZa😀'[vertex % 4]}{vertex}" for vertex in weights}
    edges = [(spell[u], spell[v]) for u, v in edges]
    weights = {spell[vertex]: weight // 3 for vertex, weight in weights.items()}
    store = extsearch.convert(edges, tmp_path / "store", weights=weights)
    for vertex in weights:
        expected = definition.search(edges, weights, 1, containing=vertex)
        assert as_lines(store.search(1, None, containing=vertex)) == expected


@pytest.mark.parametrize("gamma", [5, 9, 12])
def test_a_dense_truss_is_the_same_with_and_without_room_for_its_matrix(tmp_path, tiny, gamma):
    store = extsearch.convert(skewed_edges(6000, 200), tmp_path / "store")
    expected = as_lines(store.search(gamma, None, cohesion="truss"))
    tiny(edge_room=25 * store.edges)
    assert (
        as_lines(store.search(gamma, None, cohesion="truss", algorithm="online-all"))
        == expected
        != []
    )
