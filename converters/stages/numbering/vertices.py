"""Everything known about each vertex while the input is read, kept within the budget.

The arrays are as long as the budget could ever allow. They cost memory only where they are touched,
so they never have to be grown and copied.
"""

import weakref

import numpy as np
from numpy.typing import NDArray

from extsearch.base.allocation import allocate
from extsearch.base.budget import MIB
from extsearch.base.errors import InputError, quoted
from extsearch_converters.blocks import Ids, Texts, spans
from extsearch_converters.footprint import TEXT_BYTES, VERTEX_BYTES
from extsearch_converters.limits import MAX_ID_BYTES, MAX_SIDE, MAX_VERTICES
from extsearch_converters.reading import Reading
from extsearch_converters.stages.numbering.ids import ABSENT, IntegerTable, TextTable

# The most ids that one block can bring. The budget is checked after each, so that many more fit.
_BLOCK_SLACK = 2**21
_MOST_MENTIONS = np.iinfo(np.uint32).max


class Full(Exception):
    """The vertices have outgrown the budget."""


class VertexSet:
    """Its table of ids starts with integers, and turns to text at the first block of text.

    A projection's groups are a second set, made with the first as its `other_side`. The two share
    the budget, against which a group counts as a vertex does.
    """

    def __init__(self, reading: Reading, other_side: "VertexSet | None" = None) -> None:
        self._reading = reading
        # A weak link, since with a cycle, dropping the two would not free their memory at once.
        self._other_side = None if other_side is None else weakref.ref(other_side)
        if other_side is not None:
            other_side._other_side = weakref.ref(self)  # noqa: SLF001
        self._room = max(reading.resources.budget.room, 0)
        self.capacity = min(self._room // VERTEX_BYTES, MAX_VERTICES) + _BLOCK_SLACK
        self.table: IntegerTable | TextTable = IntegerTable(self.capacity)
        self.mentions = allocate(self.capacity, np.uint32)  # how many rows name each vertex
        self.merged: NDArray[np.uint32] | None = None  # see `merge_spellings`
        self.name_of = allocate(self.capacity, np.uint32)  # an index into `names`
        self._names = TextTable(self._room // TEXT_BYTES + _BLOCK_SLACK, self._room + MIB)
        self._names.add(Texts.of([""]))  # so index 0, which every vertex starts with, is no name

    def __len__(self) -> int:
        return self.table.count

    def names(self) -> Texts | None:
        """The distinct names, after an empty one, or None if no vertex has a name."""
        return self._names.ids() if self.name_of[: len(self)].any() else None

    @property
    def texts(self) -> int:
        """How many text ids and names it holds."""
        return self._names.count + (len(self) if isinstance(self.table, TextTable) else 0)

    @property
    def characters(self) -> int:
        """The bytes of those."""
        return self.table.characters + self._names.characters

    def needed(self, more_characters: int = 0, more_texts: int = 0) -> int:
        """The bytes that a conversion of these vertices needs, with so much more text."""
        sides = self._sides()
        return self._reading.needed(
            sum(map(len, sides)),
            sum(one.texts for one in sides) + more_texts,
            sum(one.characters for one in sides) + more_characters,
        )

    def add(self, ids: Ids) -> NDArray[np.uint32]:
        """Return each id's number, giving the next ones to those that are new."""
        self._check_room(_checked_bytes(ids))
        if isinstance(self.table, TextTable):
            numbers = self.table.add(ids)
        elif isinstance(ids, Texts):
            numbers = self._turn_to_text(self.table.ids()).add(ids)
        else:
            numbers = self.table.add(ids)
        self._check_room()
        return numbers

    def name(self, numbers: NDArray[np.uint32], names: Texts) -> NDArray[np.uint32]:
        """Name the vertices that are not ABSENT, and return the index that each name got, or 0."""
        given = (numbers != ABSENT) & (names.lengths() > 0)
        self._check_room(_checked_bytes(names[given]))
        indices = np.zeros(len(numbers), np.uint32)
        indices[given] = self._names.add(names[given])
        self.name_of[numbers[given]] = indices[given]
        return indices

    def remove(self, unwanted: NDArray[np.bool_]) -> NDArray[np.uint32]:
        """Drop these vertices, and return each vertex's new number, or ABSENT.

        The set is then as if they had never been read. If theirs were the only ids that were no
        integers, the rest become integers.
        """
        wanted = ~unwanted
        numbers = allocate(len(self), np.uint32)
        count = 0
        for span in spans(len(self)):
            kept = span.start + np.flatnonzero(wanted[span])
            numbers[span] = ABSENT
            numbers[kept] = np.arange(count, count + len(kept))
            for values in (self.mentions, self.name_of):
                values[count : count + len(kept)] = values[kept]
            count += len(kept)
        self.table.retain(wanted)
        merged_before, self.merged = self.merged, None
        self.merge_spellings()
        if self.merged is not None:
            for span in spans(len(numbers)):
                numbers[span][wanted[span]] = self.merged[numbers[span][wanted[span]]]
        self.merged = merged_before
        return numbers

    def merge_spellings(self) -> bytes | None:
        """If every text id is an integer, as `3.0` is, make it that integer, and return an example.

        Edges already written hold the old numbers; `merged` maps those to the new ones.
        """
        texts = self.table.ids()
        if not isinstance(texts, Texts) or not _all_integers(texts):
            return None
        self.table = table = IntegerTable(self.capacity)
        table.economise()
        self.merged = allocate(len(texts), np.uint32)
        old_name_of = self.name_of
        self.name_of = allocate(self.capacity, np.uint32)
        mentions = allocate(len(texts), np.uint64)
        example = None
        for span in spans(len(texts)):
            values, _ = texts[span].integers(floats_too=True)
            numbers = table.add(values)
            self.merged[span] = numbers
            np.add.at(mentions, numbers, self.mentions[span].astype(np.uint64))
            np.maximum.at(self.name_of, numbers, old_name_of[span])  # any name beats none
            if example is None:
                example = _first_unusual_spelling(texts[span])
        self.mentions[: len(texts)] = np.minimum(mentions, _MOST_MENTIONS, out=mentions)
        return example

    def _sides(self) -> list["VertexSet"]:
        """The sets that share the budget."""
        other = None if self._other_side is None else self._other_side()
        return [self] if other is None else [self, other]

    def _turn_to_text(self, integers: NDArray[np.int64]) -> TextTable:
        """Replace the table by one that spells the same ids, with the same numbers."""
        characters = sum(len(Texts.spelling(integers[span]).data) for span in spans(len(integers)))
        if self.needed(characters, more_texts=len(self)) > self._room:
            raise Full
        self.table = table = TextTable(self.capacity, self._room)
        for span in spans(len(integers)):
            table.add(integers[span])
        return table

    def _check_room(self, more_characters: int = 0) -> None:
        limit = MAX_VERTICES if self._other_side is None else MAX_SIDE
        if len(self) > limit:
            raise InputError(f"the graph has more than {limit:,} vertices, which is the limit")
        needed = self.needed(more_characters)
        if needed > self._room:
            raise Full
        # A direct table's further slots can take as much again as the vertices are counted for.
        for one in self._sides():
            if isinstance(one.table, IntegerTable) and 2 * needed > self._room:
                one.table.economise()


class DeclaredVertices:
    """The numbers of the vertices that one source has declared, which its `Links` index."""

    def __init__(self, capacity: int) -> None:
        self._numbers = allocate(capacity, np.uint32)
        self._count = 0
        # Among the graph's inputs, only one that repeats its vertices can pass the capacity, and
        # those have no links.
        self.overflowed = False

    def extend(self, numbers: NDArray[np.uint32]) -> None:
        stop = self._count + len(numbers)
        self.overflowed |= stop > len(self._numbers)
        if not self.overflowed:
            self._numbers[self._count : stop] = numbers
            self._count = stop

    def at(self, positions: NDArray[np.uint32]) -> NDArray[np.uint32]:
        return self._numbers[: self._count].take(positions)


def _all_integers(texts: Texts) -> bool:
    for span in spans(len(texts)):
        _, is_integer = texts[span].integers(floats_too=True)
        if not is_integer.all():
            return False
    return True


def _first_unusual_spelling(integers: Texts) -> bytes | None:
    _, is_plain = integers.integers()
    return None if is_plain.all() else integers.at(int(is_plain.argmin()))


def _checked_bytes(ids: Ids) -> int:
    """The bytes of text in these ids or names. Refuses one that is over the limit."""
    if not isinstance(ids, Texts):
        return 0
    lengths = ids.lengths()
    if lengths.max(initial=0) > MAX_ID_BYTES:
        longest = quoted(ids.at(int(lengths.argmax())))
        raise InputError(
            f"{longest} is longer than the limit of {MAX_ID_BYTES:,} bytes; shorten it"
        )
    return int(lengths.sum())
