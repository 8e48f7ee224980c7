"""Finds values in an ascending array, by binary search."""

import numpy as np
from numpy.typing import NDArray

ABSENT = -1


def places_in(ascending: NDArray[np.uint32], wanted: NDArray[np.uint32]) -> NDArray[np.intp]:
    """The index of each wanted value, or ABSENT. `ascending` must not be empty."""
    places = ascending.searchsorted(wanted)
    return np.where(ascending.take(places, mode="clip") == wanted, places, ABSENT)
