"""Stores on an HTTP server and an S3 server, both started here on loopback."""

import json
import multiprocessing
import pickle
import shutil
import socket
import warnings
from concurrent.futures import Future

import pytest

import extsearch
from extsearch.store import remote
from extsearch.store.decode_ahead import DecodeAhead
from extsearch.store.files import LocalFiles, shown
from extsearch.store.settings import settings
from tests.helpers import as_lines, cli, files_in, jsonl, run, skewed_edges
from tests.store.remote.faulty import Faulty


def every_command_works(url, social, tmp_path):
    local = extsearch.open(social).search(5)
    expected = as_lines(local)
    done = cli("query", url + "/", "--gamma=5", "--format=jsonl", "--stats", tmp_path / "stats")
    assert (jsonl(done.stdout), done.stderr) == (expected, "")
    assert json.loads((tmp_path / "stats").read_text())["bytes_read"] == local.stats.bytes_read
    question = {"closest": True, "containing": 7, "weights": {7: 1, 8: 2}, "default_weight": 0}
    among = {"gamma": "max", "among": range(300)}
    for options in (question, {"disjoint": True}, {"around": 7, "gamma": None}, among):
        there, here = (extsearch.open(at).search(**{"gamma": 5, **options}) for at in (url, social))
        assert as_lines(there) == as_lines(here) != []
    assert cli("info", url).stdout == cli("info", social).stdout
    assert "is intact" in cli("verify", url).stdout
    (tmp_path / "q.csv").write_text("gamma\n5\n")
    cli("batch", url, tmp_path / "q.csv", "-o", tmp_path / "out")
    assert jsonl((tmp_path / "out/0001.jsonl").read_text()) == expected
    assert "not an extsearch store" in cli("info", url + "-absent", status=1).stderr


def in_a_forked_child(store):
    """Of a store that has been used, and that the child inherits rather than unpickles."""
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe()
    child = context.Process(target=lambda: theirs.send(as_lines(store.search(5))))
    with warnings.catch_warnings(action="ignore"):
        child.start()
    theirs.close()  # so that a child that dies ends the wait
    try:
        return ours.recv()
    finally:
        child.kill()


def test_http(web, social, tmp_path):
    every_command_works(web.url, social, tmp_path)
    assert ("HEAD", None) not in web.requests


def test_s3(bucket, social, tmp_path):
    every_command_works("s3://graphs/store", social, tmp_path)
    options = {"endpoint_url": bucket.meta.endpoint_url}
    store = pickle.loads(pickle.dumps(extsearch.open("s3://graphs/store", storage_options=options)))
    with pytest.raises(extsearch.StoreError, match="there is no bucket 'absent'"):
        extsearch.open("s3://absent/store")
    assert in_a_forked_child(store) == as_lines(store.search(5))
    store = extsearch.open("s3://graphs/store")
    bucket.delete_object(Bucket="graphs", Key="store/neighbors/c/0")
    with pytest.raises(extsearch.StoreError, match="neighbors/c/0 is missing"):
        list(store.search(5))


def test_passing_faults_are_retried(web, social, waits):
    web.faults += [503, "cut"]
    assert as_lines(extsearch.open(web.url).search(5)) == as_lines(extsearch.open(social).search(5))
    assert (web.faults, waits) == ([], [0.1, 0.4])


@pytest.mark.parametrize("fault", [404, 403, 500])
def test_a_failed_fetch_is_an_error(web, fault):
    web.faults += [fault] * 20
    for command in (["query", web.url, "--gamma=5"], ["verify", web.url]):
        done = run(*command, status=1)
        assert done.stdout == "" and "neighbors/c/0" in done.stderr
        assert done.stderr.count("\n") == 1


@pytest.fixture(params=["http", "s3"])
def open_despite(request, web):
    """Opens the store, while its root meets these faults. To S3, its folder is a bucket."""

    def open_store(*faults, **options):
        web.faulty_file, web.faults[:] = "store/zarr.json", faults
        if request.param == "http":
            return extsearch.open(web.url, storage_options=options)
        options["endpoint_url"] = web.url.removesuffix("/store")
        return extsearch.open("s3://store", storage_options=options)

    return open_store


@pytest.mark.parametrize(
    ("status", "retries", "mend"),
    [
        (401, 0, "check the address and credentials"),
        (410, 0, "check the address and credentials"),
        (408, 3, "try again later"),
        (429, 3, "try again later"),
        (504, 3, "try again later"),
    ],
)
def test_each_status_is_reported_as_itself(open_despite, waits, status, retries, mend):
    with pytest.raises(extsearch.StoreError, match=rf"\(HTTP {status} [\w -]+\); {mend}$"):
        open_despite(*[status] * 9)
    assert len(waits) == retries


def test_an_answer_without_the_file_is_not_called_damage(web):
    web.faults += [204]
    with pytest.raises(extsearch.StoreError, match="HTTP 204 No Content"):
        list(extsearch.open(web.url).search(5))


def test_retry_after_is_heeded_in_both_forms(open_despite, waits, caplog):
    caplog.set_level("INFO", "extsearch")
    open_despite(
        (429, "3"), (503, "Sun, 06 Nov 1994 08:49:57 GMT"), (503, "Sun Nov  6 08:49:44 1994")
    )
    assert waits == [3, 20, 7]
    [note] = [record.message for record in caplog.records if record.name == "extsearch"]
    assert note.endswith("HTTP 429 Too Many Requests; waiting 3 s, as it asks")


def test_a_retry_after_that_is_past_or_unreadable_gets_the_usual_delay(open_despite, waits):
    open_despite((503, "soon"), (503, "-5"), (503, "Sat, 05 Nov 1994 08:49:37 GMT"))
    assert waits == [0.1, 0.4, 1.6]


@pytest.mark.parametrize(
    ("asked", "waited", "words"),
    [("3600", [], "3,600 s, and"), ("40", [40], "40 s more, after 40 s, and")],
)
def test_too_long_a_wait_is_refused(open_despite, waits, asked, waited, words):
    with pytest.raises(extsearch.StoreError, match=f"HTTP 429 .* {words} .* at most 60 s"):
        open_despite(*[(429, asked)] * 9)
    assert waits == waited


@pytest.mark.parametrize(
    ("limit", "words"),
    [("silent_seconds", "the server stalled"), ("longest_fetch_seconds", "took over 0.05 s")],
)
def test_a_server_cannot_hold_a_query(open_despite, monkeypatch, waits, limit, words):
    """It never answers, so the limit is reached however fast or slow the machine is."""
    monkeypatch.setattr(settings, limit, 0.05)
    with pytest.raises(extsearch.StoreError, match=words):
        open_despite(*["stall"] * 9)
    assert len(waits) == 1


@pytest.mark.parametrize("options", [{"unknown": 1}, {"client_kwargs": 5}])
def test_wrong_storage_options_are_wrong_usage(open_despite, options):
    with pytest.raises(extsearch.UsageError, match="storage_options has an option of the wrong"):
        open_despite(**options)


def test_s3_is_sent_the_options_that_apply_to_reading(web, monkeypatch):
    payers, serve = [], Faulty.do_GET
    monkeypatch.setattr(
        Faulty,
        "do_GET",
        lambda self: (payers.append(self.headers["x-amz-request-payer"]), serve(self)),
    )
    options = {"requester_pays": True, "s3_additional_kwargs": {"ACL": "private"}}
    endpoint = web.url.removesuffix("/store")
    extsearch.open("s3://store", storage_options={"endpoint_url": endpoint, **options})
    assert payers == ["requester"]


def test_a_store_works_after_a_fork_in_both_processes(web, social):
    store = extsearch.open(web.url)
    assert (
        in_a_forked_child(store)
        == as_lines(store.search(5))
        == as_lines(extsearch.open(social).search(5))
    )


def test_secrets_reach_the_server_and_nothing_else(web, tmp_path, caplog):
    url = web.url.replace("://", "://ann:hunter2@") + "/?sig=hunter2%2F%3d&x=1"
    (tmp_path / "q.csv").write_text("gamma,containing\n5,\n5,nobody\n500,\n")
    caplog.set_level("DEBUG", "extsearch")
    said = [
        run("query", url, "--gamma=500"),
        run("query", url, status=2),
        run("query", url, url, "--gamma=5", status=2),
        run("profile", url),
        run("verify", url),
        run("convert", url, tmp_path / "copy"),
        run("batch", url, tmp_path / "q.csv", "-o", tmp_path / "out", status=1),
        run("info", url.replace("/store", "/absent"), status=1),
        run("info", url.replace("hunter2@", "a/b?hunter2@"), status=1),
        run("info", url.replace("http", "ftp"), status=2),
    ]
    assert all(path.endswith("?sig=hunter2%2F%3d&x=1") and user for path, user in web.requests)
    web.faults += [403] * 20  # an abandoned prefetch of an earlier command may yet take some
    store = extsearch.open(url)
    with pytest.raises(extsearch.StoreError, match="HTTP 403") as error:
        list(search := store.search(5))
    web.faulty_file = "none"
    extsearch.convert(store, tmp_path / "again")
    texts = [one.stdout + one.stderr for one in said] + [
        repr((store, search, error.value)),
        caplog.text,
    ]
    assert "hunter2" not in "".join(texts) + str(files_in(tmp_path))


@pytest.mark.parametrize(
    ("url", "expected"),
    [
        ("https://u:p@ss w/@host:8/a/?s=1@2", "https://host:8/a"),
        ("https://token@host/a/", "https://host/a"),
        ("https://host:8/@a?s=1", "https://host:8/@a"),
        ("http://[::1]:8/a#b", "http://[::1]:8/a"),
    ],
)
def test_how_a_url_is_shown(url, expected):
    assert shown(url) == expected


def test_a_proxy_is_used(web, social, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as deaf:
        monkeypatch.setenv("http_proxy", web.url.removesuffix("/store"))
        store = extsearch.open(f"http://127.0.0.1:{deaf.getsockname()[1]}/store")
        assert as_lines(store.search(5)) == as_lines(extsearch.open(social).search(5))


def test_scattered_rows_are_decoded_ahead_to_the_same_answer(web, social, tiny, monkeypatch):
    tiny(edge_chunk=2048)
    local = extsearch.convert(skewed_edges(40_000, 3000), social.parent / "fine", force=True)
    planned, plan = [], DecodeAhead.plan
    monkeypatch.setattr(DecodeAhead, "plan", lambda *given: planned.append(plan(*given)))
    weights = {vertex: vertex % 7 for vertex in range(0, 1200, 2)}
    for question in ({"weights": weights}, {"algorithm": "online-all"}):
        expected = as_lines(local.search(3, threads=2, **question))
        assert expected and bool(planned) == ("algorithm" in question)  # a folder's scans only
        planned.clear()
        store = extsearch.open(web.url.replace("/store", "/fine"))
        assert as_lines(store.search(3, threads=2, **question)) == expected
        assert planned
        planned.clear()


def test_a_server_cannot_fill_the_memory(web):
    web.faults += ["endless"] * 5
    with pytest.raises(extsearch.StoreError, match="over the limit"):
        list(extsearch.open(web.url).search(5))
    assert len(web.faults) == 4 and web.sent < 100


class Network:
    """Stands in for a server, and counts round trips where a real one would take time.

    An answer arrives one round trip after its request, and time passes only by waiting for one.
    """

    def __init__(self, folder):
        self.files, self.round_trips, self.keys = LocalFiles(str(folder)), 0, []

    def start(self, key, _largest, _arrived):
        self.keys.append(key)
        answer, arrival = Future(), self.round_trips + 1

        def wait():
            self.round_trips = max(self.round_trips, arrival)
            return self.files.fetch(key)

        answer.result = wait
        return answer


def test_chunks_are_prefetched_once_each(web, tmp_path, tiny, monkeypatch):
    tiny(vertex_chunk=512, edge_chunk=512)
    local = extsearch.convert(skewed_edges(40_000, 3000), tmp_path / "fine")

    def network_after(algorithm):
        network = Network(tmp_path / "fine")
        monkeypatch.setattr(remote.RemoteFiles, "start", network.start)
        search = extsearch.open(web.url).search(5, algorithm=algorithm, threads=1)
        assert as_lines(search) == as_lines(local.search(5))
        assert len(set(network.keys)) == len(network.keys)
        return network

    assert network_after("local").round_trips <= 8
    scan = network_after("online-all")
    assert len(scan.keys) > 4 * scan.round_trips


def test_an_index_is_read_there_and_built_only_here(web, social, caplog):
    path = shutil.copytree(social, social.parent / "indexed")
    extsearch.open(path).index()
    store, expected = extsearch.open(web.url.replace("store", "indexed")), extsearch.open(social)
    assert list(store.vertex_table()) == list(expected.vertex_table())
    assert not [request for request, _ in web.requests if "neighbors/c/1" in request]
    assert as_lines(store.search(around=7)) == as_lines(expected.search(around=7)) != []
    store.verify()
    with pytest.raises(extsearch.UsageError, match="index a local copy"):
        store.index()

    web.faulty_file, web.faults = "index/zarr.json", [403]  # as some servers say "no such file"
    assert not store.info()["index"] and "index" not in caplog.text
    web.faulty_file, web.faults = "index/core_edges/c/0", [500] * 4
    assert list(store.profile()) == list(expected.profile())
    assert "HTTP 500" in caplog.text and "without the index" in caplog.text
    (path / "index/zarr.json").unlink()
    with pytest.raises(extsearch.StoreError, match=r"index/zarr\.json is missing"):
        store.verify()
