"""An index holds what the definition says, and changes no answer."""

import json
import random
import re
import shutil
import tracemalloc
import unicodedata
from pathlib import Path

import networkx
import numpy as np
import pytest
import zarr

import extsearch
from extsearch.base.resources import Resources
from extsearch.store import lookup
from extsearch.store.files import LocalFiles
from extsearch.store.index.reader import open_index
from extsearch.store.index.sorting import sorted_batches
from extsearch.store.reader import OpenStore, Reader
from extsearch.store.settings import settings
from tests import definition
from tests.helpers import CLIQUE, as_lines, files_in, random_graph, run, write_edges


@pytest.fixture(autouse=True)
def no_syncing(monkeypatch):
    monkeypatch.setattr(settings, "sync_files", False)


@pytest.fixture
def fetched(monkeypatch):
    """The key of every file that is read."""
    keys, fetch = [], LocalFiles.fetch
    monkeypatch.setattr(LocalFiles, "fetch", lambda self, key: keys.append(key) or fetch(self, key))
    return keys


@pytest.mark.parametrize("seed", range(12))
def test_it_matches_the_definition(seed, tmp_path, tiny, caplog):
    edges, weights = random_graph(seed, most=70)
    tiny(vertex_chunk=[5, 64][seed % 2], edge_chunk=[4, 9, 256][seed % 3])
    store = extsearch.convert(edges, tmp_path / "store", weights=weights)
    profile, rows = list(store.profile()), list(store.vertex_table())
    tiny(edge_room=[10**6, 200][seed // 6])  # the lists are in memory, or mostly in a file
    store.index(threads=1 + seed % 3)

    index = open_index(Reader(OpenStore(tmp_path / "store")))
    order = definition.in_order(weights, weights)
    cores, around = definition.core_numbers(edges, weights), definition.neighbours(edges, order)
    later = [
        sorted(order.index(other) for other in around[id] if order.index(other) > rank)
        for rank, id in enumerate(order)
    ]
    ranks = np.random.default_rng(seed).permutation(len(order)).astype(np.uint32)
    assert index.degrees(ranks).tolist() == [len(around[order[rank]]) for rank in ranks]
    assert index.cores(ranks).tolist() == [cores[order[rank]] for rank in ranks]
    lists = [index.later_neighbours(span).tolist() for span in index.later_spans(ranks)]
    assert lists == [later[rank] for rank in ranks]
    assert index.count_heavier(ranks).tolist() == [
        sum(weight > weights[order[rank]] for weight in weights.values()) for rank in ranks
    ]
    assert index.largest_core == max(cores.values())
    assert (list(store.profile()), list(store.vertex_table())) == (profile, rows)
    assert "index" not in caplog.text
    if seed % 6 == 1:
        store.verify()


def test_a_list_longer_than_a_block_and_a_store_without_edges(tmp_path):
    leaves = np.arange(1, 70_000)
    star = extsearch.convert(np.column_stack([0 * leaves, leaves]), tmp_path / "star", index=True)
    star.verify()
    index = open_index(Reader(OpenStore(tmp_path / "star")))
    assert np.array_equal(
        index.later_neighbours(*index.later_spans(np.zeros(1, np.uint32))), leaves
    )
    lone = extsearch.convert([("a", "a")], tmp_path / "lone", index=True)
    lone.verify()
    assert lone.info()["index"] and list(lone.profile()) == []


def test_zarr_python_reads_it_and_the_store_stays_as_it_was(social, tmp_path):
    path = shutil.copytree(social, tmp_path / "store")
    before, files = extsearch.open(path).info(), files_in(path)
    assert "indexed" in run("index", path).stderr
    added = {key: content for key, content in files_in(path).items() if key not in files}
    assert files_in(path) == files | added and all(key.startswith("index/") for key in added)
    size = sum(map(len, added.values()))
    assert (before["index"], before["index_bytes"]) == (False, 0)
    assert json.loads(run("info", path, "--json").stdout) == before | {
        "index": True,
        "index_bytes": size,
    }
    group, table = zarr.open_group(path, mode="r"), extsearch.open(social).vertex_table()
    assert group["index/cores"][:].tolist() == [row["core"] for row in table]
    assert np.array_equal(group["ids"][:][group["index/id_ranks"][:]], group["index/sorted_ids"][:])


def test_every_way_to_build_it_gives_the_same_files(social, tmp_path, tiny):
    path = shutil.copytree(social, tmp_path / "store")
    run("convert", social.parent / "edges.txt", tmp_path / "at once", "--index")
    tiny(edge_room=50_000)
    for _ in range(2):  # the second replaces the first
        extsearch.open(path).index(threads=1, tmp=tmp_path)
        assert files_in(path) == files_in(tmp_path / "at once")
    assert not list(path.glob(".*"))


@pytest.mark.parametrize("fixture", ["format1", "format2"])
def test_stores_of_both_formats(fixture, tmp_path):
    committed = Path(__file__).parents[1] / fixture
    roots = [file for file in committed.rglob("zarr.json") if '"extsearch"' in file.read_text()]
    assert roots
    for number, root in enumerate(roots):
        store = extsearch.open(shutil.copytree(root.parent, tmp_path / str(number)))
        rows = list(store.vertex_table())
        store.index()
        store.verify()
        assert store.info()["index"] and list(store.vertex_table()) == rows


def test_it_saves_every_pass_and_costs_a_plain_query_nothing(social, tmp_path, fetched):
    path = shutil.copytree(social, tmp_path / "store")
    extsearch.open(path).index()
    fetched.clear()
    assert as_lines(extsearch.open(path).search(5))
    assert not [key for key in fetched if key.startswith("index")]

    fetched.clear()
    *_, last = extsearch.open(path).vertex_table()
    assert extsearch.open(path).profile()
    assert not [key for key in fetched if key.startswith("neighbors")]

    fetched.clear()
    reader = Reader(OpenStore(path))
    assert lookup.rank_of(reader, last["id"]) == last["rank"] - 1
    assert not [key for key in fetched if key.startswith("ids")]
    assert reader.bytes_read == sum((path / key).stat().st_size for key in fetched)


@pytest.mark.parametrize("chunk", [2**14, 2**16])
def test_reading_it_holds_no_more_than_is_planned(chunk, tmp_path, monkeypatch):
    store = extsearch.convert(write_edges(tmp_path / "edges.txt", CLIQUE), tmp_path / "store")
    monkeypatch.setattr(settings, "vertex_chunk", chunk)
    store.index()

    def read_every_array():
        index = open_index(Reader(OpenStore(str(tmp_path / "store"))))
        for read in (index.degrees, index.cores, index.count_heavier, index.later_spans):
            read(np.arange(4, dtype=np.uint32))
        index.core_sizes()
        list(index.ranks_by_id([range(1, 5)], batch=4))
        return index.buffer_bytes

    planned = read_every_array()  # which also makes NumPy import what it needs
    tracemalloc.start()
    try:
        read_every_array()
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert planned / 2 < peak <= planned


def test_a_small_budget_is_refused_with_one_that_will_do(tmp_path):
    store = extsearch.convert(CLIQUE, tmp_path / "store")
    files = files_in(tmp_path)
    with pytest.raises(extsearch.BudgetError) as refusal:
        store.index(memory="1M")
    assert files_in(tmp_path) == files
    store.index(memory=refusal.value.needed)
    assert store.info()["index"]


def test_a_budget_too_small_for_the_index_does_not_cost_the_conversion(tmp_path, monkeypatch):
    def refuse(_store, resources):
        raise resources.budget.refuse(2**30, "the core numbers")

    monkeypatch.setattr("extsearch.search.indexing.build_index", refuse)
    edges = write_edges(tmp_path / "edges.txt", CLIQUE)
    said = run("convert", edges, tmp_path / "store", "--index", status=1).stderr
    assert "is complete, but has no index" in said and "--memory" in said
    assert extsearch.open(tmp_path / "store").edges == len(CLIQUE)


@pytest.mark.parametrize("room", [1, 2000, 30_000, 10**7])
def test_sorting_within_any_room(room, tmp_path):
    chance = random.Random(room)
    entries = [chance.randbytes(chance.choice([1, 3, 200])) for _ in range(1500)]
    batches = [entries[start : start + 7] for start in range(0, len(entries), 7)]
    result = sorted_batches(batches, room, Resources.of("1G", tmp_path))
    assert [entry for batch in result for entry in batch] == sorted(entries)


def outcome(reader, wanted):
    try:
        return lookup.rank_of(reader, wanted)
    except extsearch.InputError as error:
        return str(error).replace(reader.store.location, "")


@pytest.mark.parametrize("seed", range(2))
def test_lookups_are_the_same_with_and_without_it(seed, tmp_path, tiny, monkeypatch, caplog):
    chance = random.Random(seed)
    words = ["Jon", "jon", "Jonas", "ß", "SS", "é", "7", "a\0b", "a\1b", "x" * 240, "x" * 241, "अनु"]

    def phrase(most):
        return chance.choice(" -").join(chance.choices(words, k=chance.randint(1, most)))

    integers = [0, -(2**63), 2**63 - 1, *chance.sample(range(-130, 1300), 50)]
    ids = sorted({phrase(2) for _ in range(60)}) if seed % 2 else integers
    graph = networkx.path_graph(ids)
    networkx.set_node_attributes(graph, {id: phrase(3) for id in ids[2:]}, "name")
    tiny(vertex_chunk=32)
    monkeypatch.setattr(settings, "key_run_bytes", 1000)
    monkeypatch.setattr(settings, "most_compared_texts", 0)  # test_lookup.py has the suggestions
    rows = list(extsearch.convert(graph, tmp_path / "plain").vertex_table())
    extsearch.convert(graph, tmp_path / "indexed", index=True).verify()
    plain, indexed = (Reader(OpenStore(tmp_path / name)) for name in ("plain", "indexed"))

    texts = [str(row[column]) for row in rows[::6] for column in ("id", "name")]
    texts += [*words, "", "-", "-1", "0", "07", "1", "9", "-9", "\udcff", "x" * 300, str(2**63)]
    for text in {*texts, *(text.upper() for text in texts), *(text[:2] for text in texts)}:
        assert outcome(indexed, text) == outcome(plain, text)
        starting = [
            rank
            for rank, row in enumerate(rows)
            for name in [(row["name"] or "").casefold()]
            if any(
                part.startswith(text.casefold())
                for part in (str(row["id"]).casefold(), name, *re.split("[- \0\1]", name))
            )
        ]
        for most in (3, 100):
            assert lookup.ranks_starting_with(plain, text, most) == starting[:most]
            assert lookup.ranks_starting_with(indexed, text, most) == starting[:most]
    assert open_index(indexed) and "without the index" not in caplog.text


def test_long_ids_that_start_alike_are_found_without_a_scan(tmp_path, tiny, fetched):
    tiny(vertex_chunk=64)
    ids = [f"{'x' * 300}{number}" for number in range(200)]
    store = extsearch.convert(networkx.path_graph(ids), tmp_path / "store", index=True)
    *_, last = store.vertex_table()
    fetched.clear()
    assert lookup.rank_of(Reader(OpenStore(tmp_path / "store")), last["id"]) == len(ids) - 1
    assert len([key for key in fetched if key.startswith("id_bytes/c/")]) <= 4  # of 237


def test_keys_folded_by_another_unicode_version_serve_for_ascii(tmp_path, monkeypatch):
    with monkeypatch.context() as older:
        older.setattr(unicodedata, "unidata_version", "1.0")
        older.setattr(
            "extsearch.store.index.keys._encoded", lambda text: ascii(text)[1:-1].encode()
        )
        store = extsearch.convert([("Émile", "Jon")], tmp_path / "store", index=True)
    store.verify()
    reader = Reader(OpenStore(tmp_path / "store"))
    assert [lookup.rank_of(reader, text) for text in ("JON", "éMILE")] == [0, 1]
