"""Whether a store is two-mode: it has two kinds of vertex, and every edge joins one of each.

A store doesn't record that, so its edges are tested. In any other graph, an odd cycle soon shows.
"""

import numpy as np

from extsearch.search._two_mode import add_edges
from extsearch.store.edges import as_pairs, stream_rows
from extsearch.store.reader import Reader

# The test is for a hint, so it stops at 4 MiB of memory, and after a fraction of a second.
_MOST_VERTICES = 2**20
_MOST_EDGES = 2**23
_SIDE_PREFIXES = ("left:", "right:")  # of the ids of a conversion that kept two columns apart


def is_two_mode(reader: Reader) -> bool:
    """A store that is too large to test in full must pass in part, and have ids with sides."""
    metadata = reader.metadata
    if metadata.vertices > _MOST_VERTICES or metadata.edges > _MOST_EDGES:
        (first_id,), *_ = reader.ids(np.zeros(1, np.uint32))
        if not str(first_id).startswith(_SIDE_PREFIXES):
            return False
    vertices = min(metadata.vertices, _MOST_VERTICES)
    links = np.arange(0, 2 * vertices, 2, dtype=np.uint32)
    tested = 0
    for rows in stream_rows(reader, vertices):
        edges = as_pairs(rows)
        if not add_edges(links, edges):
            return False
        tested += len(edges)
        if tested > _MOST_EDGES:
            break
    return metadata.edges > 0
