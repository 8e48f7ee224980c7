"""Words for messages that both the command line and the library show.

The two spell an argument differently: `--memory 64M` and `memory="64M"`. A message says where it
names one by calling `flag` or `argument`, which put both spellings into its text, between marks.
Whoever shows the message keeps one of them, so nothing else in it is ever respelled.
"""

import json
import re
import shlex
from collections.abc import Sequence

# Unicode sets these code points aside for a program's internal use, so no text should hold them.
_START, _MIDDLE, _END = "\ufdd0", "\ufdd1", "\ufdd2"
_MARKS = _START + _MIDDLE + _END
_MARKED = re.compile(f"{_START}(?P<flags>[^{_MARKS}]*){_MIDDLE}(?P<keywords>[^{_MARKS}]*){_END}")

# The flags that take no value, and what does the same in Python.
_SWITCHES = {
    "--all": "k=None",
    "--bipartite": "bipartite=True",
    "--closest": "closest=True",
    "--directed": "directed=True",
    "--disjoint": "disjoint=True",
    "--dry-run": "dry_run=True",
    "--force": "force=True",
    "--header": "header=True",
    "--no-header": "header=False",
    "--non-containment": "non_containment=True",
}
_WITHOUT_A_KEYWORD_OF_THEIR_OWN = ("--all", "--no-header")


def either(command_line: str, library: str) -> str:
    """A piece of a message that reads one way on the command line, and another in Python.

    Each of the two may itself hold marked flags.
    """
    flags, keywords = _escape_marks(as_flags(command_line)), _escape_marks(as_keywords(library))
    return f"{_START}{flags}{_MIDDLE}{keywords}{_END}"


def flag(name: str, value: str | float | None = None) -> str:
    """What the user should type: `flag("--memory", "64M")` reads `memory="64M"` in Python.

    Without a value, `--force` reads `force=True`, and `--memory` reads `memory=`.
    """
    if value is None:
        return either(name, _SWITCHES.get(name, f"{_keyword(name)}="))
    text = without_secrets(str(value))
    literal = json.dumps(text, ensure_ascii=False) if isinstance(value, str) else text
    return either(f"{name} {shlex.quote(text)}", f"{_keyword(name)}={literal}")


def argument(name: str) -> str:
    """An argument as the subject of a sentence: `--min-influence`, or `min_influence` in Python."""
    if name in _WITHOUT_A_KEYWORD_OF_THEIR_OWN:
        return flag(name)
    return either(name, _keyword(name))


def _keyword(name: str) -> str:
    return name.lstrip("-").replace("-", "_")


def flag_for(keyword: str) -> str:
    """The flag that mirrors one of the library's keywords: `--min-influence`, or `-k`."""
    return f"-{keyword}" if len(keyword) == 1 else f"--{keyword.replace('_', '-')}"


def _escape_marks(text: str) -> str:
    """Spells out any mark that a user's value holds, which would otherwise end the piece early."""
    return re.sub(f"[{_MARKS}]", lambda mark: f"\\u{ord(mark[0]):04x}", text)


def as_flags(message: str) -> str:
    """The message as the command line shows it."""
    return _MARKED.sub(r"\g<flags>", message)


def as_keywords(message: str) -> str:
    """The message as the library shows it."""
    return _MARKED.sub(r"\g<keywords>", message)


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """Such as "1 link" or "1,024 links". Give the `plural` if it does not just add an s."""
    return f"1 {noun}" if count == 1 else f"{count:,} {plural or f'{noun}s'}"


def listed(words: Sequence[str], conjunction: str) -> str:
    """Joins one or more words as in "a, b or c"."""
    if len(words) == 1:
        return words[0]
    return f"{', '.join(words[:-1])} {conjunction} {words[-1]}"


_PASSWORD = re.compile(
    rf"""(?P<user> :// [^\s/:@\[{_MARKS}]* : )
    (?! \d+ (?: [/?\#'"] | $ ) )  # digits alone are a port, so what came before was the host
    [^\s{_MARKS}]* @""",
    re.VERBOSE,
)
_QUERY_STRING = re.compile(
    rf"""(?P<quote> ['"] [a-zA-Z0-9+]+ )?
    (?P<address> :// [^\s?'"{_MARKS}]* (?: ' [^\s?'"{_MARKS}]+ )* ) \?
    (?P<query> [^\s'"`{_MARKS}]* [^\s'"`.,:;){_MARKS}] )  # not the sentence's own punctuation""",
    re.VERBOSE,
)
# A parameter that is named as credentials are, or a run of characters as long as a random key.
_LIKE_A_CREDENTIAL = re.compile(
    r"(access|auth|code|cred|jwt|key|pass|policy|secret|session|sig|token)[^=&]*=|[^=&_]{16}",
    re.IGNORECASE,
)


def without_secrets(text: str) -> str:
    """Hides the password and the query string, which may be a signature, of any URL in `text`.

    Messages quote the values that they take from a graph, and the ids of web and RDF graphs are
    URLs. So a quoted URL keeps its query string, unless that could be a credential.
    """
    if "://" not in text:
        return text
    return _QUERY_STRING.sub(_hide_query_string, _PASSWORD.sub(r"\g<user>***@", text))


def _hide_query_string(url: re.Match[str]) -> str:
    if url["quote"] and not _LIKE_A_CREDENTIAL.search(url["query"]):
        return url[0]
    return f"{url['quote'] or ''}{url['address']}?***"
