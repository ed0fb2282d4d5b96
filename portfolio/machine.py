"""The CPUs and memory that this process may use."""

from __future__ import annotations

import math
import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

CGROUP_ROOT = Path("/sys/fs/cgroup")
OWN_CGROUPS = Path("/proc/self/cgroup")
USABLE_MEMORY = 0.85
# The least memory for a worker. An idle one takes half of it, and engines need the rest.
LEAST_SHARE = 200 << 20
WORKERS_PER_EXTRA_PART = 8
LEAST_LIMIT = 100 << 20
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
        # Those of Grid Engine, PBS and LSF.
        **{name: _count(name) for name in ("NSLOTS", "NCPUS", "LSB_DJOB_NUMPROC")},
        "CPU affinity": allowed,
        "a cgroup": min(quotas, default=0),
    }
    return _those_set(limits)


def usable_cpus() -> int:
    return min(cpu_limits().values())


def ranks_on_machine(ranks: int) -> int | None:
    """How many of all `ranks` share this machine's memory, if their launcher says so."""
    # An mpirun comes first: inside a Slurm job, Slurm's variables count its daemons.
    for variable in ("OMPI_COMM_WORLD_LOCAL_SIZE", "MPI_LOCALNRANKS", "PALS_LOCAL_SIZE"):
        if told := _count(variable):
            return told
    # "4(x2),3" means four tasks on each of two nodes, and three on the next.
    runs = re.findall(r"(\d+)(?:\(x(\d+)\))?", os.environ.get("SLURM_STEP_TASKS_PER_NODE", ""))
    tasks = [int(count) for count, nodes in runs for _ in range(int(nodes or 1))]
    node = _count("SLURM_NODEID")
    return tasks[node] if sum(tasks) == ranks and node < len(tasks) else None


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


def process_limits() -> dict[str, int]:
    """The limits in bytes on each process alone. They count memory that is only reserved, too."""
    if sys.platform == "win32":
        return {}
    import resource

    kinds = {"ulimit -v": resource.RLIMIT_AS, "ulimit -d": resource.RLIMIT_DATA}
    limits = {name: resource.getrlimit(kind)[0] for name, kind in kinds.items()}
    return {name: limit for name, limit in limits.items() if limit != resource.RLIM_INFINITY}


def memory_share(workers_on_machine: int, is_first: bool = False) -> int:
    """Each has one part. The race's first worker has more, for engines too heavy for the rest."""
    extra = workers_on_machine // WORKERS_PER_EXTRA_PART
    part = int(USABLE_MEMORY * total_memory()) // (workers_on_machine + extra)
    return min([max(LEAST_SHARE, part * (1 + extra * is_first)), *process_limits().values()])


def return_freed_memory() -> None:
    """glibc keeps freed arrays of up to 32 MB for later, which adds a third to a large engine."""
    import ctypes

    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def memory_left(workers_on_machine: int, limit: int | None = None, is_first: bool = False) -> int:
    """What this process may still take of `limit`, or of its share. Negative once past that."""
    import psutil

    used = psutil.Process().memory_info()
    reserved = {"ulimit -v": used.vms, "ulimit -d": getattr(used, "data", used.rss)}
    room = (most - int(reserved[name]) for name, most in process_limits().items())
    # The libraries and the formula are on the machine only once, however many map them.
    own = int(used.rss - getattr(used, "shared", 0))
    return min([(limit or memory_share(workers_on_machine, is_first)) - own, *room])
