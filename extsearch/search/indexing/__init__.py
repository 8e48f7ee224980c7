"""Builds a store's index, by keeping what the core decomposition computes on its way.

It needs no more memory than the decomposition does. The later neighbours are written from that
one's adjacency lists, and the ids and names are sorted once those lists have gone.
"""

import contextlib
from collections.abc import Iterator

import numpy as np

from extsearch.base.allocation import trim_heap
from extsearch.base.cancellation import stop_if_cancelled
from extsearch.base.progress import Progress
from extsearch.base.resources import Resources
from extsearch.base.threads import meanwhile
from extsearch.search.adjacency._adjacency import Adjacency
from extsearch.search.decomposition import OUTPUT_BYTES, decompose_edges
from extsearch.search.indexing._later import LaterGaps
from extsearch.store.index.publish import building_index
from extsearch.store.index.writer import IndexWriter, LaterBlock
from extsearch.store.reader import OpenStore

_BLOCK = 2**16  # the gaps, and the counts, that one call of the kernel gives at most
_LEAST_SORTING_BYTES = 2**21  # within what the decomposition sets aside for its lists


def build_index(store: OpenStore, resources: Resources) -> None:
    """Builds the index, and puts it in the store in place of any other."""
    with building_index(store) as draft, IndexWriter(draft, store, resources) as writer:
        writer.write_cores(
            *decompose_edges(
                store, resources, lambda lists: _writing_later(lists, writer, resources)
            )
        )
        writer.write_ties()
        trim_heap()
        # Half, since Python's allocator keeps some of what one run frees from the next.
        writer.write_lookups(max((resources.budget.room - OUTPUT_BYTES) // 2, _LEAST_SORTING_BYTES))
        writer.finish()


@contextlib.contextmanager
def _writing_later(lists: Adjacency, writer: IndexWriter, resources: Resources) -> Iterator[None]:
    """Write the later neighbours before the block that peels the lists, or if possible, beside it.

    Peeling uses one core, so that takes a tenth off indexing a real graph of 78 million edges.
    """
    if lists.is_in_memory and resources.threads > 1:
        unseen = Progress()  # as the peeling shows its own
        with meanwhile(lambda: writer.write_later(_later(lists), unseen)):
            yield
    else:
        writer.write_later(_later(lists), resources.progress)
        yield


def _later(lists: Adjacency) -> Iterator[LaterBlock]:
    """Every vertex's later neighbours, in blocks. Each block overwrites the last."""
    later = LaterGaps(lists)
    counts, gaps = np.empty(_BLOCK, np.uint32), np.empty(_BLOCK, np.uint32)
    while not later.is_done:
        stop_if_cancelled()
        vertices, edges = later.fill(counts, gaps)
        yield counts[:vertices], gaps[:edges]
