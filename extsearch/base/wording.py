"""Messages are written with the command line's flags. This respells them for the library, and
keeps secrets out of them."""

import re
from collections.abc import Sequence

_SWITCHES = {"no-header": "header=False", "all": "k=None"} | {
    flag: f"{flag.replace('-', '_')}=True"
    for flag in (
        "bipartite",
        "closest",
        "directed",
        "disjoint",
        "force",
        "header",
        "non-containment",
    )
}
_NUMBER, _WORD = r"-?\d[\d.e+-]*(?<!\.)", r"""'[^']*'|"[^"]*"|[^\s,;:()]+(?<!\.)"""
_VALUES = {  # what may follow each flag as its value
    **dict.fromkeys(
        ("gamma", "k", "threads", "growth", "default-weight", "min-influence", "min-edge-weight"),
        _NUMBER,
    ),
    **dict.fromkeys(("format", "delimiter", "encoding", "weight-column"), _WORD),
    **dict.fromkeys(("cohesion", "algorithm", "members", "names", "weights", "tmp"), _WORD),
    **dict.fromkeys(("containing", "stats", "edge-weights"), _WORD),
    "memory": r"\d+[KMGT]",
    "columns": r"""'[^']*'|"[^"]*"|[^\s,;]+,[^\s,;)]+(?<!\.)""",
}
_PROSE = re.compile(
    "a|an|and|are|as|at|but|by|can|can't|one|chooses|for|from|gives|goes|has|if|in|instead|is|keeps|leaves|"
    "makes|must|names|needs|on|or|picks|reads|says|sets|so|takes|that|the|to|when|which|will|with"
)
_SHOWN_AS_IT_IS = r"""(?<!\w)'(?:[^'\\]|\\.)*'(?!\w)|"[^"]*"|`[^`]*`"""


def as_keywords(message: str) -> str:
    """`use --memory 64M` becomes `use memory="64M"`. Quoted text stays as it is."""
    values = "|".join(f"{flag}(?![\\w-])(?: (?:{value}))?" for flag, value in _VALUES.items())
    flags = rf"(?<![^\s(])(?:--|-(?=k\b))((?:{'|'.join(_SWITCHES)})(?![\w-])|{values})"
    return re.sub(f"{_SHOWN_AS_IT_IS}|{flags}", _respelled, message)


def _respelled(found: re.Match[str]) -> str:
    if not found[1] or found[1] in _SWITCHES:
        return _SWITCHES[found[1]] if found[1] else found[0]
    flag, _, value = found[1].partition(" ")
    keyword = flag.replace("-", "_")
    if not value or _PROSE.fullmatch(value):
        following = re.match(r" (\w+)", found.string[found.end() :])
        subject = value or (following and _PROSE.fullmatch(following[1]))
        return f"{keyword} {value}".rstrip() if subject else f"{keyword}="
    literal = _VALUES[flag] == _NUMBER or value[0] in "'\""
    return f"{keyword}={value}" if literal else f'{keyword}="{value}"'


def listed(words: Sequence[str], conjunction: str) -> str:
    """As in "a, b or c"."""
    return f"{', '.join(words[:-1])} {conjunction} {words[-1]}" if len(words) > 1 else words[0]


def without_secrets(text: str) -> str:
    """Hides the password and the query string, which may be a signature, of any URL in it."""
    if "://" not in text:
        return text
    text = re.sub(r"(://[^\s/:@]*:)\S*@", r"\1***@", text)
    return re.sub(r"""(://[^\s?]*)\?[^\s'"`]*[^\s'"`.,:;)]""", r"\1?***", text)
