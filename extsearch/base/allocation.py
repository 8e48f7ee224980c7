"""Arrays whose memory really goes back to the system."""

import contextlib
import threading
from typing import Generic, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from extsearch.base._pages import Pages

Scalar = TypeVar("Scalar", bound=np.generic)


def allocate(count: int, dtype: type[Scalar]) -> NDArray[Scalar]:
    """Zeros that cost memory only once touched."""
    pages = Pages(count * np.dtype(dtype).itemsize, whole=True)
    return np.frombuffer(cast(bytes, pages), dtype, count)


class Buffer(threading.local, Generic[Scalar]):
    """A working array for each thread, reused, since fresh pages must be faulted in and cleared."""

    def __init__(self, dtype: type[Scalar]) -> None:
        self._dtype, self._array = dtype, allocate(0, dtype)

    def get(self, count: int) -> NDArray[Scalar]:
        if len(self._array) < count:
            self._array = allocate(2 * count, self._dtype)
        return self._array[:count]


def trim_heap() -> None:
    """Have glibc release freed blocks, which would otherwise count against the next stage."""
    import ctypes

    with contextlib.suppress(AttributeError):
        ctypes.CDLL(None).malloc_trim(0)
