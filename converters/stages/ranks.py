"""Orders of the vertices."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from extsearch.base.allocation import allocate
from extsearch.base.threads import interruptibly
from extsearch_converters.blocks import spans


def positions(order: NDArray[np.uint32]) -> NDArray[np.uint32]:
    """Where each vertex stands in the order."""
    places = allocate(len(order), np.uint32)
    for span in spans(len(order)):
        places[order[span]] = np.arange(span.start, span.stop, dtype=np.uint32)
    return places


def by_mentions(mentions: NDArray[np.uint32]) -> NDArray[np.uint32]:
    """Busy vertices go first, which keeps PageRank's random accesses in the cache."""
    keys = (~mentions).astype(np.uint64)
    keys <<= 32
    keys |= np.arange(len(keys), dtype=np.uint32)
    interruptibly(keys.sort)
    return keys.astype(np.uint32)


def by_weight(weights: NDArray[np.float64], by_id: NDArray[np.uint32]) -> NDArray[np.uint32]:
    """The heaviest first, and then by id."""
    keys = weights[by_id]
    del weights
    np.negative(keys, out=keys)
    order = interruptibly(partial(np.argsort, keys)).view(np.uint64)
    # Sorting again by (tie class, place in id order) is several times faster than a stable sort.
    classes, last = 0, keys[order[0]]
    for span in spans(len(order)):
        run = keys[order[span]]
        numbers = classes + np.cumsum(run != np.append(last, run[:-1]), dtype=np.uint64)
        order[span] |= numbers << 32
        classes, last = int(numbers[-1]), run[-1]
    interruptibly(order.sort)
    return by_id[order.view(np.uint32)[::2]]
