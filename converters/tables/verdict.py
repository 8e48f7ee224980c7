"""The one place that chooses among readings: in silence, with a note, or not at all."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from extsearch.base.errors import InputError
from extsearch_converters.reading import Reading

Value = TypeVar("Value")

CERTAIN = 100.0
# Scores for a shape, against an edge list's EVEN.
NO, UNLIKELY, EVEN, AS_LIKELY, LIKELY, SURE = -9.0, 0.0, 1.0, 1.2, 2.0, 9.0


@dataclass(frozen=True)
class Candidate(Generic[Value]):
    value: Value
    score: float
    taken: str  # follows "took"
    mend: str  # how to ask for this reading
    suspect: bool = False  # if it wins, say so whatever its lead


def decide(
    candidates: Sequence[Candidate[Value]],
    where: str,
    reading: Reading,
    clear: float,
    tie: float = 0,
) -> Value:
    """The best, or the earliest among equals. A lead under `clear` is noted with the runner-up's
    mend, and one under `tie` is refused."""
    best, *others = sorted(candidates, key=lambda candidate: -candidate.score)
    if others:
        lead, mend = best.score - others[0].score, others[0].mend
        if lead < tie:
            raise InputError(f"{where}: there are two ways to read this; {best.mend}, or {mend}")
        if lead < clear or best.suspect:
            reading.note(f"{where}: took {best.taken}; {mend}", guess=True)
    return best.value
