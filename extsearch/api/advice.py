"""Why an answer is empty or short, and which question might suit the user better.

The sentences have their flags marked, as `base/wording.py` describes.
"""

import shlex
from dataclasses import dataclass

from extsearch.base.wording import argument, either, flag, listed
from extsearch.search.cohesion import cohesion_of
from extsearch.search.core_limit import CoreLimit
from extsearch.search.engine import Engine
from extsearch.search.forest.found import CHILD_BYTES, Found
from extsearch.search.highest_gamma import gamma_allowed_by
from extsearch.search.query import Query
from extsearch.search.settings import settings
from extsearch.search.two_mode import is_two_mode
from extsearch.store.files import is_remote
from extsearch.store.index.reader import open_index
from extsearch.store.lookup import describe
from extsearch.store.reader import OpenStore, Reader

# A community is too large to be someone's own group if it has more members than can be read at a
# glance, and also several times as many as the smallest possible one.
_MEMBERS_AT_A_GLANCE = 50
_TIMES_THE_SMALLEST = 4
_LEAST_TRUSS_GAMMA = 3  # at which an edge must be in a triangle
# A circle with more members than this leaves out close neighbours who have few others.
_SMALL_CIRCLE = 10
_GAMMA_OF_A_CLOSE_CIRCLE = 3
_SHORTEST_CHAIN = 3  # communities; of fewer, it is no surprise that one holds the other


@dataclass
class Shape:
    """What the advice needs to know of the answer so far."""

    communities: int = 0
    first_size: int = 0
    is_chain: bool = True  # each community holds the one before it, and no other

    def add(self, found: Found) -> None:
        if self.communities == 0:
            self.first_size = found.size
        elif len(found.children) != CHILD_BYTES:
            self.is_chain = False
        self.communities += 1


def shortfall(engine: Engine, found: int) -> str | None:
    """For a search that ran to its end: why it `found` none, or that it found too few."""
    query = engine.query
    if not found:
        return f"found no communities{_Empty(engine).reason()}"
    can_have_only_one = len(engine.wanted) and (query.disjoint or query.non_containment)
    # At the highest γ, it is no surprise that there are few.
    if query.k and found < query.k and not (can_have_only_one or query.finds_gamma):
        return f"found only {found:,} of the {query.k:,} communities asked for"
    return None


def cores_tell(engine: Engine) -> bool:
    """Whether core numbers alone would have shown that this search, which found none, has none."""
    query, run = engine.query, engine.run
    if run is None or query.cohesion != "core" or query.algorithm != "local":
        return False
    if query.has_own_vertices or query.centres or query.min_influence is not None:
        return False
    if not query.wanted:
        return True
    return not (query.disjoint or run.forest.exhausted) and None in run.forest.wanted_roots


def index_hint(store: OpenStore, avoidable_seconds: float) -> str | None:
    """Advice to build an index, if it would have saved much time and the store can be given one."""
    if avoidable_seconds <= settings.seconds_worth_an_index or is_remote(store.address):
        return None
    if open_index(Reader(store)):
        return None
    build = either(f"`extsearch index {shlex.quote(store.location)}`", "the store's index()")
    return f"an index would have saved about {avoidable_seconds:,.0f} s; {build} builds it, once"


def better_question(query: Query, gamma: int, shape: Shape) -> str | None:
    """A hint for an answer at that γ that is right, but probably not what the user was after."""
    if query.centres:
        if (
            not query.finds_gamma
            or shape.first_size <= _SMALL_CIRCLE
            or gamma <= _GAMMA_OF_A_CLOSE_CIRCLE
        ):
            return None
        return (
            "the highest gamma gives the tightest circle; for those with the most neighbours in "
            f"common, try a lower one, such as {flag('--gamma', _GAMMA_OF_A_CLOSE_CIRCLE)}"
        )
    if query.wanted:
        large = max(_MEMBERS_AT_A_GLANCE, _TIMES_THE_SMALLEST * (gamma + 1))
        if query.closest or shape.first_size <= large:
            return None
        size = f"the first community has {shape.first_size:,} members"
        if len(query.wanted) > 1:
            return f"{size}; add {flag('--closest')} for the group that ties those vertices"
        if query.weights is not None:  # which `around` does not take
            return f"{size}; add {flag('--closest')} for the group nearest to that vertex"
        return (
            f"{size}; for that vertex's own circle, use {argument('--around')} in place of "
            f"{argument('--containing')}"
        )
    use_disjoint = f"for different groups, use {flag('--disjoint')}"
    if shape.is_chain and shape.communities >= _SHORTEST_CHAIN:
        return f"these are one group, growing; {use_disjoint}"
    if query.non_containment and not query.disjoint and shape.communities == 1 and query.k != 1:
        return f"every other community contains this one; {use_disjoint}"
    return None


class _Empty:
    """A search that found nothing. Each reason goes on from the words "found no communities"."""

    def __init__(self, engine: Engine) -> None:
        self._query = engine.query
        self._engine = engine
        self._gamma = engine.gamma
        self._wanted = engine.chosen.wanted.tolist()
        self._reader = engine.order.reader
        self._at_gamma = f"at {flag('--gamma', engine.gamma)}"
        self._among = " among the listed vertices" if engine.query.has_own_vertices else ""

    def reason(self) -> str:
        engine = self._engine
        if engine.left_out:
            return self._left_out(engine.left_out[0])
        if reason := self._no_triangles():
            return reason
        if engine.outside_circle:
            who = describe(self._reader, engine.outside_circle[0])
            centres = self._names(engine.chosen.centres.tolist(), "or")
            return (
                f": {who} is no neighbour of {centres}{self._among}; give it to "
                f"{argument('--around')} too"
            )
        if engine.exceeded_limit:
            return self._above_the_cores(engine.exceeded_limit)
        would_do = engine.gamma_that_would_do
        if would_do is not None and would_do < self._gamma:
            return self._none_around(would_do)

        assert engine.run is not None  # since nothing else has ended the search
        forest = engine.run.forest
        if self._wanted and forest.exhausted:
            return self._not_selected()
        if reason := self._too_little_influence():
            return reason
        for rank, root in zip(self._wanted, forest.wanted_roots, strict=True):
            if root is None:
                return self._in_none(rank, others_are_in_one=forest.communities > 0)
        if self._wanted:
            return f": {self._everyone()} are in separate ones {self._at_gamma}{self._go_lower()}"
        if self._gamma == 1:
            return f" {self._at_gamma}{self._among}"
        command = f"`extsearch profile {shlex.quote(self._reader.store.location)}`"
        profile = either(command, "the store's profile()")
        return (
            f" {self._at_gamma}{self._among}; try a lower one: {profile} shows how far the cores go"
        )

    def _left_out(self, rank: int) -> str:
        leaves_out = f"leaves {describe(self._reader, rank)} out of the graph; list it"
        if self._query.among is None:
            return f": {argument('--weights')} {leaves_out}, or give {flag('--default-weight')}"
        if self._query.weights is None or self._query.default_weight is not None:
            return f": {argument('--among')} {leaves_out}"
        return f": {argument('--among')} or {argument('--weights')} {leaves_out} in both"

    def _no_triangles(self) -> str | None:
        """The reason, if a truss was sought in a two-mode store."""
        needs_triangles = self._query.cohesion == "truss" and self._gamma >= _LEAST_TRUSS_GAMMA
        # Another reader does this, so that the query's statistics are those of its search.
        if not (needs_triangles and is_two_mode(Reader(self._reader.store))):
            return None
        return (
            ": the graph has no triangles, which a truss needs, as its edges all join two kinds of "
            f"vertex; use {flag('--cohesion', 'core')}, or convert the original file with "
            f"{argument('--project')} to join those of one kind"
        )

    def _above_the_cores(self, limit: CoreLimit) -> str:
        who = "the graph" if limit.vertex is None else describe(self._reader, limit.vertex)
        if limit.core == 0:
            return f": {who} has no {'edges' if limit.vertex is None else 'neighbours'}"
        has = "its highest core is" if limit.vertex is None else "its core number is"
        lower = flag("--gamma", gamma_allowed_by(self._query.cohesion, limit.core))
        return f": {who} has none {self._at_gamma}, as {has} {limit.core:,}; try {lower} or less"

    def _none_around(self, would_do: int) -> str:
        """`would_do` is the highest γ that has one, or 0."""
        around = f" around {self._everyone()}{self._among}"
        if would_do:
            return f"{around} {self._at_gamma}; the highest with one is {flag('--gamma', would_do)}"
        if (least := self._query.min_influence) is not None:
            lower = f"lower {argument('--min-influence')}"
            return f"{around} with an overlap of {least:g} or more; {lower}"
        if len(self._wanted) == 1:
            return f": {self._everyone()} has no neighbours{self._among}"
        return (
            f"{around}, as their neighbours do not join them; for distant vertices, use "
            f"{argument('--containing')} with {flag('--closest')}"
        )

    def _not_selected(self) -> str:
        """The wanted vertices are in communities, but the selection passes those over."""
        if self._query.disjoint:
            return f": {self._everyone()} are not in the same group; drop {flag('--disjoint')}"
        return (
            f": none that holds {self._everyone()} is innermost; drop {flag('--non-containment')}"
        )

    def _too_little_influence(self) -> str | None:
        """The reason, if `min_influence` left out any vertex that could have mattered."""
        least, order = self._query.min_influence, self._engine.order
        if least is None or self._least_degree > order.longest_row:
            return None
        # Finding the lightest vertex by hops would take a search of the whole graph.
        if not self._query.closest and least <= order.weight(order.most_vertices - 1):
            return None
        heaviest = order.weight(0)
        cause = f", since no vertex weighs over {heaviest:.6g}" if least > heaviest else ""
        weight = self._query.influence_name
        return f" of {weight} {least:g} or more{cause}; lower {argument('--min-influence')}"

    def _in_none(self, rank: int, others_are_in_one: bool) -> str:
        """Why that wanted vertex is in no community."""
        who = describe(self._reader, rank)
        neighbours = self._engine.degree(rank)
        needed = self._least_degree
        if neighbours == 0:
            return f": {who} has no neighbours"
        if neighbours < needed:
            has = "only 1 neighbour" if neighbours == 1 else f"only {neighbours:,} neighbours"
            lower = flag("--gamma", gamma_allowed_by(self._query.cohesion, neighbours))
            return f": {who} has {has}, and a member needs {needed:,}; try {lower} or less"
        too_few = f"as too few of its {neighbours:,} neighbours are"
        if self._query.disjoint and others_are_in_one:
            return (
                f": {who} is in no group, {too_few} left or tied closely enough{self._among}; "
                f"drop {flag('--disjoint')}{self._go_lower(', or ')}"
            )
        return (
            f": {who} is in none {self._at_gamma}, {too_few} themselves well enough connected"
            f"{self._among}{self._go_lower()}"
        )

    def _everyone(self) -> str:
        return self._names(self._wanted, "and")

    def _names(self, ranks: list[int], conjunction: str) -> str:
        return listed([describe(self._reader, rank) for rank in ranks], conjunction)

    def _go_lower(self, joint: str = "; ") -> str:
        return f"{joint}try a lower {argument('--gamma')}" if self._gamma > 1 else ""

    @property
    def _least_degree(self) -> int:
        return cohesion_of(self._query.cohesion, self._gamma).least_degree
