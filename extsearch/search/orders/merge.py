"""Sorts keys that may not fit in memory: sorted runs in a scratch file, then one merge."""

import contextlib
from collections.abc import Iterable, Iterator
from typing import IO

import numpy as np
from numpy.typing import NDArray

from extsearch.base.allocation import allocate
from extsearch.base.resources import Resources
from extsearch.base.threads import interruptibly

Keys = NDArray[np.uint64]


class KeySorter:
    def __init__(self, room: int, resources: Resources) -> None:
        self._most, self._resources = max(room // 8, 4), resources
        self.bytes_spilled = 0

    def sorted(self, blocks: Iterable[Keys]) -> Iterator[Keys]:
        buffer, filled = allocate(self._most, np.uint64), 0
        runs: list[range] = []
        with contextlib.ExitStack() as files:
            for block in blocks:
                while len(block):
                    if filled == len(buffer):
                        if not runs:
                            file = files.enter_context(self._resources.scratch_file())
                        runs.append(self._write(file, _in_place(buffer)))
                        filled = 0
                    taken, block = block[: len(buffer) - filled], block[len(buffer) - filled :]
                    buffer[filled : filled + len(taken)] = taken
                    filled += len(taken)
            if not runs:
                yield _in_place(buffer[:filled])
                return
            runs.append(self._write(file, _in_place(buffer[:filled])))
            del buffer
            yield from _merged(file, runs, max(self._most // (3 * len(runs)), 1))

    def _write(self, file: IO[bytes], keys: Keys) -> range:
        start = file.tell() // 8
        self.bytes_spilled += file.write(keys.data)
        return range(start, start + len(keys))


def _in_place(keys: Keys) -> Keys:
    interruptibly(keys.sort) if len(keys) > 2**22 else keys.sort()
    return keys


def _merged(file: IO[bytes], runs: list[range], step: int) -> Iterator[Keys]:
    """Whatever is no larger than the least of the runs' last keys read can't be undercut."""
    heads = [np.empty(0, np.uint64)] * len(runs)
    while any(runs) or any(map(len, heads)):
        for at, run in enumerate(runs):
            if run and 2 * len(heads[at]) <= step:
                taken, runs[at] = run[: step - len(heads[at])], run[step - len(heads[at]) :]
                file.seek(8 * taken.start)
                heads[at] = np.append(
                    heads[at], np.frombuffer(file.read(8 * len(taken)), np.uint64)
                )
        lasts = [head[-1] for head, run in zip(heads, runs, strict=True) if run]
        bound = min(lasts, default=np.uint64(2**64 - 1))
        cuts = [head.searchsorted(bound, "right") for head in heads]
        yield _in_place(np.concatenate([head[:cut] for head, cut in zip(heads, cuts, strict=True)]))
        heads = [head[cut:] for head, cut in zip(heads, cuts, strict=True)]
