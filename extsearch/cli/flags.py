"""Commands that take a list of flags as one argument, so that several can share it."""

from collections.abc import Callable, Sequence
from typing import Any

import click
from click.core import ParameterSource

Given = dict[str, Any]  # the flags that were given, by their keywords in the library


def option(names: str, metavar: str, help: str, kind: Any = str, **settings: Any) -> click.Option:
    return click.Option(names.split(), metavar=metavar, help=help, type=kind, **settings)


def switch(names: str, help: str) -> click.Option:
    return click.Option(names.split(), is_flag=True, help=help)


def command(
    *own: click.Parameter, flags: Sequence[click.Option] = (), without: Sequence[str] = ()
) -> Callable[[Callable[..., None]], click.Command]:
    """The function takes each of its `own` parameters by name, and any `flags` as `given`."""
    shared = {str(flag.name): flag for flag in flags if flag.name not in without}

    def decorate(function: Callable[..., None]) -> click.Command:
        def run(**values: Any) -> None:
            source = click.get_current_context().get_parameter_source
            flagged = {name: values.pop(name) for name in shared}
            given = {
                name: flagged[name] for name in shared if source(name) != ParameterSource.DEFAULT
            }
            function(**values, **({"given": given} if shared else {}))

        parameters = [*shared.values(), *own]
        return click.Command(
            function.__name__, callback=run, params=parameters, help=function.__doc__
        )

    return decorate


def as_arguments(given: Given) -> list[str]:
    """The flags again, for another process."""
    arguments = []
    for name, values in given.items():
        flag = f"-{name}" if len(name) == 1 else f"--{name.replace('_', '-')}"
        for value in values if isinstance(values, tuple) else [values]:
            arguments += [flag] if value is True else [flag, str(value)]
    return arguments
