"""Writes a projection's adjacency matrix as a sum of cliques, which PageRank reads much faster.

Where one shared group makes an edge, each group is a clique. Their sum counts an edge once for each
group that its ends share. So an edge with c > 1 groups is taken off again, as a clique of two with
the factor 1 - c. PageRank's sums are integers, so its scores are the same to the last bit.

The edges then need no sort before their ranks are known. In all, that saves 43% of `convert` on a
real graph of 78M edges. _cliques.pyx has the layout of the files.
"""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from extsearch_converters.blocks import spans
from extsearch_converters.stages.scratch.files import Bytes
from extsearch_converters.stages.scratch.journal import Scratch
from extsearch_converters.stages.sorting.pieces import PairBlock
from extsearch_converters.stages.sorting.rows import RowRun

Block = NDArray[np.uint32]

CORRECTION_BYTES = 3 * 4  # a factor and two members
_SMALLEST_CLIQUE = 2  # a smaller group has no edge


def group_blocks(members: RowRun, most_words: int) -> Iterator[Block]:
    """The cliques of the groups, whose `members` are a row each.

    A block has at most `most_words`, unless one clique has more.
    """
    for span in spans(len(members.offsets) - 1):
        starts = members.offsets[span]
        sizes = members.offsets[span.start + 1 : span.stop + 1] - starts
        for size in np.unique(sizes[sizes >= _SMALLEST_CLIQUE]).tolist():
            of_this_size = starts[sizes == size]
            for some in spans(len(of_this_size), max(most_words // (1 + size), 1)):
                cliques = members.entries[of_this_size[some, None] + np.arange(size)]
                yield _block(cliques, np.ones(len(cliques), np.int32))


def correction_block(edges: PairBlock) -> Block:
    """The cliques that take off the surplus of edges whose weights are their shared groups."""
    assert edges.weights is not None
    return _block(edges.ends.reshape(-1, 2), (1 - edges.weights).astype(np.int32))


def write_blocks(blocks: Iterable[Block], scratch: Scratch, name: str) -> list[Bytes]:
    """Save them in the files NAME-0, NAME-1, ..., each ending once it has a piece of words."""
    files = [scratch.array(f"{name}-0", np.uint8)]
    writer = files[-1].writer()
    words = 0
    for block in blocks:
        if words >= scratch.piece:
            writer.finish()
            files.append(scratch.array(f"{name}-{len(files)}", np.uint8))
            writer = files[-1].writer()
            words = 0
        writer.append(block)
        words += len(block)
    writer.finish()
    return files


def _block(cliques: NDArray[np.uint32], factors: NDArray[np.int32]) -> Block:
    """`cliques` has a row of members for each."""
    count, size = cliques.shape
    body = np.column_stack([factors.view(np.uint32), cliques])
    return np.concatenate([np.array([size, count], np.uint32), body.ravel()])
