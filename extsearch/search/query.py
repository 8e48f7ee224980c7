"""The arguments of a search, checked. A new option is a field here, and its flag."""

import math
from dataclasses import KW_ONLY, dataclass
from numbers import Integral, Real
from typing import Literal, get_args

from extsearch.base.budget import Budget
from extsearch.base.errors import UsageError
from extsearch.base.resources import PathLike

CohesionName = Literal["core", "truss"]
AlgorithmName = Literal["local", "online-all"]


@dataclass
class Query:
    gamma: int
    k: int | None = 10
    _: KW_ONLY
    min_influence: float | None = None
    non_containment: bool = False
    cohesion: CohesionName = "core"
    containing: int | str | None = None
    algorithm: AlgorithmName = "local"
    growth: float = 2.0
    memory: int | str | Budget | None = None
    tmp: PathLike | None = None

    def __post_init__(self) -> None:
        self.gamma = _positive("--gamma", self.gamma)
        self.k = None if self.k is None else _positive("-k", self.k)
        if not (isinstance(self.growth, float | Real) and 1 < self.growth < math.inf):
            raise UsageError(f"--growth must be a number above 1, not {self.growth!r}")
        least = self.min_influence
        if least is not None and (not isinstance(least, Real) or math.isnan(least)):
            raise UsageError(f"--min-influence must be a number, not {least!r}")
        for flag, value, choices in (
            ("--cohesion", self.cohesion, get_args(CohesionName)),
            ("--algorithm", self.algorithm, get_args(AlgorithmName)),
        ):
            if value not in choices:
                raise UsageError(f"{flag} must be {' or '.join(choices)}, not {value!r}")


def _positive(flag: str, value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, int | Integral) or int(value) < 1:
        raise UsageError(f"{flag} must be a whole number, at least 1, not {value!r}")
    return int(value)
