"""The CPUs and memory that this process may use, cgroup limits included."""

import ctypes
import math
import os
import platform
import resource
from collections.abc import Iterator
from pathlib import Path

PROC = Path("/proc")
CGROUPS = Path("/sys/fs/cgroup")
# Past memory.high a job is not killed, but it is slowed until it hardly moves.
_MEMORY_LIMITS = ("memory.max", "memory.high", "memory.limit_in_bytes")
_M_ARENA_MAX = -8


def usable_cpus() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    counts = [len(affinity(0)) if affinity else os.cpu_count() or 1]
    # Not every cluster binds a job to the CPUs that it was given.
    granted = os.environ.get("SLURM_CPUS_PER_TASK", "").strip()
    if granted.isdecimal() and int(granted) > 0:
        counts.append(int(granted))
    for group in _cgroups("cpu"):
        quota = _numbers(group / "cpu.max") or (
            _numbers(group / "cpu.cfs_quota_us") + _numbers(group / "cpu.cfs_period_us")
        )
        if len(quota) == 2 and min(quota) > 0:
            counts.append(math.ceil(quota[0] / quota[1]))
    return min(counts)


def usable_memory() -> int:
    """Bytes that this process can still take."""
    page = os.sysconf("SC_PAGE_SIZE")
    mapped, resident = (page * pages for pages in (_numbers(PROC / "self/statm") or [0, 0])[:2])
    room = [page * os.sysconf("SC_PHYS_PAGES") - resident]
    for group in _cgroups("memory"):
        if limits := [limit for name in _MEMORY_LIMITS for limit in _numbers(group / name)]:
            room.append(min(limits) - max(_memory_held(group), resident))
    for kind, used in ((resource.RLIMIT_AS, mapped), (resource.RLIMIT_DATA, resident)):
        limit = resource.getrlimit(kind)[0]
        if limit != resource.RLIM_INFINITY:
            room.append(limit - used)
    return max(min(room), 0)


def share_one_heap() -> None:
    """glibc would keep each thread's freed memory for that thread, and the peak would add them up.

    Python allocates under its own lock, so threads do not wait any longer for a shared heap.
    """
    if platform.libc_ver()[0] == "glibc" and "MALLOC_ARENA_MAX" not in os.environ:
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


def _memory_held(group: Path) -> int:
    """What the group uses, less the caches that the kernel would drop to make room."""
    if used := _numbers(group / "memory.current"):
        caches = {"active_file", "inactive_file", "slab_reclaimable"}
    else:
        used = _numbers(group / "memory.usage_in_bytes")
        caches = {"total_active_file", "total_inactive_file"}
    counters = (line.partition(" ") for line in _text(group / "memory.stat").splitlines())
    return sum(used) - sum(int(size) for name, _, size in counters if name in caches)


def _cgroups(controller: str) -> Iterator[Path]:
    """This process's group and those above it, in cgroup v2 or v1; any of them may set a limit."""
    for line in _text(PROC / "self/cgroup").splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            group = Path(path.lstrip("/"))
            for folder in (group, *group.parents):
                yield CGROUPS / (controller if controllers else "") / folder


def _numbers(path: Path) -> list[int]:
    return [int(word) for word in _text(path).split() if word.isdigit()]


def _text(path: Path) -> str:
    try:
        return path.read_text()
    except OSError:
        return ""
