"""What the explorer is told while a task runs: a line for each event, as `{"kind": content}`."""

import time
from collections.abc import Callable

from extsearch.base.progress import Progress
from extsearch.base.wording import as_flags, without_secrets
from extsearch.output.escape import as_json
from extsearch.server.reply import Reply
from extsearch.server.settings import settings


class Events(Progress):
    """Sends a route's own events, and the notes and progress of the tasks that report to it.

    when_slow: called with each report of progress that is sent, if it is set.
    """

    def __init__(self, reply: Reply) -> None:
        self.when_slow: Callable[[], None] | None = None
        self._reply = reply
        self._title = ""
        self._total: float | None = None
        self._last_report = time.monotonic()

    def send(self, kind: str, content: object) -> None:
        self._reply.write(as_json({kind: content}) + "\n")
        self._reply.flush()

    def stage(self, title: str, total: float | None) -> None:
        self._title = title
        self._total = total
        if total is None:  # `reach` will not be called, and the stage may be long
            self._report(None)

    def reach(self, done: float) -> None:
        self._report(done / self._total if self._total else None)

    def note(self, text: str, guess: bool = False) -> None:
        self.send("note", as_flags(without_secrets(text)))

    def _report(self, share: float | None) -> None:
        if time.monotonic() - self._last_report < settings.progress_seconds:
            return
        self.send("progress", {"stage": self._title, "share": share})
        if self.when_slow:
            self.when_slow()
        self._last_report = time.monotonic()
