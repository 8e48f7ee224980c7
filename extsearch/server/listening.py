"""A server on its socket, answering on a thread of its own."""

import errno
import os
import socket
import threading
from typing import Self

import uvicorn

from extsearch.base.errors import ExtsearchError, UsageError, quoted
from extsearch.server.app import App
from extsearch.server.hosts import Hosts, is_loopback
from extsearch.server.settings import settings
from extsearch.server.site import Site

_PORTS = range(2**16)


class Server:
    """It listens as soon as it is made, and answers within a `with` block.

    url: where a browser on this machine finds it.
    is_public: whether other machines may reach it too.
    """

    def __init__(self, site: Site, host: str, port: int) -> None:
        self._socket = _listen(host, port)
        address, port, *_ = self._socket.getsockname()
        self.is_public = not is_loopback(address)
        self.url = f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"
        self.app = App(site, Hosts(host, address))
        config = uvicorn.Config(
            self.app,
            interface="asgi3",
            lifespan="off",
            ws="none",
            limit_concurrency=settings.most_connections,
            proxy_headers=False,
            server_header=False,
            log_config=None,
            log_level="error",
            access_log=False,
        )
        config.load()  # now, so that its imports fail here and not on the thread
        self._uvicorn = uvicorn.Server(config)
        # On the main thread, uvicorn would take over Ctrl-C, and wait for every search to end.
        self._thread = threading.Thread(
            target=self._uvicorn.run, args=([self._socket],), daemon=True
        )

    def start(self) -> None:
        self._thread.start()

    def wait(self) -> None:
        """Returns only once the server has been stopped. A signal's handler can interrupt it."""
        self._thread.join()

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_exception: object) -> None:
        """Stops listening, and waits for the open requests."""
        self._uvicorn.should_exit = True
        self.wait()
        self._socket.close()


def _listen(host: str, port: int) -> socket.socket:
    if port not in _PORTS:
        raise UsageError(f"--port must be from 0 to {_PORTS[-1]}, not {port}")
    try:
        addresses = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
    except (OSError, ValueError):
        raise UsageError(
            f"--host {quoted(host)} is no address or known name; give one such as 127.0.0.1"
        ) from None
    family, _type, _protocol, _name, address = addresses[0]
    try:
        listener = socket.create_server(address, family=family)
    except OSError as error:
        mend = "give another --port, or --port 0 for any free one"
        if error.errno == errno.EADDRNOTAVAIL:
            mend = "give a --host that is one of this machine's addresses"
        cause = os.strerror(error.errno or 0)
        raise ExtsearchError(f"can't listen on port {port} of {host}: {cause}; {mend}") from None
    # Its connections inherit this. Without it, the last lines of an answer wait 40 ms for an ACK.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
