"""The real command, in real processes."""

import csv
import gzip
import io
import json
import os
import pty
import re
import subprocess
import sys

import igraph
import networkx
import pytest

import extsearch
from extsearch._budget import available_memory, parse_size
from tests import definition
from tests.helpers import CLIQUE, COMMAND, cli, jsonl, random_graph, write_edges

NASTY = ["\x1b[2J", "two\nlines", "=1+1", "@x", "-x", 'a"<&>', "\x9b\u2028\u202e", "$\\frac{$"]


@pytest.fixture(scope="module")
def nasty(tmp_path_factory):
    graph = networkx.complete_graph(NASTY)
    networkx.set_node_attributes(graph, {id: f"+{id}" for id in NASTY[:3]}, "name")
    path = tmp_path_factory.mktemp("nasty") / "store"
    extsearch.convert(graph, path, weights=range(len(NASTY), 0, -1))
    return path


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


@pytest.mark.parametrize("format", ["table", "jsonl", "csv", "graphml"])
def test_ids_cannot_drive_the_terminal_or_break_a_line(nasty, format):
    output = cli("query", nasty, "--gamma", 7, "--format", format).stdout
    assert not re.search("[\0-\x09\x0b-\x1f\x7f-\x9f\u2028\u202e]", output)
    assert output.count("\n") == {"table": 3, "jsonl": 1, "csv": 9, "graphml": 45}[format]
    if format == "jsonl":
        assert json.loads(output)["members"] == NASTY
        assert json.loads(output)["names"][1:4] == ["+two\nlines", "+=1+1", None]


def test_ids_in_messages_are_escaped(tmp_path):
    (tmp_path / "e").write_text("1 2\n\x1b[31m\n")
    assert "\x1b" not in cli("convert", tmp_path / "e", tmp_path / "s", status=1).stderr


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


@pytest.mark.parametrize(
    ("module", "arguments", "extra"),
    [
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
    assert not imported & {"converters", "pandas", "pyarrow", "matplotlib", "networkx", "fsspec"}


def test_sizes():
    sizes = ["1024", "1K", "1.5m", "2GiB", "1 TB", 5]
    assert list(map(parse_size, sizes)) == [1024, 1024, 3 * 2**19, 2**31, 2**40, 5]


@pytest.mark.parametrize(
    ("membership", "folder", "limit", "usage", "stat"),
    [
        ("0::/jobs/mine", "jobs", "max", "current", "inactive_file 50"),
        (
            "4:memory:/docker/x",
            "memory",
            "limit_in_bytes",
            "usage_in_bytes",
            "total_inactive_file 50",
        ),
    ],
)
def test_the_default_budget_heeds_container_limits(
    tmp_path, membership, folder, limit, usage, stat
):
    (tmp_path / "proc/self").mkdir(parents=True)
    (tmp_path / "proc/self/cgroup").write_text(f"3:cpu:/\n{membership}\n")
    (group := tmp_path / "sys/fs/cgroup" / folder).mkdir(parents=True)
    for name, content in ((limit, "1000"), (usage, "300"), ("stat", stat)):
        (group / f"memory.{name}").write_text(content + "\n")
    assert available_memory(tmp_path) == 750
