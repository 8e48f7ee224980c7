"""Scores each pair of columns as the *ends* of the edges, where the header does not name them.

A pair's score is the sum of the signals below. The best pair is taken in silence if it leads by 2,
with a note if it leads by 0.5, and otherwise the table is refused. So a signal of 2 or more can
settle a choice alone, and each is sized against those that it must outweigh. The tables in
tests/converters/tables/test_evidence.py show what a change breaks.

Three measures of two columns run from 0 to 1: `sharing`, how far they hold the same values;
`likeness`, how alike those are spelled; and `novelty`, the share of rows whose pair is new. A
column `has_few_values` if each comes about five times or more, and `is_grouped` if equal ones stand
together. Its `numbers` are its values, row by row, if all are integers, and otherwise empty.
Fewer than ENOUGH_ROWS rows show no pattern.
"""

import itertools
import math
from collections import Counter
from functools import cached_property

from extsearch_converters.tables import columns as names
from extsearch_converters.tables.columns import Pair
from extsearch_converters.tables.end_names import are_paired
from extsearch_converters.tables.excerpt import (
    ENOUGH_ROWS,
    ColumnSample,
    Excerpt,
    likeness,
    novelty,
    sharing,
)
from extsearch_converters.tables.spelling import DATE, EMPTY, FRACTION, HALF, NESTED, TRUTH, mostly

# Signals about a pair.
SHARED_VALUES = 4.0  # times `sharing`: a vertex is the source of some edges, the target of others
PAIRED_NAMES = 3.0  # as `work_id` and `referenced_work_id` are
SAME_SPELLING = 1.5  # times `likeness`: both ends are ids of one kind, but so are many attributes
FIRST_TWO = 1.0  # by convention the ends come first
FURTHER_RIGHT = -0.025  # times the positions of any other pair, which only breaks ties
REPEATED_PAIRS = -1.5  # two categories make the same few pairs again and again
UNSUPPORTED = -3.0  # nothing speaks for looking past the first two columns
UNSUPPORTED_TEXT = -1.0  # in its place, as two columns of text are often two kinds of vertex
PASSED_OVER = -4.5  # for each column before an end that could hold ids; it outweighs shared values
PASSED_OVER_WITH_CAUSE = -2.0  # in its place, as paired names and shared text are no accident
ALL_PASSED_OVER = -5.0  # the limit of their sum, so that the ends of a wide table can still win
# Signals that one column is something other than ids, with the surest first.
NEVER_IDS = -9.0  # dates, truth values, lists or nothing: more than all that can speak for it
NAMED_OTHERWISE = -8.0  # the header calls it an attribute or a label, which outranks the values
AMOUNT = -6.0  # fractions; this and those below fade as the pair shares values
RELATION = -3.5  # a few words, over and over
TIME = -2.5  # integers of the size of timestamps, or that tick like a clock
CATEGORY = -2.0  # a few values that could also be the ids of a small graph
KEY_OR_LABEL = -1.5  # it numbers, orders or groups the rows, or spells out the integers to its left

_NEVER_IDS = (DATE, TRUTH, NESTED, EMPTY)
# Levels of a measure or of a share of the rows: above chance, clear, and all but a few slips.
_SOME, _MUCH, _NEARLY_ALL = 0.2, 0.8, 0.98
_FEW_NEW_PAIRS = 0.15  # each pair comes about seven times, which few graphs' edges do
_MOSTLY_UPWARD = 0.9  # of the edges, in a list that gives each from its smaller end
_FLAG_VALUES = 2  # a column of so few may be a flag, which fits any pattern by chance
_FEWEST_VERTICES = 3  # a column with no more values than a triangle has is always a category
_MOST_ROOTS = 3  # of a forest; with more, the parents are just other numbers
_ROWS_TO_REPEAT = 100  # in more, a parent and a small weight would come together twice


class Evidence:
    """What a table's first rows say of its columns, of which it must have two or more.

    `edge_weights` is the column that the user gave for those. It is no end, unless there are
    only two columns. `known_end` is a column that the user gave as one of the ends.
    """

    def __init__(
        self, table: Excerpt, edge_weights: int | None = None, known_end: int | None = None
    ) -> None:
        self.table, self._edge_weights, self._known_end = table, edge_weights, known_end
        self._width = len(table.examined)

    @cached_property
    def scores(self) -> dict[Pair, float]:
        if self._width == 2:
            return {(0, 1): 0}
        pairs = [*itertools.combinations(range(self._width), 2)]
        pairs = [pair for pair in pairs if self._known_end in pair] or pairs
        return {pair: self._score(*pair) for pair in pairs if self._edge_weights not in pair}

    def best(self) -> Pair:
        return max(self.scores, key=self.scores.__getitem__)

    def _score(self, left: int, right: int) -> float:
        first, second = self.table[left], self.table[right]
        shared, alike = sharing(first, second), likeness(first, second)
        if left == 0 and self._starts_with_row_numbers:  # they are among the ids by chance
            shared = alike = 0
        paired = self._are_paired(left, right)
        score = SHARED_VALUES * shared + SAME_SPELLING * alike + (PAIRED_NAMES if paired else 0)
        if len(first.values) >= ENOUGH_ROWS and novelty(first, second) < _FEW_NEW_PAIRS:
            score += REPEATED_PAIRS
        if (left, right) == (0, 1):
            score += FIRST_TWO
        else:
            score += FURTHER_RIGHT * (left + right)
            if not (alike > _MUCH or self.is_supported((left, right))):
                score += UNSUPPORTED_TEXT if first.is_text and second.is_text else UNSUPPORTED
        passed = sum(not self.is_explained(at) for at in range(right) if at != left)
        each = PASSED_OVER_WITH_CAUSE if paired or (shared and first.is_text) else PASSED_OVER
        score += max(passed * each, ALL_PASSED_OVER)
        for at in (left, right):
            score += self._by_values[at] * (1 if self.table[at].kind in _NEVER_IDS else 1 - shared)
            score += NAMED_OTHERWISE if self._by_name[at] else 0
            score += KEY_OR_LABEL if self._labels[at] else 0
        return score

    def _are_paired(self, left: int, right: int) -> bool:
        return are_paired(self.table.name(left), self.table.name(right))

    def is_supported(self, pair: Pair) -> bool:
        """Whether more than their place and their spelling speaks for these columns."""
        shared = sharing(self.table[pair[0]], self.table[pair[1]])
        return shared > _SOME or self._are_paired(*pair) or self._is_sorted_list(*pair)

    def is_explained(self, at: int) -> bool:
        """Whether the column is plainly something other than ids."""
        signals = self._by_values[at], self._by_name[at], self._labels[at]
        return at == self._edge_weights or any(signals)

    def affinity(self, pair: Pair) -> float:
        """The score for shared values and spelling alone, which finds a badly placed rival that
        is worth a note. It is 0 for two categories, and where either column is surely no end."""
        first, second = self.table[pair[0]], self.table[pair[1]]
        if first.has_few_values and second.has_few_values and novelty(first, second) < _MUCH:
            return 0
        if any(self._by_name[at] or self.table[at].kind in (*_NEVER_IDS, FRACTION) for at in pair):
            return 0
        return SHARED_VALUES * sharing(first, second) + SAME_SPELLING * likeness(first, second)

    def objection(self, pair: Pair) -> str | None:
        """The kind of value for which to refuse this pair even if it is the best, or None.

        Empty cells are left to the reader, which names their line, and `[a]` may be an id.
        """
        first, second = self.table[pair[0]], self.table[pair[1]]
        may_be_attributes = self._width > 2 and not sharing(first, second)
        refused = (DATE, TRUTH, FRACTION) if may_be_attributes else (DATE,)
        return next((one.kind for one in (first, second) if one.kind in refused), None)

    @cached_property
    def _by_name(self) -> list[bool]:
        """For each column, whether the header calls it an attribute or the label of an id."""
        header = self.table.header[: self._width]
        named = [names.is_attribute_name(one) or names.labels_an_id(one, header) for one in header]
        return named + [False] * (self._width - len(header))

    @cached_property
    def _by_values(self) -> list[float]:
        """For each column, the signal from its values that it is no end, or 0."""
        columns = [self.table[at] for at in range(self._width)]
        signals: list[float] = []
        for at, column in enumerate(columns):
            next_two = columns[at + 1 :][:2] or [column]  # the last stands in for its successor
            signals.append(_signal_of_no_end(column, next_two, leading=all(signals)))
        return [0, 0, *signals[2:]] if self.starts_with_a_tree else signals

    @cached_property
    def _labels(self) -> list[bool]:
        """For each column, whether it is text that only names the recurring ids to its left."""
        labels = [False]
        for ids, column in itertools.pairwise(self.table[at] for at in range(self._width)):
            recur = bool(ids.numbers) and _FLAG_VALUES < len(ids.distinct) < _MUCH * len(ids.values)
            pairs = set(zip(ids.values, column.values, strict=False))
            labels.append(recur and column.is_text and len(pairs) == len(ids.distinct))
        return labels

    @cached_property
    def starts_with_a_tree(self) -> bool:
        """Whether a first column that never repeats is a child beside its parent, and not a row
        number before an edge. Commas divide the rows of these examples:

            a chain  1 2 9, 2 3 4, 3 4 7      numbered edges of a chain  0 1 2, 1 2 3, 2 3 4
            a tree   1 0 9, 2 0 4, 3 1 7      numbered, sorted edges     0 0 1, 1 0 2, 2 1 2
            a star   1 0 9, 2 0 4, 3 0 9
        """
        if self._width == 2:  # there is no edge for a row number to stand before
            return False
        child, parent, third = (self.table[at] for at in range(3))
        if self._has_later_pair or not (child.never_repeats and child.numbers and parent.numbers):
            return False
        if _keeps_step(child, parent):  # a chain, unless the next two columns are the chain
            return not _keeps_step(parent, third)
        is_earlier = [*map(float.__lt__, parent.numbers, child.numbers)]
        if not all(is_earlier[1:]) or child.is_time:  # the first row may be the root's
            return False
        if sharing(child, parent) > _SOME and not self._is_sorted_list(1, 2):
            return True
        # A star has too few parents to share values. Row numbers stay above the sources of a
        # sorted list too, but they start level with them, and no edge after them comes twice.
        pairs = list(zip(parent.numbers, third.numbers, strict=False))
        is_no_chance = len(pairs) > _ROWS_TO_REPEAT or pairs == sorted(pairs)
        are_edges = is_no_chance and novelty(parent, third) > _NEARLY_ALL
        roots = set(parent.numbers) - set(child.numbers)
        return is_earlier[0] and len(roots) <= _MOST_ROOTS and not are_edges

    @cached_property
    def _starts_with_row_numbers(self) -> bool:
        """Whether the first column counts up by one, and two later ones look like the ends."""
        key, first, second = (self.table[at] for at in range(3))
        if {b - a for a, b in itertools.pairwise(key.numbers)} != {1} or not self._by_values[0]:
            return False
        alike = likeness(first, second) > _MUCH and not second.has_few_values
        are_edges = bool(first.numbers) and (alike or self._is_sorted_list(1, 2))
        return are_edges or self._has_later_pair

    @cached_property
    def _has_later_pair(self) -> bool:
        """Whether two columns after the first have paired names, and neither is an attribute."""
        later = (
            at for at in range(1, self._width) if self.table.name(at) and not self._by_name[at]
        )
        return any(itertools.starmap(self._are_paired, itertools.combinations(later, 2)))

    def _is_sorted_list(self, left: int, right: int) -> bool:
        """Whether the columns are integer edges in order. At the top of a large such list they
        share no values, since the sources are too small to be among the targets."""
        first, second = self.table[left], self.table[right]
        if not (first.is_sorted and second.numbers) or first.never_repeats or second.has_few_values:
            return False
        edges = list(zip(first.numbers, second.numbers, strict=False))
        in_order = edges == sorted(edges) or mostly((u < v for u, v in edges), _MOSTLY_UPWARD)
        return in_order and _lists_sources(first, second)


def _signal_of_no_end(column: ColumnSample, next_two: list[ColumnSample], leading: bool) -> float:
    """The signal that a column is no end, or 0. It is `leading` if none before it could be one."""
    if column.kind in _NEVER_IDS:
        return NEVER_IDS
    if column.kind == FRACTION:
        return AMOUNT
    # Ids can be as large as timestamps. Two such columns together, or a last one, may be ends.
    if (column.is_time and not next_two[0].is_time) or (leading and _ticks(column)):
        return TIME
    if not leading:
        return 0 if not column.has_few_values else RELATION if column.is_text else CATEGORY
    if column.never_repeats:
        return KEY_OR_LABEL
    if _lists_sources(column, next_two[0]):
        return 0
    stands_apart = all(column.distinct.isdisjoint(other.distinct) for other in next_two)
    if stands_apart and next_two[1:] and sharing(*next_two) > HALF and likeness(*next_two) > _MUCH:
        return KEY_OR_LABEL  # of the edges in the next two
    # A dense graph has few ids too, but m distinct edges need the root of 2m of them.
    too_few = len(column.distinct) <= max(math.sqrt(2 * len(column.values)), _FEWEST_VERTICES)
    if column.has_few_values and too_few:
        return CATEGORY
    return KEY_OR_LABEL if column.is_sorted else 0


def _keeps_step(first: ColumnSample, second: ColumnSample) -> bool:
    """Whether the second is mostly the first plus a constant other than 0, as along a path."""
    steps = Counter(map(float.__sub__, second.numbers, first.numbers))
    return any(step and count >= _MUCH * len(first.values) for step, count in steps.items())


def _lists_sources(column: ColumnSample, after: ColumnSample) -> bool:
    """Whether it is the first column of a sorted edge list, which names no pair twice."""
    if not column.is_grouped or novelty(column, after) < _NEARLY_ALL:
        return False
    if column.numbers and after.numbers:
        return not _ticks(column)
    return len(column.distinct) > _FLAG_VALUES or likeness(column, after) >= HALF


def _ticks(column: ColumnSample) -> bool:
    """Whether it moves by varying multiples of a period, as the times of events do. One fixed
    step is no sign of a clock, since ids are numbered 10, 20, 30 too."""
    steps = {int(b - a) for a, b in itertools.pairwise(column.numbers) if math.isfinite(b - a)}
    varied = len(steps) > 1 and len(column.distinct) >= ENOUGH_ROWS
    return varied and column.is_sorted and math.gcd(*steps) > 1
