"""What a picture or a page says of its question, for a reader who has never heard of a γ-core.

The *title* says what is shown, the *caption* explains it in plain sentences, and the *details*
state the query in the manual's terms.
"""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from extsearch.api import Community, Query
from extsearch.base.wording import counted, listed, without_secrets
from extsearch.output.escape import visible

_TRIANGLES_BELOW_GAMMA = 2  # each edge of a truss is in this many fewer triangles than γ


class Words(NamedTuple):
    title: str
    caption: str
    details: str
    weight_name: str  # what to call the members' weights


def store_name(address: str) -> str:
    """The last part of a store's path or URL, which gives away nothing of where it is kept."""
    return visible(Path(without_secrets(address)).name)


def words_of_search(
    query: Query,
    facts: Mapping[str, Any],
    name: str,
    communities: list[Community],
    chosen_names: list[str],
) -> Words:
    """The words for the communities that a search has found in the store with this name, of which
    `facts` has the fields of `Store.info`. `chosen_names` are the vertices that the query names."""
    gamma = communities[0].gamma
    chosen = listed(chosen_names, "and") if chosen_names else ""
    tightness = _tightness(query.cohesion, gamma)
    if query.finds_gamma:
        tightness += ", which is the most that is possible"
    sentences = [f"{tightness}.", _nesting(communities), _ranking(query, facts, chosen)]
    return Words(
        title=_title(query, communities, name, chosen),
        caption=" ".join(filter(None, sentences)),
        details="; ".join(_details(query, gamma, chosen_names)),
        weight_name=_weight_name(query),
    )


def words_of_community(community: Community, cohesion: str) -> Words:
    """The words for one community by itself."""
    if community.hops is None:
        standing = f"{community.influence_name} {community.influence:.6g}"
    else:
        standing = f"hops to the farthest member: {community.hops}"
    return Words(
        title=f"Community {community.rank:,}",
        caption=f"{_tightness(cohesion, community.gamma)}.",
        details=f"members: {community.size:,}; edges: {community.edges:,}; {standing}",
        weight_name=community.influence_name.replace("influence", "weight"),
    )


def _is_chain(communities: list[Community]) -> bool:
    """Whether each holds the one before it."""
    return all(one.children == [one.rank - 1] for one in communities[1:])


def _title(query: Query, communities: list[Community], name: str, chosen: str) -> str:
    if query.centres and not query.wanted:
        return f"The circle of {chosen}"
    is_one_group = _is_chain(communities)
    groups = "group" if is_one_group else f"{len(communities):,} groups"
    if query.centres or query.closest:
        title = f"The {groups} nearest to {chosen}"
    elif chosen:
        title = f"The leading {groups} with {chosen}"
    elif is_one_group:
        title = f"The leading group in {name}"
    else:
        title = f"{len(communities):,} close-knit groups in {name}"
    return f"{title}, as it grows" if is_one_group and len(communities) > 1 else title


def _tightness(cohesion: str, gamma: int) -> str:
    """What holds each group together, as a sentence without its full stop."""
    if cohesion == "truss" and gamma > _TRIANGLES_BELOW_GAMMA:
        friends = counted(gamma - _TRIANGLES_BELOW_GAMMA, "neighbour")
        return f"The two ends of every link have at least {friends} in common within their group"
    if cohesion == "connectivity":
        return f"To split a group, you would have to cut at least {counted(gamma, 'link')}"
    if cohesion == "density":
        return f"On average, a member is linked to at least {counted(gamma, 'other')} in its group"
    neighbours = 1 if cohesion == "truss" else gamma
    return f"Every member is linked to at least {counted(neighbours, 'other')} in its group"


def _nesting(communities: list[Community]) -> str:
    if len(communities) == 1:
        return ""
    if _is_chain(communities):
        return "Each group is the one before it, with more members."
    if any(one.children for one in communities):
        return "A later group may take in earlier ones."
    return "No member is in two groups."


def _ranking(query: Query, facts: Mapping[str, Any], chosen: str) -> str:
    """Who comes first, and what a large dot means."""
    if query.centres and not query.wanted:
        return (
            f"All are neighbours of {chosen}; the larger a dot, the more of their links they have "
            "in common."
        )
    if query.centres:
        return "The larger a dot, the more links it has in common with the circle's centre."
    if query.closest:
        return f"Those who are the fewest steps from {chosen} come first, and have larger dots."
    if query.weights is not None or facts["weights"] == "given":
        meaning = "they have a higher score"
    elif facts["weights"] == "pagerank":
        meaning = "they have many links, or links to other large dots (PageRank)"
    else:
        meaning = "they have more links"
    return (
        f"Larger dots are more influential: {meaning}. A group ranks as high as its least "
        "influential member."
    )


def _details(query: Query, gamma: int, chosen_names: list[str]) -> list[str]:
    """A phrase for each part of the query."""
    highest = ", the highest" if query.finds_gamma else ""
    phrases = [f"γ = {gamma}{highest}", f"{query.cohesion} cohesion"]
    if query.disjoint:
        phrases.append("disjoint")
    elif query.non_containment:
        phrases.append("innermost only")
    if chosen_names:
        relation = "around" if query.closest or query.centres else "containing"
        phrases.append(f"{relation} {', '.join(chosen_names)}")
    if isinstance(query.among, str | os.PathLike):
        phrases.append(f"among those in {visible(Path(query.among).name)}")
    elif query.among is not None:
        phrases.append("among the listed vertices")
    if query.min_influence is not None:
        phrases.append(f"{query.influence_name} at least {query.min_influence:g}")
    if query.weights is None:
        return phrases
    if isinstance(query.weights, str | os.PathLike):
        phrases.append(f"weights from {visible(Path(query.weights).name)}")
    else:
        phrases.append("the query's own weights")
    if query.weight_column is not None:
        phrases.append(f"column {visible(query.weight_column)}")
    if query.default_weight is None:
        phrases.append("other vertices left out")
    else:
        phrases.append(f"others weigh {query.default_weight:g}")
    return phrases


def _weight_name(query: Query) -> str:
    if query.closest or query.centres:
        return query.influence_name
    return "weight" if query.weights is None else "the query's weight"
