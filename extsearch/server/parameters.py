"""The parameters of a URL: which ones there are, and how their texts become values.

The library checks the values, so that it and the server refuse the same things in the same words.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

from extsearch import api
from extsearch.base.errors import UsageError, quoted
from extsearch.base.wording import flag_for, listed

Json = Mapping[str, object]
Values = dict[str, Any]  # by parameter name, for those that were given

_SWITCH_VALUES = {"true": True, "1": True, "false": False, "0": False}
_EVERY_COMMUNITY = ("all", "none", "null")  # the last two as Python and JSON spell the keyword


class Kind(NamedTuple):
    """A type of value."""

    parse: Callable[[str], object]  # raises ValueError or KeyError
    name: str  # as in "... is not a valid integer", in the command line's words
    schema: Json  # for OpenAPI


@dataclass(frozen=True)
class Parameter:
    name: str
    kind: Kind
    about: str
    is_repeatable: bool = False

    @property
    def flag(self) -> str:
        return flag_for(self.name)


def _integer_or(word: str) -> Json:
    return {"anyOf": [{"type": "integer", "minimum": 1}, {"const": word}]}


def one_of(*words: str) -> Kind:
    """Any text is let through, for whoever uses it to refuse."""
    return Kind(str, "word", {"type": "string", "enum": words})


TEXT = Kind(str, "text", {"type": "string"})
SWITCH = Kind(lambda text: _SWITCH_VALUES[text.lower()], "boolean", {"type": "boolean"})
_NUMBER = Kind(float, "float", {"type": "number"})
_GAMMA = Kind(
    lambda text: "max" if text.lower() == "max" else int(text),
    "integer, or max",
    _integer_or("max"),
)
_COUNT = Kind(
    lambda text: None if text.lower() in _EVERY_COMMUNITY else int(text),
    "integer",
    _integer_or("all"),
)

# The keywords of `Store.search`, but for those that name a file or a resource.
QUERY = (
    Parameter("gamma", _GAMMA, "How many neighbours each member needs. Required, but for around."),
    Parameter("k", _COUNT, "How many communities. Default: 10."),
    Parameter(
        "cohesion",
        one_of("core", "truss", "connectivity", "density"),
        "What holds a community together. Default: core.",
    ),
    Parameter("disjoint", SWITCH, "The best community, then the best of the rest, and so on."),
    Parameter("non_containment", SWITCH, "Only communities that contain no other."),
    Parameter("around", TEXT, "This vertex's own circle, by id or name.", is_repeatable=True),
    Parameter("containing", TEXT, "Only those that hold this vertex.", is_repeatable=True),
    Parameter("closest", SWITCH, "Vertices nearer to those of containing count first."),
    Parameter("min_influence", _NUMBER, "Only communities of this influence or more."),
    Parameter("members", one_of("all", "new", "none"), "Whom to list. Default: all."),
    Parameter("algorithm", one_of("local", "online-all"), "Default: local."),
    Parameter("growth", _NUMBER, "Each round reads this many times as much. Default: 2."),
)


def parse(given: Iterable[tuple[str, str]], parameters: Sequence[Parameter]) -> Values:
    """The value of each name and text of a URL, or a list of them if it is repeatable."""
    known = {parameter.name: parameter for parameter in parameters}
    values: Values = {}
    for name, text in given:
        if name not in known:
            raise _unknown(name, list(known))
        parameter = known[name]
        try:
            value = parameter.kind.parse(text)
        except (ValueError, KeyError):
            complaint = f"{quoted(text)} is not a valid {parameter.kind.name}"
            raise UsageError(f"Invalid value for '{parameter.flag}': {complaint}.") from None
        if parameter.is_repeatable:
            values.setdefault(name, []).append(value)
        elif name in values:
            raise UsageError(f"the parameter {name} is given twice; keep one")
        else:
            values[name] = value
    return values


def _unknown(name: str, known: list[str]) -> UsageError:
    takes = f"this route takes {listed(known, 'and') if known else 'none'}"
    is_withheld = name in {field.name for field in fields(api.Query)} - {one.name for one in QUERY}
    if is_withheld:
        return UsageError(
            f"no parameter names a file or a resource, so there is no {name}; {takes}"
        )
    return UsageError(f"there is no parameter {quoted(name)}; {takes}")
