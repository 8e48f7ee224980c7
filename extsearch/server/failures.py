"""How each failure is told to a client: an HTTP status, and `{"error": message}`."""

from http import HTTPStatus

from starlette.responses import Response

from extsearch.base.errors import BudgetError, ExtsearchError, InputError, StoreError, UsageError
from extsearch.base.progress import log
from extsearch.output.escape import as_json


class TooLarge(ExtsearchError):
    """An answer is beyond the server's limits."""


_STATUS_OF_ERROR: dict[type[ExtsearchError], HTTPStatus] = {
    UsageError: HTTPStatus.BAD_REQUEST,
    InputError: HTTPStatus.NOT_FOUND,  # the only input is a vertex's id or name
    BudgetError: HTTPStatus.UNPROCESSABLE_ENTITY,
    TooLarge: HTTPStatus.UNPROCESSABLE_ENTITY,
    StoreError: HTTPStatus.SERVICE_UNAVAILABLE,  # it was replaced, or is missing or damaged
}


def failure(status: int, message: str, headers: dict[str, str] | None = None) -> Response:
    """Its body is one line, so that it can also end a stream of lines."""
    return Response(as_json({"error": message}) + "\n", status, headers, "application/json")


def failure_of(error: Exception) -> Response:
    """The response for an error that a route has raised. One that we did not expect is logged."""
    for kind, status in _STATUS_OF_ERROR.items():
        if isinstance(error, kind):
            return failure(status, error.with_flags)
    if isinstance(error, MemoryError):
        message = "the system is out of memory; give a --memory that it can really provide"
        return failure(HTTPStatus.SERVICE_UNAVAILABLE, message)
    log.error("a request failed", exc_info=error)
    return failure(HTTPStatus.INTERNAL_SERVER_ERROR, "the server failed; its stderr has the cause")
