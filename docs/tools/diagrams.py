"""Draws the two pictures of "The search" from real searches: `python -m docs.tools.diagrams`."""

import string
import tempfile
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

import matplotlib
import networkx
from matplotlib.figure import Figure

import extsearch
from extsearch.search import algorithms
from extsearch.search.loader.rounds import doubling

FOLDER = Path(__file__).parent.parent / "img"

# Light enough for black text on them. The first is the most influential.
_COLOURS = ("#8ec9ee", "#ffd07a", "#93dcbf", "#f2b8d8", "#d3c6f5", "#dddddd")
_UNREAD = "#aaaaaa"
# Text stays text, and the same picture gives the same bytes.
_SVG_SETTINGS = {"svg.fonttype": "none", "svg.hashsalt": "extsearch"}

_NOVEL_GAMMA = 4  # this and the next make the README's query
_NOVEL_GROUPS = 3

# A graph whose forest has a chain, a merger and a second tree. Weights fall along the alphabet.
_SMALL_GAMMA = 2
_SMALL_EDGES = "ab ac bc bd cd ef eg fg dh eh fi ij gj kl km lm".split()
_SMALL_PLACES = {
    "a": (0.5, 4), "b": (0, 3), "c": (1, 3), "d": (0.5, 2), "h": (1.75, 1.5),
    "e": (3, 2), "f": (2.5, 3), "g": (3.5, 3), "i": (2.5, 4), "j": (3.5, 4),
    "k": (3, 0.9), "l": (2.5, 0), "m": (3.5, 0),
}  # fmt: skip


def _rounds(store: extsearch.Store) -> dict[int, list[int]]:
    """For each round of the query: the vertices in its prefix, and the ranks that it reports."""
    rounds: dict[int, list[int]] = {}

    def watched_doubling(*arguments: object) -> Iterator[int]:
        for vertices in doubling(*arguments):
            rounds[vertices] = []
            yield vertices

    with mock.patch.object(algorithms, "doubling", watched_doubling):
        for group in store.search(_NOVEL_GAMMA, _NOVEL_GROUPS, disjoint=True):
            rounds[max(rounds)].append(group.rank)
    return rounds


def prefix_doubling(folder: Path) -> Figure:
    """The lower half of the adjacency matrix, in the store's order, with a band for each round."""
    graph = networkx.les_miserables_graph()
    store = extsearch.convert(graph, folder / "novel")
    ranks = {row["id"]: row["rank"] for row in store.vertex_table()}
    edges = [sorted([ranks[one], ranks[other]]) for one, other in graph.edges]
    figure = Figure(figsize=(7.5, 5.4), layout="constrained")
    axes = figure.subplots()
    read = 0
    for place, (vertices, found) in enumerate(_rounds(store).items()):
        top, bottom = read + 0.5, vertices + 0.5
        axes.fill([0, top, bottom, 0], [top, top, bottom, bottom], color=_COLOURS[place], lw=0)
        loaded = sum(lighter <= vertices for _, lighter in edges)
        text = f"round {place + 1}: {vertices} vertices and {loaded} edges"
        text += "".join(f"; finds group {rank}" for rank in found)
        axes.text(bottom + 1, (top + bottom) / 2, text, va="center")
        read = vertices
    colours = ["black" if lighter <= read else _UNREAD for _, lighter in edges]
    axes.scatter(*zip(*edges, strict=True), s=7, c=colours, linewidths=0, zorder=2)
    unread = f"never loaded: {store.vertices - read} vertices\nand {store.edges - loaded} edges"
    middle = (read + store.vertices) / 2
    axes.text(middle + 5, middle, unread, color="#555555", va="center")
    axes.set(xlim=(0, store.vertices + 12), ylim=(store.vertices + 1, 0))
    axes.set(xlabel="rank of an edge's heavier end", ylabel="rank of its lighter end")
    command = f"extsearch query novel/ --gamma {_NOVEL_GAMMA} --disjoint -k {_NOVEL_GROUPS}"
    axes.set_title(command, family="monospace", fontsize=10, loc="left")
    axes.spines[["top", "right"]].set_visible(False)
    return figure


def forest(folder: Path) -> Figure:
    """A small graph beside its forest. A vertex has the colour of the node that holds it."""
    graph = networkx.Graph(map(tuple, _SMALL_EDGES))
    weights = {vertex: -string.ascii_lowercase.index(vertex) for vertex in graph}
    store = extsearch.convert(graph, folder / "small", weights=weights)
    figure = Figure(figsize=(7.5, 3.8), layout="constrained")
    left, right = figure.subplots(1, 2, width_ratios=(2, 3))
    colours = {}
    boxes = {}
    columns: dict[int, float] = {}
    leaves = 0
    for community in store.search(_SMALL_GAMMA, k=None):
        rank, children = community.rank, community.children
        colour = _COLOURS[rank - 1]
        colours |= dict.fromkeys(community.new_members, colour)
        # A leaf starts a column, and any other node stands between its children.
        if children:
            columns[rank] = sum(columns[child] for child in children) / len(children)
        else:
            columns[rank] = leaves
            leaves += 1
        members = ", ".join(community.new_members)
        text = f"{rank}: adds {members}" if children else f"{rank}: {members}"
        box = {"boxstyle": "round,pad=0.5", "facecolor": colour, "linewidth": 0}
        boxes[rank] = right.text(columns[rank], rank, text, ha="center", va="center", bbox=box)
        for child in children:
            ends = {"patchA": boxes[child].get_bbox_patch(), "patchB": boxes[rank].get_bbox_patch()}
            start, end = (columns[child], child), (columns[rank], rank)
            right.annotate("", end, start, arrowprops={"arrowstyle": "->", **ends})
    right.set(xlim=(-0.7, leaves - 0.5), ylim=(len(boxes) + 0.5, 0.5))
    right.set_title(f"its communities at γ = {_SMALL_GAMMA}, the best first", fontsize=10)
    right.axis("off")
    fills = [colours[vertex] for vertex in graph]
    networkx.draw(graph, _SMALL_PLACES, left, with_labels=True, node_color=fills, font_size=10)
    left.set_title("a graph, whose weights fall from a to m", fontsize=10)
    return figure


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, matplotlib.rc_context(_SVG_SETTINGS):
        for name, draw in (("doubling", prefix_doubling), ("forest", forest)):
            draw(Path(folder)).savefig(FOLDER / f"{name}.svg", metadata={"Date": None})


if __name__ == "__main__":
    main()
