"""Every output format, through the real command."""

import csv
import io
import json
import re

import igraph
import networkx
import pytest

import extsearch
from tests.helpers import cli, random_graph

NASTY = ["\x1b[2J", "two\nlines", "=1+1", "@x", "-x", 'a"<&>', "\x9b\u2028\u202e", "$\\frac{$"]


@pytest.fixture(scope="module")
def nasty(tmp_path_factory):
    graph = networkx.complete_graph(NASTY)
    networkx.set_node_attributes(graph, {id: f"+{id}" for id in NASTY[:3]}, "name")
    path = tmp_path_factory.mktemp("nasty") / "store"
    extsearch.convert(graph, path, weights=range(len(NASTY), 0, -1))
    return path


def test_the_table_is_cut_and_says_how_little_was_read(social, tmp_path):
    lines = cli(
        "query", social, "--gamma", 8, "-k", 40, "--stats", tmp_path / "s"
    ).stdout.splitlines()
    stats, expected = json.loads((tmp_path / "s").read_text()), extsearch.open(social).search(8, 40)
    assert len(lines) == 42 and max(map(len, lines)) <= 120
    for line, found in zip(lines[1:-1], expected, strict=True):
        shown = [int(id) for id in re.findall(r"\d+", line.split(None, 5)[5].partition(" and")[0])]
        assert shown == found.members[: len(shown)]
        assert len(shown) == found.size or line.endswith(f"and {found.size - len(shown)} more")
    assert f"Loaded {stats['edges_loaded']:,} of" in lines[-1]


@pytest.mark.parametrize("format", ["table", "jsonl", "csv", "graphml"])
def test_ids_cannot_drive_the_terminal_or_break_a_line(nasty, format):
    output = cli("query", nasty, "--gamma", 7, "--format", format).stdout
    assert not re.search("[\0-\x09\x0b-\x1f\x7f-\x9f\u2028\u202e]", output)
    assert output.count("\n") == {"table": 3, "jsonl": 1, "csv": 9, "graphml": 45}[format]
    if format == "jsonl":
        assert json.loads(output)["members"] == NASTY
        assert json.loads(output)["names"][1:4] == ["+two\nlines", "+=1+1", None]


def test_csv_reads_back_and_holds_no_formula(social, nasty, tmp_path):
    cli("query", social, "--gamma", 4, "-k", 3, "-o", tmp_path / "out.csv")
    with (tmp_path / "out.csv").open() as file:
        rows = [(int(r["rank"]), float(r["influence"]), int(r["id"])) for r in csv.DictReader(file)]
    search = extsearch.open(social).search(4, 3)
    assert rows == [(one.rank, one.influence, id) for one in search for id in one.members]
    rows = list(
        csv.DictReader(io.StringIO(cli("query", nasty, "--gamma", 7, "--format=csv").stdout))
    )
    assert [row["id"] for row in rows[2:6]] == ["'=1+1", "'@x", "'-x", 'a"<&>']
    assert rows[2]["name"] == "'+=1+1"


@pytest.mark.parametrize("cohesion", ["core", "truss"])
@pytest.mark.parametrize("seed", [0, 12])
def test_graphml_reads_back(tmp_path, cohesion, seed):
    edges, weights = random_graph(seed)
    store = extsearch.convert(edges, tmp_path / "store", weights=weights)
    out = tmp_path / "out.graphml"
    cli("query", tmp_path / "store", "--gamma", 3, "--cohesion", cohesion, "-k", 6, "-o", out)
    found = list(store.search(3, 6, cohesion=cohesion))
    graph = networkx.read_graphml(out, node_type=int)
    best = {id: one.rank for one in reversed(found) for id in one.members}
    assert dict(graph.nodes(data="community")) == best != {}
    assert dict(graph.nodes(data="weight")) == {id: weights[id] for id in best}
    expected = {frozenset(edge) for one in found for edge in one.to_networkx().edges}
    assert set(map(frozenset, graph.edges)) == expected
    assert igraph.Graph.Read_GraphML(str(out)).ecount() == len(expected)


def test_graphml_keeps_awkward_ids_and_names(nasty):
    graph = networkx.parse_graphml(cli("query", nasty, "--gamma", 7, "--format=graphml").stdout)
    assert list(graph) == ["\\x1b[2J", *NASTY[1:]]
    assert graph.nodes["two\nlines"]["label"] == "+two\nlines"


@pytest.mark.parametrize(("suffix", "magic"), [("png", b"\x89PNG"), ("pdf", b"%PDF")])
def test_plot_of_large_communities(social, tmp_path, suffix, magic):
    cli("plot", social, "--gamma", 2, "-k", 150, "-o", tmp_path / f"out.{suffix}")
    assert (tmp_path / f"out.{suffix}").read_bytes().startswith(magic)


def test_plot_labels_are_not_markup(nasty, tmp_path):
    cli("plot", nasty, "--gamma", 1, "-o", tmp_path / "out.svg")
    assert "down to $\\frac{$" in (tmp_path / "out.svg").read_text()
