"""Keeps a huge input from crowding the scratch files out of the system's page cache.

The input is read once, but the system can't know that. It would keep the part that has been read,
and evict scratch files that the next stage then has to fetch from the disk. Dropping that part
takes a tenth off converting 19 GB of a social graph, on a machine with 24 GiB.
"""

import contextlib
import io
import os
from pathlib import Path
from typing import IO, TYPE_CHECKING

from extsearch.base.limits import available_memory
from extsearch_converters.sources.settings import settings

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

# Scratch files and the budget need about as much memory as the input does. A smaller input stays
# cached, since the user may well read it again.
_LARGEST_CACHED_SHARE = 1 / 2


def crowds_the_cache(input_bytes: int) -> bool:
    """Whether so much input is better dropped as it is read, and this system lets it be."""
    return hasattr(os, "posix_fadvise") and input_bytes > _LARGEST_CACHED_SHARE * available_memory()


def open_uncached(path: Path) -> IO[bytes]:
    """As `path.open("rb")`, but what has been read leaves the page cache."""
    return io.BufferedReader(_UncachedFile(os.fspath(path)))


class _UncachedFile(io.FileIO):
    def readinto(self, buffer: "WriteableBuffer", /) -> int:
        """Read, and drop each stretch of the file whose end that passes."""
        count = super().readinto(buffer)
        if count and self.seekable():
            stretch, end = settings.uncached_stretch_bytes, self.tell()
            first, stop = (end - count) // stretch, end // stretch
            if first < stop:
                with contextlib.suppress(OSError):  # it is only advice
                    start, size = first * stretch, (stop - first) * stretch
                    os.posix_fadvise(self.fileno(), start, size, os.POSIX_FADV_DONTNEED)
        return count or 0
