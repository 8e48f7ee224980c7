"""PageRank of an undirected graph, by preconditioned conjugate gradients.

With the degrees d on the diagonal of D, and the adjacency matrix A, it solves

    M x = 1,  where M = D - 0.85 A,

and 1 is a vector of ones. The scores are proportional to d * x. Vertices without an edge are left
out: every step skips them. On the rest M is symmetric positive definite, and the preconditioner is
D. The method is Hestenes and Stiefel's, in the notation of Barrett et al., "Templates for the
Solution of Linear Systems". Each iteration is one pass over the edges.

The direction p is rounded to the 16 to 31 bits that its cells have room for. That costs no
accuracy, as x and r both follow the rounded p. The step α is the best along that p, which is why it
takes p · r where the book has r · z. The two are equal without rounding.

When to stop: the residual is r = 1 - M x, so x is off by M⁻¹ r. M⁻¹ has no negative entry, M⁻¹ 1
is the exact x, and each entry of M⁻¹ d is 1 / 0.15. So once |r| ≤ ε (1 + 0.15 min(x) d) at every
vertex, each x is off by at most ε (x + min(x)), which is a relative error of at most 2 ε.
"""
# ruff: noqa: RUF002, RUF003  (the Greek letters are meant)

import itertools
import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from extsearch.base.allocation import allocate
from extsearch.base.progress import Progress
from extsearch.base.threads import Crew
from extsearch_converters.blocks import spans
from extsearch_converters.stages.influence import _pagerank
from extsearch_converters.stages.influence.adjacency import PlainMatrix
from extsearch_converters.stages.influence.precision import (
    DAMPING,
    TOLERANCE,
    allow_pass,
    fixed_point_scale,
    round_off,
)

Result = TypeVar("Result")

VERTEX_BYTES = 4 + 2 * 8  # the degrees, x and r; the matrix counts p and A p as its own
_AVERAGE = 1 / (1 - DAMPING)  # of the exact d * x over the vertices with an edge: add the equations
_SOLVER_ERROR = TOLERANCE / 2  # the other half is for tying scores to the average
_ALLOWED = _SOLVER_ERROR / 2  # the ε of the stopping rule


def pagerank(matrix: PlainMatrix, crew: Crew, progress: Progress) -> NDArray[np.float64]:
    """Return each vertex's score. They sum to 1, within the tolerance. There must be a vertex."""
    degrees = matrix.degrees
    scores = _conjugate_gradients(_Vectors(matrix, crew), progress)
    # A vertex without an edge gets only the even share that all get, which on this scale is 1.
    connected = np.count_nonzero(degrees)
    total = connected * _AVERAGE + len(degrees) - connected
    for span in spans(len(scores)):
        some = np.where(degrees[span], scores[span] * degrees[span], 1)
        # Every vertex of a regular component has exactly the average. So lone edges and cliques of
        # any size tie, though the solver rounds them differently.
        some[abs(some - _AVERAGE) <= _SOLVER_ERROR * _AVERAGE] = _AVERAGE
        scores[span] = some / total
        round_off(scores[span])  # by under 1e-12, so that rounding noise breaks no tie
    return scores


def _conjugate_gradients(vectors: "_Vectors", progress: Progress) -> NDArray[np.float64]:
    """Return x. r is its residual, and z is r / d."""
    progress.stage("computing PageRank", -math.log(_ALLOWED))
    previous_rho = math.inf  # so that the first direction is z
    for passes_made in itertools.count():
        residual = vectors.measure_residual()
        if residual.excess <= _ALLOWED:
            break
        progress.reach(max(0, -math.log(residual.excess)))
        allow_pass(passes_made)  # raises at the limit on passes

        rho = residual.rho  # ρ = r · z
        beta = rho / previous_rho
        slope = vectors.update_direction(beta, residual)  # p = z + β p
        curvature = vectors.multiply()  # keeps A p for `advance`
        alpha = slope / curvature  # α = (p · r) / (p · M p)
        vectors.advance(alpha)  # x += α p, and r -= α M p
        previous_rho = rho
    return vectors.x


class _Residual(NamedTuple):
    rho: float  # r · z
    largest_r: float  # in magnitude
    largest_z: float  # likewise
    excess: float  # the largest |r| - ε 0.15 min(x) d, which the stopping rule holds to ε


class _Vectors:
    """x, r and p, and the steps on them, which threads share out by slices.

    Every sum is of integers, which add up the same in any order, so that equivalent vertices tie
    exactly, with any threads. p is in fixed point, and a dot product's terms are scaled and cut to
    integers. Their scale is the largest power of two that can't overflow, so it needs a bound on
    them, which an earlier round over the vectors has found.
    """

    def __init__(self, matrix: PlainMatrix, crew: Crew) -> None:
        self._matrix = matrix
        self._degrees = degrees = matrix.degrees
        self._crew = crew
        # The scores start in proportion to the degrees, and with the right total. So x is the same
        # everywhere, and r follows without a pass, since M takes a vector of ones to 0.15 d.
        average_degree = max(degrees.sum(dtype=np.uint64) / max(np.count_nonzero(degrees), 1), 1)
        self._least_x = float(_AVERAGE / average_degree)
        self.x = allocate(len(degrees), np.float64)
        self.x.fill(self._least_x)
        self._r = allocate(len(degrees), np.float64)
        self._by_slices(lambda span: np.subtract(1, degrees[span] / average_degree, self._r[span]))
        self._largest_rz = max(1.0, degrees.max() / average_degree**2)  # of the terms of r · z
        self._cells = matrix.cells  # p and A p, in multiples of `_p_unit`
        self._p_unit = 0.0
        self._bits = matrix.value_bits
        self._largest_p = 0.0

    def measure_residual(self) -> _Residual:
        allowance = _ALLOWED * (1 - DAMPING) * max(self._least_x, 0)
        scale = fixed_point_scale(self._largest_rz)

        def measure(span: slice) -> tuple[int, float, float, float]:
            return _pagerank.measure_residual(self._degrees[span], self._r[span], allowance, scale)

        rhos, largest_rs, largest_zs, excesses = zip(*self._by_slices(measure), strict=True)
        return _Residual(sum(rhos) / scale, max(largest_rs), max(largest_zs), max(excesses))

    def update_direction(self, beta: float, residual: _Residual) -> float:
        """p = z + β p, in the finest unit that can't overflow. Returns p · r."""
        largest_value = 2 ** (self._bits - 1) - 1
        p_scale = largest_value / (residual.largest_z + beta * self._largest_p)
        dot_scale = fixed_point_scale(largest_value * residual.largest_r)

        def update(span: slice) -> tuple[int, float]:
            return _pagerank.update_direction(
                self._degrees[span],
                self._r[span],
                self._cells[span],
                self._bits,
                beta * self._p_unit,
                p_scale,
                dot_scale,
            )

        slopes, largest_values = zip(*self._matrix.set_values(update), strict=True)
        self._p_unit = 1 / p_scale
        self._largest_p = max(largest_values) * self._p_unit
        return float(sum(slopes) / dot_scale * self._p_unit)

    def multiply(self) -> float:
        """Make the pass over the edges, which leaves A p in the cells, and return p · M p."""

        def curvature(span: slice) -> tuple[int, int]:
            return _pagerank.curvature(self._degrees[span], self._cells[span], self._bits)

        diagonals, adjacents = zip(*self._matrix.multiply(curvature), strict=True)
        return float(sum(diagonals) - DAMPING * sum(adjacents)) * self._p_unit**2

    def advance(self, alpha: float) -> None:
        """x += α p, and r -= α M p, from the last pass."""

        def advance(span: slice) -> tuple[float, float]:
            return _pagerank.advance(
                self._degrees[span],
                self._cells[span],
                self._bits,
                self.x[span],
                self._r[span],
                DAMPING,
                alpha * self._p_unit,
            )

        least_xs, largest_rzs = zip(*self._by_slices(advance), strict=True)
        self._least_x = min(least_xs)
        self._largest_rz = max(largest_rzs)

    def _by_slices(self, step: Callable[[slice], Result]) -> list[Result]:
        return self._crew.map(step, list(spans(len(self._degrees))))
