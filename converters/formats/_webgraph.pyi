import numpy as np
from numpy.typing import NDArray

class Decoder:
    node: int
    arcs: int
    held: int
    def __init__(
        self, nodes: int, window: int, shortest_interval: int, zeta_k: int, room: int
    ) -> None: ...
    def decode(self, data: bytes, bit: int, ends: NDArray[np.uint32]) -> tuple[int, int]: ...
