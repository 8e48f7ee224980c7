"""Why an answer is empty or short, and which question might suit the user better."""

import shlex
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from extsearch.base.wording import listed
from extsearch.search.cohesion import cohesion_of
from extsearch.search.engine import Engine
from extsearch.search.found import Found
from extsearch.search.orders.closest import degree
from extsearch.search.orders.stored import Stored
from extsearch.search.query import Query
from extsearch.store.lookup import describe

_LARGE = 50  # members, or four times the least possible if that is more


@dataclass
class Shape:
    """Of the answer so far."""

    communities: int = 0
    first_size: int = 0
    chain: bool = True  # each holds the one before, and no other

    def add(self, found: Found) -> None:
        self.chain &= len(found.children) == 4 * bool(self.communities)
        self.first_size = self.first_size or found.size
        self.communities += 1


def shortfall(query: Query, engine: Engine, wanted: NDArray[np.uint32], found: int) -> str | None:
    if not found:
        return f"found no communities{_why_none(query, engine, wanted)}"
    alone = len(wanted) and (query.disjoint or query.non_containment)
    if query.k and found < query.k and not alone:
        return f"found only {found:,} of the {query.k:,} communities asked for"
    return None


def better_question(query: Query, shape: Shape) -> str | None:
    if query.wanted:
        if query.closest or shape.first_size <= max(_LARGE, 4 * (query.gamma + 1)):
            return None
        whom = "those vertices" if len(query.wanted) > 1 else "that vertex"
        return (
            f"the first community has {shape.first_size:,} members; "
            f"add --closest for the group right around {whom}"
        )
    if shape.chain and shape.communities > 2:
        return "these are one group, growing; for different groups, use --disjoint"
    if query.non_containment and not query.disjoint and shape.communities == 1 != query.k:
        return "every other community contains this one; for different groups, use --disjoint"
    return None


def _why_none(query: Query, engine: Engine, wanted: NDArray[np.uint32]) -> str:
    order, gamma = engine.prefix.order, query.gamma
    least_degree = _least_degree(query, gamma)
    names = [describe(order.reader, rank) for rank in wanted.tolist()]
    if any(engine.unlisted):
        who = names[engine.unlisted.index(True)]
        return f": --weights leaves {who} out of the graph; list it, or give --default-weight"
    homes, lower = engine.forest.homes or [], "; try a lower --gamma" * (gamma > 1)
    outside = [at for at, home in enumerate(homes) if home is None]
    if homes and engine.forest.exhausted:
        return _why_not_selected(query, names)
    possible = least_degree <= order.longest_row
    if possible and query.min_influence is not None and _cuts(engine, query.min_influence):
        heaviest = f", since no vertex weighs over {order.weight(0):.6g}"
        cause = heaviest * (query.min_influence > order.weight(0))
        return f" of influence {query.min_influence:g} or more{cause}; lower --min-influence"
    among = " among the listed vertices" * (query.weights is not None)
    if outside:
        who, count = names[outside[0]], degree(Stored(order.reader), int(wanted[outside[0]]))
        if count == 0:
            return f": {who} has no neighbours"
        if count < least_degree:
            fitting = (g for g in range(2 * count + 1, 0, -1) if _least_degree(query, g) <= count)
            most = next(fitting)
            only = f"only {count:,} neighbour{'s' * (count > 1)}"
            needs = f"a member needs {least_degree:,}"
            return f": {who} has {only}, and {needs}; try --gamma {most} or less"
        if query.disjoint and engine.forest.closed:
            return (
                f": {who} is in no group, as too few of its {count:,} neighbours are left or "
                f"tied closely enough{among}; drop --disjoint{lower.replace('; ', ', or ')}"
            )
        return (
            f": {who} is in none at --gamma {gamma}, as too few of its {count:,} neighbours are "
            f"themselves well enough connected{among}{lower}"
        )
    if homes:
        return f": {listed(names, 'and')} are in separate ones at --gamma {gamma}{lower}"
    profile = f"`extsearch profile {shlex.quote(order.reader.store.location)}`"
    lower = f"; try a lower one: {profile} shows how far the cores go" * (gamma > 1)
    return f" at --gamma {gamma}{among}{lower}"


def _least_degree(query: Query, gamma: int) -> int:
    return cohesion_of(query.cohesion, gamma).least_degree


def _cuts(engine: Engine, least: float) -> bool:
    """Whether that filter leaves any vertex out."""
    order = engine.prefix.order
    return engine.lightest is None or least > order.weight(engine.lightest)


def _why_not_selected(query: Query, names: list[str]) -> str:
    if query.disjoint:
        return f": {listed(names, 'and')} are not in the same group; drop --disjoint"
    return f": none that holds {listed(names, 'and')} is innermost; drop --non-containment"
