"""The ASGI application: it checks a request's Host, counts it, and hands it to its route."""

import functools
from http import HTTPStatus

from starlette import routing
from starlette.applications import Starlette
from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from extsearch.base.errors import UsageError, quoted
from extsearch.output.page.document import document, security_policy
from extsearch.server import openapi, parameters
from extsearch.server.explorer import EXPLORER_ROUTES
from extsearch.server.failures import failure, failure_of
from extsearch.server.hosts import Hosts
from extsearch.server.job import Job
from extsearch.server.routes import API_ROUTES, Route
from extsearch.server.settings import settings
from extsearch.server.site import Site

_ROUTES = (*API_ROUTES, *EXPLORER_ROUTES)
_RETRY_SECONDS = 1  # most requests take far less, so a place is soon free


class App:
    """open_requests: how many are running, waiting or being sent."""

    def __init__(self, site: Site, hosts: Hosts) -> None:
        self.open_requests = 0
        self._site = site
        self._hosts = hosts
        policy = security_policy(has_server=True)
        self._headers = {
            "Content-Security-Policy": f"{policy}; frame-ancestors 'none'",
            "Cross-Origin-Resource-Policy": "same-origin",
            "X-Content-Type-Options": "nosniff",
            "Referrer-Policy": "no-referrer",
            "Cache-Control": "no-store",  # the store may be replaced at any time
        }
        routes = [
            routing.Route("/", _explorer),
            routing.Route("/openapi.json", _description),
            *(routing.Route(one.path, functools.partial(self._respond, one)) for one in _ROUTES),
        ]
        self._router = Starlette(routes=routes, exception_handlers={HTTPException: _no_such_route})

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(self._headers)
            await send(message)

        if refusal := self._refusal(Headers(scope=scope).get("host", "")):
            await refusal(scope, receive, send_with_headers)
            return
        self.open_requests += 1
        try:
            await self._router(scope, receive, send_with_headers)
        finally:
            self.open_requests -= 1

    def _refusal(self, host: str) -> Response | None:
        if not self._hosts.allow(host):
            mend = "use the address that it printed, or start it with --host and this name"
            message = f"this server does not answer to the host {quoted(host)}; {mend}"
            return failure(HTTPStatus.BAD_REQUEST, message)
        if self.open_requests >= settings.most_requests:
            message = f"the server is busy with {settings.most_requests} requests; try again soon"
            headers = {"Retry-After": str(_RETRY_SECONDS)}
            return failure(HTTPStatus.SERVICE_UNAVAILABLE, message, headers)
        return None

    async def _respond(self, route: Route, request: Request) -> ASGIApp:
        try:
            values = parameters.parse(request.query_params.multi_items(), route.parameters)
        except UsageError as error:
            return failure_of(error)
        work = functools.partial(route.work, self._site, values)
        return Job(work, route.media_type, self._site.tmp)


async def _explorer(_request: Request) -> Response:
    """The URL's parameters are the page's own affair: it passes them on, and shows any error."""
    return HTMLResponse(document("extsearch", saved=None))


async def _description(_request: Request) -> Response:
    return JSONResponse(openapi.description(_ROUTES))


async def _no_such_route(request: Request, error: Exception) -> Response:
    assert isinstance(error, HTTPException)
    asked = f"{request.method} {quoted(request.scope['path'])}"
    message = f"there is no route {asked}; /openapi.json lists them, and each is a GET"
    return failure(error.status_code, message, dict(error.headers or {}))
