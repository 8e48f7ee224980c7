"""What the page's scripts are given, as JSON. The page calls a community a *group*.

An id is always text here, since JavaScript's numbers can't hold every 64-bit integer.
"""

import os
import shlex
from dataclasses import fields
from typing import TypedDict

from extsearch import api
from extsearch.base.wording import flag_for
from extsearch.output.escape import visible
from extsearch.output.pictures.answer import Answer, names_added
from extsearch.output.pictures.scene import Scene
from extsearch.output.pictures.words import store_name
from extsearch.output.text import shorten

_LONGEST_LABEL = 200  # characters
_NAMES_FOR_A_GROUP = 2
_AREA_DIGITS = 3  # finer than a pixel
_NOT_IN_A_COMMAND = ("memory", "tmp", "threads", "members")  # they change no community
_FILE_FIELDS = ("among", "weights")


class StoreFacts(TypedDict):
    name: str
    vertices: int
    edges: int


class Group(TypedDict):
    rank: int
    size: int
    edges: int
    influence: float
    hops: int | None
    children: list[int]  # the indices of the groups directly inside it
    added: int  # how many of its members are in none of those
    names: str  # the first few of them


class Vertex(TypedDict):
    id: str  # exactly as a query must give it
    shownId: str  # with any control characters spelled out
    label: str  # its name, or else its id
    rank: int  # in the store, from 1
    weight: float  # in the store
    degree: int | None
    core: int | None


class Member(Vertex):
    group: int  # the index of the first that holds it
    queryWeight: float
    area: float  # of its dot, as a share of the largest
    isChosen: bool


class Drawing(TypedDict):
    title: str
    caption: str
    details: str
    gamma: int
    influenceName: str  # what to call a group's least weight
    weightName: str  # and a member's `queryWeight`
    shownPart: str  # such as "120 of the 900 members", or empty if everything is drawn
    colours: list[str]  # one for each group that is drawn
    members: list[Member]  # in the query's order
    edges: list[int]  # the indices of the two ends of one edge, then of the next


class Saved(TypedDict):
    """All that a page has inside."""

    store: StoreFacts
    command: str | None
    groups: list[Group]
    drawing: Drawing


def store_facts(store: api.Store) -> StoreFacts:
    return StoreFacts(name=store_name(store.address), vertices=store.vertices, edges=store.edges)


def group(part: api.Heaviest, children: list[int]) -> Group:
    community = part.community
    return Group(
        rank=community.rank,
        size=community.size,
        edges=community.edges,
        influence=community.influence,
        hops=community.hops,
        children=children,
        added=part.added,
        names=names_added(part, _NAMES_FOR_A_GROUP),
    )


def vertex(row: api.VertexRow) -> Vertex:
    return Vertex(
        id=str(row.id),
        shownId=shorten(visible(row.id), _LONGEST_LABEL),
        label=shorten(visible(row.name or row.id), _LONGEST_LABEL),
        rank=row.rank,
        weight=row.weight,
        degree=row.degree,
        core=row.core,
    )


def drawing(answer: Answer, scene: Scene, core_numbers: api.CoreNumbers | None) -> Drawing:
    portion = scene.portion
    members = [
        Member(
            **vertex(row),
            group=int(portion.first_community[at]),
            queryWeight=float(portion.weights[at]),
            area=round(float(scene.dot_areas[at]), _AREA_DIGITS),
            isChosen=bool(portion.is_chosen[at]),
        )
        for at, row in enumerate(api.vertex_rows(portion.store, portion.ranks, core_numbers))
    ]
    return Drawing(
        title=answer.words.title,
        caption=answer.words.caption,
        details=answer.words.details,
        gamma=answer.communities[0].gamma,
        influenceName=answer.influence_name,
        weightName=answer.words.weight_name,
        shownPart=scene.shown_part,
        colours=answer.colours,
        members=members,
        edges=scene.edges.ravel().tolist(),
    )


def command_for(store: str, query: api.Query, with_folders: bool = True) -> str | None:
    """The `extsearch query` that gives the same answer, or None if the query holds Python objects
    in place of files. Without `with_folders`, a file is named without its folder."""
    words = ["extsearch", "query", f"./{store}" if store.startswith("-") else store]
    for field in fields(query):
        value = getattr(query, field.name)
        flag = flag_for(field.name)
        if field.name in ("around", "containing"):
            for one in query.centres if field.name == "around" else query.wanted:
                words += [flag, str(one)]
        elif field.name in _FILE_FIELDS and value is not None:
            if not isinstance(value, str | os.PathLike):
                return None
            words += [flag, os.fspath(value) if with_folders else os.path.basename(value)]
        elif field.name in _NOT_IN_A_COMMAND or value == field.default:
            continue
        elif value is None:  # only k has another default
            words.append("--all")
        elif value is True:
            words.append(flag)
        elif not (value == "max" and query.centres):  # which `around` implies
            words += [flag, str(value)]
    return " ".join(map(_for_a_shell, words))


def _for_a_shell(word: str) -> str:
    """The word, quoted. Control characters are spelled out, in the quotes that Bash reads so."""
    if visible(word) == word:
        return shlex.quote(word)
    escaped = word.replace("\\", "\\\\").replace("'", "\\'")
    spelled = "".join(
        one if visible(one) == one else "".join(f"\\x{byte:02x}" for byte in os.fsencode(one))
        for one in escaped
    )
    return f"$'{spelled}'"
