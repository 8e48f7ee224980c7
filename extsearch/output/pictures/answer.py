"""What there is to draw: the communities, how they nest, and the words that describe them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from extsearch import api
from extsearch.api import Community, Heaviest, Members, Search
from extsearch.base.resources import Resources
from extsearch.output.escape import visible
from extsearch.output.pictures.colours import community_colours
from extsearch.output.pictures.words import Words, store_name, words_of_community, words_of_search
from extsearch.output.settings import settings
from extsearch.output.text import shorten

NO_PARENT = -1

# In characters. Two names must fit over a bar, while the question has the picture's whole width.
_LONGEST_NAME_IN_SUMMARY = 22
_LONGEST_NAME_IN_QUESTION = 40


@dataclass(frozen=True)
class Answer:
    """One or more communities. Each is known by its index, and comes after all that it contains."""

    parts: list[Heaviest]  # for each community, the first members that it adds to those inside it
    children: list[list[int]]  # for each community, those that are drawn directly inside it
    words: Words
    resources: Resources  # which drawing it may use, once its search has ended

    @cached_property
    def communities(self) -> list[Community]:
        return [part.community for part in self.parts]

    @cached_property
    def parents(self) -> list[int]:
        """For each community, the one directly around it, or `NO_PARENT`."""
        parents = [NO_PARENT] * len(self.communities)
        for parent, children in enumerate(self.children):
            for child in children:
                parents[child] = parent
        return parents

    @cached_property
    def roots(self) -> NDArray[np.intp]:
        """For each community, the outermost one around it, which may be itself."""
        roots = np.arange(len(self.communities))
        for index in reversed(range(len(roots))):  # parents before their children
            roots[self.children[index]] = roots[index]
        return roots

    @property
    def is_nested(self) -> bool:
        return any(self.children)

    @property
    def has_hops(self) -> bool:
        """Whether the communities are ranked by nearness to the chosen members."""
        return self.communities[0].hops is not None

    @property
    def influence_name(self) -> str:
        """What to call a community's least weight."""
        return self.communities[0].influence_name

    @cached_property
    def colours(self) -> list[str]:
        return community_colours(len(self.communities), self.is_nested)

    @property
    def key(self) -> str:
        """What the size and the colour of a member's dot mean."""
        if len(self.communities) == 1:
            return f"sized by {self.words.weight_name}"
        colouring = "the community they first join" if self.is_nested else "group"
        return f"sized by {self.words.weight_name} and coloured by {colouring}"


def names_added(part: Heaviest, shown: int) -> str:
    """The first `shown` that a community adds, and a count of the others, as in "Valjean, Javert
    and 3 more"."""
    names = ", ".join(labels_of(part.members[:shown], _LONGEST_NAME_IN_SUMMARY))
    return f"{names} and {part.added - shown:,} more" if part.added > shown else names


def labels_of(members: Members, longest: int) -> list[str]:
    """Each member's name, or else its id, safe to show and of at most `longest` characters."""
    return [shorten(visible(name or id), longest) for id, _weight, name in members]


def answer_of_search(search: Search, title: str | None) -> Answer | None:
    """Use up a search that has given nothing yet. Returns None if it finds no community."""
    parts = [api.heaviest(community, "new", settings.page_vertices) for community in search]
    return answer_so_far(search, parts, title) if parts else None


def answer_so_far(search: Search, parts: list[Heaviest], title: str | None = None) -> Answer:
    """The answer that a search's first communities make. `title` replaces the usual one."""
    communities = [part.community for part in parts]
    chosen_names = labels_of(parts[0].members[parts[0].is_chosen], _LONGEST_NAME_IN_QUESTION)
    name = store_name(search.store.address)
    words = words_of_search(search.query, api.store_facts(search), name, communities, chosen_names)
    children = [[rank - 1 for rank in community.children] for community in communities]
    return Answer(list(parts), children, _titled(words, title), api.resources_of(search))


def answer_of_community(community: Community, title: str | None) -> Answer:
    """One community by itself, without any that it contains."""
    words = words_of_community(community, api.cohesion_name(community))
    part = api.heaviest(community, "all", settings.page_vertices)
    return Answer([part], [[]], _titled(words, title), Resources.of(None, None))


def _titled(words: Words, title: str | None) -> Words:
    return words if title is None else words._replace(title=visible(title))
