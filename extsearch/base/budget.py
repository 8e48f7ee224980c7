"""The memory budget: parsing it, its default, and measuring the process against it."""

import contextlib
import os
import re
import resource
import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace
from numbers import Integral
from pathlib import Path

import psutil

from extsearch.base.errors import BudgetError, UsageError

MIB = 2**20
_SIZE = re.compile(r"\s*(\d{1,30}\.?\d*|\.\d+)\s*(?:([kmgt])i?)?b?\s*", re.IGNORECASE)
_PARENT_BYTES = "_EXTSEARCH_PARENT_BYTES"
_PHYSICAL: int = psutil.virtual_memory().total


@dataclass(frozen=True)
class Budget:
    """`used` bytes of `total` are spoken for: in a command, by the interpreter and its imports."""

    total: int
    used: int = 0

    @classmethod
    def of(cls, memory: "int | str | Budget | None") -> "Budget":
        if isinstance(memory, Budget):
            return memory
        return cls(available_memory() // 2 if memory is None else parse_size(memory))

    @classmethod
    def for_process(cls, memory: str | None) -> "Budget":
        return cls.of(memory).less(resident() + int(os.environ.get(_PARENT_BYTES, 0)))

    def less(self, size: int) -> "Budget":
        return replace(self, used=self.used + size)

    @property
    def room(self) -> int:
        # Address space is reserved in proportion to the room, so it must be realistic.
        return min(self.total - self.used, _PHYSICAL)

    def require(self, room: int, purpose: str) -> None:
        if room > self.room:
            raise self.refuse(room, purpose)

    def refuse(self, room: int, purpose: str, certain: bool = True) -> BudgetError:
        """The error for a task that needs `room` bytes; `certain` if that is all it needs."""
        mebibytes = (self.used + room) // MIB + 3  # the interpreter's size varies a little
        amount = f"{mebibytes}M" if mebibytes < 10240 else f"{-(-mebibytes // 1024)}G"
        limit = "this machine's memory" if room > _PHYSICAL else "the memory budget"
        advice = f"use --memory {amount}" + ("" if certain else " or more")
        return BudgetError(f"{limit} is too small for {purpose}; {advice}", parse_size(amount))


def resident() -> int:
    return int(psutil.Process().memory_info().rss)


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


def available_memory(system: Path = Path("/")) -> int:
    """psutil reports the host's memory, even inside a container."""
    return max(min([psutil.virtual_memory().available, *_cgroup_headroom(system)]), 0)


def _cgroup_headroom(system: Path) -> Iterator[int]:
    try:
        memberships = (system / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for _, controllers, group in (line.split(":", 2) for line in memberships):
        if controllers and "memory" not in controllers.split(","):
            continue
        root = system / "sys/fs/cgroup" / ("memory" if controllers else "")
        names = ("limit_in_bytes", "usage_in_bytes") if controllers else ("max", "current")
        for level in (Path(group), *Path(group).parents):
            folder = root / str(level).lstrip("/")
            with contextlib.suppress(OSError, ValueError):  # absent, or "max"
                limit, usage = (int((folder / f"memory.{name}").read_text()) for name in names)
                cache = (
                    r"^total_(?:in)?active_file (\d+)"
                    if controllers
                    else r"^(?:in)?active_file (\d+)"
                )
                reclaimable = re.findall(cache, (folder / "memory.stat").read_text(), re.MULTILINE)
                yield limit - usage + sum(map(int, reclaimable))


def peak_rss() -> int:
    """psutil has no peak on POSIX, and Linux's getrusage inherits the parent's, so /proc first."""
    with contextlib.suppress(OSError):
        if found := re.search(rb"VmHWM:\s*(\d+)", Path("/proc/self/status").read_bytes()):
            return int(found[1]) * 1024
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit
