"""The conversion's memory plan, and allocation that really gives memory back."""

import contextlib
import ctypes
import mmap
import threading
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import psutil
from numpy.typing import NDArray

from converters.errors import OverBudget

Scalar = TypeVar("Scalar", bound=np.generic)

MIB = 2**20
BUFFER_BYTES = 28 * MIB  # parser blocks in flight, the writer's chunks, allocator slack
VERTEX_BYTES = 48
TEXT_BYTES = 16  # for each text id or name, beside its characters
WORKER_BYTES_PER_EDGE = 32  # one piece being read, one being written, one waiting
SMALLEST_PIECE = 2**16
LARGEST_PIECE = 2**22
_NO_RESERVE = getattr(mmap, "MAP_NORESERVE", 0)


@dataclass
class Allowance:
    """Shares `room` bytes between per-vertex state and the workers' pieces of the edge list."""

    room: int
    threads: int
    reserved: int = 0  # by the hungriest decompressor or reader

    def __post_init__(self) -> None:
        self.threads = max(1, min(self.threads, self.room // (32 * MIB)))
        self._resident_at_start = _resident()

    def left(self) -> int:
        """The room that is really free, since imports and the heap keep some for good."""
        margin = 4 * MIB * max(self.threads, 2)
        return self.room - max(_resident() - self._resident_at_start, 0) - margin

    def needed(self, vertices: int, texts: int = 0, characters: int = 0) -> int:
        per_vertex = VERTEX_BYTES * vertices + TEXT_BYTES * texts + characters
        return BUFFER_BYTES + self.reserved + per_vertex

    def reserve(self, size: int, purpose: str) -> None:
        self.reserved = max(self.reserved, size)
        if size > self.room:
            raise OverBudget(self.needed(0), purpose, certain=False)

    def piece(self) -> int:
        """Edges a worker takes at a time. Pieces fill at most a quarter of the room: they are
        large only in stages that hold well under VERTEX_BYTES a vertex."""
        affordable = self.room // (4 * WORKER_BYTES_PER_EDGE * self.threads)
        return max(SMALLEST_PIECE, min(affordable, LARGEST_PIECE))

    def adopt_piece(self, piece: int) -> bool:
        """Drop threads until pieces of an interrupted run's size fit, if they can."""
        threads = self.room // (4 * WORKER_BYTES_PER_EDGE * piece)
        if piece <= self.piece():
            return True
        if threads:
            self.threads = min(self.threads, threads)
        return threads > 0


def _resident() -> int:
    return int(psutil.Process().memory_info().rss)


def allocate(count: int, dtype: type[Scalar]) -> NDArray[Scalar]:
    """Zeros that cost memory only once touched, and return it to the system when dropped."""
    size = count * np.dtype(dtype).itemsize
    if size < MIB // 4:
        return np.zeros(count, dtype)
    try:
        pages = mmap.mmap(-1, size, flags=mmap.MAP_PRIVATE | _NO_RESERVE)
    except OSError:
        raise MemoryError from None
    with contextlib.suppress(AttributeError, OSError):
        pages.madvise(mmap.MADV_HUGEPAGE)
    return np.frombuffer(pages, dtype)


class Buffers(threading.local):
    """Each thread's working arrays, reused, since fresh pages must be faulted in and cleared."""

    def __init__(self) -> None:
        self._arrays: dict[str, NDArray[np.uint8]] = {}

    def get(self, name: str, count: int, dtype: type[Scalar]) -> NDArray[Scalar]:
        size = count * np.dtype(dtype).itemsize
        if name not in self._arrays or len(self._arrays[name]) < size:
            self._arrays[name] = allocate(2 * size, np.uint8)
        return self._arrays[name][:size].view(dtype)


def trim_heap() -> None:
    """Have glibc release freed blocks, which would otherwise count against the next stage."""
    with contextlib.suppress(AttributeError):
        ctypes.CDLL(None).malloc_trim(0)
