import numpy as np
from numpy.typing import NDArray

def add_cliques(blocks: NDArray[np.uint8], cells: NDArray[np.uint64], value_bits: int) -> None: ...
