"""A search's options, checked."""

import math
from dataclasses import dataclass
from numbers import Integral, Real

from extsearch._errors import UsageError

COHESIONS = ("core", "truss")
ALGORITHMS = ("local", "online-all")


@dataclass
class Query:
    gamma: int
    k: int | None = 10
    min_influence: float | None = None
    non_containment: bool = False
    cohesion: str = "core"
    containing: int | str | None = None
    algorithm: str = "local"
    growth: float = 2.0

    def __post_init__(self) -> None:
        self.gamma = _positive("--gamma", self.gamma)
        self.k = None if self.k is None else _positive("-k", self.k)
        if not (isinstance(self.growth, float | Real) and 1 < self.growth < math.inf):
            raise UsageError(f"--growth must be a number above 1, not {self.growth!r}")
        least = self.min_influence
        if least is not None and (not isinstance(least, Real) or math.isnan(least)):
            raise UsageError(f"--min-influence must be a number, not {least!r}")
        for flag, value, choices in (
            ("--cohesion", self.cohesion, COHESIONS),
            ("--algorithm", self.algorithm, ALGORITHMS),
        ):
            if value not in choices:
                raise UsageError(f"{flag} must be {' or '.join(choices)}, not {value!r}")


def _positive(flag: str, value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, int | Integral) or int(value) < 1:
        raise UsageError(f"{flag} must be a whole number, at least 1, not {value!r}")
    return int(value)
