"""Says when the graph that was read looks wrong."""

import numpy as np
from numpy.typing import NDArray

from extsearch.base.progress import Progress
from extsearch_converters.reading import Reading
from extsearch_converters.stages.vertices import VertexSet


class Audit:
    def __init__(self, vertices: VertexSet, reading: Reading) -> None:
        self._vertices, self._reading = vertices, reading

    def see(self, ends: NDArray[np.uint32]) -> None:
        """Each block of numbered edges, as read, from one thread at a time."""

    def finish(self) -> None:
        """Every edge has been read, and the vertices' mentions are complete."""


def audit_repeats(rows: int, edges: int, progress: Progress) -> None:
    """Of `rows` that were not self-loops, `edges` were distinct."""
