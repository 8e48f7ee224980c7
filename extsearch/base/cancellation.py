"""Stops a task that runs on a thread of its own, where Ctrl-C can't reach it.

The task looks for the request itself: whenever it loads a chunk of a store, and wherever a kernel
lets Ctrl-C through. It then unwinds just as it does after Ctrl-C.
"""

import contextlib
import threading
from collections.abc import Iterator
from contextvars import ContextVar


class Cancelled(BaseException):
    """The task was asked to stop. Like KeyboardInterrupt, it passes every `except Exception`."""


_request = ContextVar[threading.Event]("cancellation")


@contextlib.contextmanager
def cancelled_by(request: threading.Event) -> Iterator[None]:
    """Has this thread's work within the block raise Cancelled soon after `request` is set."""
    token = _request.set(request)
    try:
        yield
    finally:
        _request.reset(token)


def stop_if_cancelled() -> None:
    """Raises Cancelled if this thread's task has been asked to stop."""
    request = _request.get(None)
    if request is not None and request.is_set():
        raise Cancelled
