"""Orders of the vertices. An order is an array that lists vertex numbers, the first one first.

A 64-bit key is sorted as two 32-bit digits, the less significant first. To sort stably on a digit,
each vertex's digit and position are packed into one number, and NumPy sorts those in place. A
stable argsort would need an array of whole keys and a merge buffer besides, which the budget does
not allow for.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from extsearch.base.allocation import Scalar, allocate
from extsearch.base.threads import Crew, interruptibly, sort_in_place
from extsearch_converters.blocks import spans

Order = NDArray[np.uint32]
Key = Callable[[Order], NDArray[np.uint64]]  # gives the sort keys of some vertices

_DIGIT_BITS = 32
_LOW_DIGIT = np.uint64(2**_DIGIT_BITS - 1)
_SIGN_BIT = np.uint64(2**63)
# Vertices with more mentions count as equally busy. They are few enough to stay in the cache,
# and NumPy sorts 16-bit keys in linear time.
_BUSIEST = 2**16 - 1


@dataclass(frozen=True)
class Orders:
    """Makes and applies orders on some threads, in steps that leave the caller open to Ctrl-C."""

    threads: int

    def positions(self, order: Order) -> NDArray[np.uint32]:
        """Where each vertex stands in the order: the inverse permutation."""
        positions = allocate(len(order), np.uint32)

        def invert(span: slice) -> None:
            positions.put(order[span], np.arange(span.start, span.stop, dtype=np.uint32))

        self._by_spans(invert, len(order))
        return positions

    def gather(self, values: NDArray[Scalar], indices: NDArray[np.uint32]) -> NDArray[Scalar]:
        """values[indices], without the 64-bit copy of all the indices that NumPy would make."""
        out = allocate(len(indices), values.dtype.type)
        self._by_spans(lambda span: np.copyto(out[span], values.take(indices[span])), len(indices))
        return out

    def by_mentions(self, mentions: NDArray[np.uint32], ties: Order | None) -> Order:
        """The most mentioned first; equal ones as in `ties`, or else by number."""
        if ties is not None:
            return self.gather(ties, self.by_mentions(self.gather(mentions, ties), None))
        keys = (_BUSIEST - np.minimum(mentions, _BUSIEST)).astype(np.uint16)
        return interruptibly(lambda: np.argsort(keys, kind="stable")).astype(np.uint32)

    def by_value(self, integers: NDArray[np.int64]) -> Order:
        """The smallest first."""

        def key(vertices: Order) -> NDArray[np.uint64]:
            return integers.take(vertices).view(np.uint64) ^ _SIGN_BIT

        return self._sorted(np.arange(len(integers), dtype=np.uint32), key)

    def by_weight(self, weights: NDArray[np.float64], by_id: Order) -> Order:
        """The vertices of `by_id`, the heaviest first, and equal ones as they were."""

        def key(vertices: Order) -> NDArray[np.uint64]:
            # A double's bits ascend with its magnitude. That suits the negative ones, which their
            # sign bit puts last; the others have the rest of their bits flipped.
            bits = (weights.take(vertices) + 0.0).view(np.uint64)  # the sum turns -0.0 into 0.0
            return np.where(bits >= _SIGN_BIT, bits, bits ^ ~_SIGN_BIT)

        return self._sorted(by_id, key)

    def _sorted(self, order: Order, key: Key) -> Order:
        order = self._sorted_by_digit(order, key, digit=0)
        return self._sorted_by_digit(order, key, digit=1)

    def _sorted_by_digit(self, order: Order, key: Key, digit: int) -> Order:
        entries = allocate(len(order), np.uint64)
        result = allocate(len(order), np.uint32)

        def pack(span: slice) -> None:
            digits = key(order[span]) >> (digit * _DIGIT_BITS)
            positions = np.arange(span.start, span.stop, dtype=np.uint64)
            entries[span] = (digits << _DIGIT_BITS) | positions  # any higher digit drops out

        def unpack(span: slice) -> None:
            result[span] = order.take((entries[span] & _LOW_DIGIT).view(np.int64))

        self._by_spans(pack, len(order))
        sort_in_place(entries, self.threads)
        self._by_spans(unpack, len(order))
        return result

    def _by_spans(self, work: Callable[[slice], None], count: int) -> None:
        with Crew(self.threads) as crew:
            crew.map(work, list(spans(count)))
