"""A damaged, foreign or half-built index never gives a wrong answer, and `verify` names it."""

import errno
import re
import shutil
import signal
import subprocess
import sys

import networkx
import numpy as np
import pytest

import extsearch
from extsearch.store import lookup, publish
from extsearch.store.group_writer import ArrayWriter, GroupWriter
from extsearch.store.index.reader import IndexFault, open_index
from extsearch.store.index.writer import IndexWriter
from extsearch.store.reader import OpenStore, Reader
from extsearch.store.settings import settings
from tests.helpers import CLIQUE, HUNG_SECONDS, files_in, run

NOTE = "Going on without the index"


@pytest.fixture
def path(tmp_path, tiny, monkeypatch):
    """Of an indexed store with integer ids and names, and two chunks in most of its arrays."""
    monkeypatch.setattr(settings, "sync_files", False)
    tiny(vertex_chunk=8, edge_chunk=8)
    graph = networkx.lollipop_graph(4, 6)
    networkx.set_node_attributes(graph, dict(enumerate(["Al B", *"cdefghijk"])), "name")
    extsearch.convert(graph, tmp_path / "store", index=True)
    return tmp_path / "store"


def answers(path):
    store = extsearch.open(path)
    reader = Reader(OpenStore(path))
    found = [lookup.rank_of(reader, wanted) for wanted in (0, 9, "C", "K", "al b")]
    found += [lookup.ranks_starting_with(reader, start, 5) for start in "bgh"]
    found.append([one.influence for one in store.search(1, None, containing=9, closest=True)])
    return list(store.profile()), list(store.vertex_table()), found


def later_neighbours(path):
    """Those of every vertex, or None if the index was set aside."""
    reader = Reader(OpenStore(path))
    if index := open_index(reader):
        try:
            spans = index.later_spans(np.arange(10, dtype=np.uint32))
            return [index.later_neighbours(span).tolist() for span in spans]
        except IndexFault:
            assert open_index(reader) is None
    return None


def test_damage_to_any_file_is_noted_and_named(path, caplog):
    expected, later = answers(path), later_neighbours(path)
    files = {key: content for key, content in files_in(path).items() if key.startswith("index/")}
    for number, (key, content) in enumerate(sorted(files.items())):
        alike = (data for name, data in files.items() if name[:-1] == key[:-1] and data != content)
        swapped = next(
            alike, files["index/degrees/c/0" if "degrees" not in key else "index/cores/c/0"]
        )
        flipped = content[:20] + bytes([content[20] ^ 4]) + content[21:]
        for way, damaged in enumerate((None, content[:-2], flipped, swapped)):
            (path / key).unlink()
            if damaged is not None:
                (path / key).write_bytes(damaged)
            caplog.clear()
            assert answers(path) == expected
            assert later_neighbours(path) in (later, None)
            assert key in caplog.text and NOTE in caplog.text
            if way == number % 12 or key == "index/zarr.json":  # `verify` is slow
                with pytest.raises(extsearch.StoreError, match=f"{re.escape(key)} .* the index"):
                    extsearch.open(path).verify()
            (path / key).write_bytes(content)


def test_a_command_notes_a_fault_once_and_indexing_mends_it(path):
    expected = run("vertices", path).stdout
    (path / "index/cores/c/1").write_bytes(b"")
    done = run("vertices", path, "--quiet")
    assert done.stdout == expected and done.stderr.count("note:") == 1
    assert "index/cores/c/1 fails its checksum" in run("verify", path, status=1).stderr
    run("index", path)
    assert "is intact" in run("verify", path).stdout


def test_the_index_of_another_store_is_not_used(path, tmp_path, caplog):
    graph = networkx.lollipop_graph(4, 6)  # as many vertices and edges, in another order
    other = extsearch.convert(graph, tmp_path / "other", weights=list(range(10)))
    expected = list(other.vertex_table())
    shutil.copytree(path / "index", tmp_path / "other/index")
    assert list(other.vertex_table()) == expected and not other.info()["index"]
    assert caplog.text.count("belongs to another store") == 1
    with pytest.raises(extsearch.StoreError, match=r"index/zarr\.json belongs to another store"):
        other.verify()


def test_a_store_that_is_replaced_while_open_says_so(path, caplog):
    old = extsearch.open(path)
    extsearch.convert(CLIQUE, path, force=True, index=True)
    for task in (old.profile, old.index):
        with pytest.raises(extsearch.StoreError, match="was replaced"):
            task()
    assert NOTE not in caplog.text
    extsearch.open(path).verify()
    assert not extsearch.convert(CLIQUE, path, force=True).info()["index"]


@pytest.mark.parametrize("step", ["write_later", "write_cores", "write_lookups", "finish"])
def test_a_store_that_is_replaced_during_the_build_gains_nothing(path, tmp_path, monkeypatch, step):
    original = getattr(IndexWriter, step)

    def after_a_replacement(*arguments):
        extsearch.convert(CLIQUE, path, force=True)
        original(*arguments)

    monkeypatch.setattr(IndexWriter, step, after_a_replacement)
    with pytest.raises(extsearch.StoreError, match="was replaced"):
        extsearch.open(path).index()
    extsearch.convert(CLIQUE, tmp_path / "fresh")
    assert names_in(path) == names_in(tmp_path / "fresh")


def names_in(folder):
    return sorted(str(entry.relative_to(folder)) for entry in folder.rglob("*"))


def test_a_second_build_is_refused_and_a_failed_one_leaves_the_old_index(path, monkeypatch):
    before = names_in(path), files_in(path)

    def fail(_writer):
        with pytest.raises(extsearch.StoreError, match="another run is indexing"):
            extsearch.open(path).index()
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(IndexWriter, "finish", fail)
    with pytest.raises(extsearch.StoreError, match=r"can't be written .* No space left"):
        extsearch.open(path).index()
    assert (names_in(path), files_in(path)) == before


def test_it_is_replaced_on_a_file_system_that_cannot_swap(path, monkeypatch):
    before = files_in(path)
    (path / "index/cores/c/0").unlink()
    monkeypatch.setattr("extsearch.store.index.publish.swap", lambda *_folders: False)
    extsearch.open(path).index()
    assert files_in(path) == before


@pytest.mark.parametrize(("name", "moment"), [("SIGKILL", 12), ("SIGKILL", -4), ("SIGTERM", 12)])
def test_a_killed_build_leaves_a_whole_index_or_none(path, name, moment):
    def interrupted(moment):
        command = [sys.executable, "-m", "tests.interrupted", name, str(moment), "index", path]
        return subprocess.run(command, capture_output=True, text=True, timeout=HUNG_SECONDS)

    expected = answers(path)
    shutil.rmtree(path / "index")
    if moment < 0:  # counted from the end
        moment += int(interrupted(0).stdout)
        shutil.rmtree(path / "index")
    assert interrupted(moment).returncode in (-signal.Signals[name], 128 + signal.Signals[name])
    assert (path / publish.INDEX_BUILD).exists() == (name == "SIGKILL")
    assert answers(path) == expected
    extsearch.open(path).verify()
    extsearch.open(path).index()
    assert extsearch.open(path).info()["index"] and not list(path.glob(".*"))


def test_a_file_of_the_user_is_never_destroyed(path):
    (path / "index/notes.txt").write_text("mine")
    for task in (extsearch.open(path).index, lambda: extsearch.convert(CLIQUE, path, force=True)):
        with pytest.raises(extsearch.StoreError, match=r"notes\.txt is not part of the store"):
            task()
    assert (path / "index/notes.txt").read_text() == "mine"


@pytest.mark.parametrize(
    "array",
    "later later_offsets degrees cores core_vertices core_edges sorted_ids id_ranks least_id_ranks "
    "earlier_ties key_offsets key_bytes key_ranks least_key_ranks".split(),
)
def test_verify_checks_the_values(path, monkeypatch, array):
    """The index is written with one wrong entry, under right checksums."""
    begin = GroupWriter.begin

    def forging(self, name, chunk):
        honest = begin(self, name, chunk)

        def submit(values, index):
            values[0] += index == 0
            honest._submit(values, index)

        return ArrayWriter(name, chunk, submit) if name == f"index/{array}" else honest

    monkeypatch.setattr(GroupWriter, "begin", forging)
    extsearch.open(path).index()
    with pytest.raises(extsearch.StoreError, match=r"index/\w+ (disagrees|is out of order)"):
        extsearch.open(path).verify()
