"""Tables that give ids dense 32-bit numbers, in order of first appearance.

Each keeps its ids in arrays by number, beside a power of two of *slots*. A slot holds a number plus
one, or zero if it is free. A table grows by dropping its slots and inserting the ids again, so it
never holds two sets of slots. Hashed tables stay at most half full, to keep their probes short.
"""

import numpy as np
from numpy.typing import NDArray

from extsearch.base.allocation import allocate
from extsearch.base.threads import interruptibly
from extsearch_converters import _texts
from extsearch_converters.blocks import Ids, Texts, as_texts, spans
from extsearch_converters.stages.numbering import _intern
from extsearch_converters.stages.sorting.orders import Orders

ABSENT = 0xFFFFFFFF  # the number of an id that is not in a table
_DIRECT_ALLOWANCE = 4  # times a hash table's slots, which a direct one may take if memory is ample


def _hashed_slots(count: int) -> int:
    """The least power of two that `count` ids leave under half full."""
    return 1 << (2 * count).bit_length()


class IntegerTable:
    """Holds 8 bytes an id, and 8 to 16 of slots; until told to `economise`, up to 64.

    While the ids are small enough it is a direct-address table, where each id is its own slot.
    That saves 17% of `convert` on a social graph of 2M vertices. Otherwise it is a hash table.
    """

    characters = 0  # as TextTable has

    def __init__(self, capacity: int) -> None:
        self.count = 0
        self._ids = allocate(capacity, np.int64)
        self._slots = allocate(_hashed_slots(0), np.uint32)
        self._direct = True
        self._allowance = _DIRECT_ALLOWANCE
        self._id_bits = 0  # of the widest id; a negative one has 64
        self._peak = 0  # the most ids that it has had to be ready for

    def ids(self) -> NDArray[np.int64]:
        return self._ids[: self.count]

    def known_order(self) -> NDArray[np.uint32] | None:
        """The numbers sorted by id, if the table is direct, since its slots are in that order."""
        if not self._direct:
            return None
        order = allocate(self.count, np.uint32)
        filled = 0
        for span in spans(len(self._slots)):
            taken = self._slots[span].compress(self._slots[span] != 0)
            order[filled : filled + len(taken)] = taken - np.uint32(1)
            filled += len(taken)
        return order

    def add(self, ids: NDArray[np.int64]) -> NDArray[np.uint32]:
        """Return each id's number, giving the next ones to those that are new."""
        self._peak = max(self._peak, self.count + len(ids))
        if self._direct:
            numbers = self._number(ids, insert=True)
            all_had_slots = len(numbers) == 0 or numbers[-1] != ABSENT
            if all_had_slots:
                return numbers
        self._id_bits = max(self._id_bits, int(ids.view(np.uint64).max(initial=0)).bit_length())
        self._resize()
        return self._number(ids, insert=True)

    def economise(self) -> None:
        """From now on, take no more slots than a hash table would."""
        self._allowance = 1
        self._resize()

    def retain(self, wanted: NDArray[np.bool_]) -> None:
        """Drop the ids whose numbers are not `wanted`. The others close up, in the same order."""
        known = self.ids()
        self.count = 0
        self._slots = allocate(len(self._slots), np.uint32)
        for span in spans(len(known)):
            self._number(known[span][wanted[span]], insert=True)

    def find(self, ids: Ids) -> NDArray[np.uint32]:
        """Return each id's number, or ABSENT."""
        if not isinstance(ids, Texts):
            return self._number(ids, insert=False)
        values, is_integer = ids.integers(floats_too=True)
        numbers = self._number(values, insert=False)
        numbers[~is_integer] = ABSENT
        return numbers

    def _resize(self) -> None:
        """Choose the kind of table and its size, and rebuild it if either has changed."""
        direct_slots = 1 << self._id_bits
        hashed_slots = _hashed_slots(self._peak)
        direct = direct_slots <= self._allowance * hashed_slots
        size = direct_slots if direct else hashed_slots
        if direct == self._direct and size == len(self._slots):
            return
        known = self.ids()
        self.count = 0
        self._slots = allocate(size, np.uint32)
        self._direct = direct
        for span in spans(len(known)):
            self._number(known[span], insert=True)

    def _number(self, ids: NDArray[np.int64], insert: bool) -> NDArray[np.uint32]:
        numbers = np.empty(len(ids), np.uint32)
        ids = np.ascontiguousarray(ids)
        kernel = _intern.number_small_integers if self._direct else _intern.number_integers
        self.count = kernel(ids, self._slots, self._ids, self.count, insert, numbers)
        return numbers


class TextTable:
    """A hash table that holds each id's bytes, 8 more for its offset, and 8 to 16 of slots."""

    def __init__(self, capacity: int, heap_bytes: int) -> None:
        self.count = 0
        self._heap = allocate(heap_bytes, np.uint8)  # the ids, end to end
        self._offsets = allocate(capacity + 1, np.int64)
        self._slots = allocate(_hashed_slots(0), np.uint32)

    @property
    def characters(self) -> int:
        """The bytes of all its ids."""
        return int(self._offsets[self.count])

    def ids(self) -> Texts:
        return Texts.packed(self._heap[: self.characters], self._offsets[: self.count + 1])

    def add(self, ids: Ids) -> NDArray[np.uint32]:
        """Return each id's number, giving the next ones to those that are new."""
        if 2 * (self.count + len(ids)) > len(self._slots):
            known = self.ids()
            self.count = 0
            self._slots = allocate(_hashed_slots(len(known) + len(ids)), np.uint32)
            for span in spans(len(known)):
                self._number(known[span], insert=True)
        return self._number(as_texts(ids), insert=True)

    def retain(self, wanted: NDArray[np.bool_]) -> None:
        """Drop the ids whose numbers are not `wanted`. The others close up, in the same order.

        An id only ever moves down, so it overwrites none that has yet to be copied.
        """
        known = self.ids()
        self.count = 0
        self._slots = allocate(len(self._slots), np.uint32)
        for span in spans(len(known)):
            for batch in known[span][wanted[span]].batches():
                self._number(batch.compact(), insert=True)

    def find(self, ids: Ids) -> NDArray[np.uint32]:
        """Return each id's number, or ABSENT."""
        return self._number(as_texts(ids), insert=False)

    def _number(self, ids: Texts, insert: bool) -> NDArray[np.uint32]:
        numbers = np.empty(len(ids), np.uint32)
        table = self._slots, self._heap, self._offsets, self.count
        self.count = _intern.number_texts(ids.data, ids.starts, ids.ends, *table, insert, numbers)
        return numbers


def in_id_order(ids: Ids, threads: int) -> NDArray[np.uint32]:
    """Vertex numbers sorted by id: integers by value, text by UTF-8 bytes."""
    if not isinstance(ids, Texts):
        return Orders(threads).by_value(ids)
    order = allocate(len(ids), np.uint32)
    interruptibly(lambda: _texts.argsort(ids.data, ids.starts, ids.ends, order))
    return order


def count_mentions(numbers: NDArray[np.uint32], counts: NDArray[np.uint32]) -> None:
    """Add one to counts[v] for each v in `numbers`. A count stops at 2^32 - 1."""
    _intern.count_mentions(numbers, counts)
