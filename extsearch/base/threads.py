"""Thread helpers that bound the work in flight and leave the caller open to Ctrl-C."""

import contextlib
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


def ordered_map(
    function: Callable[[Item], Result], items: Iterable[Item], threads: int, waiting: int = 1
) -> Iterator[Result]:
    """Like `map`, on threads, with at most `threads` + `waiting` items started and not taken."""
    if threads <= 1:
        yield from map(function, items)
        return
    pool = ThreadPoolExecutor(threads)
    started: deque[Future[Result]] = deque()
    try:
        for item in items:
            started.append(pool.submit(function, item))
            if len(started) >= threads + waiting:
                yield started.popleft().result()
        while started:
            yield started.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def each(function: Callable[[int], Result], count: int, threads: int) -> Iterator[Result]:
    """Maps over range(count), for results so small that no thread need wait for a slower one."""
    return ordered_map(function, range(count), threads, waiting=8 * threads)


class Crew:
    """Threads for many short rounds of work. The caller is one of them, so that a round wakes each
    of the others only once."""

    def __init__(self, threads: int) -> None:
        self.threads, self._pool = threads, ThreadPoolExecutor(threads)

    def __enter__(self) -> "Crew":
        return self

    def __exit__(self, *_exception: object) -> None:
        self._pool.shutdown()

    def map(self, function: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
        waiting, results = deque(enumerate(items)), dict[int, Result]()

        def work() -> None:
            try:
                while True:
                    try:
                        number, item = waiting.popleft()
                    except IndexError:
                        return
                    results[number] = function(item)
            finally:
                waiting.clear()  # a failure stops the others too

        helpers = [self._pool.submit(work) for _ in range(min(self.threads, len(items)) - 1)]
        work()
        for helper in helpers:
            helper.result()
        return [results[number] for number in range(len(items))]


def ahead(items: Iterator[Item], threads: int, depth: int = 1) -> Iterator[Item]:
    """The same items, made on another thread, at most `depth` before the one that is in use."""
    if threads <= 1:
        yield from items
        return
    with ThreadPoolExecutor(1) as pool:
        coming = deque(pool.submit(next, items, None) for _ in range(depth))
        while (item := coming.popleft().result()) is not None:
            coming.append(pool.submit(next, items, None))
            yield item


@contextlib.contextmanager
def behind(function: Callable[[Item], None], threads: int) -> Iterator[Callable[[Item], None]]:
    """A stand-in for `function` that runs its calls in order on another thread, a few behind."""
    if threads <= 1:
        yield function
        return
    started: deque[Future[None]] = deque()

    def submit(item: Item) -> None:
        started.append(pool.submit(function, item))
        if len(started) > 2:
            started.popleft().result()

    with ThreadPoolExecutor(1) as pool:
        yield submit
        for future in started:
            future.result()


def interruptibly(function: Callable[[], Result]) -> Result:
    """Run one long native call, such as a sort, so that Ctrl-C need not wait for it."""
    outcome: Future[Result] = Future()

    def run() -> None:
        try:
            outcome.set_result(function())
        except Exception as error:
            outcome.set_exception(error)

    worker = threading.Thread(target=run, daemon=True)
    worker.start()
    worker.join()
    return outcome.result()
