"""What a single field looks like."""

import re
from collections.abc import Iterable

INTEGER, FRACTION, DATE = "integers", "fractions", "dates"
TRUTH, NESTED, EMPTY = "truth values", "lists", "empty cells"

_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?", re.ASCII)
_INTEGER = re.compile(r"-?\d+(\.0+)?|-?\d(\.\d+)?[eE]\+\d+", re.ASCII)
_DATE = re.compile(
    r"(19|20)\d\d[-/][01]?\d[-/][0-3]?\d([ T].*)?|\d\d?[-/.]\d\d?[-/.]\d{4}([ T,].*)?"
    r"|\d\d?/\d\d?/\d\d( .*)?|\d\d?:\d\d:\d\d(\.\d+)?"
)
_DIGIT = re.compile(r"\d")


def is_number(field: str) -> bool:
    return len(field) < 400 and bool(_NUMBER.fullmatch(field))


def is_integer(field: str) -> bool:
    return len(field) < 400 and bool(_INTEGER.fullmatch(field))


def has_digit(field: str) -> bool:
    return bool(_DIGIT.search(field))


def spelling(field: str) -> str:
    """A kind of value, or for text, the kinds of character in it."""
    if not field:
        return EMPTY
    if is_number(field):
        return INTEGER if is_integer(field) and float(field).is_integer() else FRACTION
    if _DATE.fullmatch(field):
        return DATE
    if field.lower() in ("true", "false"):
        return TRUTH
    if field[0] in "{[":
        return NESTED
    marks = has_digit(field), field != field.upper(), field != field.lower(), " " in field
    return "text " + "".join(mark for mark, has in zip("9aA_", marks, strict=True) if has)


def mostly(truths: Iterable[bool], share: float = 0.6) -> bool:
    votes = list(truths)
    return bool(votes) and sum(votes) >= share * len(votes)
