import numpy as np
from numpy.typing import NDArray

WORD_BYTES: int
RUN_HEADER_WORDS: int
MOST_WORDS_AN_EDGE: int

class Rows:
    size: int
    end: int
    def __init__(self, most_words: int) -> None: ...
    def clear(self) -> None: ...
    def release(self) -> None: ...
    def append(self, other: Rows) -> None: ...
    def decode(
        self,
        offsets: NDArray[np.uint64],
        first_vertex: int,
        gaps: NDArray[np.uint32],
        first_edge: int,
    ) -> None: ...
    def write_pairs(self, ends: NDArray[np.uint32]) -> int: ...
