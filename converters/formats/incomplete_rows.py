"""Takes the rows with a missing end out of any reader's blocks."""

from collections.abc import Iterator

import numpy as np

from extsearch.base.errors import UsageError
from extsearch.base.wording import argument
from extsearch_converters.blocks import (
    LEFT,
    RIGHT,
    Block,
    Edges,
    Ids,
    Links,
    Texts,
    Vertices,
    simplest,
)
from extsearch_converters.formats.sides import PREFIXES, vertices_on_side
from extsearch_converters.reading import Reading


class IncompleteRows:
    """Drops and counts them, over all the parts of one input."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._skipped = 0
        self._moved_vertices = False  # so that positions among them are no longer the reader's

    def dropped_from(self, blocks: Iterator[Block]) -> Iterator[Block]:
        """The blocks without those rows. Such a row's other end is still a vertex."""
        for block in blocks:
            if not self._reading.missing:
                yield block
            elif isinstance(block, Edges):
                yield from self._edges(block)
            elif isinstance(block, Vertices):
                yield from self._vertices(block)
            elif isinstance(block, Links) and self._moved_vertices:
                raise UsageError(
                    f"{self._reading.current} numbers its vertices, so none of them can stand for "
                    f"no vertex; leave {argument('--missing')} out"
                )
            else:
                yield block

    def report(self, name: str) -> None:
        if self._reading.missing:
            rows = "1 row" if self._skipped == 1 else f"{self._skipped:,} rows"
            self._reading.note(f"{name}: skipped {rows} with a missing end")

    def _edges(self, block: Edges) -> Iterator[Block]:
        absent = self._reading.missing.among(block.ends)
        complete = ~(absent[0::2] | absent[1::2])
        if complete.all():
            yield block
            return
        self._skipped += int(np.count_nonzero(~complete))
        if complete.any():
            yield Edges(_plain(block.ends[complete.repeat(2)]), block.flow[complete])
        for side in (LEFT, RIGHT):
            alone = block.ends[side::2][~complete & ~absent[side::2]]
            if len(alone):
                self._moved_vertices = True
                yield vertices_on_side(_plain(alone), side, self._reading)

    def _vertices(self, block: Vertices) -> Iterator[Vertices]:
        missing = self._reading.missing
        if self._reading.options.bipartite:
            left, right = (missing.among(block.ids, PREFIXES.at(side)) for side in (LEFT, RIGHT))
            kept = ~(left | right)
        else:
            kept = ~missing.among(block.ids)
        self._moved_vertices |= not kept.all()
        if kept.any():
            names = None if block.names is None else block.names[kept]
            yield Vertices(_plain(block.ids[kept]), names, block.side)


def _plain(ids: Ids) -> Ids:
    """Without the word for none, the ids may all be integers."""
    return simplest(ids) if isinstance(ids, Texts) else ids
