"""Checks the weights of edges as readers find them, and marks the rows that are too light."""

import math
from collections.abc import Callable, Sequence
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from extsearch.base.errors import InputError, quoted
from extsearch_converters.blocks import Texts
from extsearch_converters.decimals import MISSING_WORDS, Decimals, Place
from extsearch_converters.options import Options

Column = Texts | NDArray[Any] | Sequence[Any]


def is_missing(value: Any) -> bool:
    is_nan = isinstance(value, float | np.floating) and value != value
    blank = type(value).__name__ in ("NAType", "NaTType", "MaskedConstant")
    return value is None or bool(is_nan) or blank


class EdgeWeights:
    def __init__(self, options: Options) -> None:
        self.wanted, self._least = options.edge_weight_name, options.min_edge_weight
        self.offered = ""  # a value for --edge-weights that the input has
        self.blanks: list[int] = []  # counts of dropped rows without a weight, from any thread
        self._decimals, self._first_blank, self._any_given = Decimals(), "", False

    def own(self, name: str, present: bool) -> bool:
        """For a format that has one value on an edge. Returns whether to read it."""
        if self.wanted and not present:
            raise self.absent(name)
        if self.wanted and self.wanted.casefold() not in ("weight", "3"):
            raise InputError(f"{name} has one value on each edge; use --edge-weights weight")
        return bool(self.wanted)

    def absent(self, name: str) -> InputError:
        return InputError(
            f"{name} has no edge weights, so --edge-weights can't apply; leave it out"
        )

    def read(
        self, column: Column, place: Place, delimiter: str | None = None
    ) -> NDArray[np.float64]:
        if not isinstance(column, Texts):
            column = _numbers_or_texts(column)
        if not isinstance(column, Texts):
            return self._checked(column, place, column.__getitem__)
        values, blank = self._decimals.read(column, place, delimiter), column.lengths() == 0
        for at in np.flatnonzero(np.isnan(values) & ~blank).tolist():
            if column.at(at).decode(errors="replace").lower() not in MISSING_WORDS:
                values[at] = math.inf
                break
        return self._checked(values, place, column.at)

    def _checked(
        self, numbers: NDArray[Any], place: Place, written: Callable[[int], object]
    ) -> NDArray[np.float64]:
        values = numbers.astype(np.float64, copy=False) + 0.0  # no -0.0
        if not len(values):
            return values
        if self._least is not None:
            if (blank := np.isnan(values)).any():
                self.blanks.append(int(np.count_nonzero(blank)))
                self._first_blank = self._first_blank or place(int(blank.argmax()))
            self._any_given |= not blank.all()
            with np.errstate(over="ignore"):  # in their own precision, where 0.7 is 0.7
                values[numbers < self._least] = np.nan
            bad = (values < 0) | (values == math.inf)
        elif values.min() >= 0 and values.max() < math.inf:
            return values
        else:
            bad = ~((values >= 0) & (values < math.inf))
        if bad.any():
            at = int(bad.argmax())
            raise self._refusal(place(at), values[at], written(at))
        return values

    def _refusal(self, where: str, value: float, written: object) -> InputError:
        if value == math.inf:
            complaint = f"the edge weight {quoted(written)} is not a finite number; mend it"
            return InputError(f"{where}: {complaint}, or check --edge-weights")
        if value < 0:
            complaint = f"the edge weight {quoted(written)} is negative"
        elif self.offered.casefold() not in ("", self.wanted.casefold()):
            return self._unknown(where)
        else:
            complaint = "this edge has no weight"
        return InputError(
            f"{where}: {complaint}; mend it, or drop all such edges with --min-edge-weight 0"
        )

    def _unknown(self, where: str) -> InputError:
        other = f"--edge-weights {self.offered}" if self.offered else "another --edge-weights"
        return InputError(
            f"{where}: this edge has no {quoted(self.wanted)}; add it, or try {other}"
        )

    def end_input(self) -> str | None:
        """Returns any doubt about how its numbers were spelled."""
        if self._first_blank and not self._any_given:
            raise self._unknown(self._first_blank)
        decimals, self._decimals = self._decimals, Decimals()
        return decimals.doubt()


def _numbers_or_texts(column: NDArray[Any] | Sequence[Any]) -> NDArray[Any] | Texts:
    if type(column) is np.ndarray and column.dtype.kind in "biuf":
        return column
    if set(map(type, column)) <= {float, np.float64}:
        return np.array(column, np.float64)
    return Texts.of([*map(_spelled, column)])


def _spelled(value: Any) -> str:
    if is_missing(value):
        return ""
    if isinstance(value, Real | np.bool_) and not isinstance(value, np.timedelta64):
        try:
            return repr(float(value))
        except OverflowError:
            return "inf"
    text = value.decode(errors="replace") if isinstance(value, bytes) else str(value)
    return text.strip()[:400].encode(errors="replace").decode()
