import numpy as np
from numpy.typing import NDArray

_Degrees = NDArray[np.uint32]
_Cells = NDArray[np.uint64]
_Floats = NDArray[np.float64]

def measure_residual(
    degrees: _Degrees, r: _Floats, allowance: float, scale: float
) -> tuple[int, float, float, float]: ...
def update_direction(
    degrees: _Degrees,
    r: _Floats,
    cells: _Cells,
    value_bits: int,
    beta: float,
    p_scale: float,
    dot_scale: float,
) -> tuple[int, float]: ...
def curvature(degrees: _Degrees, cells: _Cells, value_bits: int) -> tuple[int, int]: ...
def advance(
    degrees: _Degrees,
    cells: _Cells,
    value_bits: int,
    x: _Floats,
    r: _Floats,
    damping: float,
    alpha: float,
) -> tuple[float, float]: ...
