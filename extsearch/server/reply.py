"""The body of a response, which a route's thread writes while the event loop sends it.

It passes through a scratch file. So a search never waits for a slow client while it holds memory
that other requests need, and what a client has yet to take costs no memory.
"""

import contextlib
import tempfile
import threading
from collections.abc import Callable, Iterable
from typing import TextIO, cast

from extsearch.base.cancellation import Cancelled
from extsearch.base.errors import scratch_failure

_BLOCK_BYTES = 2**16  # are kept in memory before a file is needed, and are sent at a time


class Reply:
    """Text that is sent only once it has been flushed, so that a failure leaves no half of a line.

    headers: any that the route adds before its first flush.
    is_streamed: a route clears this if nothing may be sent until it has finished.
    """

    def __init__(self, tmp: str | None, on_flush: Callable[[], None]) -> None:
        self.headers: dict[str, str] = {}
        self.is_streamed = True
        self._tmp = tmp
        self._on_flush = on_flush
        self._lock = threading.Lock()  # over the file, whose position both threads move
        self._file = tempfile.SpooledTemporaryFile(_BLOCK_BYTES, dir=tmp)  # noqa: SIM115  see `close`
        self._unwritten = bytearray()
        # In bytes from the start of the body.
        self._written = 0
        self._flushed = 0
        self._sent = 0

    @property
    def as_text(self) -> TextIO:
        """For the writers of `output`, which only write and flush."""
        return cast(TextIO, self)

    def write(self, text: str) -> None:
        self._unwritten += text.encode()
        if len(self._unwritten) >= _BLOCK_BYTES:
            self._write_out()

    def writelines(self, lines: Iterable[str]) -> None:
        for line in lines:
            self.write(line)

    def flush(self) -> None:
        if self.is_streamed:
            self.finish()

    def finish(self) -> None:
        """Let all that has been written be sent."""
        self._write_out()
        self._flushed = max(self._flushed, self._written)
        self._on_flush()

    def start_again(self) -> None:
        """What is written from now on repeats the body from its start. Whatever was flushed before
        must come out the same, and is not sent twice."""
        self._unwritten.clear()
        self._written = 0

    def next_block(self) -> bytes:
        """For the event loop: the next of the flushed bytes, or none if all have been taken."""
        with self._lock:
            self._file.seek(self._sent)
            block = self._file.read(min(self._flushed - self._sent, _BLOCK_BYTES))
        self._sent += len(block)
        return block

    def close(self) -> None:
        """For the event loop: nothing more will be sent, so writing now raises Cancelled."""
        with self._lock, contextlib.suppress(OSError):  # a full disk, which the route has met too
            self._file.close()

    def _write_out(self) -> None:
        with self._lock:
            if self._file.closed:
                raise Cancelled
            try:
                self._file.seek(self._written)
                self._written += self._file.write(self._unwritten)
                self._file.flush()
            except OSError as error:
                raise scratch_failure(error, self._tmp or tempfile.gettempdir()) from None
        self._unwritten.clear()
