"""Gives a function the parameters of a record, so that options are spelled out in one place."""

import functools
import inspect
from collections.abc import Callable
from typing import Any, Concatenate, ParamSpec, TypeVar

Fields = ParamSpec("Fields")
Record = TypeVar("Record")
Owner = TypeVar("Owner")
Result = TypeVar("Result")


def function_of(
    record: Callable[Fields, Record], function: Callable[[Record], Result]
) -> Callable[Fields, Result]:
    def call(*arguments: Fields.args, **keywords: Fields.kwargs) -> Result:
        return function(record(*arguments, **keywords))

    _present(call, function, record)
    return call


def method_of(
    record: Callable[Fields, Record], method: Callable[[Owner, Record], Result]
) -> Callable[Concatenate[Owner, Fields], Result]:
    def call(self: Owner, /, *arguments: Fields.args, **keywords: Fields.kwargs) -> Result:
        return method(self, record(*arguments, **keywords))

    _present(call, method, record)
    return call


def _present(call: Any, original: Callable[..., Any], record: Callable[..., Any]) -> None:
    """For `help`, editors and pickle, which all look under the public name."""
    functools.update_wrapper(call, original, updated=())
    call.__name__ = original.__name__.lstrip("_")
    call.__qualname__ = original.__qualname__.replace(original.__name__, call.__name__)
    signature = inspect.signature(original)
    fields = inspect.signature(record).parameters.values()
    call.__signature__ = signature.replace(
        parameters=[*[*signature.parameters.values()][:-1], *fields]
    )
