"""As many of an answer's members and edges as a picture or a page has room for."""

import numpy as np
from numpy.typing import NDArray

from extsearch.api import Portion
from extsearch.output.pictures.answer import Answer

_SMALLEST_DOT = 0.15  # of the largest dot's area, so that the lightest member can still be seen


class Scene:
    """The drawn part of an answer.

    portion: the drawn members.
    dot_areas: how large to draw each of them, by its weight, as a share of the largest dot.
    edges: pairs of indices into them.
    shown_part: such as "120 of the 900 members", or empty if everything is drawn.
    """

    def __init__(
        self, answer: Answer, most_vertices: int, most_edges: int, is_final: bool = True
    ) -> None:
        """Unless the scene `is_final`, its search is still using the budget. It then takes every
        edge between two members of a group, though some cohesions would leave a few out."""
        self.portion = portion = Portion(answer.parts, most_vertices)
        self.dot_areas = _dot_areas(portion.weights)

        if is_final:
            blocks = portion.own_edges(answer.roots, answer.resources.budget)
        else:
            blocks = portion.edges_within(answer.roots)
        index_type = np.min_scalar_type(len(portion.ranks))  # a clique has millions of edges
        no_edges = np.empty((0, 2), index_type)
        edges = np.concatenate([no_edges, *(block.astype(index_type) for block in blocks)])
        self.edges = _even_sample(edges, most_edges).astype(np.int32)

        outermost = [answer.communities[root] for root in np.unique(answer.roots)]
        all_members = sum(community.size for community in outermost)
        all_edges = sum(community.edges for community in outermost)
        parts = []
        if len(portion.ranks) < all_members:
            parts.append(f"{len(portion.ranks):,} of the {all_members:,} members")
        if len(self.edges) < all_edges:
            parts.append(f"{len(self.edges):,} of the {all_edges:,} links")
        self.shown_part = " and ".join(parts)


def _even_sample(edges: NDArray[np.integer], most: int) -> NDArray[np.integer]:
    if len(edges) <= most:
        return edges
    return edges[np.linspace(0, len(edges) - 1, most).astype(np.intp)]


def _dot_areas(weights: NDArray[np.float64]) -> NDArray[np.float64]:
    """Areas up to 1 that grow in line with weight, from zero or else from the most negative one."""
    shares: NDArray[np.float64] = weights / (np.abs(weights).max() or 1)  # so nothing overflows
    shares -= min(shares.min(), 0)
    shares /= shares.max() or 1
    return _SMALLEST_DOT + (1 - _SMALLEST_DOT) * shares
