"""Removing edges and vertices, and updating a store in place, against a conversion from scratch."""

import random

import networkx
import numpy as np
import pandas
import pytest

import extsearch
from extsearch.store import publish
from tests import definition
from tests.converters.understanding import doubts
from tests.helpers import CLIQUE, files_in, graph_in, graph_of, random_graph, run, write_edges
from tests.refusals import refused


@pytest.fixture(autouse=True)
def all_notes(caplog):
    caplog.set_level("INFO", "extsearch")


def distinct(rows):
    return graph_of([row[:2] for row in rows])[1]


def write_graph(folder, name, rows, vertices):
    """A table of the rows, and one that declares the vertices with their names."""
    edges = pandas.DataFrame(rows, columns=["source", "target", "weight", "type"])
    named = pandas.DataFrame({"id": [*vertices], "name": [f"N {one}" for one in vertices]})
    paths = [folder / f"{name}-vertices.csv", folder / f"{name}-edges.csv"]
    for table, path in zip((named, edges), paths, strict=True):
        table.to_csv(path, index=False)
    return paths


def random_lists(chance, edges, vertices):
    """Each has some of the graph, some of that twice, and some that isn't there."""
    ended = [edge[:: chance.choice([1, -1])] for edge in chance.choices(edges, k=len(edges) // 2)]
    ended += [(chance.choice(vertices), chance.choice([*vertices, 9999])) for _ in range(60)]
    return ended, [*chance.choices(vertices[1:] or [9998], k=chance.randrange(4)), 9999]


@pytest.mark.parametrize("seed", range(36))
def test_the_store_is_that_of_the_remaining_rows(seed, tmp_path, tiny, caplog):
    chance = random.Random(seed)
    tiny(piece=chance.choice([4, 16, 100, None]))
    edges, weights = random_graph(seed)
    spell = chance.choice([int, "v{}".format])
    edges, vertices = [(spell(u), spell(v)) for u, v in edges], [*map(spell, weights)]
    rows = [(*edge, chance.random(), chance.choice(["Directed", "Undirected"])) for edge in edges]
    ended, gone = random_lists(chance, edges, vertices)
    left = [vertex for vertex in vertices if vertex not in gone]
    options = chance.choice(
        [
            {},
            {"directed": True},
            {"directed": True, "edge_weights": "weight"},
            {"weights": "degree"},
            {"weights": {vertex: chance.randrange(5) for vertex in left}},
        ]
    )
    extsearch.convert(
        write_graph(tmp_path, "all", rows, vertices),
        tmp_path / "store",
        without=write_edges(tmp_path / "ended", ended),
        without_vertices=gone,
        threads=chance.randint(1, 3),
        **options,
    )
    remaining = definition.without(rows, ended, gone)
    removed = len(distinct(rows)) - len(distinct(remaining))
    assert caplog.messages[-1].startswith(f"removed {removed} edge")
    assert f"and {len(vertices) - len(left)} vert" in caplog.messages[-1]
    fresh = write_graph(tmp_path, "left", remaining, left)
    extsearch.convert(fresh if remaining else fresh[:1] * 2, tmp_path / "fresh", **options)
    assert files_in(tmp_path / "store") == files_in(tmp_path / "fresh")


@pytest.mark.parametrize("seed", range(12))
def test_an_update_in_place_counts_what_changed(seed, tmp_path, tiny, caplog):
    chance = random.Random(seed)
    tiny(piece=chance.choice([8, None]))
    edges, weights = random_graph(seed)
    old, today = edges[: 1 + 2 * len(edges) // 3], edges[len(edges) // 2 :]
    ended, gone = random_lists(chance, edges, [*weights])
    store = extsearch.convert(old, tmp_path / "store", index=seed % 2 == 0)
    inputs = [store.address, write_edges(tmp_path / "today", today)][:: chance.choice([1, -1])]
    store = extsearch.convert(
        inputs, store.address, without=ended, without_vertices=gone, force=True
    )
    store.verify()
    new = distinct(definition.without(edges, ended, gone))
    assert graph_in(store) == (len(set(weights) - set(gone)), new)
    assert store.info()["index"] == (seed % 2 == 0)
    assert caplog.messages[-1].startswith(f"added {len(new - distinct(old))} edge")
    assert f"removed {len(distinct(old) - new)} edge" in caplog.messages[-1]
    assert {path.name for path in tmp_path.iterdir()} == {"store", "today"}


@pytest.mark.parametrize("seed", range(10))
def test_a_projection_loses_vertices_first_and_edges_last(seed, tmp_path, tiny):
    chance = random.Random(seed)
    tiny(piece=chance.choice([8, None]))
    rows = [(chance.randrange(20), chance.randrange(12)) for _ in range(60)]
    gone = chance.sample(range(20), 3)
    ended = [chance.sample(range(20), 2) for _ in range(40 * (seed % 2))]
    options = {"project": "left", "max_group": 5, "without": ended or None}
    store = extsearch.convert(rows, tmp_path / "store", without_vertices=gone, **options)
    rows = [row for row in rows if row[0] not in gone]
    edges = definition.without([*map(tuple, definition.projection(rows, max_group=5))], ended)
    assert graph_in(store) == (len({row[0] for row in rows}), distinct(edges))
    assert store.digest == extsearch.convert(rows, tmp_path / "fresh", **options).digest


def test_a_forgotten_vertex_leaves_no_trace(tmp_path):
    """Its id alone made the ids text, and it alone had a name."""
    rows = [("1", "2"), ("2", "3.0"), ("3", "1"), ("secret-id", "1")]
    extsearch.convert(rows, tmp_path / "store", names={"secret-id": "Secret Name"}, index=True)
    (tmp_path / "gone").write_text("id\nsecret-id\n")
    store = tmp_path / "store"
    run("convert", store, store, "--force", "--without-vertices", tmp_path / "gone")
    extsearch.convert(rows[:3], tmp_path / "fresh", index=True)
    assert files_in(store) == files_in(tmp_path / "fresh")
    assert {path.name for path in tmp_path.iterdir()} == {"store", "fresh", "gone"}


def test_lists_match_ids_that_were_respelled(tmp_path):
    rows = write_edges(tmp_path / "rows", [("1.0", 2), (2, 3), (3, 1), (4, "1e+00"), (4, 5)])
    store = extsearch.convert(rows, tmp_path / "s", without=[("2.0", 1)], without_vertices=["5.0"])
    assert graph_in(store) == graph_of([(2, 3), (3, 1), (4, 1)])


def test_an_old_store_that_cannot_be_deleted_is_named(tmp_path, monkeypatch, caplog):
    store = extsearch.convert(CLIQUE, tmp_path / "store")
    monkeypatch.setattr(publish.shutil, "rmtree", lambda *_, **__: None)
    extsearch.convert(store, store.address, without_vertices=[1], force=True)
    assert "could not be deleted; delete" in doubts(caplog)


ENDED = pandas.DataFrame({"source": [2, 3], "target": [1, 4]})


def saved(path, save):
    save(path)
    return path


LISTS = {
    "csv": lambda folder: saved(folder / "e.csv.gz", ENDED.to_csv),
    "Parquet": lambda folder: saved(folder / "e.parquet", ENDED.to_parquet),
    "GraphML": lambda folder: saved(
        folder / "e.graphml", lambda path: networkx.write_graphml(LISTS["graph"](folder), path)
    ),
    "Pajek": lambda folder: saved(
        folder / "e.net", lambda path: path.write_text("*Vertices 9\n*Edges\n2 1\n3 4\n8 9\n")
    ),
    "two files": lambda folder: [write_edges(folder / str(u), [(u, v)]) for u, v in ENDED.values],
    "store": lambda folder: extsearch.convert(ENDED, folder / "ended"),
    "frame": lambda _: ENDED,
    "graph": lambda _: networkx.from_pandas_edgelist(ENDED),
}


@pytest.mark.parametrize("kind", LISTS)
def test_edges_are_listed_in_any_form(kind, tmp_path):
    rows = tmp_path / "rows.txt"
    rows.write_text("a;b;c\n" + "".join(f"x;{u};{v}\n" for u, v in CLIQUE))
    pins = {"format": "edgelist", "delimiter": ";", "header": True, "columns": "b,c"}
    store = extsearch.convert(rows, tmp_path / "s", without=LISTS[kind](tmp_path), **pins)
    assert graph_in(store) == graph_of(definition.without(CLIQUE, ENDED.values.tolist()))


def test_a_list_with_the_inputs_columns_is_read_by_them(tmp_path):
    header = "source,target,payer,payee\n"
    (tmp_path / "all.csv").write_text(header + "7,8,1,2\n7,8,2,3\n")
    (tmp_path / "ended.csv").write_text(header + "2,3,2,1\n")
    options = {"columns": "payer,payee", "without": tmp_path / "ended.csv"}
    assert graph_in(extsearch.convert(tmp_path / "all.csv", tmp_path / "s", **options)) == (
        3,
        {frozenset([2, 3])},
    )


@pytest.mark.parametrize("content", ["4\n", "id\n4\n", "name,id\nDi,4\n", '{"id": 4}\n'])
def test_vertices_are_listed_in_any_table(content, tmp_path):
    (tmp_path / "gone").write_text(content)
    store = extsearch.convert(CLIQUE, tmp_path / "s", without_vertices=tmp_path / "gone")
    assert graph_in(store) == graph_of(definition.without(CLIQUE, vertices=[4]))


@pytest.mark.parametrize("ids", [{4}, np.array([4]), pandas.Series([4]), iter([4]), range(4, 5)])
def test_vertices_are_listed_in_any_collection(ids, tmp_path):
    assert extsearch.convert(CLIQUE, tmp_path / "s", without_vertices=ids).vertices == 3


def test_two_sided_lists(tmp_path):
    options = {"bipartite": True, "without": [(1, 2)], "without_vertices": ["right:4"]}
    _, edges = graph_in(extsearch.convert(CLIQUE, tmp_path / "s", **options))
    assert edges == distinct([("left:1", "right:3"), ("left:2", "right:3")])


@pytest.mark.parametrize(("edges", "ids"), [("", ""), ("source,target\n", "id\n")])
def test_a_night_without_changes(edges, ids, tmp_path):
    store = extsearch.convert(CLIQUE, tmp_path / "store")
    (tmp_path / "none.csv").write_text(edges)
    (tmp_path / "nobody.txt").write_text(ids)
    lists = "--without", tmp_path / "none.csv", "--without-vertices", tmp_path / "nobody.txt"
    said = run("convert", store.address, tmp_path / "none.csv", store.address, "--force", *lists)
    assert "added 0 edges and removed 0 edges and 0 vertices" in said.stderr
    assert "note:" not in said.stderr and extsearch.open(store.address).digest == store.digest


def test_what_is_not_there_is_counted(tmp_path, caplog):
    rows = [*CLIQUE, (4, 5)]
    lists = {"without": [(2, 1), (1, 2), (1, 5), (8, 9)], "without_vertices": [5, 6, 7]}
    extsearch.convert(rows, tmp_path / "a", **lists)
    assert "2 of its 3 edges are not in the graph" in caplog.text
    assert "2 of its 3 ids are not in the graph, such as '6'" in caplog.text
    assert not doubts(caplog)
    extsearch.convert(rows, tmp_path / "b", without=[(8, 9)], without_vertices=["Ana"])
    assert len(doubts(caplog).splitlines()) == 2


def test_a_vertex_that_looks_like_a_header_does_not_stay_in_silence(tmp_path, caplog):
    (tmp_path / "gone").write_text("bob\n1\n")
    extsearch.convert([*CLIQUE, ("bob", 2)], tmp_path / "s", without_vertices=tmp_path / "gone")
    assert "took 'bob' for a header" in doubts(caplog)


def test_lists_far_larger_than_the_budget_allows_vertices(tmp_path):
    strangers = np.arange(10, 2_000_010)
    lists = {"without": strangers.reshape(-1, 2), "without_vertices": strangers}
    assert extsearch.convert(CLIQUE, tmp_path / "s", memory="32M", **lists).edges == len(CLIQUE)


def test_refusals(tmp_path):
    store = extsearch.convert(CLIQUE, tmp_path / "store")
    before = files_in(tmp_path)
    with refused("lists all 4 vertices"):
        extsearch.convert(store, store.address, without_vertices=range(5), force=True)
    with refused("--force", extsearch.StoreError):
        extsearch.convert(store, store.address, without_vertices=[1])
    for keyword in ("without", "without_vertices"):
        with refused("nowhere"):
            extsearch.convert(store, store.address, force=True, **{keyword: "nowhere"})
        with refused("in use", extsearch.StoreError):
            inside = {keyword: tmp_path / "store/ids/zarr.json"}
            extsearch.convert(store, store.address, force=True, **inside)
    assert files_in(tmp_path) == before


def test_an_update_of_a_store_that_was_replaced_meanwhile_is_refused(tmp_path):
    stale = extsearch.convert(CLIQUE, tmp_path / "store")
    graph_in(stale)  # which fills its cache
    extsearch.convert(stale, stale.address, without_vertices=[1], force=True)
    with refused("was replaced", extsearch.StoreError):
        extsearch.convert(stale, stale.address, force=True)
    assert extsearch.open(stale.address).vertices == 3


def test_a_list_of_names_is_said_to_remove_nothing(tmp_path, caplog):
    store = extsearch.convert([(1, 2), (2, 3)], tmp_path / "store", names={1: "Ana", 2: "Bo"})
    store = extsearch.convert(store, tmp_path / "store", force=True, without_vertices=["Ana"])
    assert store.vertices == 3
    assert "removes nothing" in caplog.text and "ids and not names" in caplog.text
