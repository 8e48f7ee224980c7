"""The table fits, and says what each community is or adds."""

import itertools
import json
import re

import networkx
import pytest

import extsearch
from extsearch.output.text import width_of
from extsearch.store.settings import settings as store_settings
from tests.helpers import CLIQUE, run


def rows(table):
    """Each community's numbers and its text, unwrapped; and the closing lines."""
    body, closing = table.split("Loaded")
    found = re.split(r"\n(?= {0,3}\d+  )", body)[1:]
    return [" ".join(row.split()).split(" ", 4) for row in found], " ".join(closing.split())


@pytest.mark.parametrize("width", [30, 50, 80, 200])
def test_it_fits_and_names_everyone(tmp_path, monkeypatch, width):
    monkeypatch.setenv("COLUMNS", str(width))
    graph = networkx.relabel_nodes(networkx.les_miserables_graph(), {"Javert": "沙威" * 6})
    store = extsearch.convert(graph, tmp_path / "store")
    table = run("query", store.address, "--gamma", 4).stdout
    assert max(map(width_of, table.splitlines())) <= width
    assert all(member in table for member in list(store.search(4))[-1].members)


def test_it_shows_what_each_adds_and_cuts_long_lists(social, tmp_path):
    done = run(
        "query", social, "--gamma", 20, "-k", 5, "--containing=60", "--stats", tmp_path / "s"
    )
    (first, *later), closing = rows(done.stdout)
    best, *others = extsearch.open(social).search(20, 5, containing=60)
    assert first[4] == f"{', '.join(map(str, best.members[:12]))} and {best.size - 12} more"
    for row, found in zip(later, others, strict=True):
        assert row[4] == f"{found.rank - 1}, plus {', '.join(map(str, found.new_members))}"
        assert row[2:4] == [f"{found.size:,}", f"{found.edges:,}"]
    assert closing.startswith(f"{json.loads((tmp_path / 's').read_text())['edges_loaded']:,} of")
    whole = rows(
        run("query", social, "--gamma", 20, "-k", 2, "--containing=60", "--members=all").stdout
    )[0]
    assert whole[1][4] == ", ".join(map(str, others[0].members))


def test_many_children_are_counted(tmp_path):
    pairs = [(2 * at, 2 * at + 1) for at in range(9)]
    edges = [*pairs, *((99, u) for u, _ in pairs)]
    extsearch.convert(edges, tmp_path / "s", weights={99: 0}, default_weight=1)
    last = rows(run("query", tmp_path / "s", "--gamma", 1).stdout)[0][-1]
    assert last[4] == "1, 2, 3, 4, 5, and 4 more, plus 99"


@pytest.mark.parametrize("index", [False, True])
def test_reading_more_than_the_store_is_explained(tmp_path, tiny, monkeypatch, index):
    tiny(edge_chunk=64, edge_room=4000)
    extsearch.convert(list(itertools.combinations(range(200), 2)), tmp_path / "s", index=index)
    monkeypatch.setattr(store_settings, "most_cached_edge_bytes", 0)
    closing = rows(run("query", tmp_path / "s", "--gamma", 199).stdout)[1]
    assert "more than the store's" in closing and "--memory" in closing


def test_what_is_read_of_an_index_is_not_called_reading_again(tmp_path):
    store = extsearch.convert(CLIQUE, tmp_path / "store", index=True)
    closing = " ".join(run("query", store.address, "--around", 1).stdout.split())
    assert "the store and its index" in closing and "more than once" not in closing
