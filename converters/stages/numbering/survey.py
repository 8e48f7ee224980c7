"""Names a budget that will do, once the vertices have outgrown the one that was given.

It reads on for a while, and estimates the number of distinct ids without keeping them.
"""

import time
from collections.abc import Iterator, Sequence

import numpy as np

from extsearch.base.budget import MIB
from extsearch.base.errors import BudgetError
from extsearch_converters.blocks import Block, Edges, Ids, Texts, Vertices, as_texts, spans
from extsearch_converters.job import Job
from extsearch_converters.reading import Reading
from extsearch_converters.stages.numbering import _intern
from extsearch_converters.stages.numbering.vertices import VertexSet
from extsearch_converters.stages.settings import settings

_REGISTERS = 2**14  # which give HyperLogLog a standard error of 0.8%
_COUNT_MARGIN = 1.05  # six of those errors
# The mean length is taken over mentions, and the ids that are named most often tend to be short.
_LENGTH_MARGIN = 1.25
_NAME_FILE_EXPANSION = 4  # in case it is compressed


def refuse_budget(
    job: Job,
    reading: Reading,
    sides: Sequence[VertexSet],
    unread: Iterator[Block],
    input_size: int | None,
) -> BudgetError:
    """The error for a graph that goes on in the blocks `unread`, from `input_size` bytes in all.

    `sides` holds its vertices so far, and then a projection's groups.
    """
    names = sides[0].names()
    name_bytes = len(names.data) if names else 0
    if job.names:
        name_bytes += _NAME_FILE_EXPANSION * (job.names.size or 0)

    sketches = [_IdSketch() for _ in sides]
    for side, sketch in zip(sides, sketches, strict=True):
        known = side.table.ids()
        for span in spans(len(known)):
            sketch.add(known[span])
    share_read: float | None = 1.0  # None if the survey stops early in an input of unknown size
    deadline = time.monotonic() + settings.survey_seconds
    for block in unread:
        if isinstance(block, Edges):
            for at, sketch in enumerate(sketches):
                sketch.add(block.ends[at :: len(sketches)])
        elif isinstance(block, Vertices):
            sketches[0].add(block.ids)
            if block.names is not None:
                name_bytes += int(block.names.lengths().sum())
        if time.monotonic() > deadline:
            share_read = reading.bytes_read / input_size if input_size else None
            break

    # At worst, the rest of the input brings new ids at the same rate.
    counts = [
        max(len(side), round(sketch.distinct() / (share_read or 1)))
        for side, sketch in zip(sides, sketches, strict=True)
    ]
    texts = counts[0] if name_bytes else 0
    characters = name_bytes + MIB  # a block's ids are counted before its repeats are known
    for count, sketch in zip(counts, sketches, strict=True):
        if sketch.any_text:
            texts += count
            characters += int(_LENGTH_MARGIN * count * sketch.mean_length())
    needed = int(_COUNT_MARGIN * reading.needed(sum(counts), texts, characters))
    found = f"{sum(counts):,} {'vertices and groups' if job.options.project else 'vertices'}"
    if not share_read:
        return reading.resources.budget.refuse(needed, f"over {found}", certain=False)
    amount = "about" if share_read == 1 else "up to"
    return reading.resources.budget.refuse(needed, f"{amount} {found}")


class _IdSketch:
    """Counts distinct ids by HyperLogLog (Flajolet, Fusy, Gandouet and Meunier, 2007)."""

    def __init__(self) -> None:
        self.any_text = False
        self._registers = np.zeros(_REGISTERS, np.uint8)
        self._mentions = 0
        self._characters = 0

    def add(self, ids: Ids) -> None:
        self.any_text |= isinstance(ids, Texts)
        texts = as_texts(ids)
        _intern.sketch_texts(texts.data, texts.starts, texts.ends, self._registers)
        self._mentions += len(texts)
        self._characters += int(texts.lengths().sum())

    def mean_length(self) -> float:
        return self._characters / max(self._mentions, 1)

    def distinct(self) -> int:
        """The paper's estimate, with its constants: linear counting below 2.5 ids a register."""
        alpha = 0.7213
        estimate = alpha * _REGISTERS**2 / np.sum(0.5 ** self._registers.astype(np.float64))
        empty = np.count_nonzero(self._registers == 0)
        if estimate < 2.5 * _REGISTERS and empty:
            estimate = _REGISTERS * np.log(_REGISTERS / empty)
        return round(float(estimate))
