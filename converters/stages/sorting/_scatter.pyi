from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from extsearch_converters.stages.sorting.partitions import Partition

_Allocate = Callable[[int], NDArray[np.uint8]]

def pack_pairs(
    ends: NDArray[np.uint32],
    pair_bytes: int,
    out: NDArray[np.uint8],
    weights: NDArray[np.float64] | None = None,
) -> int: ...
def unpack_pairs(
    pairs: NDArray[np.uint8],
    pair_bytes: int,
    ends: NDArray[np.uint32],
    weights: NDArray[np.float64] | None = None,
) -> None: ...
def cut_partitions(loads: NDArray[np.uint32], capacity: int, most_rows: int) -> list[int]: ...

class Distributor:
    def __init__(
        self, partitions: Sequence[Partition], labels: NDArray[np.uint32], allocate: _Allocate
    ) -> None: ...
    def start(self, edges: int) -> None: ...
    def add_pairs(
        self, pairs: NDArray[np.uint8], pair_bytes: int, weighted: bool = False
    ) -> None: ...
    def add_tiles(self, tiles: NDArray[np.uint8]) -> None: ...
    def collect(self, allocate: _Allocate) -> tuple[NDArray[np.uint8], NDArray[np.int64]]: ...
