import numpy as np
from numpy.typing import NDArray

def settle(
    entries: NDArray[np.uint64], keys: NDArray[np.uint64], position_bits: int, dropped: int
) -> list[slice]: ...
