"""What reading a Parquet column takes: pyarrow holds a page, the dictionary and a batch."""

import os
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from extsearch.base.budget import MIB
from extsearch_converters.blocks import BLOCK_IDS, spans
from extsearch_converters.formats.parquet_pages import (
    DELTA_BYTE_ARRAY,
    INDEXED,
    PLAIN,
    Page,
    pages_of,
)
from extsearch_converters.limits import MAX_ID_BYTES

_SMALL_CHUNK = 2**18  # not worth looking into
_USUAL_PAGE = 2 * MIB
_ENTRY_BYTES = 20  # pyarrow's pointer, length and offset for each text in a dictionary
_BATCH_BYTES = MIB
_BATCH_ROWS = BLOCK_IDS // 2
_UNSTATED_WIDTH = 4096  # writers leave longer values out of their statistics


@dataclass(frozen=True)
class Column:
    """One leaf of the schema, in some of the row groups."""

    file: int  # a descriptor
    metadata: Any
    leaf: int
    groups: Sequence[int]

    def _chunks(self) -> Iterator[Any]:
        return (self.metadata.row_group(group).column(self.leaf) for group in self.groups)

    def memory(self) -> int:
        """Without the batch."""
        return max(map(self._memory, self._chunks()), default=0)

    def _memory(self, chunk: Any) -> int:
        if chunk.total_uncompressed_size <= _SMALL_CHUNK:
            return 8 * _SMALL_CHUNK
        packed = size = dictionary = 0
        for page in pages_of(self.file, chunk):
            packed, size = max(packed, page.packed), max(size, page.size)
            if page.is_dictionary:
                dictionary = page.size + _ENTRY_BYTES * page.values * _is_text(chunk)
            elif page.encoding not in (PLAIN, *INDEXED) and _is_text(chunk):
                size = max(size, page.size + 8 * page.values)  # their lengths are decoded at once
        # Without compression, a page is held only until the next has been read.
        alone = chunk.compression == "UNCOMPRESSED" and chunk.total_compressed_size < size + MIB
        return size + (MIB if alone else packed) + dictionary

    def most_ids(self) -> tuple[int, int]:
        """Upper bounds on its distinct values, and on their bytes if they are text."""
        count = characters = 0
        dictionaries, limits = set[tuple[int, int]](), list[Any]()
        for chunk in self._chunks():
            stated = chunk.statistics if chunk.is_stats_set else None
            known = stated and stated.has_min_max and not _is_text(chunk)
            limits += (stated.min_raw, stated.max_raw) if stated and known else [None]
            for page in pages_of(self.file, chunk):
                if page.is_dictionary:  # a Categorical repeats its own in every row group
                    if (mark := (page.size, self._checksum(page))) in dictionaries:
                        continue
                    dictionaries.add(mark)
                elif page.encoding in INDEXED:
                    continue
                count += page.values
                if _is_text(chunk):
                    characters += page.size + page.values * _shared_prefix(chunk, page)
        if limits and all(type(limit) is int for limit in limits) and min(limits) >= 0:
            count = min(count, max(limits) - min(limits) + 1)
        return count, characters

    def _checksum(self, page: Page) -> int:
        checksum = 0
        for span in spans(page.packed, MIB):
            data = os.pread(self.file, span.stop - span.start, page.start + span.start)
            checksum = zlib.crc32(data, checksum)
        return checksum

    def width(self) -> int:
        """The bytes to allow for each row of a batch. Call it once `memory` is reserved."""
        return max(map(self._width, self._chunks()), default=0)

    def _width(self, chunk: Any) -> int:
        if chunk.physical_type == "FIXED_LEN_BYTE_ARRAY":
            return int(self.metadata.schema.column(self.leaf).length)
        if not _is_text(chunk) or chunk.total_uncompressed_size * chunk.num_values < _BATCH_BYTES:
            return 8
        widest = 8
        for page in pages_of(self.file, chunk):
            if page.is_dictionary or page.encoding not in INDEXED:
                mean = page.size // max(page.values, 1) + _shared_prefix(chunk, page)
                # One long id may fill a batch, from a dictionary or from a run in a large page.
                uneven = page.is_dictionary or (page.size > _USUAL_PAGE and page.encoding == PLAIN)
                widest = max(widest, mean, self._longest(chunk, page) if uneven else 0)
        return widest

    def _longest(self, chunk: Any, page: Page) -> int:
        """Each text follows its length in four bytes, of which the last is zero."""
        import pyarrow

        data = os.pread(self.file, page.packed, page.start)
        if chunk.compression != "UNCOMPRESSED":
            codec = chunk.compression.lower().replace("lz4", "lz4_raw").replace("_raw_raw", "_raw")
            try:
                data = pyarrow.decompress(data, page.size, codec)
            except (pyarrow.ArrowException, OSError, ValueError):
                return 0  # a framing that only the reader knows, or damage that it will report
        content, longest = np.frombuffer(data, np.uint8), 0
        for span in spans(len(content), MIB // 4):
            part = content[span.start : span.stop + MAX_ID_BYTES]
            gaps = np.diff(np.flatnonzero(part == 0), prepend=0, append=len(part))
            longest = max(longest, int(gaps.max()))
        return longest


def batch_rows(columns: Sequence[Column], fixed_width: int = 0) -> int:
    width = fixed_width + sum(column.width() for column in columns)
    return max(min(_BATCH_BYTES // max(width, 1), _BATCH_ROWS), 1)


def _is_text(chunk: Any) -> bool:
    return bool(chunk.physical_type == "BYTE_ARRAY")


def _shared_prefix(chunk: Any, page: Page) -> int:
    """About what each value takes from the one before it."""
    if page.encoding != DELTA_BYTE_ARRAY:
        return 0
    if chunk.is_stats_set and chunk.statistics.has_min_max:
        return max(len(chunk.statistics.min_raw), len(chunk.statistics.max_raw))
    return _UNSTATED_WIDTH
