import numpy as np
from numpy.typing import NDArray

from extsearch_converters.stages.sorting.rows import RowRun

class ListedEdges:
    def __init__(self, run: RowRun) -> None: ...
    def mark(self, ends: NDArray[np.uint32], is_listed: NDArray[np.uint8]) -> None: ...
