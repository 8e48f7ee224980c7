import numpy as np
from numpy.typing import NDArray

def add_edges(links: NDArray[np.uint32], edges: NDArray[np.uint32]) -> bool: ...
