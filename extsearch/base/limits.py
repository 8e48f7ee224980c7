"""What this process may really use: the system reports the host, whatever a scheduler has set."""

import contextlib
import functools
import math
import os
import re
import resource
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

_MIB, _ROOT = 2**20, Path("/")
PHYSICAL = os.sysconf("SC_PHYS_PAGES") * resource.getpagesize()
_ADDRESSES_A_BYTE = 4  # buffers are reserved at their largest, and few are ever filled
_ADDRESSES_A_THREAD = 24 * _MIB  # its stack, and its share of the allocator's
_ADDRESSES_FIXED = 384 * _MIB  # later imports, and the threads that only wait


def resident() -> int:
    return _linux_figure("/proc/self/status", "VmRSS") or int(_psutil().Process().memory_info().rss)


def peak_rss() -> int:
    """psutil has no peak on POSIX, and Linux's getrusage inherits the parent's."""
    unit = 1 if sys.platform == "darwin" else 1024
    usage = resource.getrusage(resource.RUSAGE_SELF)
    return _linux_figure("/proc/self/status", "VmHWM") or usage.ru_maxrss * unit


def is_running(process: int) -> bool:
    return bool(_psutil().pid_exists(process))


def _linux_figure(file: str, name: str) -> int:
    """In bytes, or 0 on other systems."""
    with contextlib.suppress(OSError, IndexError), open(file, "rb") as lines:
        return int(lines.read().partition(f"{name}:".encode())[2].split()[0]) * 1024
    return 0


def _psutil() -> Any:
    """Imported only where /proc won't do, since that takes 15 ms of a query's 300."""
    import psutil

    return psutil


def available_memory(system: Path = _ROOT) -> int:
    free = _linux_figure("/proc/meminfo", "MemAvailable") or _psutil().virtual_memory().available
    limits = [free, *_cgroup_headroom(system)]
    limits += [limit - resident() for limit in (_slurm_memory(), dask_worker_memory()) if limit]
    return int(max(min(limits), 0))


def cores(system: Path = _ROOT) -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    counts = [len(affinity(0)) if affinity else os.cpu_count() or 1, *_cgroup_cores(system)]
    return max(min(*counts, _variable("SLURM_CPUS_PER_TASK") or counts[0]), 1)


def address_limit() -> tuple[int, str] | None:
    """The most bytes that a task can plan for under `ulimit`, and how that limit is spelled."""
    found = []
    for kind, flag, field in (
        (resource.RLIMIT_AS, "-v", "vms"),
        (resource.RLIMIT_DATA, "-d", "data"),
    ):
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            _reserve_less()
            taken = getattr(_psutil().Process().memory_info(), field, 0) + _ADDRESSES_FIXED
            free = limit - taken - _ADDRESSES_A_THREAD * 2 * cores()
            found.append((max(free, 0) // _ADDRESSES_A_BYTE, f"`ulimit {flag} {limit // 1024}`"))
    return min(found, default=None)


@functools.cache
def _reserve_less() -> None:
    """glibc would reserve 64 MiB of addresses for every thread, and pyarrow's allocator 1 GiB."""
    import ctypes

    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    most_arenas = -8
    with contextlib.suppress(AttributeError):
        ctypes.CDLL(None).mallopt(most_arenas, 2)


def dask_worker_memory() -> int | None:
    """Within a Dask task, what its worker can hold before it pauses."""
    distributed = sys.modules.get("distributed")
    with contextlib.suppress(ValueError, AttributeError, TypeError):  # no worker, or no limit
        return int(0.8 * distributed.get_worker().memory_manager.memory_limit)  # type: ignore[union-attr]
    return None


def _variable(name: str) -> int:
    value = os.environ.get(name, "")
    return int(value) if value.isascii() and value.isdigit() else 0


def _slurm_memory() -> int:
    """Slurm may enforce it by watching the job, with no cgroup. 0 is no limit."""
    by_cpu = _variable("SLURM_MEM_PER_CPU") * (
        _variable("SLURM_CPUS_PER_TASK") or _variable("SLURM_CPUS_ON_NODE") or 1
    )
    return _MIB * (_variable("SLURM_MEM_PER_NODE") or by_cpu)


def _cgroups(system: Path, controller: str) -> Iterator[tuple[Path, bool]]:
    """The folder of this process's group and of each above it, and whether they are version 1."""
    try:
        memberships = (system / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for _, controllers, group in (line.split(":", 2) for line in memberships):
        if not controllers or controller in controllers.split(","):
            root = system / "sys/fs/cgroup" / (controller if controllers else "")
            for level in (Path(group), *Path(group).parents):
                yield root / str(level).lstrip("/"), bool(controllers)


def _cgroup_headroom(system: Path) -> Iterator[int]:
    """Past `memory.high`, a process is throttled until it all but stops."""
    for folder, old in _cgroups(system, "memory"):
        for name in ("limit_in_bytes",) if old else ("max", "high"):
            with contextlib.suppress(OSError, ValueError):  # absent, or "max"
                limit = int((folder / f"memory.{name}").read_text())
                usage = int(
                    (folder / f"memory.{'usage_in_bytes' if old else 'current'}").read_text()
                )
                cache = rf"^{'total_' * old}(?:in)?active_file (\d+)"
                reclaimable = re.findall(cache, (folder / "memory.stat").read_text(), re.MULTILINE)
                yield limit - usage + sum(map(int, reclaimable))


@functools.cache
def _cgroup_cores(system: Path) -> tuple[int, ...]:
    counts = []
    for folder, old in _cgroups(system, "cpu"):
        names = ("cpu.cfs_quota_us", "cpu.cfs_period_us") if old else ("cpu.max",)
        with contextlib.suppress(OSError, ValueError, ZeroDivisionError):  # absent, or "max"
            quota, period = map(
                int, " ".join((folder / name).read_text() for name in names).split()
            )
            counts += [math.ceil(quota / period)] * (quota > 0)
    return tuple(counts)
