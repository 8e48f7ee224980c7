"""Which columns of a table hold an edge's ends, or a vertex's id and value, by their names."""

import re
from collections.abc import Sequence

from extsearch.base.errors import quoted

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

# Words that tell one end's column from the other's. Unlike _SIDES, some could be ids.
_OPPOSITES = {
    frozenset(pair.split("/"))
    for pair in (
        "1/2 a/b x/y u/v i/j s/t s/o h/t start/end head/tail subject/object parent/child "
        "left/right in/out first/second bait/prey ego/alter winner/loser buyer/seller orig/dest "
        "origin/dest regulator/target tf/target follower/followed follower/following home/away"
    ).split()
} | set(map(frozenset, _SIDES))
_ATTRIBUTES = set(
    "weight weights value score count rating cost amount price distance length duration "
    "probability confidence sign time timestamp date datetime day year month hour ts type kind "
    "relation relationship rel predicate interaction layer directed age lat lon".split()
)
_PEOPLE = set("user customer member person author actor student reviewer player employee".split())
_THINGS = set(
    "item movie film product book paper song track artist tag group page post business course "
    "repo project venue event company game topic article anime recipe forum".split()
)
_COLUMN_WORDS = (
    _ATTRIBUTES
    | _PEOPLE
    | _THINGS
    | {word for pair in _OPPOSITES for word in pair if len(word) > 2}
    | set("id name label node vertex friend neighbor neighbour gene protein symbol tf".split())
    | set("drug disease entity account url domain reference character hero contact".split())
)


def bare(name: str) -> str:
    """A column name without case or punctuation."""
    return re.sub(r"[\W_]", "", name.casefold())


def words_of(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200])
    return re.findall(r"[^\W\d_]+|\d+", spaced.casefold())


def is_index_name(name: str) -> bool:
    return bare(name) in {"", "index", "unnamed0", "level0", "indexlevel0", "row", "rowid"}


def is_attribute_name(name: str) -> bool:
    words = [word for word in words_of(name) if word != "id" and not word.isdigit()]
    return (
        is_index_name(name) or bare(name) == "edgeid" or (bool(words) and words[-1] in _ATTRIBUTES)
    )


def is_column_word(name: str) -> bool:
    """As opposed to an id: `user_id` is one, but `user_17` is not."""
    words = words_of(name)
    return not any(map(str.isdigit, words)) and any(
        {word, word.removesuffix("s")} & _COLUMN_WORDS for word in words
    )


def are_paired(first: str, second: str) -> bool:
    """Whether two names are one role's two sides, as `Symbol A` and `Symbol B` are."""
    left, right = words_of(first), words_of(second)
    if not (left and right):
        return False
    if len(left) != len(right):
        shorter, longer = sorted((left, right), key=len)
        return len(shorter) > 1 and longer[-len(shorter) :] == shorter  # work id, cited work id
    differences = [(one, other) for one, other in zip(left, right, strict=True) if one != other]
    if len(differences) != 1:
        return not differences
    one, other = differences[0]
    agent = one[:-2] == other[:-2] and {one[-2:], other[-2:]} in ({"er", "ee"}, {"or", "ee"})
    return agent or frozenset(differences[0]) in _OPPOSITES


def are_two_kinds(first: str, second: str) -> bool:
    """Whether two names speak of different things, as `userId` and `movieId` do."""
    kinds = [
        {word for word in words_of(name) if word.removesuffix("id") in _PEOPLE | _THINGS}
        for name in (first, second)
    ]
    things = any(word.removesuffix("id") in _THINGS for word in kinds[0] | kinds[1])
    return all(kinds) and things and kinds[0].isdisjoint(kinds[1])


def find_column(wanted: str, names: Sequence[str]) -> int | None:
    """By name, exactly and then loosely, or else by position, from 1."""
    for normal in (str, str.casefold, bare):
        normalised = [normal(name) for name in names]
        if normal(wanted) and normal(wanted) in normalised:
            return normalised.index(normal(wanted))
    return int(wanted) - 1 if re.fullmatch(r"[1-9][0-9]{0,5}", wanted) else None


def describe_column(header: Sequence[str], column: int) -> str:
    return quoted(header[column]) if column < len(header) else str(column + 1)


def familiar_endpoints(names: Sequence[str]) -> tuple[int, int] | None:
    """Names such as source and target, which are never an edge themselves."""
    neo4j = [
        [column for column, name in enumerate(names) if tag in name.upper()]
        for tag in (":START_ID", ":END_ID")
    ]
    if all(neo4j):
        return neo4j[0][0], neo4j[1][0]
    if {"_start", "_end"} <= set(names):  # APOC's export
        return names.index("_start"), names.index("_end")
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


def named(names: Sequence[str], choices: Sequence[str]) -> int | None:
    """The column with the earliest of `choices` for its name. Neo4j's `:type` suffixes count."""
    plain = ["id" if re.search(r":ID(\(|$)", name) else bare(name.split(":")[0]) for name in names]
    return next((plain.index(choice) for choice in choices if choice in plain), None)
