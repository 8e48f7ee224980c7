"""What makes the server safe to leave running."""

import itertools
import shutil
import socket
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import extsearch
from extsearch import api
from extsearch.base.budget import MIB, Budget
from extsearch.base.cancellation import Cancelled, cancelled_by
from extsearch.search.forest._forest import Forest
from extsearch.server import routes
from extsearch.server.hosts import Hosts
from extsearch.server.settings import settings
from extsearch.server.shares import Shares
from tests.helpers import CLIQUE, HUNG_SECONDS, run
from tests.server.serving import Gate, get, receive, send, serving, wait_until

TOP_TEN = "/api/query?gamma=4"


def test_a_foreign_host_is_refused_on_every_route(server):
    for path in ("/", "/api/info", "/openapi.json", "/explorer/overview"):
        refusal = get(server, path, 400, headers={"Host": "example.com"})
        assert "does not answer to the host 'example.com'" in refusal.json["error"]
    get(server, "/api/info", headers={"Host": "localhost:9"})


@pytest.mark.parametrize(
    ("header", "on_loopback", "beyond"),
    [
        ("127.0.0.1:8000", True, True),
        ("[::1]:8000", True, True),
        ("LOCALHOST", True, True),
        ("given.test:80", True, True),
        ("192.0.2.7:8000", False, True),
        ("this-machine", False, True),
        ("localhost.example.com", False, False),
        ("127.0.0.1.example.com", False, False),
        ("example.com:80@localhost", False, False),
        ("", False, False),
    ],
)
def test_which_hosts_are_allowed(monkeypatch, header, on_loopback, beyond):
    monkeypatch.setattr(socket, "gethostname", lambda: "This-Machine")
    assert Hosts("given.test", "127.0.0.1").allow(header) == on_loopback
    assert Hosts("given.test", "192.0.2.1").allow(header) == beyond


def test_every_response_has_a_policy_and_none_has_cors_headers(server):
    origin = {"Origin": "https://example.com", "Access-Control-Request-Method": "GET"}
    for method, path, status in (
        ("GET", "/", 200),
        ("GET", TOP_TEN, 200),
        ("GET", "/api/query", 400),
        ("OPTIONS", TOP_TEN, 405),
        ("POST", TOP_TEN, 405),
    ):
        headers = get(server, path, status, headers=origin, method=method).headers
        policy = headers["Content-Security-Policy"]
        assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy
        assert "unsafe" not in policy and headers["X-Content-Type-Options"] == "nosniff"
        assert not any(name.lower().startswith("access-control") for name in headers)


def test_a_client_that_goes_away_stops_its_search(server, monkeypatch):
    for found_by_then in (0, 1):  # before the status is sent, and after
        with monkeypatch.context() as patch, Gate(patch, after=found_by_then) as gate:
            connection = send(server, TOP_TEN)
            search = gate.next_held()
            connection.close()
            assert gate.next_cancelled() is search
            wait_until(lambda: server.app.open_requests == 0)


def test_a_cancellation_reaches_the_reading_of_a_store_and_a_kernel(social):
    request = threading.Event()
    request.set()
    vertices = 2**22  # more steps than a kernel takes between two looks
    forest = Forest(vertices, np.empty(0, np.uint32), False)
    forest.grow(vertices)
    with cancelled_by(request):
        with pytest.raises(Cancelled):
            next(extsearch.open(social).search(3))
        with pytest.raises(Cancelled):
            forest.label(0, vertices, 1, np.zeros(vertices, np.uint32))


def test_past_the_limit_a_request_is_refused_at_once_and_those_that_wait_are_served(
    novel, monkeypatch
):
    monkeypatch.setattr(settings, "most_searches", 1)
    monkeypatch.setattr(settings, "most_requests", 3)
    with serving(novel.address) as server, Gate(monkeypatch, after=0) as gate:
        running = send(server, TOP_TEN)
        gate.next_held()
        assert get(server, "/explorer/completions?q=jav").json  # which waits for no search
        wait_until(lambda: server.app.open_requests == 1)
        waiting, leaving = send(server, TOP_TEN), send(server, TOP_TEN)
        wait_until(lambda: server.app.open_requests == 3)
        refusal = get(server, TOP_TEN, 503)
        assert "busy with 3 requests" in refusal.json["error"] and refusal.headers["Retry-After"]
        leaving.close()
        wait_until(lambda: server.app.open_requests == 2)
        gate.open()
        assert [len(receive(one).lines) for one in (running, waiting)] == [10, 10]


def test_an_answer_that_is_too_large_is_refused_before_its_members_are_written(server, monkeypatch):
    sizes = [line["size"] for line in get(server, TOP_TEN).lines]
    monkeypatch.setattr(settings, "most_listed", sizes[0] - 1)
    assert f"at most {sizes[0] - 1} members" in get(server, TOP_TEN, 422).json["error"]
    assert len(get(server, f"{TOP_TEN}&members=none").lines) == 10

    monkeypatch.setattr(settings, "most_listed", sizes[0] + sizes[1])
    *communities, last = get(server, TOP_TEN).lines
    assert len(communities) == 2 and "community 3 would make it" in last["error"]
    fitting = sum(size <= sizes[0] + sizes[1] for size in sizes)  # they are one chain
    assert get(server, f"{TOP_TEN}&members=new").lines[fitting - 1]["rank"] == fitting
    get(server, "/explorer/download?format=csv&gamma=4", 422)  # and no part of a file
    refusal = get(server, "/explorer/download?format=graphml&gamma=4&k=1", 422)
    assert "members and edges" in refusal.json["error"]

    monkeypatch.setattr(settings, "most_communities", 4)
    *communities, last = get(server, f"{TOP_TEN}&members=none&k=all").lines
    assert len(communities) == 4 and "at most 4 communities" in last["error"]


def test_a_client_that_reads_nothing_holds_up_no_search_and_is_dropped(novel, monkeypatch):
    def write_more_than_a_socket_holds(_search, out):
        out.writelines(itertools.repeat("x" * MIB, 16))

    monkeypatch.setattr(settings, "most_searches", 1)
    monkeypatch.setattr(routes, "write_jsonl", write_more_than_a_socket_holds)
    with serving(novel.address) as server:
        unread = send(server, TOP_TEN).getresponse()
        assert get(server, "/explorer/answer?gamma=4").lines[-1]["end"]
        wait_until(lambda: server.app.open_requests == 1)
        unread.close()
        monkeypatch.setattr(settings, "stalled_seconds", 0)
        unread = send(server, TOP_TEN).getresponse()
        wait_until(lambda: server.app.open_requests == 0)
        unread.close()


def test_the_shares_that_are_held_never_pass_the_budget():
    budget = Budget(1000, used=100)
    shares, held, totals = Shares(budget, 3), [], []
    together = threading.Barrier(3, timeout=HUNG_SECONDS)

    def task(needed, given):
        held.append(given.room)
        totals.append(sum(held))
        if needed == 0:
            together.wait()
        held.remove(given.room)
        given.require(needed, "this")
        return given.room

    def ask(needed):
        return shares.run(lambda given: task(needed, given))

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(ask, [0, 0, 0])) == [300] * 3
        assert list(pool.map(ask, [1, 301] * 20)) == [300, 900] * 20
    assert max(totals) == 900
    with pytest.raises(extsearch.BudgetError):
        ask(901)


def test_a_search_that_outgrows_its_share_starts_again_and_repeats_no_line(novel, monkeypatch):
    expected = run("query", novel.address, "--gamma=4", "--format=jsonl").stdout
    find_next, rooms = api.Search._find_next, []

    def outgrowing(search):
        if search.found == 3:
            rooms.append(api.resources_of(search).budget.room)
            api.resources_of(search).budget.require(needed, "this search")
        return find_next(search)

    monkeypatch.setattr(api.Search, "_find_next", outgrowing)
    with serving(novel.address, memory="428M") as server:
        needed = 200 * MIB
        assert get(server, TOP_TEN).text == expected and rooms == [100 * MIB, 400 * MIB]
        needed = 500 * MIB
        *communities, last = get(server, TOP_TEN).lines
        assert len(communities) == 3 and last["error"].endswith("use --memory 531M")


def test_a_replaced_store_is_picked_up_and_a_missing_one_is_reported(tmp_path, monkeypatch, tiny):
    tiny(vertex_chunk=4, edge_chunk=4)
    path = tmp_path / "store"
    extsearch.convert([(1, 2), (2, 3)], path)
    with serving(path) as server:
        assert get(server, "/api/vertices?q=1").json[0]["core"] == 1
        with monkeypatch.context() as patch, Gate(patch, after=0) as gate:
            interrupted = send(server, "/api/query?gamma=1")
            gate.next_held()
            extsearch.convert(CLIQUE, path, force=True)
        got = receive(interrupted)
        assert got.status == 503 and "was replaced" in got.json["error"]
        assert get(server, "/api/vertices?q=1").json[0]["core"] == 3
        assert (
            get(server, "/api/info").json["edges"] == 6
            and len(get(server, "/api/profile").json) == 3
        )
        shutil.rmtree(path)
        assert "no such folder" in get(server, TOP_TEN, 503).json["error"]


def test_a_fault_of_ours_is_logged_and_the_server_goes_on(server, monkeypatch, caplog):
    with monkeypatch.context() as patch:
        patch.setattr(routes, "write_jsonl", lambda *_: 1 / 0)
        assert "its stderr has the cause" in get(server, TOP_TEN, 500).json["error"]
    assert "ZeroDivisionError" in caplog.text and get(server, TOP_TEN).lines
