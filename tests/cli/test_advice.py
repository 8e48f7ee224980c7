"""What stderr says of an answer, and that following it helps."""

import itertools
import os

import pytest

import extsearch
from tests.helpers import jsonl, run, svg_texts

#  a - b - c - d are a clique, and so are w - x - y - z. d - e - w join them; f hangs on a.
EDGES = [
    *itertools.combinations("abcd", 2),
    *itertools.combinations("wxyz", 2),
    "de",
    "ew",
    "af",
    "gg",
]


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("advice")
    weights = dict(zip("abcwxydzefg", range(11, 0, -1), strict=True))
    extsearch.convert(list(map(tuple, EDGES)), folder / "store", weights=weights)
    (folder / "some.txt").write_text("a 1\nb 2\nc 3\ne 4\n")
    return folder / "store"


@pytest.mark.parametrize(
    ("flags", "words", "mend"),
    [
        ("--gamma 4", "at --gamma 4; try a lower one", "--gamma 3"),
        (
            "--gamma 2 --min-influence 10",
            "of influence 10 or more; lower --min-influence",
            "--gamma 2",
        ),
        ("--gamma 2 --min-influence 99", "no vertex weighs over 11", "--gamma 2"),
        ("--gamma 4 --min-influence 0", "at --gamma 4; try a lower one", "--gamma 3"),
        (
            "--gamma 2 --containing f",
            "'f' has only 1 neighbour, and a member needs 2",
            "--gamma 1 --containing f",
        ),
        ("--gamma 1 --containing g", "'g' has no neighbours", "--gamma 1"),
        ("--gamma 4 --containing a", "too few of its 4 neighbours", "--gamma 3 --containing a"),
        (
            "--gamma 3 --containing a --containing z",
            "'a' and 'z' are in separate ones",
            "--gamma 2 --containing a --containing z",
        ),
        (
            "--gamma 2 --containing d --non-containment",
            "drop --non-containment",
            "--gamma 2 --containing d",
        ),
        ("--gamma 2 --containing d --disjoint", "drop --disjoint", "--gamma 2 --containing d"),
        (
            "--gamma 2 --containing a --containing w --disjoint",
            "not in the same group",
            "--gamma 2 --containing a --containing w",
        ),
        (
            "--gamma 2 --containing d --weights some.txt",
            "--weights leaves 'd' out",
            "--gamma 2 --containing d --weights some.txt --default-weight 0",
        ),
        (
            "--gamma 3 --weights some.txt",
            "among the listed vertices",
            "--gamma 2 --weights some.txt",
        ),
    ],
)
@pytest.mark.parametrize("algorithm", ["local", "online-all"])
def test_an_empty_answer_says_why(store, monkeypatch, flags, words, mend, algorithm):
    monkeypatch.chdir(store.parent)
    query = "query", store, "--format=jsonl", "--algorithm", algorithm
    done = run(*query, *flags.split())
    assert done.stdout == "" and words in done.stderr and done.stderr.count("\n") == 1
    assert jsonl(run(*query, *mend.split()).stdout)


def test_a_better_question_is_offered_only_where_there_is_one(social, store):
    assert "--disjoint" in run("query", social, "--gamma", 5).stderr
    assert "--disjoint" in run("query", social, "--gamma", 5, "--non-containment").stderr
    assert "--around" in run("query", social, "--gamma", 5, "--containing", 2000).stderr
    both = "--containing=2000", "--containing=1"
    assert "--closest" in run("query", social, "--gamma", 5, *both).stderr
    assert run("query", social, "--gamma", 5, "--containing", 2000, "--closest").stderr == ""
    assert run("query", social, "--gamma", 5, "--disjoint").stderr == ""
    assert run("query", store, "--gamma", 2, "-k", 4).stderr == ""
    assert "try a lower one" in run("query", social, "--around", 1).stderr
    assert "try a lower one" not in run("query", social, "--around", 1, "--gamma", 5).stderr
    assert run("query", store, "--around", "a").stderr == ""


def test_the_suffix_chooses_the_format(store, tmp_path):
    done = run("query", store, "--gamma", 2, "-o", tmp_path / "out.json", status=2)
    assert ".jsonl, .csv, .parquet, .graphml or .txt" in done.stderr and not os.listdir(tmp_path)
    for name, start in (("out", "rank  "), ("out.TXT", "rank  "), ("out.csv", "rank,")):
        run("query", store, "--gamma", 2, "-o", tmp_path / name)
        assert (tmp_path / name).read_text().startswith(start)
    run("query", store, "--gamma", 2, "-o", tmp_path / "out.json", "--format=jsonl")
    assert jsonl((tmp_path / "out.json").read_text())


def test_compare_and_plot_take_every_question(store, tmp_path, monkeypatch):
    monkeypatch.chdir(store.parent)
    flags = "--gamma 2 --disjoint --closest --containing a --containing b --weights some.txt"
    assert run("compare", store, *flags.split()).stdout.endswith("agree: 1 community.\n")
    for other in ("--around a", "--gamma max --among among.txt"):
        (store.parent / "among.txt").write_text("a\nb\nc\n")
        assert run("compare", store, *other.split()).stdout.endswith("agree: 1 community.\n")
    run("plot", store, *flags.split(), "-o", tmp_path / "out.svg")
    question = "γ = 2; core cohesion; disjoint; around b, a; weights from some.txt; "
    question += "other vertices left out"
    assert question in svg_texts(tmp_path / "out.svg")
