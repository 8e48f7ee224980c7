"""How much memory and how many cores this process holds, and may really use.

psutil gives the figures of the process and of the host. It knows nothing of the tighter limits
that a container or a scheduler sets, so those are read here: cgroups, Slurm, Dask and `ulimit`.
"""

import contextlib
import functools
import math
import os
import re
import resource
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import psutil

_MIB = 2**20
_ROOT = Path("/")  # tests give another folder, with a /proc and a /sys of their own
PHYSICAL: int = psutil.virtual_memory().total

# `ulimit` counts the addresses that are reserved, and not the memory that is touched.
_ADDRESSES_PER_BYTE = 4  # buffers are reserved at their largest, and few are ever filled
_ADDRESSES_PER_THREAD = 24 * _MIB  # its stack, and its share of the allocator's
_ADDRESSES_FIXED = 384 * _MIB  # later imports, and the threads that only wait
_THREADS_PER_CORE = 2  # one stage's pool may feed another's

_M_ARENA_MAX = -8  # the parameter of glibc's mallopt that limits its arenas
_MOST_ARENAS = 2

_DASK_PAUSE_SHARE = 0.8  # of its memory limit, at which a worker pauses by default


def resident() -> int:
    """The bytes that this process holds in memory now."""
    return psutil.Process().memory_info().rss


def peak_rss() -> int:
    """The most bytes that this program has held in memory at once."""
    # psutil has a peak only on Windows, and sampling `resident` would miss short ones. On Linux,
    # getrusage carries its peak across exec, so a command that a 10 GiB notebook starts would
    # report 10 GiB. Only VmHWM starts afresh with the program, and no system call returns it.
    with contextlib.suppress(OSError):
        status = Path("/proc/self/status").read_bytes()
        if kibibytes := re.search(rb"^VmHWM:\s*(\d+) kB", status, re.MULTILINE):
            return int(kibibytes[1]) * 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak if sys.platform == "darwin" else peak * 1024  # only macOS counts it in bytes


def is_running(process: int) -> bool:
    """Whether a process with this id exists here."""
    return psutil.pid_exists(process)


def available_memory(system: Path = _ROOT) -> int:
    """The bytes that this process can still take: the least that the host or any limit leaves."""
    headrooms = [psutil.virtual_memory().available, *_cgroup_headrooms(system)]
    headrooms += [limit - resident() for limit in (_slurm_memory(), dask_worker_memory()) if limit]
    return max(min(headrooms), 0)


def cores(system: Path = _ROOT) -> int:
    """How many threads can run at once, under this process's affinity and any quota."""
    if hasattr(psutil.Process, "cpu_affinity"):
        counts = [len(psutil.Process().cpu_affinity())]
    else:  # macOS
        counts = [psutil.cpu_count() or 1]
    counts += _cgroup_cores(system)
    if slurm_cores := _number_in_environment("SLURM_CPUS_PER_TASK"):
        counts.append(slurm_cores)
    return max(min(counts), 1)


def address_limit() -> tuple[int, str] | None:
    """The most bytes that a task can plan for under `ulimit`, and how that limit is spelled.

    It is None if there is no such limit. If there is one, the allocators are also told to reserve
    fewer addresses from now on.
    """
    found = []
    for kind, option, psutil_field in (
        (resource.RLIMIT_AS, "-v", "vms"),
        (resource.RLIMIT_DATA, "-d", "data"),
    ):
        limit, _hard_limit = resource.getrlimit(kind)
        if limit == resource.RLIM_INFINITY:
            continue
        _reserve_fewer_addresses()
        taken = getattr(psutil.Process().memory_info(), psutil_field, 0)
        to_come = _ADDRESSES_FIXED + _ADDRESSES_PER_THREAD * _THREADS_PER_CORE * cores()
        room = max(limit - taken - to_come, 0) // _ADDRESSES_PER_BYTE
        found.append((room, f"`ulimit {option} {limit // 1024}`"))
    return min(found, default=None)


@functools.cache
def _reserve_fewer_addresses() -> None:
    """glibc would reserve 64 MiB of addresses for every thread, and pyarrow's allocator 1 GiB."""
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    limit_arenas(_MOST_ARENAS)


def limit_arenas(most: int) -> None:
    """Has the threads that start from now on share that many of glibc's heaps between them."""
    import ctypes

    with contextlib.suppress(AttributeError):  # not glibc
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, most)


def dask_worker_memory() -> int | None:
    """Within a Dask task, the bytes that its worker can hold before it pauses. Otherwise None."""
    distributed = sys.modules.get("distributed")
    if distributed is None:
        return None
    try:
        return int(_DASK_PAUSE_SHARE * distributed.get_worker().memory_manager.memory_limit)
    except (ValueError, AttributeError, TypeError):  # no worker, or no limit
        return None


def _number_in_environment(name: str) -> int:
    """The variable's value, or 0 unless it is a whole number."""
    value = os.environ.get(name, "")
    return int(value) if value.isascii() and value.isdigit() else 0


def _slurm_memory() -> int:
    """The job's limit in bytes, or 0. Slurm may enforce it by watching the job, with no cgroup."""
    if per_node := _number_in_environment("SLURM_MEM_PER_NODE"):
        return per_node * _MIB
    cpus = (
        _number_in_environment("SLURM_CPUS_PER_TASK")
        or _number_in_environment("SLURM_CPUS_ON_NODE")
        or 1
    )
    return _number_in_environment("SLURM_MEM_PER_CPU") * cpus * _MIB


@dataclass(frozen=True)
class _CgroupFiles:
    """What one version of cgroups calls its figures."""

    memory_limits: tuple[str, ...]
    memory_usage: str
    page_cache: tuple[str, ...]  # lines of memory.stat: they count as usage, but can be reclaimed
    cpu_quota: tuple[str, ...]  # together they hold a quota of CPU time, and then its period


_CGROUP_V1 = _CgroupFiles(
    memory_limits=("memory.limit_in_bytes",),
    memory_usage="memory.usage_in_bytes",
    page_cache=("total_active_file", "total_inactive_file"),
    cpu_quota=("cpu.cfs_quota_us", "cpu.cfs_period_us"),
)
_CGROUP_V2 = _CgroupFiles(
    memory_limits=("memory.max", "memory.high"),  # past "high", a process all but stops
    memory_usage="memory.current",
    page_cache=("active_file", "inactive_file"),
    cpu_quota=("cpu.max",),
)


def _cgroups(system: Path, controller: str) -> Iterator[tuple[Path, _CgroupFiles]]:
    """The folder of this process's cgroup, and of each above it, since their limits all apply."""
    try:
        memberships = (system / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for membership in memberships:
        _, controllers, group = membership.split(":", 2)
        if not controllers:  # version 2 has one tree for all of them
            root, files = system / "sys/fs/cgroup", _CGROUP_V2
        elif controller in controllers.split(","):
            root, files = system / "sys/fs/cgroup" / controller, _CGROUP_V1
        else:
            continue
        for level in (Path(group), *Path(group).parents):
            yield root / str(level).lstrip("/"), files


def _cgroup_headrooms(system: Path) -> Iterator[int]:
    """The bytes that are left under each of the cgroups' memory limits."""
    for folder, files in _cgroups(system, "memory"):
        for limit_file in files.memory_limits:
            with contextlib.suppress(OSError, ValueError):  # absent, or "max"
                limit = int((folder / limit_file).read_text())
                usage = int((folder / files.memory_usage).read_text())
                lines = (folder / "memory.stat").read_text().splitlines()
                figures = dict(line.split() for line in lines)
                yield limit - usage + sum(int(figures.get(name, 0)) for name in files.page_cache)


@functools.cache
def _cgroup_cores(system: Path) -> tuple[int, ...]:
    """Each of the cgroups' CPU quotas, rounded up to whole cores."""
    counts = []
    for folder, files in _cgroups(system, "cpu"):
        with contextlib.suppress(OSError, ValueError, ZeroDivisionError):  # absent, or "max"
            text = " ".join((folder / name).read_text() for name in files.cpu_quota)
            quota, period = map(int, text.split())
            if quota > 0:  # version 1 writes -1 for none
                counts.append(math.ceil(quota / period))
    return tuple(counts)
