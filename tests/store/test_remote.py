"""Stores on an HTTP server and an S3 server, both started here on loopback."""

import functools
import http.server
import json
import os
import pickle
import threading

import boto3
import pytest
from moto.server import ThreadedMotoServer

import extsearch
from tests.helpers import as_lines, cli, files_in, jsonl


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
        faults = self.server.faults
        fault = faults.pop(0) if faults and self.path.endswith("neighbors/c/0") else None
        if fault == "cut":
            self.send_response(200)
            self.send_header("Content-Length", "999")
            self.end_headers()
        elif fault:
            self.send_error(fault)
        else:
            super().do_GET()

    def log_message(self, *_message):
        pass


@pytest.fixture
def web(social):
    handler = functools.partial(Faulty, directory=social.parent)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        server.faults, server.url = [], f"http://127.0.0.1:{server.server_port}/store"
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


def test_http(web, social, tmp_path):
    every_command_works(web.url, social, tmp_path)


def test_s3(bucket, social, tmp_path):
    every_command_works("s3://graphs/store", social, tmp_path)
    options = {"endpoint_url": bucket.meta.endpoint_url}
    store = pickle.loads(pickle.dumps(extsearch.open("s3://graphs/store", storage_options=options)))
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
