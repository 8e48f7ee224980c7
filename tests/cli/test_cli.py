"""The command as a whole: its pipes, signals, exit statuses and errors."""

import gzip
import json
import os
import re
import signal
import subprocess
import sys

import pytest

import extsearch
from tests import definition
from tests.helpers import COMMAND, cli, jsonl, random_graph, run, write_edges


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
    done = run("query", social, "--gamma", 500, "--format", "jsonl")
    assert done.stdout == "" and "no communities" in done.stderr
    assert "only 1 of the 10" in run("query", social, "--gamma", 2, "--non-containment").stderr


def test_a_closed_pipe_stops_the_query_quietly(social, tmp_path):
    """The whole answer is megabytes, so the query can't get far while no one reads it."""
    command = [*COMMAND, "query", social, "--gamma=1", "--all", "--format=jsonl"]
    command += ["--stats", tmp_path / "stats"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as query:
        assert json.loads(query.stdout.readline())["rank"] == 1
        query.stdout.close()
        assert (query.stderr.read(), query.wait()) == (b"", 0)
    loaded = json.loads((tmp_path / "stats").read_text())["vertices_loaded"]
    assert loaded < extsearch.open(social).vertices


def test_help_into_a_closed_pipe_is_no_failure():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*COMMAND, "query", "--help"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")


def test_a_command_needs_no_stdout(social, tmp_path):
    query = "query", social, "--gamma=5", "--format=jsonl"
    cli(*query, "-o", tmp_path / "out", preexec_fn=lambda: os.close(1))
    assert (tmp_path / "out").read_text() == run(*query).stdout


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=lambda one: one.name)
def test_a_signal_stops_a_query_and_leaves_no_output(social, tmp_path, number):
    os.mkfifo(weights := tmp_path / "weights")
    command = [*COMMAND, "query", social, "--gamma=2", "--weights", weights, "-o", tmp_path / "out"]
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        # A shell starts its background jobs with SIGINT ignored, and they pass that on.
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),
    ) as query:
        # Opening returns once the query has opened its end. It then waits for the weights.
        with weights.open("w"):
            query.send_signal(number)
        assert query.stderr.read().decode() == f"extsearch: stopped by {number.name}\n"
    assert query.returncode == 128 + number and os.listdir(tmp_path) == ["weights"]


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ("query STORE --gamma 0", 2, "--gamma must be"),
        ("query STORE --gamma x", 2, "'--gamma': 'x' is not a valid integer"),
        ("query STORE --gamma 2 --growth x", 2, "'--growth': 'x' is not a valid float"),
        ("query STORE --gama 2", 2, "--gamma). See `extsearch query --help`."),
        ("query --gamma 2", 2, "Missing argument 'STORE'"),
        ("qurey STORE", 2, "Did you mean 'query'? See `extsearch --help`."),
        ("query STORE", 2, "--gamma is missing"),
        ("query STORE --gamma 2 -k 0", 2, "-k must be"),
        ("query STORE --gamma 2 -k 3 --all", 2, "exclude"),
        ("query STORE --gamma 2 --growth 1", 2, "--growth must be"),
        ("query STORE --gamma 2 --memory lots", 2, "512M"),
        ("query STORE --gamma 2 --format xml", 2, "jsonl"),
        ("query STORE --gamma 2 --memory 1K", 1, "use --memory"),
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
def test_errors_are_one_line(social, tmp_path, monkeypatch, arguments, status, words):
    monkeypatch.chdir(tmp_path)
    paths = {"STORE": social, "EDGES": social.parent / "edges.txt"}
    done = run(*(paths.get(word, word) for word in arguments.split()), status=status)
    assert done.stdout == "" and done.stderr.count("\n") == 1 and words in done.stderr
    assert list(tmp_path.iterdir()) == []


def test_compare(social):
    output = cli("compare", social, "--gamma", 5, "-k", 3).stdout
    search = extsearch.open(social).search(5, 3)
    assert len(list(search)) == 3
    local, baseline = re.search(r"^edges loaded +(\S+) +(\S+)", output, re.MULTILINE).groups()
    assert (local, baseline) == (f"{search.stats.edges_loaded:,}", f"{search.store.edges:,}")
    assert "peak memory" in output and output.endswith("The answers agree: 3 communities.\n")


def test_ids_in_messages_are_escaped(tmp_path):
    (tmp_path / "e").write_text("1 2\n\x1b[31m\n")
    message = run("convert", tmp_path / "e", tmp_path / "s", status=1).stderr
    assert "\x1b" not in message and "\\x1b[31m" in message


@pytest.mark.parametrize(
    ("module", "arguments", "extra"),
    [
        ("uvicorn", ["serve", "STORE", "--port=0"], "serve"),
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
        "rich",
        "starlette",
        "zarr",
    }
