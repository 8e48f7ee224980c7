"""Concatenated frames of bzip2, xz or zstd, each with the window that its own header asks for."""

import bz2
import lzma
import sys
from collections.abc import Callable
from typing import Any, Protocol

from extsearch.base.budget import MIB

if sys.version_info >= (3, 14):
    from compression import zstd as zstd
else:
    from backports import zstd as zstd

USUAL_WINDOW = 8 * MIB
_HEADER_BYTES = 1024 + 12  # xz's, with its first block's
_LZMA2 = 0x21


class Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


class Frames:
    """`bz2.open` and `lzma.open` take a damaged later frame for the end, and have no budget."""

    def __init__(self, file: Readable, codec: str, reserve: Callable[[int], None]) -> None:
        self._file, self._codec, self._reserve = file, codec, reserve
        self._frame: Any = None

    def read(self, size: int) -> bytes:
        data = b""
        while not data:
            if self._frame is None or self._frame.eof:
                more = self._next_frame(self._frame.unused_data if self._frame else b"")
                if not more:
                    return b""
                self._frame = None  # its window is freed before the next is judged
                self._frame = self._decompressor(more)
            elif not self._frame.needs_input:
                more = b""
            elif not (more := self._file.read(2**16)):
                raise EOFError
            data = self._frame.decompress(more, size)
        return data

    def _next_frame(self, start: bytes) -> bytes:
        """At least its header, after any padding."""
        start = start.lstrip(b"\0")
        while len(start) < _HEADER_BYTES and (more := self._file.read(2**16)):
            start = (start + more).lstrip(b"\0")
        return start

    def _decompressor(self, head: bytes) -> Any:
        if self._codec == "bzip2":
            self._reserve(4 * MIB)
            return bz2.BZ2Decompressor()
        window = _xz_window(head) if self._codec == "xz" else _zstd_window(head)
        self._reserve(window)
        window = max(window, USUAL_WINDOW)
        if self._codec == "xz":
            return lzma.LZMADecompressor(lzma.FORMAT_XZ, memlimit=window + 2 * MIB)
        largest = min(window.bit_length(), 31)
        return zstd.ZstdDecompressor(
            options={int(zstd.DecompressionParameter.window_log_max): largest}
        )


def _zstd_window(head: bytes) -> int:
    if len(head) < 6 or not head.startswith(b"\x28\xb5\x2f\xfd"):
        return 0  # a skippable frame, or damage
    if head[4] & 0x20:  # one segment, as long as the content
        start = 5 + (0, 1, 2, 4)[head[4] & 3]
        return int.from_bytes(head[start : start + (1 << (head[4] >> 6))], "little")
    return (8 + (head[5] & 7)) << (7 + (head[5] >> 3))


def _xz_window(head: bytes) -> int:
    """Of the first block, whose header has some sizes and then its filters."""
    if len(head) < 14 or not head.startswith(b"\xfd7zXZ\0") or not head[12]:
        return 0
    fields = iter(head[14 : 12 + 4 * head[12]])

    def number() -> int:
        value = 0
        for place, byte in enumerate(fields):
            value |= (byte & 127) << 7 * place
            if byte < 128:
                break
        return value

    for _ in range((head[13] >> 6).bit_count()):
        number()
    for _ in range((head[13] & 3) + 1):
        kind, properties = number(), [next(fields, 0) for _ in range(min(number(), 16))]
        if kind == _LZMA2 and properties and properties[0] <= 40:
            return (2 | properties[0] & 1) << (properties[0] // 2 + 11)
    return 0
