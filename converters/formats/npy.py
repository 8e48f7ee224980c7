"""NumPy's .npy, read a slice at a time. A memory map would count against the budget."""

import math
import os
import tokenize
import warnings
from collections.abc import Iterator
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from extsearch.base.errors import InputError, quoted
from extsearch_converters.blocks import Block
from extsearch_converters.formats.arrays import dense_blocks
from extsearch_converters.reading import Reading
from extsearch_converters.sources.inputs import Input

_WIDEST_ITEM = 512


def read(source: Input, reading: Reading) -> Iterator[Block]:
    array = StoredArray(source.name, source.stream.random_access())
    source.details.append(f"of shape {array.shape}")
    return dense_blocks(array, source.name, reading)


class StoredArray:
    def __init__(self, name: str, file: IO[bytes]) -> None:
        self._file, format = file, np.lib.format
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                first = format.read_magic(file) == (1, 0)
                header = format.read_array_header_1_0 if first else format.read_array_header_2_0
                self.shape, self._by_column, self.dtype = header(file)
        except (ValueError, TypeError, SyntaxError, RecursionError, tokenize.TokenError) as error:
            complaint = f"is damaged, or no NumPy file ({quoted(error)}); save it again"
            raise InputError(f"{name} {complaint}") from None
        if self.dtype.kind not in "biufSU" or not 0 < self.dtype.itemsize <= _WIDEST_ITEM:
            raise InputError(
                f"{name} holds {quoted(self.dtype)}, not numbers or short strings; save an array "
                "of those, or pass this one to extsearch.convert in Python"
            )
        self._start, self.size = file.tell(), math.prod(self.shape)
        end = self._start + self.size * self.dtype.itemsize
        if min(self.shape, default=0) < 0 or file.seek(0, os.SEEK_END) != end:
            raise InputError(f"{name} is truncated, or holds more than one array; save it again")

    def flat(self, start: int, stop: int) -> NDArray[Any]:
        size = self.dtype.itemsize
        self._file.seek(self._start + start * size)
        values = np.frombuffer(self._file.read((stop - start) * size), self.dtype)
        if self.dtype.kind == "U":  # NumPy trusts its own code points
            points = values.view(self.dtype.byteorder + "u4")
            values = (
                np.where(points > 0x10FFFF, 0xD800, points).astype(points.dtype).view(self.dtype)
            )
        return values

    def __getitem__(self, where: slice | tuple[slice, slice]) -> NDArray[Any]:
        if isinstance(where, slice):
            return self.flat(*where.indices(self.size)[:2])
        step = -1 if self._by_column else 1
        (height, width), (rows, columns) = self.shape[::step], where[::step]
        lines, (left, right, _) = range(height)[rows], columns.indices(width)
        if right - left == width:
            values = self.flat(lines.start * width, lines.stop * width)
        else:
            values = np.concatenate(
                [self.flat(at * width + left, at * width + right) for at in lines]
                or [self.flat(0, 0)]
            )
        block = values.reshape(len(lines), right - left)
        return block.T if self._by_column else block
