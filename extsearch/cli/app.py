"""The Typer application. A new command is a plain function, added to a panel at the end."""

import functools
from collections.abc import Callable, Iterable
from typing import Annotated, Any, cast

import typer
from typer.core import TyperCommand, TyperGroup, TyperOption

import extsearch
from extsearch.cli import batch, compare, convert, cores, index, inspect, plot, query, serve

PROGRAM = "extsearch"


class _Command(TyperCommand):
    """A command whose usage line reads `STORE`, as the manual does, where Typer puts `{STORE}`."""

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        pieces = super().collect_usage_pieces(ctx)
        return [piece.replace("{", "").replace("}", "") for piece in pieces]

    def format_help(self, ctx: Any, formatter: Any) -> None:
        _show_switches_bare(self.get_params(ctx))
        super().format_help(ctx, formatter)


class _Group(TyperGroup):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        _show_switches_bare(self.get_params(ctx))
        super().format_help(ctx, formatter)


def _show_switches_bare(parameters: Iterable[object]) -> None:
    """Typer's help puts `<bool>` after a switch, which reads as if it took a value."""
    for parameter in parameters:
        if isinstance(parameter, TyperOption) and parameter.is_flag:
            parameter.metavar = ""


app = typer.Typer(
    cls=_Group,
    name=PROGRAM,
    context_settings={"help_option_names": ["-h", "--help"]},
    rich_markup_mode="rich",
    pretty_exceptions_enable=False,
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"{PROGRAM} {extsearch.__version__}", flush=True)
        raise typer.Exit


@app.callback()
def _program(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Show the version and exit."
        ),
    ] = False,
) -> None:
    """Find a graph's most influential communities, exactly, within a memory budget.

    extsearch convert edges.txt store/
    extsearch serve store/
    extsearch profile store/
    extsearch query store/ --gamma 20
    extsearch query store/ --around VERTEX
    """


def _add_panel(title: str, *commands: Callable[..., None]) -> None:
    for command in commands:
        app.command(cls=_Command, rich_help_panel=title)(command)


# `extsearch --help` lists them in this order, which is the one in which a newcomer needs them.
_add_panel("Build a store", convert.convert, index.index)
_add_panel(
    "Ask it questions",
    serve.serve,
    cores.profile,
    query.query,
    cores.vertices,
    plot.plot,
    batch.batch,
)
_add_panel("Check it", compare.compare, inspect.info, inspect.verify)


@functools.cache
def command_group() -> TyperGroup:
    """The parser that Typer builds from the commands' signatures."""
    return cast(TyperGroup, typer.main.get_command(app))
