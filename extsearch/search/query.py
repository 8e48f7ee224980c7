"""The arguments of a search, checked. A new option is a field here, and its flag."""

import math
from dataclasses import KW_ONLY, dataclass
from numbers import Integral, Real
from typing import Any, Literal, get_args

from extsearch.base.budget import Budget
from extsearch.base.errors import UsageError
from extsearch.base.resources import PathLike
from extsearch.base.wording import listed

CohesionName = Literal["core", "truss", "connectivity", "density"]
AlgorithmName = Literal["local", "online-all"]
Listed = Literal["all", "new", "none"]


@dataclass
class Query:
    gamma: int
    k: int | None = 10
    _: KW_ONLY
    min_influence: float | None = None
    non_containment: bool = False
    cohesion: CohesionName = "core"
    containing: Any = None  # an id or a name, or a collection of them
    algorithm: AlgorithmName = "local"
    growth: float = 2.0
    memory: int | str | Budget | None = None
    tmp: PathLike | None = None
    threads: int | None = None
    disjoint: bool = False
    closest: bool = False
    weights: Any = None
    weight_column: str | int | None = None
    default_weight: float | None = None
    members: Listed | None = None  # None leaves it to the output format

    def __post_init__(self) -> None:
        self.gamma = _positive("--gamma", self.gamma)
        self.k = None if self.k is None else _positive("-k", self.k)
        self.disjoint, self.closest = bool(self.disjoint), bool(self.closest)
        if not (isinstance(self.growth, float | Real) and 1 < self.growth < math.inf):
            raise UsageError(f"--growth must be a number above 1, not {self.growth!r}")
        least = self.min_influence
        if least is not None and (not isinstance(least, Real) or math.isnan(least)):
            raise UsageError(f"--min-influence must be a number, not {least!r}")
        for flag, value, choices in (
            ("--cohesion", self.cohesion, _COHESIONS),
            ("--algorithm", self.algorithm, _ALGORITHMS),
            ("--members", self.members or "all", _LISTED),
        ):
            if value not in choices:
                raise UsageError(f"{flag} must be {listed(choices, 'or')}, not {value!r}")
        if hasattr(self.containing, "__next__"):
            self.containing = list(self.containing)
        if self.closest and not self.wanted:
            raise UsageError("--closest goes with --containing, which says what to be close to")
        if self.weights is None and (self.weight_column, self.default_weight) != (None, None):
            flag = "--default-weight" if self.weight_column is None else "--weight-column"
            raise UsageError(f"{flag} goes with --weights")

    @property
    def wanted(self) -> list[Any]:
        """`containing`, as a list."""
        given = self.containing
        if given is None:
            return []
        one = isinstance(given, str | bytes) or not hasattr(given, "__iter__")
        return [given] if one or getattr(given, "ndim", 1) == 0 else list(given)


_COHESIONS, _ALGORITHMS, _LISTED = map(get_args, (CohesionName, AlgorithmName, Listed))


def _positive(flag: str, value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, int | Integral) or int(value) < 1:
        raise UsageError(f"{flag} must be a whole number, at least 1, not {value!r}")
    return int(value)
