"""The communities as bars, beside a drawing of their members."""

import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from extsearch.output.pictures import layout
from extsearch.output.pictures.colours import EDGE, FAINT, INK
from extsearch.output.pictures.scene import Answer, Scene, labels
from extsearch.output.pictures.style import styled

_MOST_DRAWN = 120
_MOST_ROW_LABELS = 25
_SIZE = 13, 7
_BARS, _MEMBERS = (0.085, 0.08, 0.27, 0.75), (0.38, 0.02, 0.61, 0.82)
_ASPECT = _SIZE[0] * _MEMBERS[2] / (_SIZE[1] * _MEMBERS[3])


def figure_of(answer: Answer) -> Figure:
    most = max(_MOST_DRAWN, 2 * len(answer.communities))
    scene, labelled = (
        Scene(answer, most, most**2, _ASPECT),
        len(answer.communities) <= _MOST_ROW_LABELS,
    )
    names, title, question = labels(scene.members, 24), answer.title(), answer.question()
    rows = [f"#{one.rank}  {answer.summary(one)}" for one in answer.communities if labelled]
    with styled([title, question, *names, *rows]):
        figure = Figure(figsize=_SIZE, dpi=130)
        FigureCanvasAgg(figure)
        figure.text(0.02, 0.955, title, fontsize=14, weight="bold")
        figure.text(0.02, 0.94, textwrap.fill(question, 170), fontsize=10, va="top")
        _draw_bars(figure.add_axes(_BARS), answer, rows)
        _draw_members(figure.add_axes(_MEMBERS), answer, scene, names)
    return figure


def _draw_bars(axes: Axes, answer: Answer, rows: list[str]) -> None:
    """A bar for each community, as wide as it has members. Nested ones are right under those that
    they contain."""
    communities, height = answer.communities, 0.45 if rows else 1.0
    lefts, roots = np.zeros(len(communities)), np.flatnonzero(answer.parents < 0)
    sizes = np.array([one.size for one in communities])
    if answer.nested:
        widths = sizes[roots] + 0.02 * sizes[roots].sum()
        lefts[roots] = np.cumsum(widths) - widths
    for at, community in reversed(list(enumerate(communities))):
        children = np.array(community.children, np.intp) - 1
        lefts[children] = lefts[at] + np.cumsum(sizes[children]) - sizes[children]
        below = children + 1 + height / 2
        axes.bar(
            lefts[children],
            at - children,
            sizes[children],
            below,
            align="edge",
            color="#e8e8e8",
            zorder=1,
        )
    axes.barh(range(1, len(sizes) + 1), sizes, height, lefts, color=answer.colours, zorder=2)
    total = (lefts + sizes).max()
    for at, row in enumerate(rows):
        axes.text(0, at + 1 - height / 2, row, va="bottom", fontsize=8 if len(rows) <= 15 else 6.5)
    ticks = communities[:: -(-len(communities) // _MOST_ROW_LABELS)]
    style = ".10g" if all(one.influence.is_integer() for one in ticks) else "#.4g"
    values = [f"{one.influence:{style}}" if one.hops is None else str(one.hops) for one in ticks]
    axes.set_yticks([one.rank for one in ticks], values)
    axes.set(xlim=(0, total), ylim=(max(len(communities), 6) + 0.6, 0.2), xlabel="members")
    axes.set_ylabel("hops to the farthest member" if answer.query.closest else "influence")
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.tick_params(axis="y", length=0)
    nesting = "How they nest: each contains those straight above it"
    if len(communities) > 1:
        _caption(axes, 0.02, nesting if answer.nested else "Separate groups: no one is in two")


def _caption(axes: Axes, x: float, text: str) -> None:
    axes.figure.text(x, 0.86, text, color=FAINT, fontsize=9.5)


def _draw_members(axes: Axes, answer: Answer, scene: Scene, names: list[str]) -> None:
    points, chosen = scene.points, scene.chosen
    areas = min(600, 22000 / len(points)) * (0.15 + 0.85 * scene.sizes)
    areas[chosen] = max(areas.max(), 260)
    shade = float(np.clip(7 / np.sqrt(len(scene.edges) / len(scene.cells) + 1), 0.1, 0.5))
    axes.add_collection(LineCollection(list(points[scene.edges]), color=EDGE, alpha=shade, lw=0.6))
    colours = np.array(answer.colours)[scene.first]
    for which, marker, rim in ((~chosen, "o", "white"), (chosen, "*", INK)):
        sizes = areas[which] * (1.8 if marker == "*" else 1)
        x, y = points[which].T
        axes.scatter(x, y, sizes, colours[which].tolist(), marker=marker, edgecolors=rim, zorder=3)
    axes.set(xlim=(-0.02, _ASPECT + 0.02), ylim=(-0.01, 1.01))
    axes.set_axis_off()
    for root, (left, bottom, right, top) in scene.cells.items() if len(scene.cells) > 1 else ():
        size = right - left - 0.008, top - bottom - 0.008
        axes.add_patch(Rectangle((left + 0.004, bottom + 0.004), *size, color="#f5f5f5", zorder=0))
        axes.text(left + 0.01, top - 0.01, f"#{root + 1}", va="top", color=FAINT, fontsize=8)
    # Vertices that join later are what tells the communities apart, so they are labelled early.
    order = np.lexsort([np.bincount(scene.first)[scene.first] > 5, ~chosen])
    _draw_labels(axes, points[order], areas[order], [names[at] for at in order], chosen[order])
    key = f"sized by {answer.sizing()} and coloured by {answer.colouring()}"
    caption = f"{scene.extent or 'Members'}, {key}"
    _caption(axes, 0.39, caption + "; a star is a chosen vertex" * bool(chosen.any()))


def _draw_labels(
    axes: Axes,
    points: layout.Points,
    areas: layout.Points,
    labels: list[str],
    bold: NDArray[np.bool_],
) -> None:
    """A label with no free place is left out."""
    pixels, radii = axes.transData.transform(points), np.sqrt(areas) / 2 * axes.figure.dpi / 72
    taken = [(x - r, y - r, x + r, y + r) for (x, y), r in zip(pixels, 0.85 * radii, strict=True)]
    taken += [(b.x0, b.y0, b.x1, b.y1) for b in (one.get_window_extent() for one in axes.texts)]
    frame, halo = axes.get_window_extent(), [withStroke(linewidth=2.2, foreground="white")]
    for (x, y), radius, label, marked in zip(pixels, radii, labels, bold, strict=True):
        text = axes.text(
            0,
            0,
            label,
            ha="center",
            va="center",
            path_effects=halo,
            zorder=4,
            weight="bold" if marked else "normal",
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
