"""The CPUs and memory that this process may use."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

CGROUP_ROOT = Path("/sys/fs/cgroup")
OWN_CGROUPS = Path("/proc/self/cgroup")
USABLE_MEMORY = 0.85


def _cgroup_values(controller: str, *names: str) -> Iterator[list[str]]:
    """The words of these files, for our cgroup and each one above it. Versions 1 and 2."""
    try:
        memberships = OWN_CGROUPS.read_text().splitlines()
    except OSError:
        return
    for membership in memberships:
        _, controllers, path = membership.split(":", 2)
        if controllers and controller not in controllers.split(","):
            continue
        own = Path(path.lstrip("/"))
        for group in (own, *own.parents):
            with suppress(OSError):
                folder = CGROUP_ROOT / controllers / group
                yield [word for name in names for word in (folder / name).read_text().split()]


def usable_cpus() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    cpus = len(affinity(0)) if affinity else os.cpu_count() or 1
    for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
        for quota, period in _cgroup_values("cpu", *names):
            if quota.isdigit():
                cpus = min(cpus, math.ceil(int(quota) / int(period)))
    for variable in ("SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"):
        if os.environ.get(variable, "").isdigit():
            cpus = min(cpus, int(os.environ[variable]))
    return max(1, cpus)


@cache
def total_memory() -> int:
    import psutil

    total = int(psutil.virtual_memory().total)
    for name in ("memory.max", "memory.limit_in_bytes"):
        for (limit,) in _cgroup_values("memory", name):
            if limit.isdigit():
                total = min(total, int(limit))
    return total


def memory_left(workers_on_machine: int) -> int:
    """What this process may still take of an equal share. Negative once it is past that."""
    import psutil

    share = int(USABLE_MEMORY * total_memory()) // workers_on_machine
    return share - int(psutil.Process().memory_info().rss)
