"""Rows that are not one edge each."""

import io
import os
import subprocess
import sys

import networkx
import numpy as np
import pandas
import pytest

import extsearch
from extsearch.api.tables import read_table
from extsearch_converters.settings import settings
from tests.converters.understanding import GRAPHS, mends_in, spelled, two_sided, understand_text
from tests.refusals import refused

SMALL = GRAPHS["small, sorted"]
KARATE = networkx.Graph(SMALL)


def lists(edges, row, gap=" ", spell=str):
    around = {}
    for u, v in edges:
        around.setdefault(u, []).append(v)
        around.setdefault(v, [])
    lines = (
        row.format(u=spell(u), all=gap.join(map(spell, around[u])), degree=len(around[u])).rstrip()
        for u in sorted(around)
    )
    return "\n".join(lines) + "\n"


def sif(edges, gap):
    content = lists(edges, gap.join(["{u}", "pp", "{all}"]), gap, "G{}".format)
    return content.replace(f"{gap}pp\n", "\n")


def matrix(edges):
    graph = networkx.Graph(edges)
    return networkx.to_numpy_array(graph, sorted(graph), int)


def saved(array, **options):
    np.savetxt(content := io.StringIO(), array, **options)
    return content.getvalue()


def labelled(edges):
    labels = [f"G{at}" for at in range(len(matrix(edges)))]
    return pandas.DataFrame(matrix(edges), labels, labels)


def tagged(edges):
    vertices = sorted({end for edge in edges for end in edge})
    lines = [f"t {len(vertices)} {len(edges)}", *(f"v {at} 0" for at in vertices)]
    return "\n".join([*lines, *(f"e {u} {v} 0" for u, v in edges)])


NUMBERED = {
    "list": lambda edges: lists(edges, "{u} {all}"),
    "list, commas": lambda edges: lists(edges, "{u},{all}", ","),
    "list, colon": lambda edges: lists(edges, "{u}: {all}"),
    "list, in a column": lambda edges: lists(edges, "{u}\t{all}", ","),
    "list, in brackets": lambda edges: "node,neighbours\n" + lists(edges, '{u},"[{all}]"', ", "),
    "list, with degrees": lambda edges: lists(edges, "{u} {degree} {all}"),
    "two rows": lambda edges: "".join(
        " ".join(map(str, row)) + "\n" for row in zip(*edges, strict=True)
    ),
    "two rows, pandas": lambda edges: pandas.DataFrame(np.array(edges).T).to_csv(),
    "two rows, labelled": lambda edges: pandas.DataFrame(edges, columns=["u", "v"]).T.to_csv(
        header=False
    ),
    "t, v and e": tagged,
    "matrix": lambda edges: saved(matrix(edges), fmt="%d"),
    "matrix, floats": lambda edges: saved(matrix(edges) / 3, delimiter=",", fmt="%.2e"),
    "matrix, upper": lambda edges: saved(np.triu(matrix(edges)), fmt="%d", delimiter="\t"),
    "matrix, its size": lambda edges: f"{len(matrix(edges))}\n" + saved(matrix(edges), fmt="%d"),
    "matrix, trailing commas": lambda edges: saved(
        matrix(edges), fmt="%d", delimiter=",", newline=",\n"
    ),
    "matrix, pandas": lambda edges: pandas.DataFrame(matrix(edges)).to_csv(),
}
NAMED = {
    "list": lambda edges: lists(edges, "{u} {all}", spell="G{}".format),
    "list, in a column": lambda edges: (
        "name,friends\n" + lists(edges, "{u},{all}", ";", "G{}".format)
    ),
    "matrix, trailing commas": lambda edges: labelled(edges).to_csv().replace("\n", ",\n"),
    "matrix, NA": lambda edges: labelled(edges).to_csv().replace(",0", ",NA"),
    "sif": lambda edges: sif(edges, " "),
    "sif, tabs": lambda edges: sif(edges, "\t"),
    "matrix": lambda edges: labelled(edges).to_csv(),
    "matrix, empty cells": lambda edges: labelled(edges).to_csv(sep=";").replace(";0", ";"),
    "matrix, header": lambda edges: labelled(edges).to_csv(index=False),
    "matrix, row labels": lambda edges: labelled(edges).to_csv(header=False),
    "matrix, r": lambda edges: labelled(edges).to_csv(sep=" ", index_label=False),
}


def builds(shape):
    if "matrix" in shape:
        return ["small, sorted", "dense, sorted"]
    return ["small, sorted", "dense, sorted", "sparse, shuffled", "hubs, sorted", "grid, sorted"]


@pytest.mark.parametrize("shape", NUMBERED)
def test_shapes_of_integers(tmp_path, shape):
    for name in builds(shape):
        edges = GRAPHS[name]
        assert understand_text(tmp_path, NUMBERED[shape](edges)).graph == spelled(edges), name


@pytest.mark.parametrize("shape", NAMED)
def test_shapes_of_names(tmp_path, shape):
    for name in builds(shape):
        expected = spelled((f"G{u}", f"G{v}") for u, v in GRAPHS[name])
        assert understand_text(tmp_path, NAMED[shape](GRAPHS[name])).graph == expected, name


@pytest.mark.parametrize("shape", NUMBERED)
@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_rows_that_span_blocks(tmp_path, monkeypatch, shape, ending):
    monkeypatch.setattr(settings, "cell_block_bytes", 7)
    content = NUMBERED[shape](SMALL).replace("\n", ending)
    assert understand_text(tmp_path, content).graph == spelled(SMALL)


@pytest.mark.parametrize("shape", ["list", "two rows"])
def test_a_row_may_be_longer_than_any_other_line(tmp_path, shape):
    edges = [(10**60, 10**60 + at) for at in range(1, 18_000)]
    assert understand_text(tmp_path, NUMBERED[shape](edges)).graph == spelled(edges)


def test_a_symmetric_matrix_is_not_labelled_by_its_first_row(tmp_path):
    distances = np.abs(np.subtract.outer(*[[0, 3, 7, 12, 20]] * 2))
    found = understand_text(tmp_path, saved(distances, fmt="%d"))
    assert found.graph == spelled(networkx.complete_graph(5).edges)


CHAIN = [(u, v) for u in range(40) for v in range(u + 1, u + 2 + u % 2)]
RING = [(u, (u + step) % 30) for u in range(30) for step in (1, 2, 5)]
OBLONG = np.array([[1, 0, 0, 1, 0], [0, 1, 0, 1, 0], [0, 0, 1, 0, 1], [1, 1, 0, 0, 1]])
CELLS = np.argwhere(OBLONG).tolist()
ENTRIES = "".join(f"{u + 1} {v + 1}\n" for u, v in CELLS)


@pytest.mark.parametrize(
    ("content", "readings"),
    [
        (
            "".join(f"{u} {u + 1}" + f" {u + 2}" * (u % 2) + "\n" for u in range(40)),
            [spelled(CHAIN), spelled((u, u + 1) for u in range(40))],
        ),
        (lists(RING, "{u} {all}"), [spelled(RING), spelled(RING[::3])]),
        ("1 2\n1 3\n4\n", [spelled([(1, 2), (1, 3)], [4])]),
        (saved(OBLONG, fmt="%d"), [two_sided(CELLS)]),
        (
            pandas.DataFrame(OBLONG, [*"abcd"], [*"vwxyz"]).to_csv(),
            [two_sided(("abcd"[u], "vwxyz"[v]) for u, v in CELLS)],
        ),
        ("% bip unweighted\n" + ENTRIES, [two_sided(np.add(CELLS, 1))]),
        ("%%MatrixMarket matrix coordinate\n4 5 9\n" + ENTRIES, [two_sided(np.add(CELLS, 1))]),
        (":START_ID(A),:END_ID(B)\n1,1\n", [two_sided([(1, 1)])]),
        ("a b c\nb d\n", [spelled([("a", "b"), ("b", "d")])]),
    ],
    ids=lambda value: repr(value)[:24] if isinstance(value, str) else "",
)
def test_each_mend_in_a_refusal_gives_the_reading_that_it_offers(tmp_path, content, readings):
    with pytest.raises(extsearch.InputError) as refusal:
        understand_text(tmp_path, content)
    mends = mends_in(refusal.value.args[0])
    assert [understand_text(tmp_path, content, **mend).graph for mend in mends] == readings


@pytest.mark.parametrize(
    ("content", "format", "words"),
    [
        ("t # 0\nv 0 1\nv 1 1\ne 0 1 0\nt # 1\nv 0 1\n", None, "line 5: a second graph"),
        ("t 2 3\nv 0 1\nv 1 1\ne 0 1\n", None, "line 1: declares 3 edges"),
        ("0 1 0\n1 0\n0 1 0\n", "matrix", "line 2: has 2 cells"),
        ("0 1 0\n1 0 x\n0 1 0\n", "matrix", "line 2: 'x' is not a number"),
        (",a,b\na,0,1\nc,1,0\n", "matrix", "the row 'c' has no column"),
        (lists(SMALL, "{u} {all} -1"), None, "end in -1"),
        (lists(SMALL, "{u} {all}").replace(" ", " x:"), None, "with weights"),
        (
            "\n".join(" ".join(map(str, KARATE[u])) for u in range(34)),
            None,
            "without their vertices",
        ),
        ("\n".join(networkx.generate_multiline_adjlist(KARATE)), None, "a line for each neighbour"),
        ("".join("0 " * at + "1\n" for at in range(9)), None, "half of a matrix"),
        (saved(np.array([(u, v, 1) for u, v in SMALL]).T, fmt="%d"), None, "too wide"),
        (labelled(SMALL).to_csv().replace("G1,1", "G1,x"), None, "line 3: 'x' is not a number"),
        ('// c\n{"u": 1, "v": 2}\n', None, "JSON below a comment"),
        (repr(SMALL), None, "too wide"),
        ("1-2\n" * 30, None, "line 1: .*--delimiter"),
        ("a pp b\nc pp\n", "sif", "line 2: .*no neighbour"),
        ('1 2 3\n2 "3\n', "adjlist", "line 2: a quote"),
        (b"1 2 3\n2 \0\n", "adjlist", "line 2: .*NUL"),
        ("7 " * 70_000 + "\n1 2\n", None, "line 2: .*as many targets"),
    ],
    ids=lambda value: repr(value)[:24],
)
def test_bad_shapes(tmp_path, content, format, words):
    with refused(words):
        understand_text(tmp_path, content, format=format)


@pytest.mark.parametrize(
    ("content", "rows"),
    [
        (b"gamma\n3\n\n4\n", [(1, ["gamma"]), (2, ["3"]), (4, ["4"])]),
        (
            b"# a, b; c\r\nGamma;min influence\r\n#\r\n;\r\n3; 0,5\r\n",
            [(2, ["Gamma", "min influence"]), (5, ["3", "0,5"])],
        ),
        (
            'name,gamma,k\n"Zoë, ""a""",3,\n,4,5'.encode("utf-16"),
            [(1, ["name", "gamma", "k"]), (2, ['Zoë, "a"', "3", ""]), (3, ["", "4", "5"])],
        ),
        ("gamma\tname\n3\tZoë M\n".encode("cp1252"), [(1, ["gamma", "name"]), (2, ["3", "Zoë M"])]),
        (b"", []),
    ],
)
def test_small_tables(tmp_path, content, rows):
    (tmp_path / "queries").write_bytes(content)
    assert read_table(tmp_path / "queries", "gamma") == rows


def test_small_tables_in_the_c_locale(tmp_path):
    (tmp_path / "queries").write_bytes("gamma,name\n3,Zoë\n".encode())
    program = (
        "from pathlib import Path; from extsearch.api.tables import read_table; "
        "print(ascii(read_table(Path('queries'), 'gamma')[1]))"
    )
    plain = {**os.environ, "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    printed = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, env=plain)
    assert printed == b"(2, ['3', 'Zo\\xeb'])\n"


def test_small_tables_that_cannot_be_read(tmp_path):
    with refused("absent.*check the path"):
        read_table(tmp_path / "absent", "gamma")
    (tmp_path / "queries").write_text('gamma,name\n3,"a\n')
    with refused("line 2: a quote"):
        read_table(tmp_path / "queries", "gamma")
