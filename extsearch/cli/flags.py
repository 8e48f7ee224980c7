"""Lets a command take a table of flags as one argument, so that several can share it."""

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Annotated, Any, NamedTuple

Given = dict[str, Any]  # the flags that were given, by their keywords in the library


class Flag(NamedTuple):
    kind: Any
    option: Any  # typer's
    default: Any = None


def takes(
    flags: Mapping[str, Flag], without: tuple[str, ...] = ()
) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """The flags stand in for the command's parameter `given`."""
    table = {name: flag for name, flag in flags.items() if name not in without}

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @functools.wraps(command)
        def run(**values: Any) -> None:
            flagged = {name: values.pop(name) for name in table}
            given = {
                name: value
                for name, value in flagged.items()
                if value not in (table[name].default, [])
            }
            command(given=given, **values)

        keyword, parameters = inspect.Parameter.KEYWORD_ONLY, []
        for own in inspect.signature(command).parameters.values():
            if own.name != "given":
                parameters.append(own.replace(kind=keyword))
                continue
            for name, (kind, option, default) in table.items():
                annotation = Annotated[kind, option]  # type: ignore[valid-type]
                parameters.append(
                    inspect.Parameter(name, keyword, default=default, annotation=annotation)
                )
        run.__annotations__ = {one.name: one.annotation for one in parameters}
        vars(run)["__signature__"] = inspect.Signature(parameters)
        return run

    return decorate


def as_arguments(given: Given) -> list[str]:
    """The flags again, for another process."""
    arguments = []
    for name, values in given.items():
        flag = f"-{name}" if len(name) == 1 else f"--{name.replace('_', '-')}"
        for value in values if isinstance(values, list) else [values]:
            arguments += [flag] if value is True else [flag, str(value)]
    return arguments
