"""What a conversion or a search may use, checked once and handed down."""

import contextlib
import os
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO

from extsearch.base import limits
from extsearch.base.budget import Budget
from extsearch.base.errors import UsageError, scratch_failure
from extsearch.base.progress import Progress, current_progress

PathLike = str | os.PathLike[str]


@dataclass(frozen=True)
class Resources:
    budget: Budget
    tmp: str | None  # where scratch files go
    threads: int
    progress: Progress

    @classmethod
    def of(
        cls, memory: int | str | Budget | None, tmp: PathLike | None, threads: int | None = None
    ) -> "Resources":
        """From the user's arguments."""
        if tmp is not None and not os.path.isdir(tmp):
            raise UsageError(f"--tmp {os.fspath(tmp)} is not a folder; create it or name another")
        if threads is not None and (not isinstance(threads, int) or threads < 1):
            raise UsageError(f"--threads must be a whole number, at least 1, not {threads!r}")
        folder = None if tmp is None else os.fspath(tmp)
        return cls(Budget.of(memory), folder, threads or limits.cores(), current_progress())

    @contextlib.contextmanager
    def scratch_file(self, in_memory: int = 0) -> Iterator[IO[bytes]]:
        """A file without a name, which stays in memory up to `in_memory` bytes."""
        try:
            with (
                tempfile.SpooledTemporaryFile(in_memory, dir=self.tmp)
                if in_memory
                else tempfile.TemporaryFile(dir=self.tmp)
            ) as file:
                yield file
        except OSError as error:
            raise scratch_failure(error, self.tmp or tempfile.gettempdir()) from None
