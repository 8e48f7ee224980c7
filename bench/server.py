"""A folder served on loopback as if from afar."""

import contextlib
import functools
import http.server
import threading
import time
from collections.abc import Iterator
from pathlib import Path

DELAY = 0.03  # seconds


class Server(http.server.ThreadingHTTPServer):
    request_queue_size = 128
    depth = 0  # the longest chain of requests, each made after the answer to the one before

    def handle_error(self, *_request: object) -> None:
        """A client may drop what it fetched ahead."""


class _Handler(http.server.SimpleHTTPRequestHandler):
    protocol_version, disable_nagle_algorithm = "HTTP/1.1", True

    def send_head(self):
        depth = self.server.depth + 1
        time.sleep(DELAY)
        self.server.depth = max(self.server.depth, depth)
        return super().send_head()

    def log_message(self, *_message: object) -> None:
        pass


@contextlib.contextmanager
def slow_server(folder: Path) -> Iterator[Server]:
    with Server(("127.0.0.1", 0), functools.partial(_Handler, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()
