"""What other libraries write: JSON, workbooks, arrays, and graph files with attributes."""

import io
import json

import networkx
import numpy as np
import openpyxl
import pandas
import pytest
import scipy.sparse

import extsearch
from extsearch_converters.reading import DIRECTIONS, EDGE_VALUES
from tests.converters.understanding import (
    GRAPHS,
    mends_in,
    spelled,
    two_sided,
    understand,
    understand_text,
)
from tests.helpers import CLIQUE, convert_bytes
from tests.refusals import refused

EDGES = GRAPHS["small, shuffled"]
GRAPH = networkx.relabel_nodes(networkx.Graph(EDGES), "é{}".format)
PLACES = {vertex: at for at, vertex in enumerate(GRAPH)}
LINKS = [{"source": u, "target": v, "w": float("nan")} for u, v in GRAPH.edges]
BY_POSITION = [{"source": PLACES[u], "target": PLACES[v]} for u, v in GRAPH.edges]
CYTOSCAPE = networkx.cytoscape_data(GRAPH)
DOCUMENTS = {
    "node-link": {"nodes": [{"id": vertex} for vertex in GRAPH], "edges": LINKS},
    "by position": {"links": BY_POSITION, "nodes": [{"id": vertex} for vertex in GRAPH]},
    "by name": {"nodes": [{"name": vertex} for vertex in GRAPH], "links": LINKS},
    "cytoscape": CYTOSCAPE,
    "cytoscape.js": CYTOSCAPE["elements"]["nodes"] + CYTOSCAPE["elements"]["edges"],
    "json graph format": {"graph": {"nodes": {vertex: {} for vertex in GRAPH}, "edges": LINKS}},
    "vis.js": {"edges": [{"id": 1, "from": u, "to": v} for u, v in GRAPH.edges]},
    "records": LINKS,
    "pairs": list(GRAPH.edges),
}


@pytest.mark.parametrize("name", DOCUMENTS)
@pytest.mark.parametrize("indent", [None, 2])
def test_json(tmp_path, name, indent):
    content = json.dumps(DOCUMENTS[name], indent=indent)
    assert understand_text(tmp_path, content).graph == spelled(GRAPH.edges)


def test_d3_nodes_without_ids_are_numbered_and_named(tmp_path):
    content = json.dumps({"nodes": [{"name": vertex} for vertex in GRAPH], "links": BY_POSITION})
    found = understand_text(tmp_path, content)
    assert found.graph == spelled(link.values() for link in BY_POSITION)
    assert found.names == {str(at): vertex for vertex, at in PLACES.items()}


@pytest.mark.parametrize(
    ("record", "options"),
    [
        (lambda u, v: {"kind": "a", "src": u, "dst": v}, {}),
        (lambda u, v: {"at": "2020-01-02", "payer": u, "tags": [1], "payee": v}, {}),
        (lambda u, v: {"a": 1, "b": 2, "c": u, "d": v}, {"columns": "c,d"}),
        (lambda u, v: [u, v, 0.5], {}),
    ],
)
def test_json_lines(tmp_path, record, options):
    content = "\n".join(json.dumps(record(u, v)) for u, v in EDGES)
    assert understand_text(tmp_path, content, **options).graph == spelled(EDGES)


def test_ntriples(tmp_path, caplog):
    content = (
        '# c\n<http://a/\\u00e9> <p> _:b.1 .\n_:b.1 <p> "x \\" <y> ."@en .\n'
        '_:b.1 <p> "1"^^<int> .\n_:b.1\t<p>\t<http://a/c#d> <graph>.\n'
    )
    with caplog.at_level("INFO", "extsearch"):
        store = convert_bytes(tmp_path, content)
    assert next(store.search(1, None, min_influence=0)).members[0] == "_:b.1"
    assert "skipped 2 literals" in caplog.text
    expected = spelled([("http://a/é", "_:b.1"), ("_:b.1", "http://a/c#d")])
    assert understand_text(tmp_path, content).graph == expected


def workbook(sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def test_a_workbook_gives_edges_and_weights_from_their_sheets(tmp_path):
    nodes = [("Id", "h"), *((f"#{v}", v + 0.5) for v in range(1, 5))]
    edges = [["Friends"], [], ("Note", "Source", "Target")]
    edges += [('a\t"b"', f"#{u}", f"#{v}") for u, v in CLIQUE]
    content = workbook({"People": nodes, "Friendships": edges})
    store = convert_bytes(tmp_path, content, "g.xlsx", weights=tmp_path / "g.xlsx", format="xlsx")
    found = next(store.search(3))
    assert (found.influence, found.members) == (1.5, ["#4", "#3", "#2", "#1"])


def test_bad_workbooks(tmp_path):
    with refused("line 3: '#N/A' is a spreadsheet's error"):
        understand_text(tmp_path, workbook({"a": [(1.0, 2), (2, 3), ("#N/A", 4)]}))
    with refused("no filled sheet"):
        understand_text(tmp_path, workbook({}))
    with refused("not an Excel workbook"):
        understand_text(tmp_path, "1 2\n", format="xlsx")
    with refused("too small for reading", extsearch.BudgetError):
        convert_bytes(tmp_path, workbook({"a": CLIQUE}), memory="8M")


def as_bytes(save, *arrays, **named):
    save(content := io.BytesIO(), *arrays, **named)
    return content.getvalue()


PAIRS = np.array(EDGES)
SPARSE = scipy.sparse.coo_array((np.ones(len(PAIRS)), PAIRS.T), (34, 34))
ARRAYS = {
    "pairs": as_bytes(np.save, PAIRS.astype(">u2")),
    "pairs, by column": as_bytes(np.save, np.asfortranarray(PAIRS)),
    "edge index": as_bytes(np.save, np.ascontiguousarray(PAIRS.T)),
    "edge index, by column": as_bytes(np.save, PAIRS.T),
    "weighted": as_bytes(np.save, np.column_stack([PAIRS, np.full(len(PAIRS), 0.5)])),
    "strings": as_bytes(np.save, PAIRS.astype(str)),
    "dense": as_bytes(np.save, SPARSE.toarray() > 0),
    "archive": as_bytes(np.savez_compressed, x=np.eye(2), edge_index=PAIRS.T),
    **{f: as_bytes(scipy.sparse.save_npz, SPARSE.asformat(f)) for f in ("coo", "csr", "csc")},
}


@pytest.mark.parametrize("name", ARRAYS)
def test_arrays(tmp_path, name):
    assert understand_text(tmp_path, ARRAYS[name]).graph == spelled(EDGES)
    with refused("truncated"):
        understand_text(tmp_path, ARRAYS[name][:-9])


@pytest.mark.parametrize("save", [np.save, scipy.sparse.save_npz])
def test_oblong_arrays_are_bipartite(tmp_path, save):
    matrix = scipy.sparse.csc_array(np.eye(4, 5) + np.eye(4, 5, 1))
    content = as_bytes(save, matrix.toarray() if save is np.save else matrix)
    with refused("4 by 5.*--bipartite"):
        understand_text(tmp_path, content)
    expected = two_sided(np.argwhere(matrix.toarray()))
    assert understand_text(tmp_path, content, bipartite=True).graph == expected


def test_the_mends_for_a_small_square_array(tmp_path):
    content = as_bytes(np.save, np.array([[0, 1, 0], [0, 0, 1], [0, 0, 0]]))
    with refused("two ways") as refusal:
        understand_text(tmp_path, content)
    mends = mends_in(refusal.value.args[0])
    readings = [understand_text(tmp_path, content, **mend).graph for mend in mends]
    assert readings == [spelled([(0, 1), (1, 2)]), spelled([(0, 1)])]


CSR = {"shape": [2, 2], "data": [1, 1], "indices": [1, 0], "indptr": [0, 1, 2]}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (as_bytes(np.save, np.array([[1, None]])), "not numbers"),
        (as_bytes(np.save, np.arange(4)), "shape"),
        (as_bytes(np.savez, a=PAIRS, b=PAIRS), "holds 'a, b'"),
        (as_bytes(np.savez, **CSR | {"indices": [1, 2]}), "outside its shape"),
        (as_bytes(np.savez, **CSR | {"indptr": [0, 3, 2]}), "disagree"),
        (as_bytes(scipy.sparse.save_npz, scipy.sparse.eye_array(3)), "tocsr"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_arrays(tmp_path, content, words):
    with refused(words):
        understand_text(tmp_path, content)


def test_parquet_columns_are_chosen_by_evidence(tmp_path):
    frame = pandas.DataFrame(EDGES, columns=["payer", "payee"])
    frame.insert(0, "when", pandas.date_range("2020", periods=len(frame)))
    frame.to_parquet(tmp_path / "a")
    assert understand(tmp_path / "a").graph == understand(frame).graph == spelled(EDGES)


WRITERS = [networkx.write_graphml, networkx.write_gexf, networkx.write_gml]


@pytest.mark.parametrize("write", WRITERS)
def test_a_node_attribute_gives_weights(tmp_path, write):
    graph = networkx.complete_graph(4)
    networkx.set_node_attributes(graph, {0: 2.5, 1: 9.0, 2: 4.0}, "papers")
    networkx.set_edge_attributes(graph, 7.0, "papers")
    write(graph, path := tmp_path / "graph")
    options = {"weights": path, "default_weight": 3}
    found = next(
        extsearch.convert(path, tmp_path / "a", weight_column="Papers", **options).search(3)
    )
    assert (found.influence, found.members) == (2.5, [1, 2, 3, 0])
    with refused("no node has an attribute called 'h'.*--weight-column"):
        extsearch.convert(path, tmp_path / "b", weight_column="h", **options)


def test_an_attributes_default_is_a_weight(tmp_path):
    content = (
        '<graphml><key id="d" for="node" attr.name="h"><default>2</default></key><graph>'
        '<node id="a"/><node id="b"><data key="d">1</data></node><edge source="a" target="b"/>'
        "</graph></graphml>"
    )
    store = convert_bytes(tmp_path, content, "g", weights=tmp_path / "g", weight_column="h")
    assert next(store.search(1)).members == ["a", "b"]


@pytest.mark.parametrize("write", [*WRITERS, networkx.write_pajek])
def test_ignored_directions_and_values_are_known(tmp_path, write):
    write(networkx.DiGraph([("a", "b", {"weight": 2})]), tmp_path / "graph")
    assert understand(tmp_path / "graph").ignored == {DIRECTIONS, EDGE_VALUES}
    with refused("--bipartite is for tables", extsearch.UsageError):
        understand(tmp_path / "graph", bipartite=True)


def test_a_two_mode_pajek_matrix(tmp_path):
    found = understand_text(tmp_path, "*Vertices 5 2\n*Matrix\n1 0 1\n0 1 0\n")
    assert found.graph == spelled([(1, 3), (1, 5), (2, 4)])


@pytest.mark.parametrize(
    ("comment", "content"),
    [
        ("% x", "*Vertices 2\n*Edges\n1 2"),
        ("c x", "p edge 2 1\ne 1 2"),
        ("# x", "graph [ edge [ source 1 target 2 ] ]"),
        ("% x", "2 1\n2\n1\n"),
    ],
)
def test_a_format_is_known_behind_any_comments(tmp_path, comment, content):
    assert understand_text(tmp_path, f"{comment}\n" * 50_000 + content).graph == spelled([(1, 2)])
