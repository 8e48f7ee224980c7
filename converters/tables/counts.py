"""A first line that may count the vertices and edges. Only the end of the file can tell."""

import re
from collections.abc import Iterator, Sequence

from extsearch.base.errors import InputError, quoted
from extsearch_converters.blocks import Block, Edges, Ids, Texts, numbered_vertices, simplest
from extsearch_converters.reading import Reading
from extsearch_converters.tables.evidence import Pair
from extsearch_converters.tables.flows import FlowColumns
from extsearch_converters.tables.sample import Row, Sample
from extsearch_converters.tables.verdict import CERTAIN, Candidate, decide

_COUNTS = re.compile(r"\s*\d{1,18}(?:[\s,;|]+\d{1,18}){0,2}[\s,;|]*", re.ASCII)
_AN_EDGE = 2.25  # what a count line must outscore


def _numbers(row: Row) -> list[int]:
    return [*map(int, re.findall(r"\d+", row.raw))] if _COUNTS.fullmatch(row.raw) else []


def count_rows(rows: Sequence[Row]) -> int:
    """How many of the first rows have the form `n`, `n m` or `n n m`, or `n` and then `m`."""
    if len(rows) < 2 or not (first := _numbers(rows[0])):
        return 0
    if len(first) == 1 and len(_numbers(rows[1])) == 1:
        return 2 if len(rows) > 2 and len(rows[2]) > 1 else 0
    return 1


def _claims(numbers: list[int]) -> Sequence[tuple[int | None, int | None]]:
    """What the numbers may count, as (vertices, edges)."""
    if len(numbers) == 1:
        return [(numbers[0], None), (None, numbers[0])]
    first, second, *third = numbers
    if third:  # as a matrix has its sizes; or else it is a flag or a start vertex
        return [(max(first, second), third[0]), (first, second)]
    return [(first, second), (second, first)]


class CountLine:
    """Holds the line back while the rows go by, then drops it or makes it an edge."""

    def __init__(
        self,
        sample: Sample,
        rows: list[Row],
        body: list[Row],
        columns: Pair,
        headed: bool,
        above: bool,
    ) -> None:
        """The rows stand `above` any header, or else where an edge could."""
        self._headed = headed
        self._sample, self._row, self._columns = sample, rows[0], columns
        numbers = [number for row in rows for number in _numbers(row)]
        self._claims, self._most = _claims(numbers), max(numbers)
        self._two_sided = len(numbers) == 3 and numbers[0] != numbers[1]
        self._may_be_edge = not above and all(rows[0][at].isdigit() for at in columns)
        self._misfits = all(len(row) != len(rows[0]) for row in body)
        self._ids = {row[at] for row in body for at in columns}
        self._rows, self._least, self._largest = len(body), 2**63, -1
        self._integers = all(id.isascii() and id.isdigit() and len(id) < 19 for id in self._ids)
        if self._integers and self._ids:
            self._least, self._largest = min(map(int, self._ids)), max(map(int, self._ids))

    def is_possible(self) -> bool:
        """By the sample alone."""
        if not self._may_be_edge or not (self._integers or self._ids & set(self._row.fields)):
            return True
        return any(
            (len(self._ids) <= (n or 0) + 1) and (m or 0) >= self._rows / 2 for n, m in self._claims
        )

    def see(self, ends: Ids) -> None:
        if isinstance(ends, Texts):
            self._integers = False
        elif len(ends) and self._largest <= self._most:  # past that, no claim can hold
            self._least = min(self._least, int(ends.min()))
            self._largest = max(self._largest, int(ends.max()))

    def settle(self, rows: int, flow: FlowColumns, reading: Reading) -> Iterator[Block]:
        where, line = self._sample.where(self._row), quoted(self._row.raw.strip())
        score, vertices, edges = max(
            ((self._score(n, m, rows), n, m) for n, m in self._claims), key=lambda one: one[0]
        )
        if not self._may_be_edge and score <= 0:
            raise InputError(
                f"{where}: {line} is no edge, nor does it count the vertices or the {rows:,} edges "
                "that follow; mend or delete that line"
            )
        edge = _AN_EDGE if self._may_be_edge else -CERTAIN
        keep, drop = "use --no-header", "use --header"
        if self._headed:  # it is rarer there
            edge += 0.5 if rows >= 20 else 1.5
            keep, drop = "name the ends with --columns", "delete it"
        candidates = [
            Candidate(False, edge, f"{line} for an edge", f"{keep} if it is an edge"),
            Candidate(True, score, f"{line} for a count line", f"{drop} if it only counts"),
        ]
        if not decide(candidates, where, reading, clear=1 if score <= edge else 2):
            ends = [self._row[at] for at in self._columns]
            reading.rows += 1
            reading.held_back(ends)
            carried = flow.read(
                lambda at: [self._row[at]], lambda _: where, reading, self._sample.delimiter
            )
            yield Edges(simplest(Texts.of(ends)), carried)
            return
        if edges is not None and rows < edges != 2 * rows:
            raise InputError(
                f"{where}: declares {edges} edges, but only {rows} follow, so the file looks "
                "truncated; download it again, or delete that line if you cut it on purpose"
            )
        reading.note(f"{where}: {line} counts what follows, and is no edge")
        if self._two_sided and edges == _numbers(self._row)[-1]:
            reading.suggest_bipartite(f"{where}: {line} counts two kinds of id")
        elif vertices and not reading.options.bipartite:
            yield from self._declared(vertices, where, reading)

    def _score(self, vertices: int | None, edges: int | None, rows: int) -> float:
        score = 1.0 * self._misfits * self._may_be_edge
        if edges == rows:
            score += 2.5 if rows >= 1000 else 2
        beyond_ids = edges is not None and (edges > self._largest or not self._integers)
        if edges is not None and beyond_ids and (2 * edges == rows or edges == 2 * rows):
            score += 1  # each edge is listed, or counted, from both ends
        if vertices is not None:
            exact = self._sample.whole and not self._two_sided and len(self._ids) == vertices
            if exact or (self._integers and vertices - 1 <= self._largest <= vertices):
                score += 1.5 if edges in (None, rows) or beyond_ids else 0
            elif (self._largest if self._integers else len(self._ids)) <= vertices:
                score += 0.5
            elif self._sample.whole or len(self._ids) > vertices:
                score -= 5
        return score - 2 * (rows < 3 and self._may_be_edge)

    def _declared(self, count: int, where: str, reading: Reading) -> Iterator[Block]:
        """Vertices without edges exist too, if the ids show where the numbering starts."""
        first = min(self._least, 1)
        evident = self._least in (0, 1) or self._largest == count
        if self._integers and evident and self._largest < first + count <= 2 * self._largest + 2:
            reading.declare(where, count)
            yield from numbered_vertices(first, count)
