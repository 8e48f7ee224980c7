"""Loads the next few chunks of an array on other threads."""

import itertools
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from numpy.typing import NDArray

Prepare = Callable[[str, int], Callable[[], NDArray[Any]]]


class ReadAhead:
    def __init__(self, prepare: Prepare, threads: int, depth: int) -> None:
        self._prepare, self._pool, self._depth = prepare, ThreadPoolExecutor(threads), depth
        self._name, self._coming = "", iter(list[int]())
        self._started: dict[int, Future[NDArray[Any]]] = {}

    def plan(self, name: str, indices: Iterator[int]) -> None:
        """What was started for the last plan is kept, if this one begins with it."""
        earlier, self._started = self._started if name == self._name else {}, {}
        self._name, self._coming = name, indices
        self._start(earlier)

    def take(self, name: str, index: int) -> NDArray[Any] | None:
        future = self._started.pop(index, None) if name == self._name else None
        if future is None:
            return None
        self._started = {at: later for at, later in self._started.items() if at > index}
        self._start({})
        return future.result()

    def close(self) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)

    def _start(self, earlier: dict[int, Future[NDArray[Any]]]) -> None:
        for index in itertools.islice(self._coming, self._depth - len(self._started)):
            started = earlier.get(index)
            self._started[index] = started or self._pool.submit(self._prepare(self._name, index))
