"""The CPUs and memory that this process may use."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

CGROUP_ROOT = Path("/sys/fs/cgroup")
OWN_CGROUPS = Path("/proc/self/cgroup")
USABLE_MEMORY = 0.85
# An idle worker takes half of this. With less, engines would decline the smallest formula.
LEAST_SHARE = 200 << 20
MIB = 1 << 20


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
        # Version 1 may mount "cpuacct,cpu" under another name, with a link for each controller.
        mount = CGROUP_ROOT / controllers
        if not mount.is_dir():
            mount = CGROUP_ROOT / controller
        for group in (own, *own.parents):
            with suppress(OSError):
                folder = mount / group
                yield [word for name in names for word in (folder / name).read_text().split()]


def _count(variable: str) -> int:
    """0 if it is not set, which is also how Slurm says "no limit"."""
    value = os.environ.get(variable, "")
    return int(value) if value.isdecimal() else 0


def _those_set(limits: dict[str, int]) -> dict[str, int]:
    return {source: limit for source, limit in limits.items() if limit}


def cpu_limits() -> dict[str, int]:
    """Each limit on the number of CPUs, by where it comes from."""
    affinity = getattr(os, "sched_getaffinity", None)
    allowed = len(affinity(0)) if affinity else 0
    quotas = (
        math.ceil(int(quota) / int(period))
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"])
        for quota, period in _cgroup_values("cpu", *names)
        if quota.isdecimal()
    )
    limits = {
        "the machine": max(os.cpu_count() or 1, allowed),
        "SLURM_CPUS_PER_TASK": _count("SLURM_CPUS_PER_TASK"),
        "SLURM_CPUS_ON_NODE": _count("SLURM_CPUS_ON_NODE"),
        "CPU affinity": allowed,
        "a cgroup": min(quotas, default=0),
    }
    return _those_set(limits)


def usable_cpus() -> int:
    return min(cpu_limits().values())


def ranks_on_machine(ranks: int) -> int:
    """How many MPI ranks share this machine's memory, of `ranks` in all."""
    # An mpirun comes first: inside a Slurm job, Slurm's variables count its daemons.
    if told := _count("OMPI_COMM_WORLD_LOCAL_SIZE") or _count("MPI_LOCALNRANKS"):
        return told
    # "4(x2),3" means four tasks on each of two nodes, and three on the next.
    runs = re.findall(r"(\d+)(?:\(x(\d+)\))?", os.environ.get("SLURM_STEP_TASKS_PER_NODE", ""))
    tasks = [int(count) for count, nodes in runs for _ in range(int(nodes or 1))]
    node = _count("SLURM_NODEID")
    return tasks[node] if node < len(tasks) else min(ranks, os.cpu_count() or 1)


def memory_limits() -> dict[str, int]:
    """Each limit, in bytes, on all our processes on this machine, by where it comes from."""
    import psutil

    groups = (
        int(limit)
        for name in ("memory.max", "memory.high", "memory.limit_in_bytes")
        for (limit,) in _cgroup_values("memory", name)
        if limit.isdecimal()
    )
    # A Slurm without cgroups enforces these by watching the job, and killing it.
    limits = {
        "the machine": int(psutil.virtual_memory().total),
        "SLURM_MEM_PER_NODE": _count("SLURM_MEM_PER_NODE") * MIB,
        "SLURM_MEM_PER_CPU": _count("SLURM_MEM_PER_CPU") * _count("SLURM_CPUS_ON_NODE") * MIB,
        "a cgroup": min(groups, default=0),
    }
    return _those_set(limits)


@cache
def total_memory() -> int:
    return min(memory_limits().values())


def memory_share(workers_on_machine: int) -> int:
    return max(LEAST_SHARE, int(USABLE_MEMORY * total_memory()) // workers_on_machine)


def memory_left(workers_on_machine: int) -> int:
    """What this process may still take of an equal share. Negative once it is past that."""
    import psutil

    return memory_share(workers_on_machine) - int(psutil.Process().memory_info().rss)
