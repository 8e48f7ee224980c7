"""A file's bytes, decompressed by what its first bytes say. Damage and truncation are errors."""

import bz2
import contextlib
import gzip
import io
import lzma
import re
import shutil
import sys
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from typing import IO, Any, Protocol, cast

from extsearch.base.budget import MIB
from extsearch.base.errors import InputError
from extsearch_converters.reading import Reading

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

_CODECS = {
    "gzip": re.compile(rb"\x1f\x8b"),
    "bzip2": re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)"),
    "xz": re.compile(rb"\xfd7zXZ\0"),
    "zstd": re.compile(rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18"),
}
_MOST_LAYERS = 3
_DAMAGE = (zlib.error, lzma.LZMAError, zstd.ZstdError, zipfile.BadZipFile, tarfile.TarError)


class _Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


class _Peekable:
    def __init__(self, file: _Readable) -> None:
        self._file, self._ahead = file, b""

    def peek(self, size: int) -> bytes:
        while len(self._ahead) < size and (more := self._file.read(size - len(self._ahead))):
            self._ahead += more
        return self._ahead[:size]

    def read(self, size: int) -> bytes:
        """Short only at the end."""
        data = self.peek(size)
        self._ahead = self._ahead[size:]
        return data

    def read_into(self, out: memoryview) -> int:
        if isinstance(self._file, io.BufferedReader) and not self._ahead:
            return self._file.readinto(out)
        data = self.read(len(out))
        out[: len(data)] = data
        return len(data)


class _Frames:
    """Concatenated frames. `bz2.open` and `lzma.open` take a damaged later one for the end."""

    def __init__(self, file: _Readable, decompressor: Callable[[], Any]) -> None:
        self._file, self._decompressor = file, decompressor
        self._frame = decompressor()

    def read(self, size: int) -> bytes:
        data = b""
        while not data:
            if self._frame.eof:
                more = self._frame.unused_data.lstrip(b"\0")
                while not more:
                    if not (more := self._file.read(2**16)):
                        return b""
                    more = more.lstrip(b"\0")
                self._frame = self._decompressor()
            elif not self._frame.needs_input:
                more = b""
            elif not (more := self._file.read(2**16)):
                raise EOFError
            data = self._frame.decompress(more, size)
        return data


def _window(codec: str, head: bytes) -> int:
    """The history that the decompressor will hold, from the first frame's header."""
    if codec == "xz" and (found := re.search(rb"\x21\x01([\0-\x28])", head[14:])):
        return (2 | found[1][0] & 1) << (found[1][0] // 2 + 11)
    if codec == "zstd" and len(head) > 13 and head[0] == 0x28:
        if head[4] & 0x20:  # one segment, as long as the content
            start = 5 + (0, 1, 2, 4)[head[4] & 3]
            return int.from_bytes(head[start : start + (1 << (head[4] >> 6))], "little")
        return (8 + (head[5] & 7)) << (7 + (head[5] >> 3))
    return {"gzip": 0, "bzip2": 4 * MIB}.get(codec, 8 * MIB)


class Stream:
    def __init__(self, name: str, raw: IO[bytes], reading: Reading) -> None:
        self.name, self._raw, self._reading = name, raw, reading
        self._start()

    def _start(self) -> None:
        self._file, self._position = _Peekable(self._raw), 0
        self.codecs: list[str] = []
        while True:
            head = self.peek(64)
            codec = next((name for name, magic in _CODECS.items() if magic.match(head)), None)
            if codec is None:
                return
            if len(self.codecs) == _MOST_LAYERS:
                raise InputError(
                    f"{self.name} has more layers of compression than the limit of "
                    f"{_MOST_LAYERS}; decompress it first"
                )
            window = _window(codec, head)
            self._reading.reserve(window, f"the {codec} window of {self.name}")
            self.codecs.append(codec)
            self._file = _Peekable(self._decompressed(codec, max(window, 8 * MIB)))

    def _decompressed(self, codec: str, window: int) -> _Readable:
        if codec == "gzip":
            return gzip.GzipFile(fileobj=cast(IO[bytes], self._file), mode="rb")
        largest = {int(zstd.DecompressionParameter.window_log_max): min(window.bit_length(), 31)}
        decompressors: dict[str, Callable[[], Any]] = {
            "bzip2": bz2.BZ2Decompressor,
            "xz": lambda: lzma.LZMADecompressor(memlimit=window + 2 * MIB),
            "zstd": lambda: zstd.ZstdDecompressor(options=largest),
        }
        return _Frames(self._file, decompressors[codec])

    def peek(self, size: int) -> bytes:
        with self._reading_file():
            return self._file.peek(size)

    @contextlib.contextmanager
    def _reading_file(self) -> Iterator[None]:
        try:
            yield
        except EOFError:
            raise InputError(f"{self.name} is truncated; download or copy it again") from None
        except (OSError, *_DAMAGE) as error:
            complaint = f"{self.name} is damaged or truncated ({error}); download or copy it again"
            raise InputError(complaint) from None

    def read(self, size: int) -> bytes:
        data = self._file.read(len(self.peek(size)))
        self._position += len(data)
        return data

    def read_into(self, out: memoryview) -> int:
        """Short only at the end."""
        with self._reading_file():
            size = self._file.read_into(out)
        self._position += size
        return size

    def seekable(self) -> bool:
        return self._raw.seekable()

    def tell(self) -> int:
        return self._position

    def seek(self, position: int) -> int:
        """Going back decompresses from the start again: fit for a tar's few long runs."""
        if position < self._position:
            self._raw.seek(0)
            self._start()
        while self._position < position and self.read(min(MIB, position - self._position)):
            pass
        return self._position

    def random_access(self) -> IO[bytes]:
        """The whole content as a real file: the input itself, or else a scratch copy."""
        if self.seekable() and not self.codecs and type(self._raw) is io.BufferedReader:
            self._raw.seek(0)
            return self._raw
        copy = tempfile.TemporaryFile(dir=self._reading.resources.tmp)  # noqa: SIM115
        shutil.copyfileobj(cast(IO[bytes], self), copy, MIB)
        copy.seek(0)
        self._file = _Peekable(io.BytesIO())  # frees the windows
        return copy
