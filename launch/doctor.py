"""The `doctor` command: what a solve started in the same way would find, and what to do."""

from __future__ import annotations

import os
import platform
import shutil
from importlib.metadata import version
from importlib.util import find_spec

from minsat._basics.errors import printable
from minsat._engines.kernels import store
from minsat._engines.kernels.target import describe_target
from minsat._portfolio import machine

from .arguments import PROGRAM
from .launcher import Launcher, find_launcher
from .mpi_library import NO_LIBRARY, load_library
from .warm import entry_kernels
from .world import join_world

GIB = 1 << 30
SMALL_SHARE = GIB // 2


def _say(topic: str, finding: str, *advice: str) -> None:
    print(f"{topic:10}{printable(finding)}", flush=True)
    for line in advice:
        print(f"{'':10}-> {printable(line)}", flush=True)


def doctor() -> int:
    """Under a launcher every rank takes part, and a launch that cannot work is refused as usual."""
    launcher = find_launcher()
    if launcher is None or launcher.rank == 0:
        python = f"Python {platform.python_version()}"
        _say("version", f"{PROGRAM} {version(PROGRAM)}, {python}, on {platform.node()}")
        _cpus(launcher)
        if launcher is None:
            _memory(machine.usable_cpus())
        _cache()
        _libraries()
        _mpi()
    if launcher is None:
        _say("launcher", "none, or an srun of one task: the workers are local processes")
    else:
        _say("launcher", f"{launcher.name}, with {launcher.protocol or 'no PMI'}")
        world = join_world()
        _say("ranks", f"{world.size} joined")
        host = platform.node()
        _memory(machine.ranks_on_machine(world.size) or world.allgather(host).count(host))
    return 0


def _binding(limits: dict[str, int]) -> str:
    return min(limits, key=limits.__getitem__)


def _cpus(launcher: Launcher | None) -> None:
    limits, usable = machine.cpu_limits(), machine.usable_cpus()
    advice = []
    if launcher is None and usable < limits["the machine"] and "SLURM_JOB_ID" in os.environ:
        advice.append("for more local workers, ask Slurm for more --cpus-per-task")
    finding = f"{usable} of {limits['the machine']} usable, limited by {_binding(limits)}"
    _say("CPUs", finding, *advice)


def _memory(workers: int) -> None:
    share = machine.memory_share(workers)
    finding = (
        f"{machine.total_memory() / GIB:.1f} GiB, limited by {_binding(machine.memory_limits())}; "
        f"{share / GIB:.1f} GiB for each of {workers} worker{'s' * (workers != 1)} here"
    )
    if share in (own := machine.process_limits()).values():
        finding += f", limited by {_binding(own)}"
    advice = ["that is little: ask for more memory, or use fewer workers"] * (share < SMALL_SHARE)
    _say("memory", finding, *advice)


def _cache() -> None:
    folder, entries = store.writable_folder(), entry_kernels()
    compiled = sum(bool(store.fetch(store.object_name(e, describe_target()))) for e in entries)
    how_many = "all" if compiled == len(entries) else f"{compiled} of {len(entries)}"
    finding = f"{how_many} kernels are compiled for this CPU"
    advice = list(store.warnings())
    if not advice and (folder != next(store.folders(), None) or folder is None):
        advice.append("the usual folder cannot be written: set MINSAT_CACHE_DIR to one that can")
    if compiled < len(entries):
        advice.append(f"run `{PROGRAM} warm` on this kind of node, or the first solve compiles")
    _say("cache", f"{folder or 'no writable folder'}: {finding}", *advice)


def _libraries() -> None:
    for library, engine in (("ortools", "cpsat"), ("highspy", "ilp")):
        if find_spec(library) is None:
            _say("engines", f"{library} is not installed, so the race goes without {engine}")


def _mpi() -> None:
    library = load_library()
    if library is None:
        _say("MPI", "none; only a run on several machines needs it", NO_LIBRARY)
        return
    # slurm/multi-node.sbatch reads its --mpi type from this line.
    command = library.srun_command() or "srun with your site's MPI type"
    advice = [f"start ranks with this library's own mpirun, or with {command}"]
    if mpirun := shutil.which("mpirun"):
        advice.append(f"the mpirun on PATH is {mpirun}; try it: mpirun -n 2 {PROGRAM} doctor")
    _say("MPI", str(library), *advice)
