"""A folder of write-once arrays, and a journal of finished stages that lets a run resume.

A file appears whole or not at all, and a task deletes its input only after its output has
appeared. So whenever a run is killed, repeating its unfinished stage is safe.
"""

import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, BinaryIO, TypeVar

import numpy as np
from numpy.typing import NDArray

from converters.blocks import Ids, Texts, spans
from converters.memory import MIB, Scalar, allocate, trim_heap

Result = TypeVar("Result")

_LARGEST_TRANSFER = 16 * MIB
_TRAILER = 8  # bytes of checksum


def _as_bytes(array: NDArray[Any]) -> NDArray[np.uint8]:
    return np.ascontiguousarray(array).view(np.uint8)


def _checksum(data: NDArray[np.uint8]) -> int:
    """Against accidents between two runs. A plain sum keeps up with the page cache."""
    whole = len(data) & ~3
    return int(data[:whole].view(np.uint32).sum(dtype=np.uint32)) + int(data[whole:].sum())


class ArrayWriter:
    """Every array but the last must be a multiple of four bytes long."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._file: BinaryIO = path.with_suffix(".partial").open("wb")
        self._checksum = 0

    def append(self, array: NDArray[Any]) -> None:
        data = _as_bytes(array)
        for span in spans(len(data), _LARGEST_TRANSFER):
            self._file.write(data[span].data)
            self._checksum += _checksum(data[span])

    def finish(self) -> None:
        with self._file:
            self._file.write((self._checksum % 2**32).to_bytes(_TRAILER, "little"))
        self._path.with_suffix(".partial").replace(self._path)


class Scratch:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._journal: dict[str, Any] = {}

    def recover(self, job: object) -> dict[str, Any] | None:
        """The journal of an interrupted run of the same job, if its files are intact."""
        try:
            journal: dict[str, Any] = json.loads(self.load("journal", np.uint8).tobytes())
            for partial in self.folder.glob("*.partial"):
                partial.unlink()
            same = journal["job"] == json.loads(json.dumps(job))
            if not (same and all(self._intact(file) for file in self.folder.iterdir())):
                return None
        except (OSError, ValueError, KeyError, EOFError):
            return None
        self._journal = journal
        return journal

    def begin(self, **facts: object) -> None:
        self.remove("journal")
        for file in self.folder.iterdir():
            file.unlink()
        self._journal = facts

    def stage(self, name: str, work: Callable[[], Result]) -> Result:
        """Do `work`, unless an interrupted run finished it. Its result must suit JSON."""
        if name not in self._journal:
            self._journal[name] = work()
            self.save("journal", np.frombuffer(json.dumps(self._journal).encode(), np.uint8))
            trim_heap()
        result: Result = self._journal[name]
        return result

    def writer(self, name: str) -> ArrayWriter:
        return ArrayWriter(self.folder / name)

    def save(self, name: str, *arrays: NDArray[Any]) -> None:
        writer = self.writer(name)
        for array in arrays:
            writer.append(array)
        writer.finish()

    def has(self, name: str) -> bool:
        return (self.folder / name).exists()

    def size(self, name: str) -> int:
        return (self.folder / name).stat().st_size - _TRAILER

    def remove(self, name: str) -> None:
        (self.folder / name).unlink(missing_ok=True)

    def load(self, name: str, dtype: type[Scalar]) -> NDArray[Scalar]:
        array = allocate(max(self.size(name), 0) // np.dtype(dtype).itemsize, dtype)
        self.read_into(name, 0, array)
        return array

    def read_into(self, name: str, offset: int, out: NDArray[Any]) -> None:
        rest = out.view(np.uint8).data
        descriptor = os.open(f"{self.folder}/{name}", os.O_RDONLY)
        try:
            while rest:
                size = os.preadv(descriptor, [rest[:_LARGEST_TRANSFER]], offset)
                if not size:
                    raise EOFError(f"the scratch file {self.folder / name} was cut short")
                rest, offset = rest[size:], offset + size
        finally:
            os.close(descriptor)

    def save_ids(self, name: str, ids: Ids) -> None:
        """Texts must be packed, each starting where the last one ends."""
        if isinstance(ids, Texts):
            self.save(f"{name}-text", ids.data)
            self.save(name, np.zeros(1, np.int64), ids.ends)
        else:
            self.save(name, ids)

    def load_texts(self, name: str) -> Texts:
        return Texts.packed(self.load(f"{name}-text", np.uint8), self.load(name, np.int64))

    def _intact(self, file: Path) -> bool:
        total, size = 0, self.size(file.name)
        with file.open("rb") as stream:
            for span in spans(size, MIB):
                total += _checksum(np.frombuffer(stream.read(span.stop - span.start), np.uint8))
            return size >= 0 and total % 2**32 == int.from_bytes(stream.read(), "little")
