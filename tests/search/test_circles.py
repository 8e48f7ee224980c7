"""What `around`, `among` and the highest γ cost and say, with an index and without."""

import itertools
import shutil

import networkx
import numpy as np
import pandas
import pyarrow
import pyarrow.parquet
import pytest

import extsearch
from extsearch.output.settings import settings as output_settings
from extsearch.search.highest_gamma import highest_gamma
from extsearch.search.orders.indexed import Indexed
from extsearch.search.orders.neighbourhoods import RowPasses
from extsearch.search.settings import settings
from extsearch.store.index.reader import Index
from extsearch.store.settings import settings as store_settings
from tests import definition
from tests.helpers import CLIQUE, as_lines, jsonl, run, skewed_edges, svg_texts
from tests.store.test_damage import forge

TAILED = [*CLIQUE, (4, 5), (5, 6), (6, 7), (7, 8), (9, 9)]


@pytest.fixture
def tailed(tmp_path):
    return extsearch.convert(TAILED, tmp_path / "store", weights="degree")


@pytest.fixture(scope="module")
def chain(tmp_path_factory):
    """A long chain of 4-cliques, each sharing a vertex with the next: plain, and with an index."""
    folder = tmp_path_factory.mktemp("chain")
    corners = np.array(list(itertools.combinations(range(4), 2)))
    edges = (3 * np.arange(100_000)[:, None, None] + corners).reshape(-1, 2)
    # A vertex with five earlier neighbours, so that the offsets alone don't rule out a 4-core.
    edges = np.concatenate([edges, [(-1, 3000 * step) for step in range(1, 6)]])
    extsearch.convert(edges, folder / "plain", weights="degree")
    extsearch.open(shutil.copytree(folder / "plain", folder / "indexed")).index()
    return folder / "plain", folder / "indexed"


@pytest.mark.parametrize("options", [{}, {"gamma": 500}, {"cohesion": "truss"}, {"around": [0, 1]}])
def test_a_circle_takes_two_passes_at_most(tmp_path, tiny, monkeypatch, options):
    tiny(edge_chunk=512)
    monkeypatch.setattr(store_settings, "most_cached_edge_bytes", 0)
    store = extsearch.convert(skewed_edges(30_000, 2000), tmp_path / "store")
    search = store.search(**{"around": 0, **options})
    assert list(search) or "the highest with one is --gamma" in search.explain()[0]
    assert store.info()["chunks"] < search.stats.chunks_read <= 2 * store.info()["chunks"]


@pytest.mark.parametrize("bound", [0, 1, 2, 7, 10**6])
def test_the_highest_gamma_takes_few_trials(bound):
    for highest, likely in itertools.product(range(min(bound, 70) + 1), (False, True)):
        tried = []

        def has_community(gamma, highest=highest, tried=tried):
            tried.append(gamma)
            return gamma <= highest

        assert highest_gamma(has_community, bound, likely) == highest
        assert len(tried) <= 12 and all(1 <= gamma <= bound for gamma in tried)


@pytest.mark.parametrize(
    "options",
    [
        {"around": 150_001},
        {"gamma": 3, "k": 1, "containing": 150_001, "closest": True},
        {"gamma": 4, "containing": 150_000},
        {"gamma": 4},
    ],
)
def test_an_index_saves_the_passes(chain, options):
    plain, indexed = (extsearch.open(path).search(**options) for path in chain)
    assert as_lines(plain) == as_lines(indexed)
    assert indexed.stats.edges_loaded < 100
    assert indexed.stats.chunks_read < plain.stats.chunks_read or plain.stats.edges_loaded > 10**4


def test_a_few_hops_are_read_from_the_short_chunks_of_an_index(tmp_path, tiny, monkeypatch):
    graph = networkx.relaxed_caveman_graph(1500, 8, 0.25, seed=1)
    tiny(edge_chunk=8192)
    plain = extsearch.convert(graph, tmp_path / "plain")
    tiny(edge_chunk=128)
    indexed = extsearch.open(shutil.copytree(tmp_path / "plain", tmp_path / "indexed"))
    indexed.index()
    monkeypatch.setattr(settings, "first_gathered", 4)
    were_listed, edges_among = set(), Indexed.edges_among

    def watched(self, vertices):
        pairs = edges_among(self, vertices)
        if isinstance(self.reader.found_index, Index):
            were_listed.add(pairs is not None)
        return pairs

    monkeypatch.setattr(Indexed, "edges_among", watched)
    for vertex, k in itertools.product(range(0, 12_000, 1500), (3, 400)):
        options = {"gamma": 3, "k": k, "containing": vertex, "closest": True}
        assert as_lines(indexed.search(**options)) == as_lines(plain.search(**options))
    assert were_listed == {True, False}  # long searches go on to the rows
    were_listed.clear()
    for vertex in range(0, 12_000, 1500):
        assert as_lines(indexed.search(around=vertex)) == as_lines(plain.search(around=vertex))
    assert were_listed == {True}


def test_the_next_hop_is_not_sought_before_this_one_has_been_searched(tmp_path, monkeypatch):
    edges = [*CLIQUE, (1, 5), *itertools.combinations(range(5, 30), 2)]
    store = extsearch.convert(edges, tmp_path / "store", weights={5: 0}, default_weight=1)
    sought, next_hop = [], RowPasses.next_hop
    monkeypatch.setattr(
        RowPasses, "next_hop", lambda self, hops: sought.append(len(hops)) or next_hop(self, hops)
    )
    search = store.search(3, containing=1, closest=True)
    assert next(search).members == [1, 2, 3, 4] and sought == [1]
    assert next(search).size == 29 and sought[:2] == [1, 2]


def test_an_index_needs_no_memory_for_far_vertices(chain):
    plain, indexed = map(extsearch.open, chain)
    near = {"gamma": 3, "k": 1, "containing": 150_001, "closest": True}
    with pytest.raises(extsearch.BudgetError) as refusal:
        plain.search(**near, memory=1)
    memory = refusal.value.needed - 22 * 2**20
    with pytest.raises(extsearch.BudgetError):
        plain.search(**near, memory=memory)
    assert as_lines(indexed.search(**near, memory=memory)) == as_lines(plain.search(**near))
    with pytest.raises(extsearch.BudgetError, match="use memory="):
        list(indexed.search(**near | {"containing": [0, 600]}, memory=memory))


def test_a_damaged_index_changes_no_circle(tailed, tmp_path, monkeypatch):
    monkeypatch.setattr(settings, "least_edges_for_core_numbers", 0)
    questions = [{"around": 4}, {"gamma": 3}, {"gamma": "max", "containing": 5, "closest": True}]
    expected = [as_lines(tailed.search(**options)) for options in questions]
    tailed.index()
    chunks = list((tmp_path / "store").glob("index*/**/c/0"))
    assert chunks
    for chunk in chunks:
        content = chunk.read_bytes()
        chunk.write_bytes(content[:-1])
        for options, lines in zip(questions, expected, strict=True):
            assert as_lines(extsearch.open(tmp_path / "store").search(**options)) == lines
        chunk.write_bytes(content)


def test_lists_that_are_longer_than_the_index_says_are_found_by_passes(tailed, monkeypatch):
    question = {"gamma": 2, "containing": 4, "closest": True}
    expected = as_lines(tailed.search(**question))
    forge(monkeypatch, "index/degrees", lambda degrees: degrees.fill(1))
    tailed.index()
    assert as_lines(tailed.search(**question)) == expected != []


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"gamma": 9, "around": 4}, "around 4 at --gamma 9; the highest with one is --gamma 3"),
        ({"around": 9}, "9 has no neighbours"),
        ({"around": [1, 8]}, "use --containing with --closest"),
        ({"around": 1, "containing": 8}, "8 is no neighbour of 1"),
        ({"around": 5, "min_influence": 0.9}, "an overlap of 0.9 or more"),
        ({"around": 1, "among": [2, 3]}, "--among leaves 1 out"),
    ],
)
def test_an_empty_circle_says_why(tailed, options, words):
    assert words in tailed.search(**options).explain()[0]


def test_an_index_says_which_gamma_is_too_high(tailed):
    tailed.index()
    assert "highest core is 3; try --gamma 3" in tailed.search(4).explain()[0]
    assert "core number is 1; try --gamma 1" in tailed.search(2, containing=[1, 5]).explain()[0]
    assert "try --gamma 4" in tailed.search(5, cohesion="truss").explain()[0]


@pytest.mark.parametrize(
    "command",
    [
        ["query", "--around=4"],
        ["query", "--gamma=max"],
        ["query", "--gamma=4"],
        ["query", "--gamma=1", "--containing=8", "--closest"],
        ["profile"],
    ],
)
def test_a_slow_question_advises_an_index(tailed, monkeypatch, command):
    def advises(seconds_a_tick, *more):
        monkeypatch.setattr(settings, "clock", itertools.count(0, seconds_a_tick).__next__)
        return "`extsearch index " in run(*command, tailed.address, *more).stderr

    monkeypatch.setattr(settings, "seconds_worth_an_index", 2)
    assert advises(3) and not advises(0) and not advises(3, "--quiet")
    assert not tailed.info()["index"]
    tailed.index()
    assert not advises(3)


def test_among_takes_any_collection_or_table(tailed, tmp_path):
    ids = [3, 4, 1]
    texts = ["3\n4\n1\n", "id\n3\n4\n1\n", "team,id\na,3\nb,4\nc,1\n", "3,x\n4,y\n1,z\n"]
    files = [tmp_path / f"{number}.csv" for number in range(len(texts))]
    for file, text in zip(files, texts, strict=True):
        file.write_text(text)
    pyarrow.parquet.write_table(pyarrow.table({"who": ids}), tmp_path / "ids.parquet")
    for among in (
        *(kind(ids) for kind in (list, tuple, set, iter, dict.fromkeys, np.array, pyarrow.array)),
        pandas.Series(ids, [7, 8, 9]),
        pandas.Index(ids),
        networkx.path_graph(ids).nodes,
        ["3", "4", "1", "1", "nobody"],
        *files,
        tmp_path / "ids.parquet",
    ):
        assert [one.members for one in tailed.search(2, among=among)] == [[4, 1, 3]], among


def test_results_as_data(tailed, tmp_path):
    expected = definition.search(TAILED, definition.degrees(TAILED), around=4)
    assert jsonl(run("query", tailed.address, "--around=4", "--format=jsonl").stdout) == expected
    for name in ("rows.csv", "rows.parquet"):
        run("query", tailed.address, "--around=4", "-o", tmp_path / name)
    frame = tailed.search(around=4).to_pandas(rows="members")
    assert frame.id.tolist() == expected[0]["members"] and set(frame.gamma) == {3}
    pandas.testing.assert_frame_equal(frame, pandas.read_csv(tmp_path / "rows.csv"))
    pandas.testing.assert_frame_equal(frame, pandas.read_parquet(tmp_path / "rows.parquet"))
    run("query", tailed.address, "--gamma=9", "-o", tmp_path / "none.parquet")
    assert pandas.read_parquet(tmp_path / "none.parquet").shape == (0, 4)
    run("query", tailed.address, "--gamma=3", "--members=none", "-o", tmp_path / "bare.parquet")
    assert pandas.read_parquet(tmp_path / "bare.parquet").id.isna().tolist() == [True]


def test_a_search_as_one_graph(tmp_path):
    edges = [(1, 2), (2, 3), (1, 3), (3, 4), (4, 5), (5, 6), (4, 6)]
    store = extsearch.convert(edges, tmp_path / "store", weights={v: -v for v in range(1, 7)})
    search = store.search(2, disjoint=True)
    graph = search.to_networkx()
    assert dict(graph.nodes(data="community")) == {1: 1, 2: 1, 3: 1, 4: 2, 5: 2, 6: 2}
    assert [(u, v) for u, v, between in graph.edges(data="between_groups") if between] == [(3, 4)]
    assert graph.size() == 7 and len(list(search)) == 2
    assert len(store.search(3).to_networkx()) == 0


def test_weights_are_called_what_they_are(tailed, tmp_path):
    table = run("query", tailed.address, "--around=4").stdout
    assert table.startswith("At gamma 3, the highest") and "overlap" in table
    near = run("query", tailed.address, "--gamma=1", "--containing=8", "--closest").stdout
    assert "nearness" in near
    page = tailed.search(around=4)._repr_html_()
    assert "overlap" in page and "γ = 3" in page
    run("plot", tailed.address, "--around=4", "-o", tmp_path / "circle.svg")
    picture = " ".join(svg_texts(tmp_path / "circle.svg"))
    assert "overlap" in picture and "γ = 3" in picture
    assert "influen" not in table + near + page + picture


def test_a_batch_of_circles(tailed, tmp_path):
    (among := tmp_path / "ids.txt").write_text("1\n2\n4\n")
    (queries := tmp_path / "queries.csv").write_text(
        f"around,among,format\n4,,parquet\n4,{among},\n"
    )
    run("batch", tailed.address, queries, "-o", tmp_path / "out")
    assert set(pandas.read_parquet(tmp_path / "out/0001.parquet").id) == {1, 2, 3, 4}
    assert jsonl((tmp_path / "out/0002.jsonl").read_text())[0]["gamma"] == 2
    among.write_text("1\n4\n")
    assert (
        "1 done, 1 skipped" in run("batch", tailed.address, queries, "-o", tmp_path / "out").stderr
    )
    assert jsonl((tmp_path / "out/0002.jsonl").read_text())[0]["gamma"] == 1


def test_the_profile_counts_groups(tmp_path, monkeypatch):
    sizes = [5] * 2 + [4] * 2 + [3] * 8
    graph = networkx.disjoint_union_all(map(networkx.complete_graph, sizes))
    store = extsearch.convert(graph, tmp_path / "store", weights={v: -v for v in graph})

    def groups():
        text = run("profile", store.address).stdout
        return [line.split()[-1] for line in text.splitlines()[1:5]], text

    counts, text = groups()
    assert counts == ["10+", "10+", "4", "2"] and "--gamma 3 --disjoint" in text
    monkeypatch.setattr(output_settings, "edges_for_groups", 20)
    assert groups()[0] == ["4+", "2+", "2+", "2+"]
