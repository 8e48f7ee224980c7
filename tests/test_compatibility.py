"""The two promises. What is pinned here may gain things, but never lose or change any.

The stores and the pickle under format1/ were written by the first release, and format2/ by the
first code to have that version. Never write them again.
"""

import inspect
import json
import pickle
import re
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import pytest

import extsearch
from tests.helpers import as_lines, flags_in, flags_of, jsonl, run

STORES = Path(__file__).parent / "format1"


def test_format_1_with_integer_ids():
    store = extsearch.open(STORES / "integer")
    store.verify()
    assert [(c.influence, c.members, c.edges) for c in store.search(1, None)] == [
        (4, [3, 4], 1),
        (3, [3, 4, 1, 2], 6),
        (2, [3, 4, 1, 2, 5], 8),
        (1, [-7, 9000000000], 1),
    ]


def test_format_2():
    store = extsearch.open(STORES.with_name("format2"))
    store.verify()
    assert [(row["id"], row["weight"]) for row in store.vertex_table()] == [
        (2, 6.5),
        (1, 6),
        (3, 0),
        (4, 0),
    ]
    stated = {"format_version": 2, "directed": True, "edge_weights": "3", "min_edge_weight": 1}
    assert store.info().items() >= stated.items() and store.edges == 3


def test_format_1_with_text_ids_and_names(tmp_path):
    store = extsearch.open(STORES / "text")
    store.verify()
    assert [(c.influence, c.members, c.names) for c in store.search(2, containing="Zoë")] == [
        (4, ["Ana", "Bo", "Zoë"], ["Ana Ruiz", None, "Zoë Marx"]),
        (1.5, ["Ana", "Bo", "Zoë", "007"], ["Ana Ruiz", None, "Zoë Marx", "Agent"]),
    ]
    assert extsearch.convert(store, tmp_path / "again").edges == 5


def public(thing):
    return {name for name in dir(thing) if not name.startswith("_")}


def takes_at_least(function, pinned):
    """It has these parameters and defaults, and any others are optional keywords."""
    bare = [p.replace(annotation=p.empty) for p in inspect.signature(function).parameters.values()]
    names = set(re.findall(r"(\w+)(?:=[^,]*)?[,)]", pinned))
    added = [p for p in bare if p.name not in names]
    assert all(p.kind == p.KEYWORD_ONLY and p.default is not p.empty for p in added)
    assert str(inspect.Signature([p for p in bare if p not in added])) == pinned


def test_the_library():
    errors = {"BudgetError", "InputError", "MissingExtraError", "StoreError", "UsageError"}
    classes = {"Community", "ExtsearchError", "Search", "Stats", "Store"}
    assert set(extsearch.__all__) >= {"convert", "open", *classes, *errors}
    assert all(issubclass(getattr(extsearch, name), extsearch.ExtsearchError) for name in errors)
    assert issubclass(extsearch.UsageError, ValueError)
    assert issubclass(extsearch.MissingExtraError, ImportError)
    takes_at_least(extsearch.open, "(store, *, storage_options=None)")
    takes_at_least(
        extsearch.convert,
        "(source, store=None, *, weights='pagerank', weight_column=None, default_weight=None, "
        "names=None, name_column=None, columns=None, format=None, delimiter=None, header=None, "
        "encoding=None, missing=None, dry_run=False, "
        "memory=None, tmp=None, threads=None, force=False)",
    )
    takes_at_least(
        extsearch.convert,
        "(source, store=None, *, project=None, min_shared=None, max_group=None, without=None, "
        "without_vertices=None)",
    )
    store = extsearch.open(STORES / "text")
    takes_at_least(
        store.search,
        "(gamma=None, k=10, *, min_influence=None, non_containment=False, cohesion='core', "
        "containing=None, algorithm='local', growth=2.0, memory=None, tmp=None, around=None, "
        "among=None)",
    )
    takes_at_least(store.index, "(*, memory=None, tmp=None, threads=None)")
    takes_at_least(store.verify, "(*, memory=None)")
    assert public(store) >= {"vertices", "edges", "info", "search", "verify"}
    assert public(store.search(1)) >= {"stats", "close", "to_pandas", "to_networkx"}
    attributes = "rank influence keynode size edges members names children to_networkx gamma"
    assert public(next(store.search(1))) >= set(attributes.split())


SEARCH = "--disjoint --closest --weights --weight-column --default-weight --threads "
SEARCH += "--gamma -k --min-influence --non-containment --cohesion --containing --memory --tmp"
SEARCH += " --around --among"
FLAGS = {
    "convert": "--weights --weight-column --default-weight --names --columns --format --delimiter "
    "--header --no-header --encoding --memory --tmp --threads --force --bipartite --stats "
    "--directed --edge-weights --min-edge-weight --missing --name-column --dry-run "
    "--project --min-shared --max-group --without --without-vertices",
    "query": f"{SEARCH} --all --algorithm --growth --format -o --output --stats --members",
    "profile": "--format -o --output --memory --tmp --threads",
    "vertices": "--format -o --output --memory --tmp --threads",
    "compare": f"{SEARCH} --all --growth",
    "plot": f"{SEARCH} -o --output --title",
    "serve": "--port --host --memory --tmp --threads",
    "index": "--memory --tmp --threads",
    "info": "--json",
    "verify": "--memory",
    "batch": "-o --output --format --memory --tmp --scheduler",
}


@pytest.mark.parametrize("command", FLAGS)
def test_the_flags(command):
    flags = flags_of(command)
    assert flags >= {*FLAGS[command].split(), "-q", "--quiet"}
    usage = run(command, "--help").stdout
    assert flags <= flags_in(usage) and not re.search("[<>{}]|None", usage)


def test_the_output_fields(tmp_path):
    query = "query", STORES / "text", "--gamma", 2
    line = jsonl(run(*query, "--format=jsonl", "--stats", tmp_path / "stats").stdout)[1]
    pinned = {
        "rank": 2,
        "influence": 1.5,
        "keynode": "007",
        "size": 4,
        "edges": 5,
        "children": [1],
        "members": ["Ana", "Bo", "Zoë", "007"],
        "names": ["Ana Ruiz", None, "Zoë Marx", "Agent"],
    }
    assert pinned.items() <= line.items()
    assert run(*query, "--format=csv").stdout.startswith(
        "rank,influence,id,weight,name\n1,4.0,Ana,9.0,Ana Ruiz\n1,4.0,Bo,4.0,\n"
    )
    stats = (
        "algorithm,rounds,vertices_loaded,edges_loaded,chunks_read,bytes_read,bytes_spilled,"
        "peak_rss,seconds"
    )
    assert set(json.loads((tmp_path / "stats").read_text())) >= set(stats.split(","))
    assert ",".join(field.name for field in fields(extsearch.Stats)).startswith(stats)
    (tmp_path / "q.csv").write_text("gamma\n2\n")
    run("batch", STORES / "text", tmp_path / "q.csv", "-o", tmp_path)
    header = (tmp_path / "stats.csv").read_text().splitlines()[0]
    assert header.startswith(f"row,file,status,gamma,k,communities,{stats},error")
    pinned = {
        "vertices": 8,
        "edges": 9,
        "max_degree": 4,
        "weights": "degree",
        "ids": "integer",
        "names": False,
        "self_loops_dropped": 1,
        "repeats_dropped": 1,
        "bytes": sum(f.stat().st_size for f in (STORES / "integer").rglob("*") if f.is_file()),
        "chunks": 5,
        "format_version": 1,
    }
    assert pinned.items() <= json.loads(run("info", STORES / "integer", "--json").stdout).items()


@pytest.mark.parametrize("again", [False, True])
def test_the_first_releases_pickles_load(monkeypatch, again):
    monkeypatch.chdir(STORES)  # they name their stores by relative paths
    kept = pickle.loads((STORES / "objects.pickle").read_bytes())
    kept = pickle.loads(pickle.dumps(kept)) if again else kept
    assert isinstance(kept["store"], extsearch.Store)
    assert all(isinstance(one, extsearch.Community) for one in kept["communities"])
    assert as_lines(kept["communities"]) == as_lines(kept["store"].search(2, containing="Zoë"))
    assert kept["communities"][1].names == ["Ana Ruiz", None, "Zoë Marx", "Agent"]
    assert [one.new_members for one in kept["communities"]] == [["Ana", "Bo", "Zoë"], ["007"]]
    assert [one.to_networkx().size() for one in kept["truss"]] == [6, 8]
    assert isinstance(kept["stats"], extsearch.Stats) and kept["stats"].algorithm == "local"
    assert isinstance(kept["error"], extsearch.BudgetError) and kept["error"].needed > 2**20


PROGRAM = """
import pickle
from extsearch import *
import converters

store = pickle.loads(pickle.dumps(convert))([(1, 2), (2, 3), (3, 1)], store="s", weights="degree")
with open(store="s").search(2, None, memory="64M") as search:
    print(converters.MINE, [(c.members, c.influence) for c in search], search.stats.rounds)
"""


def test_a_program_runs_beside_a_converters_module_of_its_own(tmp_path):
    (tmp_path / "converters.py").write_text("MINE = 'mine'")
    (tmp_path / "program.py").write_text(PROGRAM)
    done = subprocess.run(
        [sys.executable, "program.py"], cwd=tmp_path, capture_output=True, text=True
    )
    assert (done.stderr, done.stdout) == ("", "mine [([1, 2, 3], 2.0)] 1\n")
