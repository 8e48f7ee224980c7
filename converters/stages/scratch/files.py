"""Write-once arrays in files, each of which can prove that it is what was written.

A file is written under another name and then renamed, so a kill leaves it whole or absent. A power
cut can leave anything: zeros, a stump, or the blocks of some other file. So each file ends with a
CRC-32C of the run that wrote it, its name, its content and its length. A run checks every file
before it resumes, and so nothing has to be synced to the disk.
"""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO, Generic

import google_crc32c
import numpy as np
from numpy.typing import NDArray

from extsearch.base.allocation import Scalar, allocate
from extsearch.base.budget import MIB
from extsearch_converters.blocks import Texts, spans
from extsearch_converters.stages.scratch.ledger import Ledger

UNFINISHED = ".partial"  # ends the name of a file that is being written
_CHECKSUM_BYTES = 4
# Small enough that the checksum finds the bytes in the cache, and that Ctrl-C gets a turn.
_TRANSFER_BYTES = MIB


class _Checksum:
    """The checksum of one file, whose content is added part by part."""

    def __init__(self, run: str, path: Path) -> None:
        self._crc: int = google_crc32c.value(f"{run}/{path.name}/".encode())
        self._length = 0

    def add(self, content: NDArray[np.uint8]) -> None:
        self._crc = google_crc32c.extend(self._crc, content)
        self._length += len(content)

    def trailer(self) -> bytes:
        """The bytes that follow the content."""
        crc: int = google_crc32c.extend(self._crc, f"/{self._length}".encode())
        return crc.to_bytes(_CHECKSUM_BYTES, "little")


class ArrayWriter:
    """Writes a file in parts. It appears under its name at `finish`."""

    def __init__(self, path: Path, run: str, ledger: Ledger) -> None:
        self._path = path
        self._ledger = ledger
        self._checksum = _Checksum(run, path)
        self._file: BinaryIO = open(f"{path}{UNFINISHED}", "wb")  # noqa: SIM115

    def append(self, array: NDArray[Any]) -> None:
        content = np.ascontiguousarray(array).view(np.uint8)
        for span in spans(len(content), _TRANSFER_BYTES):
            self._file.write(content[span].data)
            self._checksum.add(content[span])
        self._ledger.count(written=len(content))

    def finish(self) -> None:
        with self._file:
            self._file.write(self._checksum.trailer())
        self._ledger.count(written=_CHECKSUM_BYTES)
        os.replace(f"{self._path}{UNFINISHED}", self._path)


@dataclass(frozen=True)
class ScratchArray(Generic[Scalar]):
    """A place for an array, which may not have been written yet."""

    path: Path
    dtype: type[Scalar]
    run: str  # the token of the run that it belongs to
    ledger: Ledger

    def writer(self) -> ArrayWriter:
        return ArrayWriter(self.path, self.run, self.ledger)

    def save(self, *parts: NDArray[Scalar]) -> None:
        writer = self.writer()
        for part in parts:
            writer.append(part)
        writer.finish()

    def exists(self) -> bool:
        return self.path.exists()

    def remove(self) -> None:
        self.path.unlink(missing_ok=True)

    def count(self) -> int:
        """How many entries it has."""
        return self._content_bytes() // np.dtype(self.dtype).itemsize

    def load(self) -> NDArray[Scalar]:
        return self.read_into(allocate(self.count(), self.dtype))

    def read(self, start: int, stop: int) -> NDArray[Scalar]:
        """The entries from `start` to before `stop`."""
        return self.read_into(allocate(stop - start, self.dtype), start)

    def read_into(self, out: NDArray[Scalar], start: int = 0) -> NDArray[Scalar]:
        """Fill `out` with the entries from number `start` on, and return it."""
        unfilled = out.view(np.uint8).data
        offset = start * out.itemsize
        descriptor = os.open(self.path, os.O_RDONLY)
        try:
            while unfilled:
                size = os.preadv(descriptor, [unfilled[:_TRANSFER_BYTES]], offset)
                if not size:
                    raise EOFError(f"the scratch file {self.path} was cut short")
                unfilled = unfilled[size:]
                offset += size
        finally:
            os.close(descriptor)
        self.ledger.count(read=out.nbytes)
        return out

    def is_intact(self) -> bool:
        """Read the whole file, and tell whether it is what this run wrote under this name."""
        checksum = _Checksum(self.run, self.path)
        try:
            size = self._content_bytes()
            with self.path.open("rb") as stream:
                for span in spans(size, _TRANSFER_BYTES):
                    checksum.add(np.frombuffer(stream.read(span.stop - span.start), np.uint8))
                trailer = stream.read()
        except OSError:
            return False
        self.ledger.count(read=size + len(trailer))
        return trailer == checksum.trailer()

    def _content_bytes(self) -> int:
        return max(self.path.stat().st_size - _CHECKSUM_BYTES, 0)


Bytes = ScratchArray[np.uint8]


@dataclass(frozen=True)
class ScratchTexts:
    """A place for strings: string i is characters[offsets[i]:offsets[i + 1]]."""

    offsets: ScratchArray[np.int64]
    characters: Bytes

    def save(self, texts: Texts) -> None:
        """The strings must be packed, each starting where the one before ends."""
        self.characters.save(texts.data)
        self.offsets.save(np.zeros(1, np.int64), texts.ends)

    def load(self) -> Texts:
        return Texts.packed(self.characters.load(), self.offsets.load())

    def at(self, index: int) -> bytes:
        """One string, for which nothing else is read."""
        start, stop = self.offsets.read(index, index + 2).tolist()
        return self.characters.read(start, stop).tobytes()
