"""The order of --around: the chosen vertices and their neighbours, the most alike first.

The chosen vertices are the *centres*, and with their neighbours they make the *circle*. Write N[v]
for v and its neighbours. A member u of the circle weighs its *overlap* with a centre c, which is
the size of the intersection of N[u] and N[c] over that of their union. Of several centres, the one
with the largest overlap counts.

The intersection lies within the circle, and the size of the union follows from it and the two
degrees. So the circle's own edges and its members' degrees are all that is needed. Those edges are
gathered once, and every search on this order, at whatever γ, then reads only that copy.
"""

import numpy as np
from numpy.typing import NDArray

from extsearch.base.progress import Progress
from extsearch.base.resources import Resources
from extsearch.search.orders import Order, reordered
from extsearch.search.orders._hops import count_marked_neighbours
from extsearch.search.orders.neighbourhoods import Neighbourhoods, RowPasses, Vertices
from extsearch.search.orders.reordered import Weighted
from extsearch.search.stopwatch import Stopwatch
from extsearch.store.reader import Reader

# What weighing and sorting take for a member, at most: its position and degree (4 each), its
# overlap and its place in the order (8 each), and five of NumPy's temporary arrays (8 each).
_WEIGHING_BYTES = 4 + 4 + 8 + 8 + 5 * 8
_TEXT_ID_BYTES = 96  # Python's objects for sorting a text id, apart from the text itself


def state_bytes(members: int, base_vertices: int, reader: Reader) -> int:
    """What this order takes for a circle of that many members, apart from its room for edges."""
    edge_chunk = reader.arrays["neighbors"].chunk
    per_member = _WEIGHING_BYTES
    if texts := reader.arrays.get("id_bytes"):
        per_member += _TEXT_ID_BYTES + texts.length // reader.metadata.vertices
    return (
        per_member * members
        + reordered.state_bytes(members, base_vertices, edge_chunk)  # in the base's order
        + reordered.state_bytes(members, members, edge_chunk)  # by overlap
    )


def around(
    base: Order,
    centres: Vertices,
    neighbourhoods: Neighbourhoods,
    edge_room: int,
    resources: Resources,
) -> tuple[Order, NDArray[np.uint32]]:
    """Returns the order, and where each of its vertices is in the base."""
    members = np.concatenate([centres, *neighbourhoods.next_hop([centres])])
    members.sort()
    degrees = neighbourhoods.degrees(members)
    half_the_room = edge_room // 2
    unweighed = Weighted(members, np.zeros(len(members)))
    circle = reordered.of_listed(base, unweighed, half_the_room, resources, neighbourhoods)
    try:
        circle.gather_all()
        overlaps = np.zeros(len(members))
        for centre in members.searchsorted(centres).tolist():
            np.maximum(overlaps, _overlaps_with(centre, circle, degrees), out=overlaps)
        best_first = _by_overlap_then_id(overlaps, base.ranks(members), base.reader)
    except BaseException:
        circle.close()
        raise
    weighed = Weighted(best_first, overlaps[best_first])
    return reordered.of_listed(circle, weighed, half_the_room, resources), members[best_first]


def _overlaps_with(centre: int, circle: Order, degrees: NDArray[np.uint32]) -> NDArray[np.float64]:
    """Each member's overlap with one centre. `degrees` are those in the whole graph."""
    beside_centre = np.zeros(circle.most_vertices, np.uint8)  # 1 for the vertices of N[centre]
    beside_centre[centre] = 1
    in_circle = RowPasses(circle, Progress(), Stopwatch())
    for neighbours in in_circle.next_hop([np.array([centre], np.uint32)]):
        beside_centre[neighbours] = 1
    shared = beside_centre.astype(np.uint32)  # a vertex is in its own N
    for rows in circle.rows(0, circle.most_vertices):
        count_marked_neighbours(rows, beside_centre, shared)
    sizes = degrees + 1.0
    overlaps: NDArray[np.float64] = shared / (sizes + sizes[centre] - shared)
    return overlaps


def _by_overlap_then_id(
    overlaps: NDArray[np.float64], ranks: NDArray[np.uint32], reader: Reader
) -> NDArray[np.uint32]:
    """The members' indices in their new order. Only the ids of those that tie are read."""
    values, counts = np.unique(overlaps, return_counts=True)
    tied = np.flatnonzero(counts[values.searchsorted(overlaps)] > 1)
    tie_breakers = np.zeros(len(overlaps), np.int64)
    if "ids" in reader.arrays:
        tie_breakers[tied] = reader.take("ids", ranks[tied])
    else:
        ids = [id.encode() for batch in reader.texts("id", ranks[tied]) for id in batch]
        tie_breakers[tied[np.argsort(np.array(ids, object))]] = np.arange(len(tied))
    return np.lexsort((tie_breakers, -overlaps)).astype(np.uint32)
