"""A zip's member in LZMA, bzip2 or zstd. `zipfile` expands all that it reads of those at once."""

import copy
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable
from typing import IO, Any

from extsearch_converters.sources.frames import Frames, Readable

CODECS = {zipfile.ZIP_BZIP2: "bzip2", zipfile.ZIP_LZMA: "LZMA", 93: "zstd"}


class _Lzma:
    def __init__(self, file: IO[bytes], size: int, reserve: Callable[[int], None]) -> None:
        head = file.read(9)  # a version, the length of the properties, and those
        if len(head) < 9 or head[2:4] != b"\5\0":
            raise lzma.LZMAError("a bad LZMA header")
        window = max(min(int.from_bytes(head[5:], "little"), size), 4096)
        reserve(window)
        rest, lc = divmod(head[4], 9)
        options = {"dict_size": window, "lc": lc, "lp": rest % 5, "pb": rest // 5}
        filters = [{"id": lzma.FILTER_LZMA1, **options}]
        self._file, self._lzma = file, lzma.LZMADecompressor(lzma.FORMAT_RAW, filters=filters)

    def read(self, size: int) -> bytes:
        data = b""
        while not (data or self._lzma.eof):
            more = self._file.read(2**16) if (hungry := self._lzma.needs_input) else b""
            data = self._lzma.decompress(more, size)
            if hungry and not (more or data):
                break
        return data


class ZipMember(io.RawIOBase):
    def __init__(
        self, archive: zipfile.ZipFile, member: zipfile.ZipInfo, reserve: Callable[[int], None]
    ) -> None:
        self._archive, self._member, self._reserve = archive, member, reserve
        self.seek(0)

    def seekable(self) -> bool:
        return True

    def seek(self, position: int, whence: int = 0) -> int:
        assert position == whence == 0
        stored = copy.copy(self._member)
        stored.compress_type, stored.file_size = zipfile.ZIP_STORED, stored.compress_size
        del stored.CRC  # which is of the content
        self._packed = self._archive.open(stored)
        self._content: Readable | None = None
        self._left, self._checksum = self._member.file_size, 0
        return 0

    def readinto(self, out: Any) -> int:
        codec, size = CODECS[self._member.compress_type], min(len(out), self._left)
        if not size:
            return 0
        if self._content is None:
            self._content = (
                _Lzma(self._packed, self._left, self._reserve)
                if codec == "LZMA"
                else Frames(self._packed, codec, self._reserve)
            )
        if not (data := self._content.read(size)):
            raise EOFError
        out[: len(data)] = data
        self._left -= len(data)
        self._checksum = zlib.crc32(data, self._checksum)
        if not self._left:
            self._content = None  # frees the window
            if self._checksum != self._member.CRC:
                raise zipfile.BadZipFile("a bad checksum")
        return len(data)
