"""Thread helpers that bound the work in flight, and so its memory, and let Ctrl-C through.

Those that take `threads` start none if it is 1. An exception on a thread is raised in the caller.
"""

import contextlib
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

from numpy.typing import NDArray

from extsearch.base.cancellation import cancelled_by

Item = TypeVar("Item")
Result = TypeVar("Result")

_SMALL_RESULTS_PER_THREAD = 8  # that may wait to be taken: enough to outlast one slow call
_LEAST_SORTED_BY_TWO = 2**18  # entries; fewer are sorted before a second thread has paid
_MOST_CALLS_BEHIND = 2  # one that runs and one that is ready, each holding its item in memory


def ordered_map(
    function: Callable[[Item], Result], items: Iterable[Item], threads: int, waiting: int = 1
) -> Iterator[Result]:
    """Like `map`, on threads. At most `threads` + `waiting` items are started and not yet taken."""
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
    return ordered_map(function, range(count), threads, waiting=_SMALL_RESULTS_PER_THREAD * threads)


class Crew:
    """A pool of threads for many short rounds of work, such as the passes of PageRank.

    The caller is one of them, and all take items from one queue. So a round wakes each of the
    others once, and not once for each item.
    """

    def __init__(self, threads: int) -> None:
        self.threads = threads
        self._pool = ThreadPoolExecutor(threads)

    def __enter__(self) -> "Crew":
        return self

    def __exit__(self, *_exception: object) -> None:
        self._pool.shutdown()

    def map(self, function: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
        """Runs one round, and returns the results in the order of the items."""
        waiting = deque(enumerate(items))
        results: dict[int, Result] = {}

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

        others = [self._pool.submit(work) for _ in range(min(self.threads, len(items)) - 1)]
        work()
        for other in others:
            other.result()
        return [results[number] for number in range(len(items))]


def ahead(items: Iterator[Item], threads: int, depth: int = 1) -> Iterator[Item]:
    """The same items, made on another thread, at most `depth` before the one that is in use.

    No item may be None, which stands for the end.
    """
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
    """Gives a stand-in for `function` that runs its calls in order on another thread.

    The caller waits only if that thread falls behind. All calls are done when the block ends.
    """
    if threads <= 1:
        yield function
        return
    started: deque[Future[None]] = deque()

    def submit(item: Item) -> None:
        started.append(pool.submit(function, item))
        if len(started) > _MOST_CALLS_BEHIND:
            started.popleft().result()

    with ThreadPoolExecutor(1) as pool:
        yield submit
        for future in started:
            future.result()


@contextlib.contextmanager
def meanwhile(function: Callable[[], None]) -> Iterator[None]:
    """Runs a call on another thread, beside the block. It has ended when the block has: if that
    fails, the call is cancelled, which it must look for."""
    has_ended = threading.Event()

    def run() -> None:
        with cancelled_by(has_ended):
            function()

    with ThreadPoolExecutor(1) as pool:
        try:
            running = pool.submit(run)
            yield
            running.result()
        finally:
            has_ended.set()


def in_background(function: Callable[[], Result]) -> Future[Result]:
    """Starts a call on a thread of its own, which is abandoned if no one waits for the result."""
    outcome: Future[Result] = Future()

    def run() -> None:
        try:
            outcome.set_result(function())
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return outcome


def interruptibly(function: Callable[[], Result]) -> Result:
    """Runs one long native call, such as a sort, so that Ctrl-C need not wait for it.

    Python handles a signal only between calls, so the call goes to a thread.
    """
    return in_background(function).result()


def sort_in_place(values: NDArray[Any], threads: int) -> None:
    """NumPy's sort, on threads, and open to Ctrl-C. Splitting at the median needs no memory."""
    if threads <= 1 or len(values) < _LEAST_SORTED_BY_TWO:
        interruptibly(values.sort)
        return
    middle = len(values) // 2
    interruptibly(lambda: values.partition(middle))
    upper_half = in_background(lambda: sort_in_place(values[middle:], threads // 2))
    sort_in_place(values[:middle], threads - threads // 2)
    upper_half.result()
