import numpy as np
from numpy.typing import NDArray

_Words = NDArray[np.uint32]
_Fixed = NDArray[np.int64]
_Floats = NDArray[np.float64]

def curvature(degrees: _Words, direction: _Fixed, sums: _Fixed) -> float: ...
def advance(
    degrees: _Words, direction: _Fixed, sums: _Fixed, step: float, x: _Floats, residual: _Floats
) -> float: ...
def measure(degrees: _Words, residual: _Floats, per_edge: float) -> tuple[float, float, float]: ...
def turn(
    degrees: _Words, residual: _Floats, carry: float, bound: float, bits: int, direction: _Fixed
) -> tuple[float, float]: ...
