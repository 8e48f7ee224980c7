"""Divides one memory budget between the tasks of many threads."""

import contextlib
import gc
import threading
import traceback
from collections import deque
from collections.abc import Callable, Iterator
from typing import TypeVar

from extsearch.base.allocation import trim_heap
from extsearch.base.budget import Budget
from extsearch.base.cancellation import stop_if_cancelled
from extsearch.base.errors import BudgetError
from extsearch.base.progress import current_progress
from extsearch.server.settings import settings

Result = TypeVar("Result")


class Shares:
    """Equal shares of a budget's room. Tasks get them in the order in which they ask."""

    def __init__(self, budget: Budget, count: int) -> None:
        self._budget = budget
        self._count = count
        self._free = count
        self._queue: deque[object] = deque()
        self._changed = threading.Condition()

    def run(self, task: Callable[[Budget], Result]) -> Result:
        """Call the task with one share. If that proves too small, call it again with all of them,
        so that dividing the budget refuses nothing. Its result must hold on to no search."""
        if self._count > 1:
            with contextlib.suppress(BudgetError), self._holding(1) as budget:
                return task(budget)
        with self._holding(self._count) as budget:
            return task(budget)

    @contextlib.contextmanager
    def _holding(self, shares: int) -> Iterator[Budget]:
        self._wait_for(shares)
        room = self._budget.room * shares // self._count
        try:
            # The rest counts as used, so that a refusal names a budget for the whole server.
            yield self._budget.less(self._budget.total - self._budget.used - room)
        except BaseException as error:
            traceback.clear_frames(error.__traceback__)  # they hold the task's arrays
            raise
        finally:
            # The system must have the memory back before the next task counts on it.
            gc.collect()
            trim_heap()
            with self._changed:
                self._free += shares
                self._changed.notify_all()

    def _wait_for(self, shares: int) -> None:
        ticket = object()
        with self._changed:
            self._queue.append(ticket)
            try:
                while self._queue[0] is not ticket or self._free < shares:
                    current_progress().stage("waiting for other searches", None)
                    self._changed.wait(settings.waking_seconds)
                    stop_if_cancelled()
                self._free -= shares
            finally:
                self._queue.remove(ticket)
                self._changed.notify_all()
