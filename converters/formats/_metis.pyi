import numpy as np
from numpy.typing import NDArray

class Scanner:
    vertex: int
    lines: int
    def __init__(self, vertices: int, leading: int, stride: int) -> None: ...
    def scan(
        self, data: bytes, ends: NDArray[np.uint32], weights: NDArray[np.int64] | None = None
    ) -> int: ...
