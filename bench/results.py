"""A measurement beside the one that it is compared with, and whether it meets its target."""

from dataclasses import dataclass, replace
from typing import Self

from bench.harness import Run
from bench.pages import duration, ratio

# The sections of the performance page that hold results: each column's heading, and the field of
# `Result` that fills it. Targets are only printed. So is our own time, where the page's first
# table has that command's already.
SECTIONS = {
    "peers": {"job": "job", "the other tool": "other", "extsearch is": "figure"},
    "cores": {"job": "job", "core numbers alone": "other", "extsearch takes": "figure"},
    "serve": {"job": "job", "time": "ours", "result": "figure"},
    "projection": {"job": "job", "extsearch": "ours", "against": "other", "result": "figure"},
    "growth": {"job": "job", "time": "ours", "against": "other", "result": "figure"},
}

Timed = Run | float  # a whole process, or the seconds of a call


@dataclass(frozen=True)
class Result:
    job: str  # the row's name, which holds no measured figure
    ours: str
    other: str = ""
    figure: str = ""
    target: str = ""
    met: bool = True

    def cells(self) -> list[str]:
        return [self.job, self.ours, self.other, self.figure, verdict(self.target, self.met)]

    def within_budget(self, run: Run, mebibytes: int) -> Self:
        """The same result, whose target also wants the run's peak within that budget."""
        target = f"{self.target}, within budget" if self.target else "within budget"
        return replace(self, target=target, met=self.met and run.peak <= mebibytes)


def verdict(target: str, met: bool) -> str:
    if not target:
        return ""
    return f"{target}: met" if met else f"{target}: **missed**"


def _seconds(timed: Timed) -> float:
    return timed.seconds if isinstance(timed, Run) else timed


def _shown(timed: Timed) -> str:
    return str(timed) if isinstance(timed, Run) else duration(timed)


def faster(job: str, ours: Timed, name: str, other: Timed, least: float | None = None) -> Result:
    """How many times faster ours is than the other, which is called `name`."""
    speedup = _seconds(other) / _seconds(ours)
    result = Result(job, _shown(ours), f"{name}: {_shown(other)}", f"{ratio(speedup)} as fast")
    if least is None:
        return result
    return replace(result, target=f"at least {least}×", met=speedup >= least)


def relative(job: str, ours: Timed, name: str, other: Timed, most: float | None = None) -> Result:
    """Our time as a multiple of the other's, which is called `name`."""
    multiple = _seconds(ours) / _seconds(other)
    result = Result(job, _shown(ours), f"{name}: {_shown(other)}", f"{ratio(multiple)} the time")
    if most is None:
        return result
    return replace(result, target=f"at most {most}×", met=multiple <= most)
