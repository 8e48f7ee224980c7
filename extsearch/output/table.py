"""A table for people: what each community is, or adds, and how little was read.

A row is written as soon as its community is found. So a column is as wide as the largest figure
that the store could give, and not as the largest that it does give.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import TextIO

from extsearch.api import Community, Search, index_bytes_read, store_facts
from extsearch.base.budget import format_size
from extsearch.output.escape import visible
from extsearch.output.text import COLUMN_GAP, paragraph, shorten, terminal_width, wrapped

# These keep a row to a few lines, unless --members asks for whole lists.
_MOST_MEMBERS_IN_FULL = 40
_MEMBERS_OF_A_LONGER_LIST = 12
_LONGEST_LABEL = 80
_MOST_CHILDREN_IN_FULL = 6

_INFLUENCE_WIDTH = len("1.23456e-05")  # it is shown to six digits
_OVERLAP_WIDTH = len("0.00123")  # three digits are enough for a share
_NARROWEST_MEMBERS_COLUMN = 24  # about one name; with less room, members go under the figures
_INDENT_UNDER_FIGURES = "  "
_LEAST_PERCENTAGE_SHOWN = 0.01  # a smaller one says no more than the two counts do


def write_table(search: Search, out: TextIO, summary: bool = True) -> None:
    """Write a row for each community. The `summary` under them says how much was read."""
    store, query = search.store, search.query
    widths = {
        "rank": len(f"{query.k or store.vertices}"),
        query.influence_name: _OVERLAP_WIDTH if query.centres else _INFLUENCE_WIDTH,
        "size": len(f"{store.vertices:,}"),
        "edges": len(f"{store.edges:,}"),
    }
    if query.closest:
        widths["hops"] = len("hops")
    rows = _RowWriter(out, [max(len(title), width) for title, width in widths.items()])
    for community in search:
        if community.rank == 1:  # an empty answer has no header
            if query.finds_gamma:
                found = f"At gamma {community.gamma:,}, the highest that has a community:"
                out.write(paragraph(found, terminal_width()))
            rows.write(list(widths), [] if query.members == "none" else ["members"])
        rows.write(_figures(community), _phrases(community, query.members))
        out.flush()
    if summary:
        out.write(paragraph(_summary(search), terminal_width()))


class _RowWriter:
    """Writes rows of right-aligned figures, each followed by phrases that wrap to the terminal."""

    def __init__(self, out: TextIO, figure_widths: Sequence[int]) -> None:
        self._out = out
        self._figure_widths = figure_widths
        self._width = terminal_width()

    def write(self, figures: Sequence[str], phrases: Iterable[str]) -> None:
        widths = self._figure_widths
        start = "".join(
            figure.rjust(width) + COLUMN_GAP for figure, width in zip(figures, widths, strict=True)
        )
        indent = " " * sum(width + len(COLUMN_GAP) for width in widths)
        if self._width - len(indent) >= _NARROWEST_MEMBERS_COLUMN:
            lines = wrapped(phrases, self._width - len(indent))
            self._out.write(f"{start}{next(lines, '')}".rstrip() + "\n")
        else:
            indent = _INDENT_UNDER_FIGURES
            lines = wrapped(phrases, self._width - len(indent))
            if len(start.rstrip()) <= self._width:
                self._out.write(start.rstrip() + "\n")
            else:
                self._out.write(paragraph(" ".join(figures), self._width))
        self._out.writelines(f"{indent}{line}\n" for line in lines)


def _figures(community: Community) -> list[str]:
    digits = 3 if community.influence_name == "overlap" else 6
    figures = [
        str(community.rank),
        f"{community.influence:.{digits}g}",
        f"{community.size:,}",
        f"{community.edges:,}",
    ]
    if community.hops is not None:
        figures.append(str(community.hops))
    return figures


def _phrases(community: Community, which: str | None) -> Iterator[str]:
    """The members column, in pieces that should each stay on one line: "1,", "plus", "Eddard".

    `which` is the value of --members. Without one, the column shows the community's children and
    its new members, and cuts a long list short.
    """
    members = community.listing(which or "new")
    if which in (None, "new"):
        yield from _children_phrases(community.child_ranks)
    shown = len(members)
    if which is None and shown > _MOST_MEMBERS_IN_FULL:
        shown = _MEMBERS_OF_A_LONGER_LIST
    for place, (id, _weight, name) in enumerate(members[:shown], 1):
        label = visible(name or id)
        if which is None:
            label = shorten(label, _LONGEST_LABEL)
        yield f"{label}," if place < shown else label
    if shown < len(members):
        yield f"and {len(members) - shown:,} more"


def _children_phrases(ranks: memoryview) -> Iterator[str]:
    shown = len(ranks)
    if shown > _MOST_CHILDREN_IN_FULL:
        shown = _MOST_CHILDREN_IN_FULL - 1  # the count of the others takes the last place
    yield from (f"{rank}," for rank in ranks[:shown])
    if shown < len(ranks):
        yield f"and {len(ranks) - shown:,} more,"
    if ranks:
        yield "plus"


def _summary(search: Search) -> str:
    """How much of the store the search loaded and read, and why, if that is more than all of it."""
    stats, store = search.stats, search.store
    loaded = f"Loaded {stats.edges_loaded:,} of {store.edges:,} edges"
    percentage = 100 * stats.edges_loaded / max(store.edges, 1)
    if percentage >= _LEAST_PERCENTAGE_SHOWN:
        loaded += f" ({percentage:.3g}%)"
    store_bytes = store_facts(search)["bytes"]
    read = format_size(stats.bytes_read)
    time = f"{1000 * stats.seconds:,.1f} ms"
    if stats.bytes_read <= store_bytes:
        return f"{loaded}; read {read} of {format_size(store_bytes)} in {time}."
    if stats.bytes_read - index_bytes_read(search) <= store_bytes:
        return f"{loaded}; read {read} of the store and its index in {time}."
    query = search.query
    if query.closest or query.centres or query.has_own_vertices:
        ending = " to put the vertices in order"
    elif query.finds_gamma:
        ending = " to find the highest gamma"
    else:
        ending = "; more --memory avoids most of that"
    return (
        f"{loaded}; read {read} in {time}. That is more than the store's "
        f"{format_size(store_bytes)}, because parts were read more than once{ending}."
    )
