from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

_Bytes = NDArray[np.uint8]
_Int64s = NDArray[np.int64]

class Spelling(IntEnum):
    NOT_A_NUMBER = 0
    WHOLE = 1
    POINT = 2
    COMMA = 3
    POINT_OR_THOUSANDS = 4
    COMMA_OR_THOUSANDS = 5

def parse_integers(
    data: _Bytes, starts: _Int64s, ends: _Int64s, floats_too: bool, values: _Int64s, valid: _Bytes
) -> None: ...
def parse_decimals(
    data: _Bytes, starts: _Int64s, ends: _Int64s, values: NDArray[np.float64], spellings: _Bytes
) -> None: ...
def spell_integers(values: _Int64s, data: _Bytes, offsets: _Int64s) -> None: ...
def join(data: _Bytes, starts: _Int64s, ends: _Int64s, out: _Bytes) -> None: ...
def argsort(data: _Bytes, starts: _Int64s, ends: _Int64s, order: NDArray[np.uint32]) -> None: ...
def hash_folded(
    data: _Bytes, starts: _Int64s, ends: _Int64s, hashes: NDArray[np.uint64]
) -> None: ...
