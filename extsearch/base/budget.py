"""The memory budget: parsing it, its default, and measuring the process against it."""

import os
import re
from dataclasses import dataclass, replace
from numbers import Integral

from extsearch.base import limits
from extsearch.base.errors import BudgetError, UsageError
from extsearch.base.limits import peak_rss as peak_rss
from extsearch.base.limits import resident as resident

MIB = 2**20
_SIZE = re.compile(r"\s*(\d{1,30}\.?\d*|\.\d+)\s*(?:([kmgt])i?)?b?\s*", re.IGNORECASE)
_PARENT_BYTES = "_EXTSEARCH_PARENT_BYTES"
_MACHINE = limits.PHYSICAL, "this machine"


@dataclass(frozen=True)
class Budget:
    """`used` bytes of `total` are spoken for: in a command, by the interpreter and its imports."""

    total: int
    used: int = 0
    ceiling: tuple[int, str] = _MACHINE  # on the room, whatever the total, and what sets it

    @classmethod
    def of(cls, memory: "int | str | Budget | None") -> "Budget":
        if isinstance(memory, Budget):
            return memory
        total = limits.available_memory() // 2 if memory is None else parse_size(memory)
        return cls(total, 0, min(_MACHINE, limits.address_limit() or _MACHINE))

    @classmethod
    def for_process(cls, memory: str | None) -> "Budget":
        return cls.of(memory).less(resident() + int(os.environ.get(_PARENT_BYTES, 0)))

    def less(self, size: int) -> "Budget":
        return replace(self, used=self.used + size)

    @property
    def room(self) -> int:
        # Address space is reserved in proportion to the room, so it must be realistic.
        return min(self.total - self.used, self.ceiling[0])

    def require(self, room: int, purpose: str) -> None:
        if room > self.room:
            raise self.refuse(room, purpose)

    def refuse(self, room: int, purpose: str, certain: bool = True) -> BudgetError:
        """The error for a task that needs `room` bytes; `certain` if that is all it needs."""
        mebibytes = (self.used + room) // MIB + 3  # the interpreter's size varies a little
        amount = f"{mebibytes}M" if mebibytes < 10240 else f"{-(-mebibytes // 1024)}G"
        (most, setter), or_more = self.ceiling, "" if certain else " or more"
        if room <= most:
            advice = f"use --memory {amount}{or_more}"
            message = f"the memory budget is too small for {purpose}; {advice}"
        else:
            advice = "use a larger machine" if self.ceiling == _MACHINE else "raise that limit"
            message = (
                f"{setter} has room for {format_size(most)}, whatever --memory says, which is too "
                f"small for {purpose}; {advice}, as that takes {amount}{or_more}"
            )
        return BudgetError(message, parse_size(amount))


def child_environment() -> dict[str, str]:
    """For a command that runs another, which must leave it its share of the budget."""
    return {**os.environ, _PARENT_BYTES: str(resident() + 2 * MIB)}


def parse_size(memory: object) -> int:
    size = 0
    if isinstance(memory, Integral | float) and 0 < float(memory) < float("inf"):
        size = int(memory)
    elif isinstance(memory, str) and (found := _SIZE.fullmatch(memory)):
        size = int(float(found[1]) * 1024 ** " kmgt".index((found[2] or " ").lower()))
    if size < 1:
        raise UsageError(f"--memory takes a size such as 512M or 2G, not {memory!r}")
    return size


def format_size(size: float) -> str:
    for unit in ("B", "KiB", "MiB", "GiB"):
        if size < 1024:
            return f"{size:.0f} B" if unit == "B" else f"{size:.1f} {unit}"
        size /= 1024
    return f"{size:.1f} TiB"
