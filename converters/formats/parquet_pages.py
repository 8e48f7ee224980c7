"""The sizes of a Parquet column's pages, which pyarrow holds whole, and doesn't tell.

Each page starts with a PageHeader of parquet.thrift, in Thrift's compact protocol.
"""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

PLAIN, DELTA_BYTE_ARRAY = 0, 7
INDEXED = (2, 8)  # the values are positions in the dictionary
_DICTIONARY_PAGE = 2
_DETAILS = {0: (5, 2), 2: (7, 2), 3: (8, 4)}  # by page type: their field, and the encoding's in it
_TRUE, _FALSE, _INTEGERS, _BINARY, _STRUCT = 1, 2, (4, 5, 6), 8, 12
_DEEPEST = 4


@dataclass(frozen=True)
class Page:
    start: int  # after its header
    packed: int  # bytes in the file
    size: int  # bytes once decompressed
    values: int
    encoding: int
    is_dictionary: bool


def pages_of(file: int, chunk: Any) -> Iterator[Page]:
    """Of a pyarrow ColumnChunkMetaData. Damage is an OSError."""
    at = chunk.data_page_offset
    if chunk.has_dictionary_page and 0 < chunk.dictionary_page_offset < at:
        at = chunk.dictionary_page_offset
    end, values = at + chunk.total_compressed_size, 0
    while at < end and values < chunk.num_values:
        thrift = _Thrift(file, at)
        header = thrift.struct()
        kind, size, packed = (_count(header, field) for field in (1, 2, 3))
        at = thrift.at + packed
        if kind in _DETAILS:
            field, encoding = _DETAILS[kind]
            count, encoding = _count(header.get(field), 1), _count(header.get(field), encoding)
            yield Page(at - packed, packed, size, count, encoding, kind == _DICTIONARY_PAGE)
            values += count * (kind != _DICTIONARY_PAGE)


def _count(struct: Any, field: int) -> int:
    value = struct.get(field) if isinstance(struct, dict) else None
    if not isinstance(value, int) or not 0 <= value < 2**31:
        raise OSError("a page header is invalid")
    return value


class _Thrift:
    """Reads by position, since threads share the file."""

    def __init__(self, file: int, at: int) -> None:
        self._file, self.at = file, at
        self._start, self._data = at, b""

    def struct(self, depth: int = 0) -> dict[int, Any]:
        fields, field = dict[int, Any](), 0
        while byte := self._byte():
            step, kind = divmod(byte, 16)
            field = field + step if step else self._signed()
            if kind in _INTEGERS:
                fields[field] = self._signed()
            elif kind == _STRUCT and depth < _DEEPEST:
                fields[field] = self.struct(depth + 1)
            elif kind == _BINARY:
                size = self._unsigned() % 2**31
                self.at += size
            elif kind not in (_TRUE, _FALSE):
                raise OSError("a page header is invalid")
        return fields

    def _byte(self) -> int:
        if self.at >= self._start + len(self._data):
            self._start, self._data = self.at, os.pread(self._file, 256, self.at)
            if not self._data:
                raise OSError("a page header is cut short")
        self.at += 1
        return self._data[self.at - 1 - self._start]

    def _unsigned(self) -> int:
        value = 0
        for shift in range(0, 70, 7):
            value |= ((byte := self._byte()) & 127) << shift
            if byte < 128:
                return value
        raise OSError("a page header is invalid")

    def _signed(self) -> int:
        value = self._unsigned()
        return (value >> 1) ^ -(value & 1)
