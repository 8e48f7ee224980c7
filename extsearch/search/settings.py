"""Sizes and thresholds of a search.

They decide how the work is done, and never what its result is. Tests and the fuzzer shrink them, so
that a small graph takes the paths that are meant for a large one.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(slots=True)
class Settings:
    # The bytes that loaded edges may take. None gives them whatever the vertices leave.
    edge_room: int | None = None
    # The same for the edges that an order of the query's own gathers.
    order_room: int | None = None

    # The threads that share a pass over the edges. None takes as many as pay and fit.
    lanes: int | None = None
    # One pass fills no more of the lists, which leaves its 32-bit cursors room for a long list at
    # either end.
    most_words_a_pass: int = 2**31
    # Held rows are worked on in blocks of about this many words, which is how lanes share them.
    held_block_words: int = 2**18

    # A prefix with fewer edges is peeled sooner than an index's core numbers are read.
    least_edges_for_core_numbers: int = 2**19
    # In a prefix with fewer edges, the largest community may be a stray one, and not the giant.
    least_edges_for_a_giant: int = 2**16
    # A long round is loaded in pieces, so that the giant is known before most edges are read. The
    # first piece has this many edges, and each later one multiplies the prefix by the second.
    first_piece_edges: int = 2**17
    piece_growth: int = 8

    # An order of the query's own first gathers the edges of this many vertices.
    first_gathered: int = 256
    # It hands out offsets and weights for this many vertices at a time.
    window: int = 2**14
    # Decoding fewer edges than this between two wanted rows is cheaper than a second call.
    edges_worth_skipping: int = 2**14
    # While its base has this many vertices for each gathered one, it numbers them in a hash table.
    # An array over the whole base would be touched all over, and so cost as much as a full one.
    sparse_from: int = 64

    # The search for the next hop first looks at the rows of this many vertices.
    first_scanned: int = 2**10
    # Past this many hops, as on a road map, an adjacency is cheaper than a pass for each hop.
    hops_by_passes: int = 8

    # A task that spends more than these seconds on what an index would save says so.
    seconds_worth_an_index: float = 2
    clock: Callable[[], float] = time.perf_counter


settings = Settings()
