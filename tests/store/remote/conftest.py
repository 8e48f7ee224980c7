"""An HTTP server and an S3 server on loopback, each with the store `social`."""

import functools
import http.server
import os
import threading

import boto3
import pytest
from moto.server import ThreadedMotoServer

from extsearch.store import remote
from extsearch.store.settings import settings
from tests.helpers import files_in
from tests.store.remote.faulty import Faulty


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


@pytest.fixture(autouse=True)
def waits(monkeypatch):
    """The seconds that fetches would have slept. None does, and no slow answer is a stall."""
    seconds = []

    async def record(delay):
        seconds.append(delay)

    monkeypatch.setattr(remote, "sleep", record)
    monkeypatch.setattr(settings, "silent_seconds", 3600)
    monkeypatch.setattr(settings, "longest_fetch_seconds", 3600)
    return seconds


@pytest.fixture
def web(social):
    handler = functools.partial(Faulty, directory=social.parent)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        server.faults, server.url = [], f"http://127.0.0.1:{server.server_port}/store"
        server.requests, server.sent, server.faulty_file = [], 0, "neighbors/c/0"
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
