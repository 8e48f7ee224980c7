"""The real command, in real processes."""

import gzip
import json
import os
import pty
import re
import subprocess
import sys

import pytest

import extsearch
from tests import definition
from tests.helpers import CLIQUE, COMMAND, cli, jsonl, random_graph, write_edges


def test_convert_from_a_pipe_then_query(tmp_path):
    edges, _ = random_graph(4)
    content = gzip.compress(write_edges(tmp_path / "e", edges).read_bytes())
    summary = cli("convert", "-", tmp_path / "new/store", "--weights", "degree", stdin=content)
    info = json.loads(cli("info", tmp_path / "new/store", "--json").stdout)
    assert summary.stdout == "" and f"{info['edges']} edges; dropped" in summary.stderr
    weights = definition.degrees(edges)
    for flags, options in (
        ([], {"k": 10}),
        (
            ["--all", "--cohesion=truss", "--non-containment"],
            {"cohesion": "truss", "non_containment": True},
        ),
        (
            [
                "--all",
                "--min-influence=4",
                f"--containing={edges[-1][0]}",
                "--algorithm=online-all",
            ],
            {"min_influence": 4, "containing": edges[-1][0]},
        ),
    ):
        done = cli("query", tmp_path / "new/store", "--gamma", 2, "--format", "jsonl", *flags)
        assert jsonl(done.stdout) == definition.search(edges, weights, 2, **options) != []


def test_too_few_communities_is_no_failure(social):
    done = cli("query", social, "--gamma", 500, "--format", "jsonl")
    assert done.stdout == "" and "no communities" in done.stderr
    assert "only 1 of the 10" in cli("query", social, "--gamma", 2, "--non-containment").stderr


def test_a_closed_pipe_stops_the_query_quietly(social):
    command = [*COMMAND, "query", social, "--gamma", "1", "--all", "--format", "jsonl"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as query:
        assert json.loads(query.stdout.readline())["rank"] == 1
        query.stdout.close()
        assert (query.wait(), query.stderr.read()) == (0, b"")


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ("query STORE --gamma 0", 2, "--gamma must be"),
        ("query STORE --gamma x", 2, "--gamma"),
        ("query STORE", 2, "--gamma"),
        ("query STORE --gamma 2 -k 3 --all", 2, "exclude"),
        ("query STORE --gamma 2 --growth 1", 2, "--growth"),
        ("query STORE --gamma 2 --memory lots", 2, "512M"),
        ("query STORE --gamma 2 --format xml", 2, "jsonl"),
        ("query STORE --gamma 2 --memory 1M", 1, "use --memory"),
        ("query STORE --gamma 2 --containing -77", 1, "'-77'"),
        ("query STORE --gamma 2 -o absent/out", 1, "absent/out"),
        ("query . --gamma 2", 1, "not an extsearch store"),
        ("compare absent --gamma 2", 1, "not an extsearch store"),
        ("convert absent.txt new", 1, "absent.txt"),
        ("convert EDGES STORE", 1, "--force"),
        ("convert EDGES new --weights pagrank", 1, "pagerank, degree or a file"),
        ("convert EDGES new --default-weight 1", 2, "--weights"),
        ("convert EDGES new --encoding klingon", 2, "klingon"),
        ("convert EDGES new --threads 0", 2, "--threads"),
        ("convert EDGES new --tmp absent", 2, "--tmp"),
        ("plot STORE --gamma 2 -o out.bmp", 2, ".png"),
    ],
)
def test_errors_are_one_line(social, tmp_path, arguments, status, words):
    paths = {"STORE": social, "EDGES": social.parent / "edges.txt"}
    done = cli(*(paths.get(word, word) for word in arguments.split()), status=status, cwd=tmp_path)
    assert done.stdout == "" and done.stderr.count("\n") == 1 and words in done.stderr
    assert list(tmp_path.iterdir()) == []


def test_compare(social):
    output = cli("compare", social, "--gamma", 5, "-k", 3).stdout
    assert f"{extsearch.open(social).edges:,}" in output
    assert "peak memory" in output and output.endswith("The answers agree: 3 communities.\n")


def test_a_terminal_gets_a_bar_for_each_stage(tmp_path):
    ours, theirs = pty.openpty()
    command = [*COMMAND, "convert", write_edges(tmp_path / "e", CLIQUE), tmp_path / "store"]
    shown = b""
    with subprocess.Popen(command, stderr=theirs, env={**os.environ, "TERM": "xterm"}):
        while b"wrote" not in shown and b"error" not in shown:
            shown += os.read(ours, 4096)
    assert all(word in shown for word in (b"reading edges", b"PageRank", b"100%"))


def test_ids_in_messages_are_escaped(tmp_path):
    (tmp_path / "e").write_text("1 2\n\x1b[31m\n")
    assert "\x1b" not in cli("convert", tmp_path / "e", tmp_path / "s", status=1).stderr


@pytest.mark.parametrize(
    ("module", "arguments", "extra"),
    [
        ("bokeh", ["plot", "STORE", "--gamma=2", "-o", "a.html"], "plot"),
        ("matplotlib", ["plot", "STORE", "--gamma=2", "-o", "a.png"], "plot"),
        ("s3fs", ["info", "s3://bucket/store"], "remote"),
        ("pyarrow", ["convert", "edges", "new", "--format=parquet"], "parquet"),
        (
            "distributed",
            ["batch", "STORE", "edges", "-o", "out", "--scheduler=127.0.0.1:1"],
            "dask",
        ),
    ],
)
def test_a_missing_extra_gives_the_install_command(social, tmp_path, module, arguments, extra):
    (tmp_path / "edges").write_text("gamma\n2\n")
    (tmp_path / f"{module}.py").write_text("raise ImportError")
    arguments = [social if word == "STORE" else word for word in arguments]
    assert f"pip install 'extsearch[{extra}]'" in cli(*arguments, status=1, cwd=tmp_path).stderr


def test_a_query_imports_nothing_heavy(social):
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], "query", social, "--gamma=2"]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = set(re.findall(r"\| +(\w+)", lines))
    assert "numpy" in imported
    assert not imported & {
        "extsearch_converters",
        "pandas",
        "pyarrow",
        "matplotlib",
        "networkx",
        "fsspec",
    }
