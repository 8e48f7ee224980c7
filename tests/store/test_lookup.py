"""A vertex by its id, its name, or something like them."""

import networkx
import pytest

import extsearch
from extsearch.store import lookup
from extsearch.store.reader import OpenStore, Reader

NAMES = {"arya": "Arya Stark", "Jon": "Jon Snow", "jon": "Jon Arryn", "a": "Jon", "b": "STRASSE"}
NAMES |= {"w1": "Walder", "w2": "Walder", "Émile": "", "c": "arya"}


@pytest.fixture(params=[2, 512])
def id_of(request, tmp_path, tiny, monkeypatch):
    tiny(vertex_chunk=request.param)
    monkeypatch.setattr(lookup, "_WINDOW_BYTES", 4 * request.param)
    monkeypatch.setattr(lookup, "_MOST_COMPARED", 4 * request.param)
    graph = networkx.path_graph(NAMES)
    networkx.set_node_attributes(graph, NAMES, "name")
    extsearch.convert(graph, tmp_path / "store")
    reader = Reader(OpenStore(str(tmp_path / "store")))
    return lambda wanted: lookup.describe(reader, lookup.rank_of(reader, wanted), with_id=True)


def test_an_id_comes_before_a_name_and_both_before_other_cases(id_of):
    assert id_of("Jon") == "'Jon Snow' (id 'Jon')"
    assert id_of("arya") == id_of("Arya Stark") == id_of("aRYA sTARK") == "'Arya Stark' (id 'arya')"
    assert id_of("éMILE") == "'Émile'"
    assert id_of("straße") == "'STRASSE' (id 'b')"


@pytest.mark.parametrize(
    ("wanted", "words"),
    [
        ("Walder", r"\(id 'w.'\), 'Walder' \(id 'w.'\); give the id"),
        ("JON", "could be .*Jon Snow.*Jon Arryn|could be .*Jon Arryn.*Jon Snow"),
        ("Aria Stark", r"did you mean 'Arya Stark'\?"),
        ("Jon Snaw", "did you mean 'Jon Snow'"),
        ("Snow", "did you mean 'Jon Snow'"),
        ("zzzzzz", "'zzzzzz'$"),
        ("", "no vertex with the id or name ''"),
    ],
)
def test_several_matches_or_none(id_of, wanted, words):
    with pytest.raises(extsearch.InputError, match=words):
        id_of(wanted)
