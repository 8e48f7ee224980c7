"""Where each round's prefix ends, from offsets and weights alone.

A keynode is a community's last member, so it has at least `least_degree` higher-ranked neighbours.
Only such vertices can end a round usefully, and after the last one there is nothing to find.
"""

from collections.abc import Iterator

from extsearch.search._offsets import scan_keynodes
from extsearch.search.query import Query
from extsearch.store.edges import windows
from extsearch.store.reader import Reader

_MOST_AT_FIRST = 32  # a large k must not hold up the first community


def doubling(
    reader: Reader, query: Query, least_degree: int, must_hold: int, capacity: int
) -> Iterator[int]:
    """Algorithm 4's prefixes, as vertex counts. None of them splits a tie class's keynodes.

    Prefixes stay within `capacity` vertices for as long as some progress is possible there.
    """
    if least_degree > reader.metadata.max_higher_degree:
        return
    end, wanted, size = 0, min(query.k or 1, _MOST_AT_FIRST), 0.0
    if must_hold >= 0:
        size = _size(reader, must_hold + 1)
    while True:
        last = -1
        if capacity < reader.metadata.vertices:
            last = _last_candidate(reader, query, least_degree, end, capacity, wanted, size)
        if last < 0:
            stop = reader.metadata.vertices
            last = _last_candidate(reader, query, least_degree, end, stop, wanted, size)
        if last < 0:
            return
        class_end = _first_below(reader, reader.read("weights", last, last + 1).item(), last)
        if class_end > last + 1:
            last = _last_candidate(reader, query, least_degree, last, class_end, class_end, 0)
        end = last + 1
        yield end
        wanted, size = 1, query.growth * _size(reader, end)


def _size(reader: Reader, vertices: int) -> int:
    return vertices + int(reader.read("offsets", vertices, vertices + 1).item())


def _last_candidate(
    reader: Reader, query: Query, least_degree: int, start: int, stop: int, wanted: int, size: float
) -> int:
    last = -1
    for first, offsets in windows(reader, start, stop):
        if query.min_influence is not None:
            weights = reader.read("weights", first, first + len(offsets) - 1)
            if weights[-1] < query.min_influence:
                offsets = offsets[: 1 + int((weights >= query.min_influence).sum())]
                stop = first
        latest, found, stopped = scan_keynodes(offsets, first, least_degree, wanted, size)
        last, wanted = max(last, latest), wanted - found
        if stopped or stop == first:
            break
    return last


def _first_below(reader: Reader, weight: float, start: int) -> int:
    for first, weights in reader.chunks("weights", start + 1):
        if weights[0] < weight:
            return first
        if weights[-1] < weight:
            return first + int((weights < weight).argmax())
    return reader.metadata.vertices
