"""Each route gives what its command gives."""

import json
import re
import shlex
import shutil
import subprocess
from dataclasses import fields

import jsonschema
import pytest

import extsearch
from extsearch.api import Query
from extsearch.server import parameters
from extsearch.server.settings import settings
from tests.helpers import jsonl, run
from tests.server.serving import Gate, get, send, serving

QUESTIONS = [
    ("gamma=4", "--gamma 4"),
    ("gamma=3&disjoint=true&k=3", "--gamma 3 --disjoint -k 3"),
    ("gamma=2&k=all&members=new&disjoint=false", "--gamma 2 --all --members new"),
    ("gamma=max&cohesion=truss", "--gamma max --cohesion truss"),
    ("gamma=3&non_containment=1&growth=1.5", "--gamma 3 --non-containment --growth 1.5"),
    ("around=Fantine&around=Jean+Valjean", "--around Fantine --around Valjean"),
    ("gamma=3&containing=Javert&closest=True", "--gamma 3 --containing Javert --closest"),
    ("gamma=2&min_influence=0.03&algorithm=online-all", "--gamma 2 --min-influence 0.03"),
    ("gamma=50", "--gamma 50"),
]


@pytest.mark.parametrize(("question", "flags"), QUESTIONS)
def test_a_query_gives_the_lines_of_the_command(server, novel, question, flags):
    expected = run("query", novel.address, *flags.split(), "--format=jsonl").stdout
    assert get(server, f"/api/query?{question}").text == expected


@pytest.mark.parametrize("question", [one for one, _ in QUESTIONS if "k=all" not in one])
def test_the_explorer_shows_a_command_with_the_same_answer(server, question):
    command = get(server, f"/explorer/answer?{question}").lines[0]["question"]["command"]
    program, *arguments = shlex.split(command)
    assert program == "extsearch"
    assert run(*arguments, "--format=jsonl").stdout == get(server, f"/api/query?{question}").text


def test_a_command_spells_out_control_characters_as_a_shell_reads_them(tmp_path):
    id = "it's\\ a\n\u202e"
    store = extsearch.convert([(id, "b")], tmp_path / "store")
    with serving(store.address) as server:
        events = get(server, "/explorer/answer?around=it's%5C+a%0A%E2%80%AE").lines
    command = events[0]["question"]["command"]
    echoed = subprocess.run(["bash", "-c", f"printf %s {command}"], capture_output=True)
    assert command.isascii() and echoed.stdout.decode().endswith(f"--around{id}")


def test_a_line_arrives_before_the_next_is_found(server, monkeypatch):
    with Gate(monkeypatch, after=1) as gate:
        response = send(server, "/api/query?gamma=4&k=2").getresponse()
        assert json.loads(response.readline())["rank"] == 1
        gate.open()
        assert [line["rank"] for line in jsonl(response.read().decode())] == [2]


@pytest.mark.parametrize("has_index", [False, True])
def test_info_profile_and_vertices(novel, tmp_path, has_index):
    store = shutil.copytree(novel.address, tmp_path / "store")
    if has_index:
        run("index", store)
    rows = jsonl(run("vertices", store, "--format=jsonl").stdout)
    with serving(store) as server:
        assert get(server, "/api/info").json == json.loads(run("info", store, "--json").stdout)
        for text in ("", "m", "PONT", "valj", "jean", "ontmercy"):
            expected = [
                row
                for row in rows
                for words in [[row["id"], *(row["name"] or "").split()]]
                if any(word.lower().startswith(text.lower()) for word in words)
            ]
            assert get(server, f"/api/vertices?q={text}").json == expected[:20]
        profile = jsonl(run("profile", store, "--format=jsonl").stdout)
        assert get(server, "/api/profile").json == profile


def test_a_damaged_index_changes_no_answer(novel, server, tmp_path):
    store = shutil.copytree(novel.address, tmp_path / "store")
    run("index", store)
    for chunk in store.glob("index/core*/c/0"):
        chunk.write_bytes(b"damaged")
    for path in ("/api/vertices?q=m", "/api/profile"):
        with serving(store) as damaged:
            got = get(damaged, path)
        assert got.json == get(server, path).json
        assert "index can't be used" in got.headers["Extsearch-Note"]


def test_integer_ids_are_numbers_for_programs_and_text_for_the_explorer(tmp_path):
    large = 2**63 - 1
    store = extsearch.convert([(large, 1), (large, 2)], tmp_path / "store")
    with serving(store.address) as server:
        [row] = get(server, "/api/vertices?q=92").json
        assert row["id"] == large and "name" not in row
        assert get(server, "/explorer/completions?q=92").json[0]["id"] == str(large)


@pytest.mark.parametrize(
    ("question", "flags", "status"),
    [
        ("gamma=0", "--gamma 0", 400),
        ("gamma=many", "--gamma many", 400),
        ("gamma=3&k=1.5", "--gamma 3 -k 1.5", 400),
        ("gamma=3&min_influence=x", "--gamma 3 --min-influence x", 400),
        ("gamma=3&cohesion=clique", "--gamma 3 --cohesion clique", 400),
        ("gamma=3&closest=true", "--gamma 3 --closest", 400),
        ("around=Fantien", "--around Fantien", 404),
    ],
)
def test_a_wrong_value_gets_the_commands_message(server, novel, question, flags, status):
    said = run("query", novel.address, *flags.split(), status=2 if status == 400 else 1).stderr
    expected = said.removeprefix("extsearch: error: ").partition(" See `")[0].strip()
    assert get(server, f"/api/query?{question}", status).json == {"error": expected}


@pytest.mark.parametrize(
    ("path", "status", "complaint"),
    [
        ("/api/query", 400, "--gamma is missing"),
        ("/api/query?gamma=3&gama=2", 400, "no parameter 'gama'; this route takes gamma, k, "),
        ("/api/query?gamma=3&gamma=4", 400, "given twice"),
        ("/api/query?gamma=3&disjoint=no", 400, "'no' is not a valid boolean"),
        ("/api/info?json=true", 400, "this route takes none"),
        ("/explorer/answer?gamma=3&k=201", 400, "room for -k 200 at most"),
        ("/explorer/download?gamma=3&format=pdf", 400, "must be csv, graphml or html"),
        ("/explorer/download?gamma=50&format=html", 404, "nothing to draw"),
        ("/zarr.json", 404, "no route GET '/zarr.json'"),
    ],
)
def test_other_wrong_requests(server, path, status, complaint):
    assert complaint in get(server, path, status).json["error"]


def test_every_keyword_is_a_parameter_unless_it_names_a_file_or_a_resource(server):
    withheld = {"weights", "weight_column", "default_weight", "among", "memory", "tmp", "threads"}
    assert {one.name for one in parameters.QUERY} | withheld == {one.name for one in fields(Query)}
    for name in withheld:
        for route in ("/api/query?", "/explorer/answer?", "/explorer/download?format=csv&"):
            refusal = get(server, f"{route}gamma=3&{name}=1", 400)
            assert "no parameter names a file or a resource" in refusal.json["error"]


def test_a_guess_is_told_in_a_header(server):
    note = get(server, "/api/query?around=euphrasie").headers["Extsearch-Note"]
    assert json.loads(note).startswith("took 'euphrasie' to mean 'Euphrasie F.', as no vertex")


def test_the_description_fits_the_answers(server):
    description = get(server, "/openapi.json").json
    assert description["openapi"] == "3.1.0"
    for path, question in {
        "/api/info": "",
        "/api/profile": "",
        "/api/vertices": "q=j",
        "/api/query": "containing=Javert&closest=true&gamma=max",
    }.items():
        operation = description["paths"][path]["get"]
        [(media_type, content)] = operation["responses"]["200"]["content"].items()
        got = get(server, f"{path}?{question}")
        assert got.headers["Content-Type"] == media_type and got.lines
        for line in got.lines:
            jsonschema.validate(line, content["schema"])
        assert set(re.findall(r"(\w+)=", question)) <= {p["name"] for p in operation["parameters"]}


@pytest.mark.parametrize("format", ["csv", "graphml", "html"])
def test_a_download_is_the_file_that_a_command_writes(server, novel, tmp_path, format):
    path = tmp_path / f"out.{format}"
    run(
        "plot" if format == "html" else "query",
        novel.address,
        "--gamma=4",
        "--disjoint",
        "-o",
        path,
    )
    got = get(server, f"/explorer/download?format={format}&gamma=4&disjoint=true")
    assert got.text == path.read_text() and "attachment" in got.headers["Content-Disposition"]


@pytest.mark.parametrize("cohesion", ["core", "truss", "connectivity", "density"])
@pytest.mark.parametrize("disjoint", [False, True])
@pytest.mark.parametrize("most_each", [2, 100])
def test_a_drawing_has_each_communitys_own_edges_among_its_heaviest_members(
    server, novel, monkeypatch, cohesion, disjoint, most_each
):
    monkeypatch.setattr(settings, "drawn_per_community", most_each)
    question = f"gamma=4&k=30&cohesion={cohesion}&disjoint={disjoint}"
    drawing = get(server, f"/explorer/answer?{question}").lines[-2]["drawing"]
    ids = [member["id"] for member in drawing["members"]]
    ends = [ids[at] for at in drawing["edges"]]
    found = list(novel.search(4, 30, cohesion=cohesion, disjoint=disjoint))
    assert {member["id"]: member["group"] + 1 for member in drawing["members"]} == {
        id: one.rank for one in found for id in one.new_members[:most_each]
    }
    own = {frozenset(edge) for one in found for edge in one.to_networkx().subgraph(ids).edges}
    drawn = list(map(frozenset, zip(ends[::2], ends[1::2], strict=True)))
    assert set(drawn) == own and len(drawn) == len(own)
    assert bool(drawing["shownPart"]) == (most_each == 2)
