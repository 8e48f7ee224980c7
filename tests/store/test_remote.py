"""Stores on an HTTP server and an S3 server, both started here on loopback."""

import contextlib
import functools
import http.server
import json
import multiprocessing
import os
import pickle
import re
import socket
import threading
import time
import warnings
from pathlib import Path

import boto3
import pytest
from moto.server import ThreadedMotoServer

import extsearch
from extsearch.store.files import shown
from tests.helpers import as_lines, cli, files_in, jsonl, run, skewed_edges


@pytest.fixture(autouse=True)
def only_loopback(monkeypatch):
    for name in list(os.environ):
        if name.startswith("AWS_") or name.lower().endswith("_proxy"):
            monkeypatch.delenv(name)
    for name in ("AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY"):
        monkeypatch.setenv(name, "dummy")
    for name in ("AWS_CONFIG_FILE", "AWS_SHARED_CREDENTIALS_FILE"):
        monkeypatch.setenv(name, os.devnull)
    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")
    monkeypatch.setenv("AWS_DEFAULT_REGION", "us-east-1")


class Faulty(http.server.SimpleHTTPRequestHandler):
    """Meets requests for the first chunk of edges with the server's `faults`, one each."""

    def do_GET(self):
        server = self.server
        self.path = re.sub("^http://[^/]*", "", self.path)  # as a proxy is asked
        # A request's depth is the longest chain of answers that came before it.
        depth = server.depth + 1
        server.requests.append((self.path, self.headers["Authorization"]))
        time.sleep(server.delay)
        server.depth = max(server.depth, depth)
        fault = server.faults.pop(0) if server.faults and "neighbors/c/0" in self.path else None
        if fault in ("cut", "endless"):
            self.send_response(200)
            self.send_header("Content-Length", "999999999")
            self.end_headers()
            with contextlib.suppress(OSError):
                for _ in range(900 * (fault == "endless")):
                    self.wfile.write(bytes(2**20))
                    server.sent += 1
        elif fault == "stall":
            self.rfile.read(1)
        elif fault:
            self.send_error(fault)
        else:
            with contextlib.suppress(OSError):  # what was fetched ahead may be dropped
                super().do_GET()

    def do_HEAD(self):
        self.server.requests.append(("HEAD", None))
        super().do_HEAD()

    def log_message(self, *_message):
        pass


@pytest.fixture
def web(social):
    handler = functools.partial(Faulty, directory=social.parent)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        server.faults, server.url = [], f"http://127.0.0.1:{server.server_port}/store"
        server.requests, server.delay, server.depth, server.sent = [], 0, 0, 0
        server.socket.listen(128)
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


@pytest.fixture
def bucket(social, only_loopback, monkeypatch):
    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    endpoint = f"http://127.0.0.1:{server.get_host_and_port()[1]}"
    monkeypatch.setenv("AWS_ENDPOINT_URL", endpoint)
    monkeypatch.setenv("FSSPEC_S3_ENDPOINT_URL", endpoint)
    client = boto3.client("s3", endpoint_url=endpoint)
    client.create_bucket(Bucket="graphs")
    for key, content in files_in(social).items():
        client.put_object(Bucket="graphs", Key=f"store/{key}", Body=content)
    yield client
    server.stop()


def every_command_works(url, social, tmp_path):
    local = extsearch.open(social).search(5)
    expected = as_lines(local)
    done = cli("query", url + "/", "--gamma=5", "--format=jsonl", "--stats", tmp_path / "stats")
    assert (jsonl(done.stdout), done.stderr) == (expected, "")
    assert json.loads((tmp_path / "stats").read_text())["bytes_read"] == local.stats.bytes_read
    question = {"closest": True, "containing": 7, "weights": {7: 1, 8: 2}, "default_weight": 0}
    for options in (question, {"disjoint": True}):
        remote, here = (extsearch.open(place).search(5, **options) for place in (url, social))
        assert as_lines(remote) == as_lines(here) != []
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
    try:
        assert ours.poll(30)
        return ours.recv()
    finally:
        child.kill()


def test_http(web, social, tmp_path):
    every_command_works(web.url, social, tmp_path)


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


def test_passing_faults_are_retried(web, social):
    web.faults += [503, "cut"]
    assert as_lines(extsearch.open(web.url).search(5)) == as_lines(extsearch.open(social).search(5))
    assert web.faults == []


@pytest.mark.parametrize("fault", [404, 403, 500])
def test_a_failed_fetch_is_an_error(web, fault):
    web.faults += [fault] * 20
    done = cli("query", web.url, "--gamma=5", status=1)
    assert done.stdout == "" and "neighbors/c/0" in done.stderr and done.stderr.count("\n") == 1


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
    web.faults += [403]
    store = extsearch.open(url)
    with pytest.raises(extsearch.StoreError, match="HTTP 403") as error:
        list(search := store.search(5))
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


@pytest.mark.parametrize(("fault", "words"), [("stall", "stalled"), ("endless", "over the limit")])
def test_a_server_can_hold_neither_time_nor_memory(web, monkeypatch, fault, words):
    store = extsearch.open(web.url)
    if fault == "stall":
        monkeypatch.setattr("extsearch.store.transports.SILENT_SECONDS", 1)
        store = extsearch.open(web.url)
    web.faults += [fault] * 5
    with pytest.raises(extsearch.StoreError, match=words):
        list(store.search(5))
    assert len(web.faults) >= 3 and web.sent < 100


def test_chunks_are_fetched_ahead_once_each(web, tmp_path, tiny):
    tiny(vertex_chunk=512, edge_chunk=512)
    edges = skewed_edges(40_000, 3000)
    local = extsearch.convert(
        edges, Path(web.RequestHandlerClass.keywords["directory"], "fine"), force=True
    )
    url, web.delay = web.url.replace("/store", "/fine"), 0.05
    assert as_lines(extsearch.open(url).search(5)) == as_lines(local.search(5))
    assert web.depth <= 8
    web.depth, search = 0, extsearch.open(f"{url}?scan").search(5, algorithm="online-all")
    assert as_lines(search) == as_lines(local.search(5))
    scanned = [path for path, _ in web.requests if path.endswith("?scan")]
    assert [path for path in scanned if scanned.count(path) > 1] == []
    assert len(scanned) > 2 * web.depth
    assert ("HEAD", None) not in web.requests
