"""Sorts what an index looks up: integers in memory, and byte strings within a budget.

The strings take an external merge sort. As many as fit are sorted at a time, and written to a
scratch file as a run. The runs are then merged, a block of each at a time.
"""

import bisect
import contextlib
import marshal
import os
from collections.abc import Generator, Iterable, Iterator
from typing import IO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from extsearch.base.resources import Resources
from extsearch.base.threads import interruptibly, sort_in_place

_INTEGERS_AT_ONCE = 2**16  # bounds temporary arrays
_ENTRY_OVERHEAD = 64  # bytes: a bytes object's header, its rounding, and its place in two lists
_MOST_MERGED = 32  # runs at once; any more are first merged into longer runs
# A merge holds a block of each run, and its caller a few copies of as much again.
_BLOCKS_IN_THE_ROOM = 4 * _MOST_MERGED


class _Block(NamedTuple):
    """Where a list of entries lies in the scratch file."""

    offset: int
    size: int


def sorted_with_places(
    integers: NDArray[np.int64], threads: int
) -> Iterator[tuple[NDArray[np.int64], NDArray[np.int64]]]:
    """Blocks of the integers, ascending, and of the places that they had. They may be overwritten.

    Where an integer and its place fit in one word, those words are sorted, and nothing has to be
    gathered. That halves this step, which saves a twentieth of indexing a social graph.
    """
    count, least = len(integers), int(integers.min())
    spans = [slice(at, at + _INTEGERS_AT_ONCE) for at in range(0, count, _INTEGERS_AT_ONCE)]
    place_bits = count.bit_length()
    if (int(integers.max()) - least) << place_bits > np.iinfo(np.int64).max:
        order = interruptibly(integers.argsort)
        yield from ((integers.take(order[span]), order[span]) for span in spans)
        return
    for span in spans:
        places = np.arange(*span.indices(count))
        integers[span] = (integers[span] - least) << place_bits | places
    sort_in_place(integers, threads)
    for span in spans:
        yield (integers[span] >> place_bits) + least, integers[span] & (2**place_bits - 1)


def sorted_batches(
    batches: Iterable[list[bytes]], room: int, resources: Resources
) -> Generator[list[bytes], None, None]:
    """All the entries of the batches, ascending, in new batches. It holds about `room` bytes."""
    block_bytes = room // _BLOCKS_IN_THE_ROOM
    with contextlib.ExitStack() as files:
        file: IO[bytes] | None = None
        runs: list[list[_Block]] = []
        entries: list[bytes] = []
        held = 0
        for batch in batches:
            entries += batch
            held += _memory_of(batch)
            if held >= room:
                file = file or files.enter_context(resources.scratch_file())
                entries.sort()
                runs.append(_write_run(file, [entries], block_bytes))
                entries.clear()
                held = 0
        entries.sort()
        if file is None:
            yield from _in_blocks(entries, block_bytes)
            return
        runs.append(_write_run(file, [entries], block_bytes))
        entries.clear()
        while len(runs) > _MOST_MERGED:
            merged = _write_run(file, _merge(file, runs[:_MOST_MERGED]), block_bytes)
            runs = [*runs[_MOST_MERGED:], merged]
        yield from _merge(file, runs)


def _memory_of(entries: list[bytes]) -> int:
    return sum(map(len, entries)) + _ENTRY_OVERHEAD * len(entries)


def _in_blocks(entries: list[bytes], block_bytes: int) -> Iterator[list[bytes]]:
    """Cuts the entries into lists that take at most `block_bytes`, or have only one."""
    start = 0
    while start < len(entries):
        block = entries[start : start + 1 + block_bytes // (len(entries[start]) + _ENTRY_OVERHEAD)]
        while len(block) > 1 and _memory_of(block) > block_bytes:
            del block[max(len(block) * block_bytes // _memory_of(block), 1) :]
        yield block
        start += len(block)


def _write_run(file: IO[bytes], batches: Iterable[list[bytes]], block_bytes: int) -> list[_Block]:
    run = [
        _Block(file.tell(), file.write(marshal.dumps(block)))
        for batch in batches
        for block in _in_blocks(batch, block_bytes)
    ]
    file.flush()
    return run


def _merge(file: IO[bytes], runs: list[list[_Block]]) -> Iterator[list[bytes]]:
    """Nothing unread can be less than the last entry in hand of its run. So all that is in hand up
    to the least of those comes next, and sorting it merges its ascending stretches."""

    def next_block(run: Iterator[_Block]) -> list[bytes]:
        block = next(run, None)
        return marshal.loads(os.pread(file.fileno(), block.size, block.offset)) if block else []

    unread = [iter(run) for run in runs]
    in_hand = [next_block(run) for run in unread]
    while any(in_hand):
        bound = min(entries[-1] for entries in in_hand if entries)
        merged: list[bytes] = []
        for run, entries in zip(unread, in_hand, strict=True):
            count = bisect.bisect_right(entries, bound)
            merged += entries[:count]
            del entries[:count]
            if not entries:
                entries += next_block(run)
        merged.sort()
        yield merged
