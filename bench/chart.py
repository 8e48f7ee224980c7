"""Draws the performance page's chart from that page's own tables, so the two can't disagree."""

from dataclasses import replace
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from bench import pages
from bench.parts.commands import COMMANDS, GRAPHS

# For each column: its colour, from Okabe and Ito's palette for the colour-blind; its marker; and
# how far it is drawn from the middle of its graph's row, so that equal times don't hide each other.
_LOOKS = {
    "top ten": ("#0072b2", "o", -0.21),
    "scan": ("#e69f00", "s", -0.07),
    "`profile`": ("#009e73", "^", 0.07),
    "`convert`": ("#555555", "D", 0.21),
}
_WIDTH_INCHES = 7.5
_ROW_INCHES = 0.45
_MARGIN_INCHES = 1  # for the legend and the axis
# Text stays text, and the same rows give the same bytes.
_SVG_SETTINGS = {"svg.fonttype": "none", "svg.hashsalt": "extsearch"}


def _seconds(cell: str) -> float:
    """The time in a cell such as "1,200 s, 178 MiB" or "421 ms, 53 MiB"."""
    number, unit = cell.replace(",", "").split()[:2]
    return float(number) / 1000 if unit == "ms" else float(number)


def _millions(count: str) -> str:
    return f"{int(count.replace(',', '')) / 1e6:,.3g}M"


def draw(page: Path = pages.PERFORMANCE, path: Path = pages.DOCS / "img/performance.svg") -> Figure:
    """Draw a row for each graph of the page, with a mark for each command that has a time."""
    edges = {row[0]: row[GRAPHS.header.index("edges")] for row in replace(GRAPHS, page=page).rows()}
    rows = replace(COMMANDS, page=page).rows()
    height = _MARGIN_INCHES + _ROW_INCHES * len(rows)
    figure = Figure(figsize=(_WIDTH_INCHES, height), layout="constrained")
    axes = figure.subplots()
    for column, (colour, marker, shift) in _LOOKS.items():
        cells = [row[COMMANDS.header.index(column)] for row in rows]
        times = {place + shift: _seconds(cell) for place, cell in enumerate(cells) if cell}
        axes.plot([*times.values()], [*times], marker, color=colour, label=column.strip("`"))
    for place in range(0, len(rows), 2):
        axes.axhspan(place - 0.5, place + 0.5, color="#f3f3f3", zorder=0)
    labels = [f"{row[0]}\n{_millions(edges[row[0]])} edges" for row in rows]
    axes.set_yticks(range(len(rows)), labels)
    axes.set(xscale="log", xlabel="time of the whole command (log scale)")
    axes.set_xlim(left=0.1)  # so that there are two labelled times even if all are short
    axes.set_ylim(len(rows) - 0.5, -0.5)
    axes.xaxis.set_major_formatter("{x:,g} s")
    axes.xaxis.set_minor_locator(NullLocator())
    axes.grid(axis="x", color="#d5d5d5")
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    figure.legend(loc="outside upper center", ncols=len(_LOOKS), frameon=False)
    with matplotlib.rc_context(_SVG_SETTINGS):
        figure.savefig(path, metadata={"Date": None})
    return figure
