"""A first line such as `34 78`, which is either an edge or the numbers of vertices and edges.

Only the end of the file can tell, so the line is held back until all rows have been read.
"""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from extsearch.base.errors import InputError, quoted
from extsearch.base.wording import flag
from extsearch_converters.blocks import Block, Edges, Ids, Texts, numbered_vertices, simplest
from extsearch_converters.reading import Reading
from extsearch_converters.tables.cells import Row
from extsearch_converters.tables.columns import Pair
from extsearch_converters.tables.endpoints import NAME_THE_ENDS
from extsearch_converters.tables.flows import FlowColumns
from extsearch_converters.tables.sample import SAMPLE_ROWS, Sample
from extsearch_converters.tables.verdict import NO, Candidate, decide

# Signals that the line counts what follows. Its score is the sum of those that hold.
COUNTS_THE_ROWS = 2.0
OF_A_LONG_FILE = 0.5  # added to that, as a first edge seldom equals a large count by accident
COUNTS_THE_IDS = 1.5  # or is the largest id
COUNTS_BOTH_WAYS = 1.0  # twice or half the rows, as when each edge is listed from both ends
HAS_ITS_OWN_WIDTH = 1.0  # no row below has as many fields
BOUNDS_THE_IDS = 0.5  # there are fewer ids than it says, as when some vertices have no edge
BELOW_THE_IDS = -5.0  # there are more, which rules it out
TINY_FILE = -2.0  # with one row or two, small numbers agree by chance
# The score of the other reading, that the line is an edge.
_AN_EDGE = 2.25  # more than any one signal, but for the rows of a long file
_AN_EDGE_BELOW_A_HEADER = 2.75  # where counts are rare, so two signals are needed
_AN_EDGE_IN_A_SHORT_TABLE = 3.75  # below a header too; small numbers match both counts by chance
_SHORT_TABLE_ROWS = 20
_WORTH_A_NOTE = 1.0  # many a first edge shows a weak signal, so a count must come this close

_INTEGER = r"[0-9]{1,18}"  # so many digits always fit 64 bits
_COUNTS = re.compile(rf"\s*{_INTEGER}(?:[\s,;|]+{_INTEGER}){{0,2}}[\s,;|]*", re.ASCII)


class _Claim(NamedTuple):
    """What the line says on one reading of its numbers. None is a count that it does not give."""

    vertices: int | None
    edges: int | None


def _numbers(row: Row) -> list[int]:
    """The row's one to three integers, or none if it holds anything else."""
    return [*map(int, re.findall(_INTEGER, row.raw))] if _COUNTS.fullmatch(row.raw) else []


def count_rows(rows: Sequence[Row]) -> int:
    """How many of the first rows may be counts: 1 for `n`, `n m` or `n n m`; 2 for `n` over `m`."""
    if len(rows) < 2 or not (first := _numbers(rows[0])):
        return 0
    if len(first) == 1 and len(_numbers(rows[1])) == 1:
        return 2 if len(rows) > 2 and len(rows[2]) > 1 else 0
    return 1


def _claims(numbers: list[int]) -> list[_Claim]:
    if len(numbers) == 1:
        return [_Claim(numbers[0], None), _Claim(None, numbers[0])]
    first, second, *third = numbers
    if third:  # a matrix's rows, columns and entries; or `n m` and a flag or a start vertex
        return [_Claim(max(first, second), third[0]), _Claim(first, second)]
    return [_Claim(first, second), _Claim(second, first)]


class CountLine:
    """Holds the `rows` back while the `body` and the rest go by, then drops them or makes an edge.

    `headed` says if the table has a header, and `above` if the rows stand where no edge can.
    """

    def __init__(
        self,
        sample: Sample,
        rows: list[Row],
        body: list[Row],
        ends: Pair,
        headed: bool,
        above: bool,
    ) -> None:
        self._sample, self._row, self._columns, self._headed = sample, rows[0], ends, headed
        self._where, self._shown = sample.where(rows[0]), quoted(rows[0].raw.strip())
        self._numbers = [number for row in rows for number in _numbers(row)]
        self._two_sided = len(self._numbers) == 3 and self._numbers[0] != self._numbers[1]
        self._may_be_edge = not above and all(rows[0][at].isdigit() for at in ends)
        self._has_own_width = all(len(row) != len(rows[0]) for row in body)
        self._sampled_rows = len(body)
        self._sampled_ids = {row[at] for row in body for at in ends}
        self._all_integers = all(re.fullmatch(_INTEGER, id) for id in self._sampled_ids)
        integers = [*map(int, self._sampled_ids)] if self._all_integers else []
        # The range of the ids so far. It starts empty, with its least above any 64-bit id.
        self._least, self._largest = min(integers, default=2**63), max(integers, default=-1)

    def is_possible(self) -> bool:
        """Whether the sample leaves room for it to be a count line."""
        stands_apart = not self._all_integers and self._sampled_ids.isdisjoint(self._row.fields)
        if not self._may_be_edge or stands_apart:
            return True
        # `n` may be the largest id, counted from 0, and each edge may have two rows.
        return any(
            len(self._sampled_ids) <= (vertices or 0) + 1 and self._sampled_rows <= 2 * (edges or 0)
            for vertices, edges in _claims(self._numbers)
        )

    def see(self, ends: Ids) -> None:
        """Takes in each block of edges, to follow the range of the ids."""
        if isinstance(ends, Texts):
            self._all_integers = False
        elif len(ends) and self._largest <= max(self._numbers):  # past that, no claim can hold
            self._least = min(self._least, int(ends.min()))
            self._largest = max(self._largest, int(ends.max()))

    def judge(self, rows: int, flow: FlowColumns, reading: Reading) -> Iterator[Block]:
        """After that many rows, yields the line as an edge, or else the vertices that it counts."""
        where, line = self._where, self._shown
        claim = max(_claims(self._numbers), key=lambda claim: self._score(claim, rows))
        if not self._is_a_count(self._score(claim, rows), rows, reading):
            ends = [self._row[at] for at in self._columns]
            reading.rows += 1
            reading.held_back(ends)
            delimiter = self._sample.delimiter
            carried = flow.read(lambda at: [self._row[at]], lambda _: where, reading, delimiter)
            yield Edges(simplest(Texts.of(ends)), carried)
            return
        vertices, edges = claim
        if edges is not None and rows < edges and edges != 2 * rows:  # which counts both ways
            raise InputError(
                f"{where}: declares {edges} edges, but only {rows} follow, so the file looks "
                "truncated; download it again, or delete that line if you cut it on purpose"
            )
        reading.note(f"{where}: {line} counts what follows, and is no edge")
        if self._two_sided and edges == self._numbers[-1]:
            reading.suggest_bipartite(f"{where}: {line} counts two kinds of id")
        elif vertices and self._all_integers and not reading.options.two_sided:
            # Vertices without edges exist too, if the ids show whether the numbering starts at 0
            # or at 1, and reach at least halfway.
            first = min(self._least, 1)
            start_is_evident = self._least in (0, 1) or self._largest == vertices
            if start_is_evident and self._largest < first + vertices <= 2 * (self._largest + 1):
                reading.declare(where, vertices)
                yield from numbered_vertices(first, vertices)

    def _is_a_count(self, score: float, rows: int, reading: Reading) -> bool:
        """Weighs its `score` against its being an edge. Refuses a line that can be neither."""
        where, line = self._where, self._shown
        if not self._may_be_edge:
            if score > 0:
                return True
            raise InputError(
                f"{where}: {line} is no edge, nor does it count the vertices or the {rows:,} edges "
                "that follow; mend or delete that line"
            )
        if self._headed:
            edge = (
                _AN_EDGE_IN_A_SHORT_TABLE if rows < _SHORT_TABLE_ROWS else _AN_EDGE_BELOW_A_HEADER
            )
            keep, drop = NAME_THE_ENDS, "delete it"
        else:
            edge = _AN_EDGE
            keep, drop = f"use {flag('--no-header')}", f"use {flag('--header')}"
        score = score if score > edge - _WORTH_A_NOTE else NO
        candidates = [
            Candidate(False, edge, f"{line} for an edge", f"{keep} if it is an edge"),
            Candidate(True, score, f"{line} for a count line", f"{drop} if it only counts"),
        ]
        return decide(candidates, where, reading, may_refuse=False)

    def _score(self, claim: _Claim, rows: int) -> float:
        """The sum of the signals that hold for this claim, in a file of so many rows."""
        vertices, edges = claim
        # If the number of edges could be an id, only an exact match tells the line from an edge.
        is_no_id = edges is not None and (edges > self._largest or not self._all_integers)
        signals = [
            (COUNTS_THE_ROWS, edges == rows),
            (OF_A_LONG_FILE, edges == rows and rows >= SAMPLE_ROWS),
            (COUNTS_BOTH_WAYS, is_no_id and edges in (rows / 2, rows * 2)),
            (HAS_ITS_OWN_WIDTH, self._has_own_width and self._may_be_edge),
            (TINY_FILE, rows <= 2 and self._may_be_edge),
        ]
        if vertices is not None:
            ids, all_were_sampled = len(self._sampled_ids), self._sample.whole
            is_their_number = all_were_sampled and not self._two_sided and ids == vertices
            is_the_largest = self._all_integers and self._largest in (vertices - 1, vertices)
            if is_their_number or is_the_largest:
                signals.append((COUNTS_THE_IDS, edges in (None, rows) or is_no_id))
            elif (self._largest if self._all_integers else ids) <= vertices:
                signals.append((BOUNDS_THE_IDS, True))
            else:  # ids with gaps between them may be larger, and yet as few as it says
                signals.append((BELOW_THE_IDS, all_were_sampled or ids > vertices))
        return sum(weight for weight, holds in signals if holds)
