"""A still picture: on the left a bar for each community, and on the right a drawing of the members.

Positions on the figure are shares of its width and height, from the bottom left. They, and the
sizes of dots and type, were chosen by eye.
"""

import math
import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox
from numpy.typing import NDArray

from extsearch.output.pictures.answer import NO_PARENT, Answer, labels_of, names_added
from extsearch.output.pictures.colours import CELL_COLOUR, EDGE_COLOUR, FAINT_INK, INK
from extsearch.output.pictures.labels import Dot, draw_labels
from extsearch.output.pictures.layout import Box, arrange
from extsearch.output.pictures.scene import Scene
from extsearch.output.pictures.style import StyledFigure
from extsearch.output.pictures.words import Words

_WIDTH_INCHES = 13
_HEIGHT_INCHES = 7
_LEFT_MARGIN = 0.02
_TITLE_BASELINE = 0.955
_TITLE_SIZE = 14
_TITLE_CHARACTERS = 100  # fit across at that size; a longer title is set smaller
_CAPTION_TOP = 0.94
_CAPTION_CHARACTERS = 160  # on a line
_DETAILS_BOTTOM = 0.008
_DETAILS_CHARACTERS = 200  # on a line
_PANEL_KEY_BASELINE = 0.845
_MEMBERS_KEY_LEFT = 0.39
_BARS_PANEL = Bbox.from_bounds(0.085, 0.11, 0.27, 0.71)  # left, bottom, width and height
_MEMBERS_PANEL = Bbox.from_bounds(0.38, 0.04, 0.61, 0.79)
_MEMBERS_ASPECT = (_WIDTH_INCHES * _MEMBERS_PANEL.width) / (_HEIGHT_INCHES * _MEMBERS_PANEL.height)

# The bars. Community i has the row at y = i, and rows are 1 apart.
_MOST_LABELLED_ROWS = 25  # more lines of text would overlap
_MOST_ROWS_IN_LARGE_TYPE = 15
_LEAST_ROWS = 6  # the axis has room for these, so that a few bars don't swell to fill it
_LABELLED_BAR_HEIGHT = 0.45  # the rest of the row holds its label
_NAMES_PER_ROW = 2
_GAP_BETWEEN_ROOTS = 0.02  # of the width of all the outermost communities
_NESTING_COLOUR = "#e8e8e8"

# The members. Areas are in square points, and lengths are shares of the panel's height.
_MOST_MEMBERS = 120  # about as many as can have a label
_LEAST_MEMBERS_PER_COMMUNITY = 2  # drawn even beyond that, so that each community shows
_LONGEST_LABEL = 24  # characters
_AREA_OF_ALL_DOTS = 22_000  # if each were as heavy as the heaviest
_LARGEST_DOT = 600
_SMALLEST_CHOSEN_DOT = 260
_STAR_AREA_SCALE = 1.8  # a star looks smaller than a disc of the same size
# An edge's opacity is this over the square root of a cell's edges, so that no cell turns solid.
_EDGE_INK = 7
_EDGE_OPACITY = (0.1, 0.5)  # the least and the most
_CELL_INSET = 0.004
_CELL_NUMBER_INSET = 0.01
_FEW_ADDED = 5  # members; see `_labelling_order`


def figure_of(answer: Answer) -> Figure:
    """Draw the answer."""
    count = len(answer.communities)
    most_members = max(_MOST_MEMBERS, _LEAST_MEMBERS_PER_COMMUNITY * count)
    scene = Scene(answer, most_members, most_edges=most_members**2)
    names = labels_of(scene.portion.members, _LONGEST_LABEL)
    row_labels = []
    if count <= _MOST_LABELLED_ROWS:
        row_labels = [_row_label(answer, index) for index in range(count)]
    texts = [*answer.words, *names, *row_labels]
    with StyledFigure.drawing((_WIDTH_INCHES, _HEIGHT_INCHES), texts) as figure:
        _draw_words(figure, answer.words)
        _draw_bars(figure.add_axes(_BARS_PANEL.bounds), answer, row_labels)
        _draw_members(figure.add_axes(_MEMBERS_PANEL.bounds), answer, scene, names)
        _draw_panel_keys(figure, answer, scene)
    return figure


def _draw_words(figure: Figure, words: Words) -> None:
    """The title and the caption at the top, and the query's details in small type at the foot."""
    title_size = _TITLE_SIZE * _TITLE_CHARACTERS / max(len(words.title), _TITLE_CHARACTERS)
    figure.text(_LEFT_MARGIN, _TITLE_BASELINE, words.title, fontsize=title_size, weight="bold")
    caption = textwrap.fill(words.caption, _CAPTION_CHARACTERS)
    figure.text(_LEFT_MARGIN, _CAPTION_TOP, caption, fontsize=10, va="top")
    details = textwrap.fill(words.details, _DETAILS_CHARACTERS)
    figure.text(_LEFT_MARGIN, _DETAILS_BOTTOM, details, fontsize=8, color=FAINT_INK, va="bottom")


def _row_label(answer: Answer, index: int) -> str:
    rank = answer.communities[index].rank
    names = names_added(answer.parts[index], _NAMES_PER_ROW)
    return f"#{rank}  adds {names}" if answer.children[index] else f"#{rank}  {names}"


def _draw_panel_keys(figure: Figure, answer: Answer, scene: Scene) -> None:
    """Say over each panel how to read it."""

    def draw(left: float, text: str) -> None:
        figure.text(left, _PANEL_KEY_BASELINE, text, color=FAINT_INK, fontsize=9.5)

    if answer.is_nested:
        draw(_LEFT_MARGIN, "How they nest: each contains those straight above it")
    elif len(answer.communities) > 1:
        draw(_LEFT_MARGIN, "Separate groups: no one is in two")
    about_members = f"{scene.shown_part or 'Members'}, {answer.key}"
    if scene.portion.is_chosen.any():
        about_members += "; a star is a chosen vertex"
    draw(_MEMBERS_KEY_LEFT, about_members)


def _draw_bars(axes: Axes, answer: Answer, row_labels: list[str]) -> None:
    """A bar for each community, as wide as it has members, right under those inside it."""
    sizes = np.array([community.size for community in answer.communities])
    lefts = _left_ends(answer, sizes)
    height = _LABELLED_BAR_HEIGHT if row_labels else 1.0
    for child, parent in enumerate(answer.parents):
        if parent != NO_PARENT:  # a grey band leads down from the child's bar to its parent's
            axes.bar(
                lefts[child],
                height=parent - child,
                width=sizes[child],
                bottom=child + height / 2,
                align="edge",
                color=_NESTING_COLOUR,
                zorder=1,
            )
    axes.barh(range(len(sizes)), sizes, height, lefts, color=answer.colours, zorder=2)
    font_size = 8 if len(row_labels) <= _MOST_ROWS_IN_LARGE_TYPE else 6.5
    for row, label in enumerate(row_labels):
        axes.text(0, row - height / 2, label, va="bottom", fontsize=font_size)
    axes.set_xlim(0, (lefts + sizes).max())
    # The first row is at the top, with room over it for its label.
    last_row = max(len(sizes), _LEAST_ROWS) - 1
    axes.set_ylim(bottom=last_row + 0.6, top=-0.8)
    _label_bar_axes(axes, answer)


def _left_ends(answer: Answer, sizes: NDArray[np.int64]) -> NDArray[np.float64]:
    """Where each bar starts: children lie side by side, from their parent's left end.

    If any communities nest, the outermost ones lie side by side too. If none do, all start at 0.
    """
    lefts = np.zeros(len(sizes))
    if answer.is_nested:
        roots = np.unique(answer.roots)
        widths = sizes[roots] + _GAP_BETWEEN_ROOTS * sizes[roots].sum()
        lefts[roots] = np.cumsum(widths) - widths
    for parent in reversed(range(len(sizes))):  # parents before their children
        children = answer.children[parent]
        lefts[children] = lefts[parent] + np.cumsum(sizes[children]) - sizes[children]
    return lefts


def _label_bar_axes(axes: Axes, answer: Answer) -> None:
    """Members go across. Each row, or every few rows, is marked with its influence or its hops."""
    count = len(answer.communities)
    rows = range(0, count, math.ceil(count / _MOST_LABELLED_ROWS))
    marked = [answer.communities[row] for row in rows]
    if answer.has_hops:
        values = [str(community.hops) for community in marked]
    elif all(community.influence.is_integer() for community in marked):
        values = [f"{community.influence:.10g}" for community in marked]  # degrees, say, in full
    else:
        values = [f"{community.influence:#.4g}" for community in marked]
    axes.set_yticks(rows, values)
    axes.set_ylabel("hops to the farthest member" if answer.has_hops else answer.influence_name)
    axes.set_xlabel("members")
    axes.xaxis.set_major_locator(MaxNLocator(nbins=5, integer=True))
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.tick_params(axis="y", length=0)


def _draw_members(axes: Axes, answer: Answer, scene: Scene, names: list[str]) -> None:
    """A line for each edge, a dot for each member, and a star for each chosen one."""
    is_chosen = scene.portion.is_chosen
    roots = answer.roots[scene.portion.first_community]
    points, cells = arrange(roots, scene.edges, _MEMBERS_ASPECT)
    opacity = float(np.clip(_EDGE_INK / np.sqrt(len(scene.edges) / len(cells) + 1), *_EDGE_OPACITY))
    lines = list(points[scene.edges])
    axes.add_collection(LineCollection(lines, color=EDGE_COLOUR, alpha=opacity, linewidth=0.6))

    areas = min(_LARGEST_DOT, _AREA_OF_ALL_DOTS / len(points)) * scene.dot_areas
    areas[is_chosen] = max(areas.max(), _SMALLEST_CHOSEN_DOT)
    colours = np.array(answer.colours)[scene.portion.first_community]

    def draw_dots(which: NDArray[np.bool_], marker: str, scale: float, rim: str) -> None:
        x, y = points[which].T
        fills = colours[which].tolist()
        axes.scatter(x, y, scale * areas[which], fills, marker=marker, edgecolors=rim, zorder=3)

    draw_dots(~is_chosen, marker="o", scale=1, rim="white")
    draw_dots(is_chosen, marker="*", scale=_STAR_AREA_SCALE, rim=INK)
    # The view is a little larger than the frame, so that dots at its border are whole.
    axes.set(xlim=(-0.02, _MEMBERS_ASPECT + 0.02), ylim=(-0.01, 1.01))
    axes.set_axis_off()
    if len(cells) > 1:
        _draw_cells(axes, answer, cells)
    dots = [
        Dot(points[at, 0], points[at, 1], areas[at], names[at], is_bold=is_chosen[at])
        for at in _labelling_order(scene)
    ]
    draw_labels(axes, dots)


def _draw_cells(axes: Axes, answer: Answer, cells: dict[int, Box]) -> None:
    """A grey box behind each separate group, with its rank in the corner."""
    for root, cell in cells.items():
        box = Bbox.from_extents(*cell).padded(-_CELL_INSET)
        axes.add_patch(
            Rectangle((box.x0, box.y0), box.width, box.height, color=CELL_COLOUR, zorder=0)
        )
        corner = cell.left + _CELL_NUMBER_INSET, cell.top - _CELL_NUMBER_INSET
        axes.text(
            *corner, f"#{answer.communities[root].rank}", va="top", color=FAINT_INK, fontsize=8
        )


def _labelling_order(scene: Scene) -> list[int]:
    """The drawn members, from the one whose label matters most.

    The chosen ones come first. Next come those whose community adds only a few, since they are what
    tells it from the last. Otherwise the heavier come first.
    """
    added = np.bincount(scene.portion.first_community)[scene.portion.first_community]
    return sorted(
        range(len(added)), key=lambda at: (not scene.portion.is_chosen[at], added[at] > _FEW_ADDED)
    )
