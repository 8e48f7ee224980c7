"""Sizes and thresholds of a conversion's stages.

They decide how the work is done, and never what its result must satisfy. Tests and the fuzzer
shrink them, so that a small graph takes the paths that are meant for a large one.
"""

from dataclasses import dataclass


@dataclass(slots=True)
class Settings:
    # The edges that a worker takes at a time. None takes as many as the budget allows.
    piece: int | None = None
    # The bytes for PageRank's sums and for tiles that stay in memory. None takes what is spare.
    matrix_room: int | None = None
    # PageRank reads small files together, up to these bytes for each vertex of the graph. A sweep
    # then has about two edges for each cache line of the vertices' cells.
    batch_bytes_a_vertex: float = 0.75
    # The passes after which a PageRank solver gives up. Its slowest method gains a factor of 0.85
    # a pass, and so should need under 600 for the largest graph that a store can hold.
    most_passes: int = 1000
    # The bits that a vertex's value and sum share in undirected PageRank. With fewer, a small graph
    # is rounded as coarsely as one with a huge hub.
    cell_bits: int = 64
    # The bits of the fixed-point sums along directed or weighted edges, which must fit an int64
    # with room to spare. With fewer, a small graph is rounded as coarsely as a huge one.
    flow_sum_bits: int = 61
    # How long to go on counting ids that don't fit, so as to name a budget that will do.
    survey_seconds: float = 10
    # A projection's PageRank reads its groups as cliques if they need at most so many corrections
    # for each edge. A correction takes up to twice as long as an edge in a tile does.
    most_corrections_per_edge: float = 0.5


settings = Settings()
