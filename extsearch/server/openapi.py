"""The OpenAPI description of the routes, made from the same table that serves them."""

import inspect
from collections.abc import Iterable
from http import HTTPStatus

import extsearch
from extsearch.server import schemas
from extsearch.server.parameters import Json, Parameter
from extsearch.server.routes import JSON, Route

_FAILURES = {
    HTTPStatus.BAD_REQUEST: "A parameter is wrong or unknown, or the Host header is foreign.",
    HTTPStatus.NOT_FOUND: "No vertex, or more than one, has that id or name.",
    HTTPStatus.UNPROCESSABLE_ENTITY: "The answer is beyond the server's limits or its memory.",
    HTTPStatus.SERVICE_UNAVAILABLE: "The server is busy, or the store can't be read just now.",
}


def description(routes: Iterable[Route]) -> Json:
    return {
        "openapi": "3.1.0",
        "info": {
            "title": "extsearch",
            "summary": "The influential communities of one store. Every route only reads.",
            "version": extsearch.__version__,
        },
        "paths": {route.path: {"get": _operation(route)} for route in routes},
        "components": {"schemas": {"Error": schemas.ERROR}},
    }


def _operation(route: Route) -> Json:
    error = {JSON: {"schema": {"$ref": "#/components/schemas/Error"}}}
    body = {route.media_type: {"schema": route.schema}}
    failures = {
        str(status.value): {"description": about, "content": error}
        for status, about in _FAILURES.items()
    }
    _, family, *_ = route.path.split("/")
    return {
        "operationId": route.path.strip("/").replace("/", "_"),
        "tags": [family],
        "summary": (inspect.getdoc(route.work) or "").partition("\n")[0],
        "parameters": list(map(_parameter, route.parameters)),
        "responses": {"200": {"description": "The answer.", "content": body}, **failures},
    }


def _parameter(parameter: Parameter) -> Json:
    schema = parameter.kind.schema
    return {
        "name": parameter.name,
        "in": "query",
        "description": parameter.about,
        "schema": schemas.list_of(schema) if parameter.is_repeatable else schema,
    }
