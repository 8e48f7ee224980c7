"""*Sifting* is one pass over the pairs, which splits each file in two: the kept and the dropped.

A file is deleted once both of its parts are written. So a pass takes little more disk than the
pairs did, and a killed one goes on from the files that are left.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from extsearch.base.allocation import Buffer
from extsearch.base.resources import Resources
from extsearch.base.threads import each
from extsearch_converters.stages.scratch.arrays import Arrays
from extsearch_converters.stages.scratch.census import Census
from extsearch_converters.stages.scratch.journal import Scratch
from extsearch_converters.stages.sorting.pieces import PairBlock, PairFile, pair_files

# Takes the ends of some pairs. Returns the numbers that they get if kept, and which are dropped.
Sieve = Callable[[NDArray[np.uint32]], tuple[NDArray[np.uint32], NDArray[np.bool_]]]


class Sifted(NamedTuple):
    census: Census  # of the pairs that were kept; of its removals, only `base_edges` has grown
    dropped: list[PairFile]  # without their weights


def sift(census: Census, sieve: Sieve, name: str, resources: Resources, scratch: Scratch) -> Sifted:
    """Sift the census's pairs into files called kept-NAME-N and NAME-dropped-N.

    The sieve sees the numbers after any merging of ids such as 3 and 3.0.
    """
    pairs = census["pairs"]
    kept_as = {file: f"kept-{name}-{number}" for number, file in enumerate(pairs["files"])}
    kept_pairs = pairs | {"files": [*kept_as.values()]}
    dropped_names = [f"{name}-dropped-{number}" for number in range(len(kept_as))]
    given, kept = pair_files(pairs, scratch), pair_files(kept_pairs, scratch)
    dropped = pair_files(pairs | {"files": dropped_names, "weighted": False}, scratch)
    merged = Arrays(scratch).merged.load() if census["merged"] else None
    buffer = Buffer(np.uint8)

    def sift_file(number: int) -> int:
        if given[number].file.exists():  # unless an interrupted run has sifted it
            blocks = given[number].blocks(buffer)
            if merged is not None:
                blocks = (PairBlock(merged.take(ends), weights) for ends, weights in blocks)
            _split(blocks, sieve, kept[number], dropped[number])
            given[number].file.remove()
        return dropped[number].count()

    losses = {}  # how many pairs each given file has lost
    for done, count in enumerate(each(sift_file, len(given), resources.threads)):
        losses[pairs["files"][done]] = count
        resources.progress.reach(done + 1)
    removed = census["removed"].copy()
    # A store has no repeats, so each of its pairs is an edge.
    removed["base_edges"] += sum(losses[file] for file in census["base_files"])
    left = census | {
        "pairs": kept_pairs,
        "merged": False,
        "lines": census["lines"] - sum(losses.values()),
        "mirror_files": [kept_as[file] for file in census["mirror_files"]],
        "base_files": [kept_as[file] for file in census["base_files"]],
        "mirrored": census["mirrored"] - sum(losses[file] for file in census["mirror_files"]),
        "removed": removed,
    }
    return Sifted(left, dropped)


def _split(blocks: Iterable[PairBlock], sieve: Sieve, kept: PairFile, dropped: PairFile) -> None:
    kept_writer, dropped_writer = kept.file.writer(), dropped.file.writer()
    for ends, weights in blocks:
        new_ends, is_dropped = sieve(ends)
        kept_writer.append(PairBlock(new_ends, weights).where(~is_dropped).packed(kept.pair_bytes))
        dropped_writer.append(PairBlock(ends).where(is_dropped).packed(dropped.pair_bytes))
    kept_writer.finish()
    dropped_writer.finish()
