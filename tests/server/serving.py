"""A server in this process, on loopback, and ways to ask it and to hold its searches up."""

import contextlib
import http.client
import json
import queue
import threading
from typing import NamedTuple
from urllib.parse import urlsplit

from extsearch.api.search import Search
from extsearch.base.cancellation import Cancelled, stop_if_cancelled
from extsearch.base.progress import current_progress
from extsearch.base.resources import Resources
from extsearch.server.listening import Server
from extsearch.server.site import Site
from tests.helpers import HUNG_SECONDS, jsonl

_POLL_SECONDS = 0.01


def serving(store, memory=None, tmp=None):
    return Server(Site(str(store), Resources.of(memory, tmp)), "127.0.0.1", 0)


class Got(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    text: str

    @property
    def json(self):
        return json.loads(self.text)

    @property
    def lines(self):
        return jsonl(self.text)


def send(server, path, headers=None, method="GET"):
    """The connection of a request that has been sent."""
    connection = http.client.HTTPConnection(urlsplit(server.url).netloc, timeout=HUNG_SECONDS)
    connection.request(method, path, headers=headers or {})
    return connection


def receive(connection):
    with contextlib.closing(connection):
        response = connection.getresponse()
        return Got(response.status, response.headers, response.read().decode())


def get(server, path, status=200, **options):
    got = receive(send(server, path, **options))
    assert got.status == status, got.text
    return got


def wait_until(condition):
    """For a state that another thread reaches, and that has no event of its own."""
    for _ in range(int(HUNG_SECONDS / _POLL_SECONDS)):
        if condition():
            return
        threading.Event().wait(_POLL_SECONDS)
    raise TimeoutError


class Gate:
    """Makes every search slow once it has found `after` communities, until the gate is opened. As a
    long round does, a held search reports its progress and looks for its cancellation."""

    def __init__(self, monkeypatch, after):
        self._opened = threading.Event()
        self._held = queue.Queue()
        self._cancelled = queue.Queue()
        find_next = Search._find_next

        def held_up(search):
            if search.found == after and not self._opened.is_set():
                self._hold(search)
            return find_next(search)

        monkeypatch.setattr(Search, "_find_next", held_up)

    def _hold(self, search):
        self._held.put(search)
        current_progress().stage("searching", 4)
        try:
            while not self._opened.wait(_POLL_SECONDS):
                current_progress().reach(1)
                stop_if_cancelled()
        except Cancelled:
            self._cancelled.put(search)
            raise

    def next_held(self):
        return self._held.get(timeout=HUNG_SECONDS)

    def next_cancelled(self):
        return self._cancelled.get(timeout=HUNG_SECONDS)

    def open(self):
        self._opened.set()

    def __enter__(self):
        return self

    def __exit__(self, *_exception):
        self.open()
