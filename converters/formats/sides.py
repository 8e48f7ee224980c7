"""--bipartite: keeps the two ends of each edge apart, as `left:ID` and `right:ID`."""

from collections.abc import Iterator

import numpy as np

from extsearch.base.errors import InputError, UsageError
from extsearch_converters.blocks import (
    BLOCK_IDS,
    Block,
    Edges,
    Ids,
    Texts,
    Vertices,
    as_texts,
    numbered_vertices,
    spans,
)
from extsearch_converters.reading import Reading
from extsearch_converters.tables.values import interleave

NOT_SQUARE = (
    "the matrix is {} by {}, but a graph's is square; use --bipartite if its rows and columns "
    "are two kinds of vertex"
)
_PREFIXES = Texts.of(["left:", "right:"])


def one_sided(name: str) -> UsageError:
    return UsageError(
        f"--bipartite is for tables and matrices, and {name} gives each vertex an id of its own; "
        "leave it out"
    )


def with_sides(blocks: Iterator[Block], reading: Reading) -> Iterator[Block]:
    """Readers put their Vertices on a side themselves."""
    for block in blocks:
        if not (reading.options.bipartite and isinstance(block, Edges)):
            yield block
            continue
        for span in spans(len(block.ends), BLOCK_IDS // 4):
            ends = block.ends[span]
            sided = interleave(*(on_side(ends[side::2], side, reading) for side in (0, 1)))
            yield Edges(sided, block.flow[span.start // 2 : span.stop // 2])


def on_side(ids: Ids, side: int, reading: Reading) -> Ids:
    if not reading.options.bipartite or not len(ids):
        return ids
    texts = as_texts(ids)
    values, valid = texts.integers(floats_too=True)
    # A side that starts as integers is spelled plainly throughout, so that 3.0 stays 3.
    if reading.learnt.setdefault(f"integers on side {side}", valid.all()) and isinstance(
        ids, Texts
    ):
        both = interleave(texts, values)
        texts = as_texts(both)[2 * np.arange(len(texts)) + valid]
    prefixes = _PREFIXES[np.full(len(texts), side)]
    lengths = prefixes.lengths() + texts.lengths()
    data = as_texts(interleave(prefixes, texts)).joined()
    return Texts.packed(data, np.concatenate([[0], np.cumsum(lengths)]))


def matrix_vertices(
    rows: int, columns: int, first: int, where: str, reading: Reading
) -> Iterator[Vertices]:
    """A square matrix has one set of vertices; with --bipartite, the columns follow the rows."""
    two_sided = reading.options.bipartite
    if rows != columns and not two_sided:
        raise InputError(f"{where}: {NOT_SQUARE.format(rows, columns)}")
    reading.declare(where, rows + columns * two_sided)
    for side, count in enumerate((rows, columns)[: 1 + two_sided]):
        for block in numbered_vertices(first, count):
            for span in spans(len(block.ids), BLOCK_IDS // 4 if two_sided else BLOCK_IDS):
                yield Vertices(on_side(block.ids[span], side, reading))
