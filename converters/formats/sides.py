"""Keeps apart the two sides of an input that has two kinds of vertex.

A bipartite graph has both, as `left:ID` and `right:ID`. A projection keeps one side's ids as they
are, and the other's are its *groups*. Its rows leave here with the vertex first and the group
second, whichever way round the input had them.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from extsearch.base.errors import InputError, UsageError
from extsearch.base.wording import argument, flag
from extsearch_converters.blocks import (
    BLOCK_IDS,
    LEFT,
    RIGHT,
    Block,
    Edges,
    Ids,
    Texts,
    Vertices,
    as_texts,
    numbered_vertices,
    spans,
)
from extsearch_converters.options import Options
from extsearch_converters.reading import Reading
from extsearch_converters.tables.values import interleave

PREFIXES = Texts.of(["left:", "right:"])
_SIDED_BLOCK_IDS = BLOCK_IDS // 4  # an id with its prefix takes several times an integer's room


@dataclass
class _Sides:
    """Whether each side's first ids were all integers."""

    are_integers: dict[int, bool] = field(default_factory=dict)


def not_square(where: str, rows: int, columns: int, reading: Reading) -> InputError:
    return InputError(
        f"{where}: the matrix is {rows} by {columns}, but a graph's is square; if its rows and "
        f"columns are two kinds of vertex, use {reading.two_sided_mend()}"
    )


def one_sided(name: str, options: Options) -> UsageError:
    """The error for an input that has one kind of vertex, when two were asked for."""
    asked = argument("--project") if options.project else flag("--bipartite")
    return UsageError(
        f"{asked} is for tables and matrices, and {name} gives each vertex an id of its own; "
        "leave it out"
    )


def with_sides(blocks: Iterator[Block], reading: Reading) -> Iterator[Block]:
    """Put the ends of edges on their sides. Readers put their Vertices on a side themselves."""
    if reading.options.project:
        return _as_memberships(blocks, reading)
    return _with_prefixes(blocks, reading)


def _as_memberships(blocks: Iterator[Block], reading: Reading) -> Iterator[Block]:
    """Put the kept side first, and leave out the declarations of groups, which join nobody."""
    for block in blocks:
        kept = reading.kept_side()
        if isinstance(block, Vertices):
            if block.side == kept:
                yield block
        elif isinstance(block, Edges) and kept == RIGHT:
            other_end = np.arange(len(block.ends)) ^ 1
            yield Edges(block.ends[other_end])
        else:
            yield block


def _with_prefixes(blocks: Iterator[Block], reading: Reading) -> Iterator[Block]:
    for block in blocks:
        if not (reading.options.bipartite and isinstance(block, Edges)):
            yield block
            continue
        for span in spans(len(block.ends), _SIDED_BLOCK_IDS):
            ends = block.ends[span]
            sources = _prefixed(ends[0::2], LEFT, reading)
            targets = _prefixed(ends[1::2], RIGHT, reading)
            yield Edges(interleave(sources, targets), block.flow[span.start // 2 : span.stop // 2])


def vertices_on_side(ids: Ids, side: int, reading: Reading) -> Vertices:
    """Declares vertices of the LEFT or RIGHT side. In a graph of one kind, that changes nothing."""
    return Vertices(_prefixed(ids, side, reading), side=side)


def _prefixed(ids: Ids, side: int, reading: Reading) -> Ids:
    """The ids with the prefix of the LEFT or RIGHT side, if the graph is bipartite."""
    if not reading.options.bipartite or not len(ids):
        return ids
    texts = as_texts(ids)
    values, is_integer = texts.integers(floats_too=True)
    of_integers = reading.memo.of(_Sides).are_integers.setdefault(side, bool(is_integer.all()))
    if of_integers and isinstance(ids, Texts):
        # Behind a prefix, `3.0` would never be merged with `3`, so it is respelled here.
        as_written_and_plain = as_texts(interleave(texts, values))
        texts = as_written_and_plain[2 * np.arange(len(texts)) + is_integer]
    prefixes = PREFIXES[np.full(len(texts), side)]
    lengths = prefixes.lengths() + texts.lengths()
    data = as_texts(interleave(prefixes, texts)).joined()
    return Texts.packed(data, np.concatenate([[0], np.cumsum(lengths)]))


def matrix_vertices(
    rows: int, columns: int, first: int, where: str, reading: Reading
) -> Iterator[Vertices]:
    """A matrix's vertices, numbered from `first`. With two sides, columns follow the rows."""
    two_sided = reading.options.two_sided
    if rows != columns and not two_sided:
        raise not_square(where, rows, columns, reading)
    counts = [rows, columns] if two_sided else [rows]
    reading.declare(where, sum(counts))
    for side, count in enumerate(counts):
        for block in numbered_vertices(first, count):
            for span in spans(len(block.ids), _SIDED_BLOCK_IDS if two_sided else BLOCK_IDS):
                yield vertices_on_side(block.ids[span], side, reading)
