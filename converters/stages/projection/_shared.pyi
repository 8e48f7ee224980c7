import numpy as np
from numpy.typing import NDArray

from extsearch_converters.stages.sorting.rows import RowRun

def count_pairs(
    run: RowRun,
    is_used: NDArray[np.uint8],
    least: int,
    seen: NDArray[np.uint32],
    pairs: NDArray[np.int64],
) -> None: ...

class Slab:
    first: int
    vertices: int
    def __init__(self, run: RowRun, is_used: NDArray[np.uint8], least: int) -> None: ...
    def lists(self) -> tuple[NDArray[np.int64], NDArray[np.uint32]]: ...
    def join(
        self,
        run: RowRun,
        counts: NDArray[np.uint32],
        met: NDArray[np.uint32],
        ends: NDArray[np.uint32],
        shared: NDArray[np.float64] | None = None,
    ) -> int: ...
