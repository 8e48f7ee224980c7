"""What a conversion or a search may use, checked once and handed down."""

import contextlib
import os
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO

from extsearch.base import limits
from extsearch.base.arguments import positive_integer
from extsearch.base.budget import Budget
from extsearch.base.errors import UsageError, described, scratch_failure
from extsearch.base.progress import Progress, current_progress
from extsearch.base.wording import argument, flag

PathLike = str | os.PathLike[str]


@dataclass(frozen=True)
class Resources:
    """The memory, scratch folder and threads of one task, and where it reports its progress."""

    budget: Budget
    tmp: str | None  # where scratch files go, if the user chose a folder
    threads: int
    progress: Progress

    @classmethod
    def of(
        cls, memory: int | str | Budget | None, tmp: PathLike | None, threads: int | None = None
    ) -> "Resources":
        """Checks the user's arguments, and puts the default in place of each None."""
        folder = None if tmp is None else _scratch_folder(tmp)
        thread_count = limits.cores() if threads is None else positive_integer("--threads", threads)
        return cls(Budget.of(memory), folder, thread_count, current_progress())

    @contextlib.contextmanager
    def scratch_file(self, in_memory: int = 0) -> Iterator[IO[bytes]]:
        """A file without a name, which stays in memory up to `in_memory` bytes.

        An OSError within the block, such as a full disk, becomes a StoreError.
        """
        try:
            with (
                tempfile.SpooledTemporaryFile(in_memory, dir=self.tmp)
                if in_memory
                else tempfile.TemporaryFile(dir=self.tmp)
            ) as file:
                yield file
        except OSError as error:
            raise scratch_failure(error, self.tmp or tempfile.gettempdir()) from None


def path_text(path: object) -> str | None:
    """The text of a str or os.PathLike, or None if `path` is of another type."""
    return os.fsdecode(path) if isinstance(path, str | os.PathLike) else None


def _scratch_folder(tmp: object) -> str:
    folder = path_text(tmp)
    if folder is None:
        raise UsageError(f"{argument('--tmp')} takes the path of a folder, not {described(tmp)}")
    if not os.path.isdir(folder):
        raise UsageError(f"{flag('--tmp', folder)} is not a folder; create it or name another")
    return folder
