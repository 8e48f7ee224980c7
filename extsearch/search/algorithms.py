"""LocalSearch-SE and OnlineAll-SE, over the same loader and kernels."""

import itertools
import marshal
import tempfile
from collections.abc import Generator, Iterator

from extsearch._budget import MIB
from extsearch._errors import scratch_failure
from extsearch.search._forest import Forest, Groups
from extsearch.search.cohesion import Cohesion
from extsearch.search.prefix import Prefix
from extsearch.search.query import Query
from extsearch.search.rounds import doubling
from extsearch.store.reader import Reader

# influence, keynode, size, edges, head, root, children: see Forest.close_class
Found = tuple[float, int, int, int, int, int, bytes]


def local_search(
    reader: Reader, prefix: Prefix, cohesion: Cohesion, forest: Forest, query: Query, wanted: int
) -> Generator[Found, None, None]:
    """Algorithm 4. A round that is too large for memory is loaded in several pieces."""
    capacity = prefix.plan.capacity
    for goal in doubling(reader, query, cohesion.least_degree, wanted, capacity):
        if goal > capacity:
            raise prefix.plan.refuse_vertices()
        while prefix.vertices < goal:
            first = prefix.vertices
            prefix.extend(goal)
            forest.grow(prefix.vertices)
            with cohesion.count(prefix, first) as groups:
                yield from enum_ic(reader, forest, groups)
            del groups  # before the next round's are built
        yield from forest.close_class()
        if forest.exhausted:
            return


def enum_ic(reader: Reader, forest: Forest, groups: Groups) -> Iterator[Found]:
    length = reader.arrays["weights"].chunk
    while groups.key >= 0 and not forest.exhausted:
        index = groups.key // length
        yield from forest.enum_ic(groups, reader.chunk("weights", index), index * length)


def online_all(
    reader: Reader,
    prefix: Prefix,
    cohesion: Cohesion,
    forest: Forest,
    query: Query,
    tmp: str | None,
) -> Generator[Found, None, None]:
    """Peel the whole store, in loads as large as the budget allows, and report at the end.

    Only the communities that are asked for get enumerated.
    """
    least = float("-inf") if query.min_influence is None else query.min_influence
    kept = 0

    def keep(communities: Iterator[Found]) -> bool:
        """Returns whether more are wanted."""
        nonlocal kept
        for found in communities:
            if found[0] < least:
                return False
            results.write(marshal.dumps(found))
            if (kept := kept + 1) == query.k:
                return False
        return True

    try:
        with tempfile.SpooledTemporaryFile(MIB, dir=tmp) as results:
            wanting = True
            while (first := prefix.vertices) < reader.metadata.vertices:
                prefix.extend(reader.metadata.vertices)
                forest.grow(prefix.vertices)
                with cohesion.count(prefix, first) as groups:
                    wanting = wanting and keep(enum_ic(reader, forest, groups))
                del groups
            if wanting:
                keep(forest.close_class())
            prefix.bytes_spilled += results.tell() if results.tell() > MIB else 0
            results.seek(0)
            yield from map(marshal.load, itertools.repeat(results, kept))
    except OSError as error:
        raise scratch_failure(error, tmp or tempfile.gettempdir()) from None
