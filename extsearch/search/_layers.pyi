from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from extsearch.search._adjacency import Adjacency

_Words = NDArray[np.uint32]

def levels(graph: Adjacency, left: _Words, queue: _Words) -> Iterator[tuple[int, int, int]]: ...
