"""Says what was understood, and notes a graph that looks like the misreading of a table.

A wrong column or a placeholder for "none" still gives a graph, but one of a shape that real graphs
seldom have. That shows only once the whole input has been read.
"""

import unicodedata

import numpy as np
from numpy.typing import NDArray

from extsearch.base.allocation import allocate
from extsearch.base.errors import quoted
from extsearch.base.wording import argument, flag
from extsearch_converters.blocks import Texts, id_at, spans
from extsearch_converters.reading import DIRECTIONS, EDGE_VALUES, Reading
from extsearch_converters.stages.numbering.case_variants import find_case_variants
from extsearch_converters.stages.numbering.ids import ABSENT
from extsearch_converters.stages.numbering.vertices import VertexSet

_SOURCE, _TARGET, _BOTH = 1, 2, 3  # bits for the columns that an id has been seen in
_FEWEST = 20  # rows or vertices; fewer look like anything by chance
_NEARLY_ALL = 0.9
_MUCH_FEWER = 0.85  # the two columns of one numbering have nearly equally many ids
_WATCHED_EDGES = 2**20  # past these, one id at both ends settles the matter
# What exports write for "none". The second kind are names too, as Namibia's code NA is, so they
# are noted only if they have more edges than the average vertex.
_PLACEHOLDERS = r"- -- ? . \N N/A n/a <NA> NULL null NaN nan (null) undefined [deleted]".split()
_NAMES_OR_PLACEHOLDERS = "NA na None none NONE nil unknown Unknown UNKNOWN missing".split()
_CHECK = f"check the first edge, and see {argument('--columns')} and {argument('--format')}"


class Audit:
    """In a projection, each row's second end is among the `groups`."""

    def __init__(self, vertices: VertexSet, groups: VertexSet | None, reading: Reading) -> None:
        self._vertices, self._groups, self._reading = vertices, groups, reading
        self._first_edge: list[int] = []
        # For each vertex, its bits. This is None once there is no more need to watch.
        self._sides: NDArray[np.uint8] | None = allocate(vertices.capacity, np.uint8)
        self._rows = self._loops = 0
        self._shared = False  # whether some id is in both columns

    def see(self, ends: NDArray[np.uint32], of_the_base: bool) -> None:
        """Take in each block of numbered edges, as read, from one thread at a time."""
        if not of_the_base:  # the first edge is shown as a check on how a file was read
            self._first_edge = self._first_edge or ends[:2].tolist()
        has_seen_enough = self._shared and self._rows > _WATCHED_EDGES
        if has_seen_enough or self._reading.options.two_sided or not self._reading.from_table:
            self._sides = None
        if self._sides is None:
            return
        sources, targets = ends[0::2].astype(np.intp), ends[1::2].astype(np.intp)
        self._rows += len(sources)
        self._loops += int(np.count_nonzero(sources == targets))
        self._sides[sources] |= _SOURCE
        self._sides[targets] |= _TARGET
        if not self._shared:
            self._shared = _BOTH in self._sides[sources] or _BOTH in self._sides[targets]

    def finish(self) -> None:
        """Make the notes. Every edge has been read, and the vertices' mentions are complete."""
        self._summarise()
        if self._sides is not None and self._rows >= _FEWEST and self._vertices.merged is None:
            self._check_sides(self._sides[: len(self._vertices)])
        self._sides = None
        if self._reading.guessed_ends and self._groups is None:
            self._check_leaves()
        self._check_ids(self._vertices, "vertex")
        if self._groups:
            self._check_ids(self._groups, "group")

    def _check_ids(self, side: VertexSet, noun: str) -> None:
        """`noun` is what a note calls one of them."""
        if self._reading.from_table:
            self._check_placeholders(side, noun)
        if isinstance(ids := side.table.ids(), Texts):
            self._check_lookalike_ids(ids)

    def _summarise(self) -> None:
        reading = self._reading
        if not self._first_edge:
            return
        first_read = [
            *map(_id_of, self._first_edge, (self._vertices, self._groups or self._vertices))
        ]
        source, target = map(quoted, reading.first_edge or first_read)
        summary = f"the first edge joins {source} and {target}"
        if reading.options.directed:
            summary = f"the first edge goes from {source} to {target}"
        elif reading.options.project:
            summary = f"the first row puts the vertex {source} in the group {target}"
        used = {DIRECTIONS: reading.options.directed, EDGE_VALUES: reading.edge_weights.wanted}
        if ignored := sorted(one for one in reading.ignored if not used[one]):
            summary += f"; {' and '.join(ignored)} were ignored"
        reading.note(summary)

    def _check_sides(self, sides: NDArray[np.uint8]) -> None:
        """Note two columns that share no id, or that share ids only because both count from 1."""
        reading, ids = self._reading, self._vertices.table.ids()
        unshared = "the two columns share no value, so the graph has no triangle"
        offer = f"to join those of one kind, use {reading.ways_to_project()}"
        if not self._shared and reading.guessed_ends:
            doubt = f"that is right if they hold two kinds of thing, and otherwise {_CHECK}"
            reading.note(f"{unshared}; {doubt}; {offer}", guess=True)
        elif not self._shared:
            reading.note(f"{unshared}; {offer}")
        elif self._loops and not isinstance(ids, Texts):
            in_columns = (ids[(sides & side) > 0] for side in (_SOURCE, _TARGET))
            fewer, more = sorted(in_columns, key=len)
            low, high = int(fewer.min()), int(fewer.max())
            is_a_numbering = low in (0, 1) and len(fewer) > _NEARLY_ALL * (high - low + 1)
            if is_a_numbering and len(fewer) < _MUCH_FEWER * len(more):
                reading.suggest_bipartite(
                    f"one column has the ids from {low} to {high}, and the other goes on to "
                    f"{ids.max()}, as if each numbered its own kind of thing"
                )

    def _check_leaves(self) -> None:
        mentions = self._vertices.mentions[: len(self._vertices)]
        leaves = sum(np.count_nonzero(mentions[span] == 1) for span in spans(len(mentions)))
        if len(mentions) >= _FEWEST and leaves >= _NEARLY_ALL * len(mentions):
            self._reading.note(
                f"{leaves:,} of the {len(mentions):,} vertices have one neighbour, as if a column "
                f"of keys or times had been taken for ids; {_CHECK}",
                guess=True,
            )

    def _check_placeholders(self, side: VertexSet, noun: str) -> None:
        """Note an id that probably means "none", and so joins vertices that are not related."""
        ids, mentions = side.table.ids(), side.mentions[: len(side)]
        average = mentions.mean()
        if isinstance(ids, Texts):
            fewest = dict.fromkeys(_PLACEHOLDERS, 0) | dict.fromkeys(
                _NAMES_OR_PLACEHOLDERS, average
            )
        else:  # -1 is a placeholder only if it is the one negative id
            fewest = {"-1": average} if np.count_nonzero(ids < 0) == 1 else {}
        for word, too_few in fewest.items():
            spellings = (
                [f"left:{word}", f"right:{word}"] if self._reading.options.bipartite else [word]
            )
            numbers = side.table.find(Texts.of(spellings))
            if (rows := int(mentions[numbers[numbers != ABSENT]].sum())) > too_few:
                self._reading.note(
                    f"a {noun} called {quoted(word)} is in {rows:,} of the rows; if that means "
                    f"none, use {flag('--missing', word)}",
                    guess=True,
                )

    def _check_lookalike_ids(self, ids: Texts) -> None:
        count, examples = find_case_variants(ids)
        if not count:
            return
        first, second = map(quoted, examples)
        if unicodedata.normalize("NFKC", first) == unicodedata.normalize("NFKC", second):
            first, second = _escaped(first), _escaped(second)  # or they would look the same
        self._reading.note(
            f"{count:,} {'id differs' if count == 1 else 'ids differ'} from another only in "
            f"letter case or Unicode form, such as {first} and {second}; they stay apart",
            guess=True,
        )


def _id_of(number_as_read: int, side: VertexSet) -> bytes | int:
    number = number_as_read if side.merged is None else int(side.merged[number_as_read])
    return id_at(side.table.ids(), number)


def _escaped(text: str) -> str:
    return text.encode("ascii", "backslashreplace").decode()


def repeats_note(rows: int, edges: int) -> str | None:
    """A doubt, if nearly all the `rows` that were no self-loops repeated one of the `edges`."""
    if rows < _FEWEST or rows - edges < _NEARLY_ALL * rows:
        return None
    return (
        f"{rows - edges:,} of the {rows:,} rows repeated an edge; that is right for a log of "
        f"events, and otherwise {_CHECK}"
    )
