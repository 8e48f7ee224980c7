import numpy as np
from numpy.typing import NDArray

_Words = NDArray[np.uint32]

def take_gaps(
    keys: NDArray[np.uint64], previous: int, gaps: _Words, higher: _Words, lower: _Words
) -> None: ...
