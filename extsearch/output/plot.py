"""How the top communities nest, beside a drawing of their members."""

import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from numpy.typing import NDArray

from extsearch.api import Community, Members, Search, Subgraph
from extsearch.output import layout
from extsearch.output.escape import visible
from extsearch.output.style import FAINT, PALETTE, STYLE, save
from extsearch.output.text import shorten

_MOST_DRAWN = 120
_MOST_ROW_LABELS = 25


@dataclass(frozen=True)
class _Results:
    communities: list[Community]
    graph: Subgraph

    def colour(self, rank: int) -> Any:
        if len(self.communities) <= len(PALETTE):
            return PALETTE[rank - 1]
        return matplotlib.colormaps["viridis"](0.92 * (rank - 1) / (len(self.communities) - 1))


def _labelled(members: Members) -> list[tuple[str, float]]:
    return [(shorten(visible(name or id), 24), weight) for id, weight, name in members]


def plot(search: Search, path: Path) -> None:
    """Writes nothing if there is no community."""
    finish = search.subgraph()
    results = _Results(list(search), finish())
    if not results.communities:
        return
    query, count = search.query, len(results.communities)
    with matplotlib.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=(13, 7), dpi=130)
        FigureCanvasAgg(figure)
        plural = (
            f"{count} most influential communities" if count > 1 else "most influential community"
        )
        title = f"The {plural} ({query.cohesion}, γ = {query.gamma})"
        figure.text(0.02, 0.95, title, fontsize=14, weight="bold")
        _draw_nesting(figure.add_axes((0.085, 0.09, 0.265, 0.77)), results)
        _draw_members(figure.add_axes((0.38, 0.02, 0.61, 0.86)), results)
        save(figure, path)


def _draw_nesting(axes: Axes, results: _Results) -> None:
    """A bar for each community, as wide as it has members, right under those that it contains."""
    communities = results.communities
    inner = {child for community in communities for child in community.children}
    outermost = [community for community in communities if community.rank not in inner]
    gap, left, total = 0.02 * sum(map(len, outermost)), {}, 0.0
    for community in outermost:
        left[community.rank], total = total, total + community.size + gap
    labelled = len(communities) <= _MOST_ROW_LABELS
    height = 0.5 if labelled else 1.0
    for community in reversed(communities):
        rank, start = community.rank, left[community.rank]
        for child in (communities[child - 1] for child in community.children):
            left[child.rank] = start
            axes.bar(
                start,
                rank - child.rank,
                child.size,
                child.rank + height / 2,
                align="edge",
                color="#e4e4e4",
                linewidth=0,
                zorder=1,
            )
            start += child.size
        axes.barh(rank, community.size, height, left[rank], color=results.colour(rank), zorder=2)
        if labelled:
            keynode = _labelled(community.listing("keynode"))[0][0]
            on_right = left[rank] > total / 2
            axes.text(
                left[rank] + community.size * on_right,
                rank - height / 2,
                f"#{rank}  {community.size:,} members, down to {keynode}",
                ha="right" if on_right else "left",
                va="bottom",
                fontsize=8.5 if len(communities) <= 15 else 6.5,
            )
    ticks = communities[:: -(-len(communities) // _MOST_ROW_LABELS)]
    style = ".10g" if all(one.influence.is_integer() for one in ticks) else "#.4g"
    axes.set_yticks([one.rank for one in ticks], [f"{one.influence:{style}}" for one in ticks])
    axes.set(xlim=(0, total), ylim=(max(len(communities), 6) + 0.6, 0.2))
    axes.set(xlabel="members", ylabel="influence")
    axes.xaxis.get_major_locator().set_params(nbins=5, integer=True)  # type: ignore[call-arg]
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.tick_params(axis="y", length=0)
    _caption(axes, 0.02, "How they nest: each contains those straight above it")


def _caption(axes: Axes, x: float, text: str) -> None:
    axes.figure.text(x, 0.9, text, color=FAINT, fontsize=10)


def _choose_drawn(best: NDArray[np.uint32]) -> NDArray[np.uint32]:
    """Each community's heaviest newcomer, then each one's second, and so on."""
    by_community = np.argsort(best, kind="stable")
    ranks = best[by_community]
    turn = np.arange(len(ranks)) - np.searchsorted(ranks, ranks)
    return np.sort(by_community[np.argsort(turn, kind="stable")[:_MOST_DRAWN]]).astype(np.uint32)


def _draw_members(axes: Axes, results: _Results) -> None:
    best = results.graph.communities
    drawn = _choose_drawn(best)
    blocks = [pairs[np.isin(pairs, drawn).all(axis=1)] for pairs in results.graph.edges()]
    edges = np.searchsorted(drawn, np.concatenate(blocks))
    frame = axes.get_window_extent()
    points = layout.spread(len(drawn), edges, frame.width / frame.height)
    labels, weights = zip(*_labelled(results.graph.members[drawn]), strict=True)
    heights = np.array(weights) / (max(map(abs, weights)) or 1)
    heights -= min(heights.min(), 0)
    largest = min(700, 30000 / len(drawn))
    areas = largest * (0.06 + 0.94 * heights / (heights.max() or 1))
    shade = float(np.clip(7 / np.sqrt(len(edges) + 1), 0.1, 0.55))
    axes.add_collection(LineCollection(list(points[edges]), color="#7a828c", alpha=shade, lw=0.6))
    colours = [results.colour(rank) for rank in best[drawn].tolist()]
    axes.scatter(points[:, 0], points[:, 1], areas, colours, edgecolors="white", zorder=3)
    axes.set(xlim=(-0.02, 1.02), ylim=(0, 1))
    axes.set_axis_off()
    # Vertices that join later are what tells the communities apart, so they are labelled first.
    order = np.argsort(np.bincount(best[drawn])[best[drawn]] > 5, kind="stable")
    _draw_labels(axes, points[order], areas[order], [labels[at] for at in order])
    total = len(best)
    which = "Members" if len(drawn) == total else f"{len(drawn)} of the {total:,} members"
    _caption(axes, 0.39, f"{which}, sized by weight and coloured by the community they first join")


def _draw_labels(
    axes: Axes, points: layout.Points, areas: layout.Points, labels: list[str]
) -> None:
    """A label with no free place is left out."""
    pixels, radii = axes.transData.transform(points), np.sqrt(areas) / 2 * axes.figure.dpi / 72
    taken = [(x - r, y - r, x + r, y + r) for (x, y), r in zip(pixels, 0.85 * radii, strict=True)]
    frame, halo = axes.get_window_extent(), [withStroke(linewidth=2.2, foreground="white")]
    for (x, y), radius, label in zip(pixels, radii, labels, strict=True):
        text = axes.text(
            0,
            0,
            label,
            ha="center",
            va="center",
            path_effects=halo,
            zorder=4,
            fontsize=9 if len(labels) <= 50 else 7.5,
        )
        size = text.get_window_extent()
        for box in layout.label_places(x, y, radius + 2, size.width + 4, size.height):
            inside = frame.contains(*box[:2]) and frame.contains(*box[2:])
            if inside and not any(layout.overlaps(box, other) for other in taken):
                centre = (box[0] + box[2]) / 2, (box[1] + box[3]) / 2
                text.set_position(tuple(axes.transData.inverted().transform(centre)))
                taken.append(box)
                break
        else:
            text.remove()
