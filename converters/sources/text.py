"""Text in any encoding, as UTF-8.

Undecodable bytes become NULs. Parsers refuse those in the fields they use, so the error has a
line number, and a stray byte in a comment does no harm.
"""

import codecs
import re
from collections.abc import Callable, Iterator

from extsearch.base.budget import MIB
from extsearch.base.errors import InputError, at_line
from extsearch_converters.limits import MAX_LINE_BYTES
from extsearch_converters.reading import Reading
from extsearch_converters.sources.stream import Stream

BLOCK_BYTES = 2**19
LONG_LINE = f"longer than the limit of {MAX_LINE_BYTES:,} bytes; expected one record on each line"
UNDECODABLE = "holds bytes that are not text in this encoding; name the right one with --encoding"

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LINE_END = re.compile(rb"\r\n?|\n")
_MULTIBYTE = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xf4][\x80-\xbf]{2}")
_CUT_CHARACTER = re.compile(rb"[\xc2-\xf4][\x80-\xbf]{0,2}\Z")
_AS_NUL = "extsearch-nul"
codecs.register_error(_AS_NUL, lambda error: ("\0", getattr(error, "end", 0)))


def _marked_encoding(head: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS if head.startswith(mark)), None)


def _evident_encoding(head: bytes) -> str | None:
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 and min(even, odd) <= max(even, odd) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    if declared := re.match(rb"<\?xml[^>]*encoding=[\"']([\w-]+)", head):
        try:
            encoding = declared[1].decode()
            return encoding if "<?xml".encode(encoding) == b"<?xml" else None
        except (LookupError, ValueError):
            return None
    return None


class Text:
    def __init__(self, stream: Stream, reading: Reading) -> None:
        self.name, self._stream, self._reading = stream.name, stream, reading
        self._block_bytes = BLOCK_BYTES * (2 if reading.resources.budget.room > 128 * MIB else 1)
        self.line = 1  # the number of the next line
        self._buffer, self._at, self._undecoded = b"", 0, b""
        head = stream.peek(1024)
        encoding = _marked_encoding(head) or reading.options.encoding or _evident_encoding(head)
        self._guessing = encoding is None
        self._decoder: codecs.IncrementalDecoder | None = None
        self.encoding: str | None = None
        if encoding:
            self._decode_as(encoding)

    def _decode_as(self, encoding: str) -> None:
        self.encoding = encoding
        self._decoder = codecs.getincrementaldecoder(encoding)(_AS_NUL)

    def _decode(self, data: bytes, final: bool) -> bytes:
        if self._guessing:
            data, self._undecoded = self._undecoded + data, b""
            if data.isascii():
                return data
            if not final and (cut := _CUT_CHARACTER.search(data, max(len(data) - 3, 0))):
                data, self._undecoded = data[: cut.start()], cut[0]
            if self.encoding == "cp1252":
                data = _MULTIBYTE.sub(b"\0", data)  # two encodings in one file
            elif self.encoding is None and not data.isascii():
                self._decode_as("utf-8" if _MULTIBYTE.search(data) else "cp1252")
                if self.encoding == "cp1252":
                    note = "is not UTF-8, so it was read as Windows-1252; --encoding names another"
                    self._reading.note(f"{self.name} {note}", guess=True)
        if self._decoder is None or (self.encoding == "utf-8-sig" and self._plain(data)):
            return data
        try:
            return self._decoder.decode(data, final).encode(errors="replace")
        except UnicodeError:
            raise InputError(f"{self.name} {UNDECODABLE}") from None

    def _plain(self, data: bytes) -> bool:
        return data.isascii() and self._decoder is not None and self._decoder.getstate() == (b"", 0)

    def _more(self) -> bytes:
        while data := self._stream.read(self._block_bytes):
            if decoded := self._decode(data, final=False):
                return decoded
        return self._decode(b"", final=True)

    def _fill(self) -> bool:
        more = self._more()
        self._buffer, self._at = self._buffer[self._at :] + more, 0
        return bool(more)

    def peek(self, size: int) -> bytes:
        while len(self._buffer) - self._at < size and self._fill():
            pass
        return self._buffer[self._at : self._at + size]

    def read(self) -> bytes:
        """Some more, cut anywhere; empty at the end. `line` is the caller's to keep from here."""
        data, self._buffer, self._at = self._buffer[self._at :], b"", 0
        return data or self._more()

    def peek_line(self) -> bytes:
        """The next line with its ending; empty at the end."""
        while True:
            found = _LINE_END.search(self._buffer, self._at)
            end = found.end() if found else len(self._buffer)
            if (found.start() if found else end) - self._at > MAX_LINE_BYTES:
                raise self.error(LONG_LINE)
            if end < len(self._buffer) or not self._fill():
                return self._buffer[self._at : end if end < len(self._buffer) else None]

    def read_line(self) -> bytes:
        line = self.peek_line()
        self._at += len(line)
        self.line += bool(line)
        return line

    def skip_comments(self, markers: bytes) -> list[tuple[int, str]]:
        """Pass blank and comment lines. Returns the first comments and the last, by line number."""
        comments: list[tuple[int, str]] = []
        while (line := self.peek_line()) and (not line.strip() or line[0] in markers):
            if line.strip():
                comments[100:] = [(self.line, line[:4096].decode(errors="ignore").strip())]
            self.read_line()
        return comments

    def records(self, whole: Callable[[bytearray], int]) -> Iterator[bytearray]:
        """The rest, in blocks that end with a line. whole(data) says where its last record ends.

        A record over the limit is passed on cut short, for the parser to refuse with its line.
        """
        rest = b""
        while data := self.read():
            block = bytearray(rest)
            block += data
            cut = whole(block)
            if cut == 0 and len(block) > MAX_LINE_BYTES + 1:  # the last byte may be its ending
                yield block + b"\n"
                return
            rest = bytes(block[cut:])
            del block[cut:]
            if block:
                yield block
        if rest:
            yield bytearray(rest if rest.endswith((b"\r", b"\n")) else rest + b"\n")

    def error(self, complaint: str, line: int | None = None) -> InputError:
        return at_line(self.name, self.line if line is None else line, complaint)
