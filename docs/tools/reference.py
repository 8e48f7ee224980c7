"""Writes the two reference pages that come from the code: `python -m docs.tools.reference`.

The page of commands has the help of each command and flag. The page of Python has the docstrings of
everything in `extsearch.__all__`. Both are committed, so that they can be read without building
the site, and a test fails if they are out of date.
"""

import inspect
import re
import textwrap
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from typer.core import TyperCommand, TyperGroup, TyperOption

import extsearch
from extsearch.cli.app import PROGRAM, command_group

FOLDER = Path(__file__).parent.parent / "reference"

_NOTICE = "<!-- Written by `python -m docs.tools.reference`. Edit the code, and not this page. -->"
_COMMANDS_INTRODUCTION = """\
# Commands and flags

`extsearch COMMAND --help` prints the same. STORE is a folder that `convert` wrote, or
[its URL](../recipes/remote.md). [Queries](queries.md) defines the answers exactly, and
[Output](output.md) has their formats."""
_PYTHON_INTRODUCTION = """\
# Python functions and keywords

Everything on this page is public, and comes from `import extsearch`. Every submodule is private,
and so is the package `extsearch_converters`. [Using the library](library.md) has examples."""
_LIKE_QUERY = ("plot", "compare")  # the other commands that put a question to a store
_SIGNATURE_COLUMNS = 80
# The sections of a docstring that list names, and the heading that each gives its table.
_LISTS = {"Args:": "argument", "Attributes:": "attribute"}

Row = tuple[str, str]  # of a table: a name, and what it means


def _table(heading: str, rows: Iterable[Row]) -> str:
    lines = [f"| {name} | {' '.join(meaning.split())} |" for name, meaning in rows]
    return "\n".join([f"| {heading} | meaning |", "|---|---|", *lines])


def _code(text: str) -> str:
    return f"```text\n{text}\n```"


def _flags_as_code(text: str) -> str:
    """Put backticks around each flag that has none."""
    return re.sub(r"`[^`]*`|(?<![\w-])--?[a-z][\w-]*", lambda m: f"`{m[0].strip('`')}`", text)


def _options(command: TyperCommand | TyperGroup) -> list[TyperOption]:
    return [one for one in command.params if isinstance(one, TyperOption)]


def _flag_row(option: TyperOption) -> Row:
    value = "" if option.is_flag else f" {option.metavar}"
    spellings = ", ".join(f"`{word}{value}`" for word in option.opts + option.secondary_opts)
    meaning = _flags_as_code(option.help or "").replace("\n\n", "<br>")
    if option.required:
        meaning += " Required."
    elif option.default and "Default" not in meaning:
        meaning += f" Default: {option.default}."
    return spellings, meaning


def _flag_tables(options: list[TyperOption]) -> Iterator[str]:
    """A table for each panel of the command's help."""
    panels: dict[str, list[TyperOption]] = {}
    for option in options:
        panels.setdefault(option.rich_help_panel or "flag", []).append(option)
    for title, members in panels.items():
        yield _table(title, map(_flag_row, members))


def _common_rows(program: TyperGroup) -> list[Row]:
    """The flags that most commands take, with the same help."""
    commands = program.commands.values()
    counts = Counter(_flag_row(option) for command in commands for option in _options(command))
    return [row for row, count in counts.items() if count > len(commands) / 2]


def _command(name: str, command: TyperCommand, elsewhere: dict[str, list[Row]]) -> Iterator[str]:
    """A command's section. It only names the flags that other sections explain.

    `elsewhere` has those sections' rows, by the words that refer to each section.
    """
    options = _options(command)
    arguments = [one.metavar for one in command.params if one not in options]
    yield f"## {name}"
    yield _code(" ".join([PROGRAM, name, *arguments, "[FLAGS]"]))
    for paragraph in (command.help or "").split("\n\n"):
        has_examples = f"{PROGRAM} {name} STORE" in paragraph
        yield _code(paragraph) if has_examples else _flags_as_code(paragraph)
    referrals = []
    for section, rows in elsewhere.items():
        shared = [option for option in options if _flag_row(option) in rows]
        options = [option for option in options if option not in shared]
        if shared:
            flags = ", ".join(f"`{word}`" for option in shared for word in option.opts)
            referrals.append(f"It takes {section}: {flags}.")
    yield from _flag_tables(options)
    yield from referrals


def commands_page() -> str:
    program = command_group()
    summaries = [
        (f"[`{name}`](#{name})", _flags_as_code(command.help.partition("\n")[0]))
        for name, command in program.commands.items()
    ]
    common = _common_rows(program)
    of_query = [_flag_row(option) for option in _options(program.commands["query"])]
    blocks = [_COMMANDS_INTRODUCTION, _NOTICE, _table("command", summaries)]
    for name, command in program.commands.items():
        elsewhere = {"these [common flags](#common-flags)": common}
        if name in _LIKE_QUERY:
            elsewhere["these flags of [`query`](#query)"] = of_query
        blocks += _command(name, command, elsewhere)
    blocks += ["## Common flags", _table("flag", common)]
    blocks += ["## Without a command", *_flag_tables(_options(program))]
    return "\n\n".join(blocks) + "\n"


def _docstring(described: object) -> Iterator[str]:
    """Its paragraphs, with each list of arguments or attributes as a table."""
    text = inspect.getdoc(described)
    if not text:
        raise ValueError(f"{described} is public, so it needs a docstring")
    for paragraph in text.split("\n\n"):
        title, _, rest = paragraph.partition("\n")
        if title in _LISTS:
            # An entry goes on until the next line that is not indented.
            entries = re.findall(r"^(\w+): (.*(?:\n .*)*)", textwrap.dedent(rest), re.MULTILINE)
            yield _table(_LISTS[title], ((f"`{name}`", meaning) for name, meaning in entries))
        elif title == "Returns:":
            yield f"**Returns:** {textwrap.dedent(rest)}"
        else:
            yield paragraph


def _function(title: str, function: Callable[..., object]) -> Iterator[str]:
    """Its signature, without types and `self`, and its docstring."""
    parameters = [
        parameter.replace(annotation=inspect.Parameter.empty)
        for parameter in inspect.signature(function).parameters.values()
        if parameter.name != "self"
    ]
    call = f"{title}{inspect.Signature(parameters)}"
    yield _code(textwrap.fill(call, _SIGNATURE_COLUMNS, subsequent_indent="    "))
    yield from _docstring(function)


def _class(name: str, described: type) -> Iterator[str]:
    yield from _docstring(described)
    members = {key: value for key, value in vars(described).items() if not key.startswith("_")}
    methods = {key: value for key, value in members.items() if inspect.isfunction(value)}
    properties = [
        (f"`{key}`", " ".join(_docstring(value)))
        for key, value in members.items()
        if key not in methods
    ]
    if properties:
        yield _table("property", properties)
    for key, method in methods.items():
        yield f"### {name}.{key}"
        yield from _function(f"{name}.{key}", method)


def _is_error(public: object) -> bool:
    return isinstance(public, type) and issubclass(public, Exception)


def _error_row(error: type) -> Row:
    summary = next(_docstring(error))
    built_in = [base.__name__ for base in error.__bases__ if base.__module__ == "builtins"]
    also = [f"It is also a built-in `{name}`." for name in built_in if name != "Exception"]
    return f"`{error.__name__}`", " ".join([summary, *also])


def python_page() -> str:
    public = {name: getattr(extsearch, name) for name in extsearch.__all__}
    # What a program meets first comes first, and any other name follows.
    first = ["convert", "open", "plot", "Store", "Search", "Community"]
    blocks = [_PYTHON_INTRODUCTION, _NOTICE]
    for name in dict.fromkeys([*first, *public]):
        if not _is_error(public[name]):
            describe = _class if isinstance(public[name], type) else _function
            blocks += [f"## {name}", *describe(name, public[name])]
    errors = sorted(filter(_is_error, public.values()), key=lambda error: len(error.__mro__))
    blocks += ["## Errors", _table("class", map(_error_row, errors))]
    return "\n\n".join(blocks) + "\n"


PAGES = {FOLDER / "commands.md": commands_page, FOLDER / "python.md": python_page}

if __name__ == "__main__":
    for path, page in PAGES.items():
        path.write_text(page())
