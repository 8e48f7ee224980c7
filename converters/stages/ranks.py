"""Orders of the vertices."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from extsearch.base.allocation import Scalar, allocate
from extsearch.base.threads import interruptibly
from extsearch_converters.blocks import spans
from extsearch_converters.stages import _ranks

_SIGN = np.uint64(2**63)


def positions(order: NDArray[np.uint32]) -> NDArray[np.uint32]:
    """Where each vertex stands in the order."""
    places = allocate(len(order), np.uint32)
    for span in spans(len(order)):
        places.put(order[span], np.arange(span.start, span.stop, dtype=np.uint32))
    return places


def gather(values: NDArray[Scalar], places: NDArray[np.uint32]) -> NDArray[Scalar]:
    """values[places], faster, and open to Ctrl-C."""
    out = allocate(len(places), values.dtype.type)
    for span in spans(len(places)):
        out[span] = values.take(places[span])
    return out


def by_mentions(
    mentions: NDArray[np.uint32], ties: NDArray[np.uint32] | None
) -> NDArray[np.uint32]:
    """Busy vertices go first, which keeps PageRank's accesses in the cache and its gaps small."""
    if ties is None:
        return _ascending((~mentions).astype(np.uint64))
    return gather(ties, by_mentions(gather(mentions, ties), None))


def by_value(integers: NDArray[np.int64]) -> NDArray[np.uint32]:
    return _ascending(integers.view(np.uint64) ^ _SIGN)


def by_weight(weights: NDArray[np.float64], by_id: NDArray[np.uint32]) -> NDArray[np.uint32]:
    """The heaviest first, and then by id."""
    keys = allocate(len(by_id), np.uint64)
    for span in spans(len(keys)):
        bits = (weights.take(by_id[span]) + 0.0).view(np.int64)  # no -0.0
        keys[span] = (bits ^ (~bits >> 63 & 2**63 - 1)).view(np.uint64)
    del weights
    return gather(by_id, _ascending(keys))


def _ascending(keys: NDArray[np.uint64]) -> NDArray[np.uint32]:
    """A stable argsort, which overwrites the keys."""
    keys -= keys.min(initial=2**64 - 1)
    position_bits = len(keys).bit_length()
    dropped = max(int(keys.max(initial=0)).bit_length() + position_bits - 64, 0)
    entries = allocate(len(keys), np.uint64) if dropped else keys
    for span in spans(len(keys)):
        places = np.arange(span.start, span.stop, dtype=np.uint64)
        entries[span] = keys[span] >> dropped << position_bits | places
    interruptibly(entries.sort)
    if dropped:
        interruptibly(partial(_settle, entries, keys, position_bits, dropped))
    entries &= 2**position_bits - 1
    return entries.astype(np.uint32)


def _settle(
    entries: NDArray[np.uint64], keys: NDArray[np.uint64], position_bits: int, dropped: int
) -> None:
    for run in _ranks.settle(entries, keys, position_bits, dropped):
        entries[run].sort()
