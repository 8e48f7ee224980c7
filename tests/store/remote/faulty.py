"""An HTTP server that fails as it is told to."""

import contextlib
import http.server
import re

NOW = "Sun, 06 Nov 1994 08:49:37 GMT"  # the server's clock stands still, far from ours


class Faulty(http.server.SimpleHTTPRequestHandler):
    """Meets requests for the server's `faulty_file` with its `faults`, one each.

    A fault is a word, a status, or a status and its Retry-After.
    """

    def date_time_string(self, timestamp=None):
        return NOW

    def do_GET(self):
        server = self.server
        self.path = re.sub("^http://[^/]*", "", self.path)  # as a proxy is asked
        server.requests.append((self.path, self.headers["Authorization"]))
        fault = server.faults.pop(0) if server.faults and server.faulty_file in self.path else None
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
            status, retry_after = fault if isinstance(fault, tuple) else (fault, None)
            self.send_response(status)
            self.send_header("Content-Length", "0")
            if retry_after:
                self.send_header("Retry-After", retry_after)
            self.end_headers()
        else:
            with contextlib.suppress(OSError):  # what was fetched ahead may be dropped
                super().do_GET()

    def do_HEAD(self):
        self.server.requests.append(("HEAD", None))
        super().do_HEAD()

    def log_message(self, *_message):
        pass
