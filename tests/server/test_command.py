"""`extsearch serve` itself."""

import gc
import re
import signal
import socket
import subprocess
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest

from extsearch.base import limits
from extsearch.server import listening
from tests.helpers import COMMAND, HUNG_SECONDS, run
from tests.server.serving import get


@pytest.fixture(autouse=True)
def process_left_as_it_is(monkeypatch):
    monkeypatch.setattr(limits, "limit_arenas", lambda _most: None)
    monkeypatch.setattr(gc, "freeze", lambda: None)


def test_it_prints_its_address_answers_and_stops_at_a_signal(novel):
    command = [*COMMAND, "serve", novel.address, "--port=0", "--memory=256M"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **pipes) as process:
        try:
            url = process.stdout.readline()
            assert re.fullmatch(r"http://127\.0\.0\.1:\d+/\n", url)
            assert get(SimpleNamespace(url=url), "/api/info").json == novel.info()
        finally:
            process.send_signal(signal.SIGTERM)
        out, messages = process.communicate(timeout=HUNG_SECONDS)
    assert out == "" and "warning" not in messages
    assert messages.endswith("stopped by SIGTERM\n") and process.returncode == 128 + signal.SIGTERM


def test_an_address_beyond_loopback_brings_a_warning_even_if_quiet(novel, monkeypatch):
    """No socket is opened."""
    never_bound = SimpleNamespace(getsockname=lambda: ("0.0.0.0", 8000))
    monkeypatch.setattr(listening, "_listen", lambda _host, _port: never_bound)
    for method in ("start", "wait"):
        monkeypatch.setattr(listening.Server, method, lambda _server: None)
    done = run("serve", novel.address, "--host=0.0.0.0", "--quiet", status=1)
    assert "warning: --host 0.0.0.0 lets other machines connect, and there is no" in done.stderr


def test_what_keeps_it_from_starting_is_said_with_a_mend(novel, server, tmp_path, monkeypatch):
    taken = urlsplit(server.url).port
    for arguments, status, message in (
        ((novel.address, f"--port={taken}"), 1, "in use; give another --port, or --port 0"),
        ((novel.address, "--port=65536"), 2, "--port must be from 0 to 65535"),
        (
            (novel.address, "--port=0", "--memory=50M"),
            1,
            "too small for a server; use --memory 95M",
        ),
        ((tmp_path, "--port=0"), 1, "is not an extsearch store"),
    ):
        done = run("serve", *arguments, status=status)
        assert message in done.stderr and done.stdout == ""

    def unknown(*_arguments, **_options):
        raise socket.gaierror

    monkeypatch.setattr(socket, "getaddrinfo", unknown)
    assert "no address or known name" in run("serve", novel.address, "--host=x", status=2).stderr
