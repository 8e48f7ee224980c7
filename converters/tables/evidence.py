"""Scores each pair of a table's columns as the ends of its edges.

Ends share values and a spelling. A relation has few values, a key never repeats, and a time rises.
Small integers do all of that by chance, so a column is passed over cheaply only if it has one of
those roles.
"""

import itertools
import math
from collections import Counter
from collections.abc import Sequence
from functools import cached_property

from extsearch_converters.tables import columns as names
from extsearch_converters.tables.sample import Row
from extsearch_converters.tables.spelling import (
    DATE,
    EMPTY,
    FRACTION,
    INTEGER,
    NESTED,
    TRUTH,
    mostly,
    spelling,
)

Pair = tuple[int, int]

MOST_COLUMNS = 24
_NEVER_IDS = (DATE, TRUTH, NESTED, EMPTY)
_PLACEHOLDERS = {"", "-", "NA", "N/A", "nan", "null", "None"}
_ENOUGH_ROWS = 8  # fewer show no pattern
_EPOCH_YEARS = 6e8, 2.2e9  # 1989 to 2039, in seconds


class Column:
    def __init__(self, values: list[str], name: str | None = None) -> None:
        self.values, self.name = values, name
        self.distinct = set(values) - _PLACEHOLDERS

    @cached_property
    def spellings(self) -> Counter[str]:
        """A few empty cells are faults, and say nothing about the column."""
        some = self.values[:: len(self.values) // 100 + 1]
        filled = [*filter(None, some)]
        return Counter(map(spelling, filled if 10 * len(filled) > len(some) else some))

    @cached_property
    def kind(self) -> str:
        """Its commonest spelling. A few fractions make amounts of a column of integers."""
        kind = self.spellings.most_common(1)[0][0] if self.values else ""
        amounts = 10 * self.spellings[FRACTION] > self.spellings.total()
        return FRACTION if kind == INTEGER and amounts else kind

    @cached_property
    def numbers(self) -> list[float]:
        try:
            return [*map(float, self.values)] if self.kind == INTEGER else []
        except ValueError:
            return []

    @property
    def is_text(self) -> bool:
        return self.kind.startswith("text")

    @property
    def never_repeats(self) -> bool:
        return len(self.distinct) == len(self.values) >= _ENOUGH_ROWS

    @property
    def has_few_values(self) -> bool:
        rows = len(self.values)
        return rows >= (4 if self.is_text else _ENOUGH_ROWS) and len(self.distinct) <= rows / (
            2 if self.is_text and rows < 24 else 5
        )

    @property
    def is_grouped(self) -> bool:
        return sum(1 for _ in itertools.groupby(self.values)) == len(set(self.values))

    @property
    def rises(self) -> bool:
        ordered = sorted(self.numbers)
        return len(ordered) >= _ENOUGH_ROWS and self.numbers in (ordered, ordered[::-1])

    @property
    def is_epoch(self) -> bool:
        low, high = min(self.numbers, default=0), max(self.numbers, default=0)
        spans = [(_EPOCH_YEARS[0] * 1e3**unit, _EPOCH_YEARS[1] * 1e3**unit) for unit in range(4)]
        return any(start <= low and high <= end for start, end in [*spans, (19e6, 21e6)])


def sharing(first: Column, second: Column) -> float:
    """From 0 to 1. Small integers are among any others, so those must cover both columns."""
    common = first.distinct & second.distinct
    echoes = (
        [u for u, v in zip(first.values, second.values, strict=True) if u == v] if common else []
    )
    if first.never_repeats:  # an id that is its own label links nothing
        common = common.difference(echoes)
    if not (shared := len(common)) or len(echoes) > 0.6 * len(first.values):
        return 0
    fewer, more = sorted((len(first.distinct), len(second.distinct)))
    if first.is_text or second.is_text:
        return min(1, 4 * shared / fewer) * shared / (shared + 1)
    return min(1, 1.5 * shared / more) * shared / (shared + 4)


def likeness(first: Column, second: Column) -> float:
    """From 0 to 1: of their spellings, and for integers, of their sizes."""
    alike = (first.spellings & second.spellings).total() / max(
        first.spellings.total(), second.spellings.total(), 1
    )
    if first.numbers and second.numbers:
        small, large = sorted(max(map(abs, one.numbers)) + 1 for one in (first, second))
        return alike if large < 2 * small else alike / 2
    return alike


def _fresh_rows(first: Column, second: Column) -> float:
    return len(set(zip(first.values, second.values, strict=True))) / max(len(first.values), 1)


class Evidence:
    """The column of `weights` is known to be no end."""

    def __init__(
        self, header: Sequence[str], rows: Sequence[Row], width: int = 2, weights: int | None = None
    ) -> None:
        self._weights = weights
        fields = [row.fields for row in rows]
        widths = Counter(map(len, fields))
        self.width = max(len(header), widths.most_common(1)[0][0] if rows else 0, width)
        self.columns = [
            Column(
                [row[at] if at < len(row) else "" for row in fields],
                header[at] if at < len(header) else None,
            )
            for at in range(min(self.width, MOST_COLUMNS))
        ]

    @cached_property
    def _roles(self) -> list[float]:
        """How strongly each column is something other than ids."""
        roles: list[float] = []
        for at, column in enumerate(self.columns):
            roles.append(_role(column, self.columns[at + 1 : at + 3] or [column], all(roles)))
        if self.starts_with_links:
            roles[:2] = 0, 0
        return roles

    @cached_property
    def starts_with_links(self) -> bool:
        """Whether the first column never repeats because the graph is a tree, a star or a chain."""
        child, parent, third = (*self.columns, self.columns[-1])[:3]
        if not (child.never_repeats and child.numbers and parent.numbers):
            return False
        if _keeps_step(child, parent):
            return not _keeps_step(parent, third)
        earlier = [*map(float.__lt__, parent.numbers, child.numbers)]
        if not all(earlier[1:]) or child.is_epoch:
            return False
        if sharing(child, parent) > 0.2 and not self._sorted(1, 2):
            return True
        # Row numbers stay above the sources of a sorted list too, but start level with them.
        pairs = list(zip(parent.numbers, third.numbers, strict=False))
        listed = _fresh_rows(parent, third) > 0.98 and (len(pairs) > 100 or pairs == sorted(pairs))
        rooted = len(set(parent.numbers) - set(child.numbers)) <= 3
        return earlier[0] and rooted and not listed

    @cached_property
    def _starts_with_an_index(self) -> bool:
        """Row numbers are among the ids by chance."""
        key, first, second = self.columns[:3]
        if {b - a for a, b in itertools.pairwise(key.numbers)} != {1} or not self._roles[0]:
            return False
        alike = likeness(first, second) > 0.8 and not second.has_few_values
        return bool(first.numbers) and (alike or self._sorted(1, 2))

    @cached_property
    def scores(self) -> dict[Pair, float]:
        if len(self.columns) == 2:
            return {(0, 1): 0}
        pairs = itertools.combinations(range(len(self.columns)), 2)
        return {pair: self._score(*pair) for pair in pairs if self._weights not in pair}

    def best(self) -> Pair:
        return max(self.scores, key=self.scores.__getitem__)

    def affinity(self, pair: Pair) -> float:
        """How like two ends the columns are, wherever they stand."""
        first, second = (self.columns[at] for at in pair)
        varied = (
            not (first.has_few_values and second.has_few_values) or _fresh_rows(first, second) > 0.9
        )
        plausible = varied and max(self._roles[at] for at in pair) < 6
        return (4 * sharing(first, second) + 1.5 * likeness(first, second)) * plausible

    def objection(self, pair: Pair) -> str | None:
        """What one of these columns holds, if that can't be ids."""
        first, second = (self.columns[at] for at in pair)
        amounts = self.width > 2 and not sharing(first, second)
        refused = (DATE, TRUTH, FRACTION) if amounts else (DATE,)
        return next((one.kind for one in (first, second) if one.kind in refused), None)

    def _score(self, left: int, right: int) -> float:
        first, second = self.columns[left], self.columns[right]
        shared, alike = sharing(first, second), likeness(first, second)
        if left == 0 and self._starts_with_an_index:
            shared = alike = 0
        paired = bool(first.name and second.name and names.are_paired(first.name, second.name))
        score = 4 * shared + 1.5 * alike + 3 * paired + (right == 1) - 0.05 * left
        score += 4 * (right == 1 and not first.name and self.starts_with_links)
        for at, column in ((left, first), (right, second)):
            score -= self._roles[at] * (1 if column.kind in _NEVER_IDS else 1 - shared)
            score -= 3 * (column.name is not None and names.is_attribute_name(column.name))
            score -= 1.5 * self._is_label(at)
        if len(first.values) >= _ENOUGH_ROWS and _fresh_rows(first, second) < 0.15:
            score -= 1.5
        if right > 1 and not (paired or shared > 0.2 or alike > 0.8 or self._sorted(left, right)):
            score -= 1 if first.is_text and second.is_text else 3  # nothing speaks for it
        innocent = 2 if paired or (first.is_text and shared) else 4.5
        passed = (at for at in range(right) if at != left)
        return score - min(sum(0.1 if self._explained(at) else innocent for at in passed), 5)

    def _sorted(self, left: int, right: int) -> bool:
        """The top of a large sorted list has sources too small to be among its targets."""
        first, second = self.columns[left], self.columns[right]
        between = all(column.is_text for column in self.columns[left + 1 : right])
        listed = first.rises and not first.never_repeats and _lists_sources(first, second)
        if not (between and listed and second.numbers) or second.has_few_values:
            return False
        edges = list(zip(first.numbers, second.numbers, strict=True))
        return edges == sorted(edges) or mostly((u < v for u, v in edges), 0.9)

    def _is_label(self, at: int) -> bool:
        """Whether a column of text only names the numbers to its left."""
        ids, column = self.columns[at - 1], self.columns[at]
        if not (
            at and ids.numbers and column.is_text and 2 < len(ids.distinct) < 0.8 * len(ids.values)
        ):
            return False
        return len(set(zip(ids.values, column.values, strict=True))) == len(ids.distinct)

    def _explained(self, at: int) -> bool:
        name = self.columns[at].name
        named = name is not None and names.is_attribute_name(name)
        return at == self._weights or bool(self._roles[at]) or named or self._is_label(at)


def _role(column: Column, later: list[Column], leading: bool) -> float:
    after = later[0]
    if column.kind in _NEVER_IDS:
        return 9
    if column.kind == FRACTION:
        return 6
    if column.is_epoch and not after.is_epoch:
        return 2.5
    if leading and column.never_repeats:
        return 1.5
    if leading and _lists_sources(column, after):
        return 0
    if leading and _stands_apart(column, later):
        return 1.5
    if column.has_few_values and len(column.distinct) <= _most_relations(column, leading):
        return 3.5 if column.is_text and not leading else 2
    return 1.5 if leading and column.rises else 0


def _keeps_step(first: Column, second: Column) -> bool:
    """Whether the second is mostly the first plus a constant, as along a path."""
    steps = Counter(map(float.__sub__, second.numbers, first.numbers))
    return any(step and count >= 0.8 * len(first.values) for step, count in steps.items())


def _stands_apart(column: Column, later: list[Column]) -> bool:
    """It shares nothing with the next two, which share much with each other."""
    apart = all(column.distinct.isdisjoint(other.distinct) for other in later)
    return apart and len(later) == 2 and sharing(*later) > 0.5 and likeness(*later) > 0.8


def _most_relations(column: Column, leading: bool) -> float:
    """A dense graph's ids are few too, though at least the root of twice its rows."""
    return len(column.values) if not leading else max(1.4 * math.sqrt(len(column.values)), 3)


def _lists_sources(column: Column, after: Column) -> bool:
    """A sorted edge list's first column rises and may have few values, but names no pair twice."""
    if not column.is_grouped or _fresh_rows(column, after) < 0.98:
        return False
    if column.numbers and after.numbers:
        steps = {int(b - a) for a, b in itertools.pairwise(column.numbers) if abs(b - a) < 1e18}
        return len(steps) < 2 or len(column.distinct) < _ENOUGH_ROWS or math.gcd(*steps) == 1
    return len(column.distinct) > 2 or likeness(column, after) >= 0.5
