"""What a picture shows: the answer in words, and as many of its members and edges as fit."""

import os
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from extsearch.api import Community, Members, Search
from extsearch.base.wording import without_secrets
from extsearch.output.escape import visible
from extsearch.output.pictures import layout
from extsearch.output.pictures.colours import colours
from extsearch.output.text import shorten


class Answer:
    """Communities are indexed from 0 here. A root is one that no reported community contains."""

    def __init__(self, search: Search, capped: bool) -> None:
        finish = search.subgraph()
        self.query, self.communities, self.graph = search.query, list(search), finish()
        count, self._store = len(self.communities), Path(without_secrets(search.store.address)).name
        self.capped = capped and count == self.query.k
        self.parents, self.roots = np.full(count, -1), np.arange(count)
        for at, community in reversed(list(enumerate(self.communities))):
            children = np.array(community.children, np.intp) - 1
            self.parents[children], self.roots[children] = at, self.roots[at]
        self.nested = bool((self.parents >= 0).any())
        self.colours = colours(count, self.nested)

    def title(self) -> str:
        count, query = len(self.communities), self.query
        kind = "disjoint " if query.disjoint else "innermost " * query.non_containment
        best = "closest" if query.closest else "most influential"
        noun = f"{count:,} {best} {kind}communities" if count > 1 else f"{best} {kind}community"
        return f"The {noun} of {visible(self._store)}"

    def question(self) -> str:
        """The rest of the query."""
        query, parts = self.query, [f"γ = {self.query.gamma}", f"{self.query.cohesion} cohesion"]
        if len(self.graph.chosen):
            chosen = ", ".join(labels(self.graph.members[self.graph.chosen], 40))
            parts.append(f"{'around' if query.closest else 'containing'} {chosen}")
        if query.min_influence is not None:
            parts.append(f"influence at least {query.min_influence:g}")
        if query.weights is not None:
            from_file = isinstance(query.weights, str | os.PathLike)
            parts.append(
                f"weights from {visible(Path(query.weights).name)}"
                if from_file
                else "the query's own weights"
            )
            parts += [f"column {visible(query.weight_column)}"] * (query.weight_column is not None)
            default = query.default_weight
            parts.append(
                "other vertices left out" if default is None else f"others weigh {default:g}"
            )
        return "; ".join(
            parts + [f"only the first {len(self.communities)} are drawn"] * self.capped
        )

    def sizing(self) -> str:
        if self.query.closest:
            return "nearness"
        return "weight" if self.query.weights is None else "the query's weight"

    def colouring(self) -> str:
        return "the community they first join" if self.nested else "group"

    def summary(self, community: Community, shown: int = 2) -> str:
        """Who it is, or what it adds."""
        new = community.listing("new")
        names = ", ".join(labels(new[:shown], 22)) + f" and {len(new) - shown:,} more" * (
            len(new) > shown
        )
        return f"adds {names}" if len(community.child_ranks) else names


def labels(members: Members, longest: int) -> list[str]:
    return [shorten(visible(name or id), longest) for id, _, name in members]


class Scene:
    """The drawn vertices, in the query's order, at `points` in a frame `aspect` wide and 1 high."""

    def __init__(self, answer: Answer, most_vertices: int, most_edges: int, aspect: float) -> None:
        graph = answer.graph
        drawn = _choose(graph.communities, graph.chosen, most_vertices)
        self.members, self.first = (
            graph.members[drawn],
            graph.communities[drawn].astype(np.intp) - 1,
        )
        self.chosen = np.isin(drawn, graph.chosen)
        place = np.full(len(graph.members), -1, np.int32)
        place[drawn] = np.arange(len(drawn))
        blocks, total = [np.empty((0, 2), np.int32)], 0
        for pairs in graph.edges():
            ends, total = place[pairs], total + len(pairs)
            blocks.append(ends[(ends >= 0).all(axis=1)])
        edges = np.concatenate(blocks)
        self.points, self.cells = layout.arrange(answer.roots[self.first], edges, aspect)
        self.edges = _thinned(edges, most_edges)
        self.sizes = _relative(np.array(self.members.weights()))
        left_out = [f"{len(drawn):,} of the {len(graph.members):,} members"] * (
            len(drawn) < len(graph.members)
        )
        left_out += [f"{len(self.edges):,} of the {total:,} edges"] * (len(self.edges) < total)
        self.extent = " and ".join(left_out)  # empty if all is drawn


def _choose(first: NDArray[np.uint32], chosen: NDArray[np.intp], most: int) -> NDArray[np.intp]:
    """The chosen vertices; each community's heaviest newcomer; each one's second; and so on."""
    by_community = np.argsort(first, kind="stable")
    turn = np.arange(len(first)) - np.searchsorted(first[by_community], first[by_community])
    turn[np.isin(by_community, chosen)] = -1
    return np.sort(by_community[np.argsort(turn, kind="stable")[:most]])


def _thinned(edges: NDArray[np.int32], most: int) -> NDArray[np.int32]:
    """An even sample."""
    return edges if len(edges) <= most else edges[np.linspace(0, len(edges) - 1, most).astype(int)]


def _relative(weights: NDArray[np.float64]) -> NDArray[np.float64]:
    """From 0 to 1."""
    heights: NDArray[np.float64] = weights / (np.abs(weights).max() or 1)
    heights -= min(heights.min(), 0)
    heights /= heights.max() or 1
    return heights
