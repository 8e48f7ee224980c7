"""Holds blocks in scratch until a later part of the input says what they mean."""

import contextlib
import pickle
from collections.abc import Iterator
from typing import IO, Any

from extsearch.base.budget import MIB
from extsearch_converters.reading import Reading


class Spool:
    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._count = file, 0

    def put(self, item: object) -> None:
        pickle.dump(item, self._file)
        self._count += 1

    def __iter__(self) -> Iterator[Any]:
        self._file.seek(0)
        return (pickle.load(self._file) for _ in range(self._count))


@contextlib.contextmanager
def spooling(reading: Reading) -> Iterator[Spool]:
    with reading.resources.scratch_file(in_memory=MIB) as file:
        yield Spool(file)
