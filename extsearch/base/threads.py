"""Thread helpers that bound the work in flight and leave the caller open to Ctrl-C."""

import contextlib
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


def ordered_map(
    function: Callable[[Item], Result], items: Iterable[Item], threads: int
) -> Iterator[Result]:
    """Like `map`, on threads, with at most `threads` + 1 items started and not yet taken."""
    if threads <= 1:
        yield from map(function, items)
        return
    pool = ThreadPoolExecutor(threads)
    started: deque[Future[Result]] = deque()
    try:
        for item in items:
            started.append(pool.submit(function, item))
            if len(started) > threads:
                yield started.popleft().result()
        while started:
            yield started.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def ahead(items: Iterator[Item], threads: int) -> Iterator[Item]:
    """The same items, each made on another thread while the caller uses the one before."""
    if threads <= 1:
        yield from items
        return
    with ThreadPoolExecutor(1) as pool:
        coming = pool.submit(next, items, None)
        while (item := coming.result()) is not None:
            coming = pool.submit(next, items, None)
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
