"""Which columns of a table hold an edge's ends, or a vertex's id and value, by their names."""

import re
from collections.abc import Sequence

from extsearch_converters.tables.sample import bare, is_index_name

_AFFIXES = ("", "id", "nodeid", "node", "vertexid", "vertex", "user", "userid", "name", "label")
_SIDES = (
    ("source", "target"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "tgt"),
    ("src", "trg"),
    ("source", "destination"),
    ("source", "dest"),
    ("from", "to"),
    ("origin", "destination"),
    ("sender", "receiver"),
    ("sender", "recipient"),
    ("follower", "followee"),
    ("citing", "cited"),
)
_FAMILIAR_PAIRS = [
    pair
    for first, second in _SIDES
    for affix in _AFFIXES
    for pair in ((first + affix, second + affix), (affix + first, affix + second))
] + [(f"start{affix}", f"end{affix}") for affix in ("id", "node", "nodeid", "vertex")]
_STEMS = r"(node|vertex|id|numericid|user|person|author|name|character|hero|gene|protein|page|v|x)"
_NUMBERED = re.compile(_STEMS + r"(?:id)?([1a])(id)?")

ID_NAMES = ("id", "nodeid", "vertexid", "node", "vertex", "userid", "numericid")
WEIGHT_NAMES = ("weight", "influence", "score", "pagerank")
LABEL_NAMES = ("name", "label")


def familiar_endpoints(names: Sequence[str]) -> tuple[int, int] | None:
    """Names such as source and target, which are never an edge themselves."""
    neo4j = [
        [column for column, name in enumerate(names) if tag in name.upper()]
        for tag in (":START_ID", ":END_ID")
    ]
    if all(neo4j):
        return neo4j[0][0], neo4j[1][0]
    plain = {bare(name): column for column, name in reversed(list(enumerate(names)))}
    for first, second in _FAMILIAR_PAIRS:
        if first in plain and second in plain:
            return plain[first], plain[second]
    return None


def numbered_endpoints(names: Sequence[str]) -> tuple[int, int] | None:
    """Names such as node1 and node2, which could also be ids."""
    plain = [bare(name) for name in names]
    for column, name in enumerate(plain):
        if found := _NUMBERED.fullmatch(name):
            partner = name[: found.start(2)] + chr(ord(found[2]) + 1) + name[found.end(2) :]
            if partner in plain:
                return column, plain.index(partner)
    return None


def endpoints(names: Sequence[str]) -> tuple[int, int] | None:
    return familiar_endpoints(names) or numbered_endpoints(names)


def leading_endpoints(names: Sequence[str]) -> tuple[int, int]:
    """The first two columns, after one that only numbers the rows."""
    numbers_rows = len(names) > 2 and (is_index_name(names[0]) or bare(names[0]) == "edgeid")
    return (1, 2) if numbers_rows else (0, 1)


def named(names: Sequence[str], choices: Sequence[str]) -> int | None:
    """The column with the earliest of `choices` for its name. Neo4j's `:type` suffixes count."""
    plain = ["id" if re.search(r":ID(\(|$)", name) else bare(name.split(":")[0]) for name in names]
    return next((plain.index(choice) for choice in choices if choice in plain), None)
