"""Runs one route on a thread of its own, sends what it writes, and stops it if the client goes."""

import asyncio
import contextlib
import json
import threading
from collections.abc import Callable
from http import HTTPStatus

from starlette.datastructures import Headers
from starlette.responses import Response
from starlette.types import Message, Receive, Scope, Send

from extsearch.base.cancellation import Cancelled, cancelled_by, stop_if_cancelled
from extsearch.base.progress import Progress, reporting_to
from extsearch.base.wording import as_flags, without_secrets
from extsearch.server.failures import failure_of
from extsearch.server.reply import Reply
from extsearch.server.settings import settings

NOTE_HEADER = "Extsearch-Note"


class Job:
    """An ASGI application for one request. It must be made on the event loop.

    The status waits for the route's first flush, so a failure until then has a status of its own.
    A later one becomes the last line of the body.
    """

    def __init__(self, work: Callable[[Reply], None], media_type: str, tmp: str | None) -> None:
        self._work = work
        self._loop = asyncio.get_running_loop()
        self._cancelling = threading.Event()
        self._has_news = asyncio.Event()
        self._has_ended = asyncio.Event()
        self._failure: Response | None = None
        self._reply = Reply(tmp, on_flush=self._announce_flush)
        self._reply.headers["Content-Type"] = media_type

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """It returns only once the thread has ended, so that its caller can count the threads."""
        threading.Thread(target=self._run, daemon=True).start()
        sending = asyncio.create_task(self._send(scope, receive, send))
        leaving = asyncio.create_task(_until_disconnected(receive))
        try:
            await asyncio.wait([sending, leaving], return_when=asyncio.FIRST_COMPLETED)
        finally:
            self._cancelling.set()
            sending.cancel()
            leaving.cancel()
            self._reply.close()
        await self._has_ended.wait()
        with contextlib.suppress(asyncio.CancelledError, TimeoutError):  # it left, or it stalled
            await sending

    def _run(self) -> None:
        try:
            with cancelled_by(self._cancelling), reporting_to(_NoteInHeader(self._reply)):
                self._work(self._reply)
                self._reply.finish()
        except Cancelled:
            pass
        except Exception as error:
            self._failure = failure_of(error)
        finally:
            self._loop.call_soon_threadsafe(self._announce_end)

    def _announce_flush(self) -> None:
        self._loop.call_soon_threadsafe(self._has_news.set)

    def _announce_end(self) -> None:
        self._has_ended.set()
        self._has_news.set()

    async def _send(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_body(body: bytes | memoryview, is_last: bool = False) -> None:
            message: Message = {"type": "http.response.body", "body": bytes(body)}
            async with asyncio.timeout(settings.stalled_seconds):
                await send({**message, "more_body": not is_last})

        block = await self._next_block()
        if self._failure and not block:
            await self._failure(scope, receive, send)
            return
        headers = Headers(dict(self._reply.headers)).raw
        await send({"type": "http.response.start", "status": HTTPStatus.OK, "headers": headers})
        while block:
            await send_body(block)
            block = await self._next_block()
        await send_body(self._failure.body if self._failure else b"", is_last=True)

    async def _next_block(self) -> bytes:
        """The next bytes to send, once there are some; or none, if the route has ended."""
        while not (block := self._reply.next_block()) and not self._has_ended.is_set():
            await self._has_news.wait()
            self._has_news.clear()
        return block


class _NoteInHeader(Progress):
    """Puts a note of doubt, such as whom a first name was taken to mean, where a client sees it."""

    def __init__(self, reply: Reply) -> None:
        self._reply = reply

    def stage(self, title: str, total: float | None) -> None:
        stop_if_cancelled()  # many short rounds may need no new chunk, and no long kernel

    def note(self, text: str, guess: bool = False) -> None:
        if guess:
            self._reply.headers[NOTE_HEADER] = json.dumps(as_flags(without_secrets(text)))


async def _until_disconnected(receive: Receive) -> None:
    while (await receive())["type"] != "http.disconnect":
        pass
