"""The entry point: signals, the choice of transport, errors and the exit code."""

from __future__ import annotations

import argparse
import gc
import os
import signal
import sys
import time
from collections.abc import Callable
from contextlib import closing, suppress
from typing import TYPE_CHECKING, NoReturn

from minsat._basics.pipes import is_closed_pipe
from minsat._engines.system.children import RARE_COLLECTION, STOP_SIGNALS

from .arguments import PROGRAM, TOOLS, NodeError, UsageError, parse
from .launcher import abort_launch, launched_rank, uses_local_workers

if TYPE_CHECKING:
    from minsat._portfolio.transports import Transport

INTERNAL_FAILURE, BAD_INPUT = 1, 2
LARGE_FILE_BYTES = 100_000


def main() -> NoReturn:
    # Count the interpreter's start-up too. It is nearly all CPU time, which is known.
    started = time.monotonic() - time.process_time()
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    gc.set_threshold(RARE_COLLECTION)
    rank = launched_rank()
    if rank:
        sys.stdout = open(os.devnull, "w")  # noqa: SIM115
    code = _reporting_errors(lambda: _run(parse(sys.argv[1:]), started), quiet=bool(rank))
    _exit(code)


def _exit(code: int) -> NoReturn:
    """Skip Python's shutdown: an engine may still be in a long call on its thread."""
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, AttributeError):
            stream.flush()
    if (mpi := sys.modules.get("mpi4py.MPI")) and mpi.Is_initialized():
        mpi.Finalize()
        if os.name == "posix":
            import ctypes

            # MPICH tells its launcher of a clean end in a C exit handler, or else is killed.
            ctypes.PyDLL(None).exit(code)
    os._exit(code)


def _reporting_errors(action: Callable[[], int], quiet: bool = False) -> int:
    """Every rank meets a usage error, so all but rank 0 are `quiet` about it."""
    try:
        return action()
    except NodeError as error:
        abort_launch(_complain(str(error), BAD_INPUT))
        return BAD_INPUT
    except UsageError as error:
        # Open MPI kills rank 0, perhaps before it has spoken, as soon as another rank fails.
        return 0 if quiet else _complain(str(error), BAD_INPUT)
    except Exception as error:
        if is_closed_pipe(error):
            return 0
        from minsat._portfolio.errors import describe

        mpi = sys.modules.get("mpi4py.MPI")
        if mpi and mpi.Is_initialized() and mpi.COMM_WORLD.rank > 0:
            _complain(f"internal failure: rank {mpi.COMM_WORLD.rank}: {describe(error)}", 0)
            mpi.COMM_WORLD.Abort(INTERNAL_FAILURE)
        return _complain(f"internal failure: {describe(error)}", INTERNAL_FAILURE)


def _complain(message: str, code: int) -> int:
    print(f"{PROGRAM}: {' '.join(message.splitlines())}", file=sys.stderr, flush=True)
    return code


def _run(arguments: argparse.Namespace, started: float) -> int:
    if arguments.command in TOOLS:
        from .tools import run_tool

        return run_tool(arguments)
    if arguments.command == "warm":
        interrupted = _catch_stop_signals()
        from .warm import warm

        return warm(interrupted)
    if arguments.command == "doctor":
        from .doctor import doctor

        return doctor()
    if arguments.command == "slurm":
        from .job_scripts import write_job_scripts

        return write_job_scripts(arguments.folder)
    if arguments.version:
        from importlib.metadata import version

        print(PROGRAM, version(PROGRAM))
    elif arguments.list_configs:
        from minsat._engines.configurations import CONFIGURATIONS

        for name, configuration in CONFIGURATIONS.items():
            print(f"{name:22}{configuration.summary}")
    else:
        return _solve(arguments, started)
    return 0


def _catch_stop_signals() -> Callable[[], bool]:
    caught: list[int] = []
    for number in STOP_SIGNALS:
        signal.signal(number, lambda number, _frame: caught.append(number))
    return lambda: bool(caught)


def _solve(arguments: argparse.Namespace, started: float) -> int:
    interrupted = _catch_stop_signals()
    transport: Transport
    if uses_local_workers(arguments.workers):
        from minsat._portfolio.machine import usable_cpus
        from minsat._portfolio.transports.processes import ProcessTransport

        transport = processes = ProcessTransport(arguments.workers or usable_cpus())
        if not os.path.isfile(arguments.file) or os.path.getsize(arguments.file) > LARGE_FILE_BYTES:
            processes.start()
    else:
        from minsat._portfolio.transports import mpi

        from .world import join_world

        world = join_world()
        if world.rank > 0:
            mpi.serve(world, interrupted)
            return 0
        transport = mpi.MpiTransport(world)
    with closing(transport):
        from .solving import solve_file

        code = _reporting_errors(lambda: solve_file(arguments, started, transport, interrupted))
    if silent := getattr(transport, "silent_ranks", None):
        _complain(f"rank {min(silent)} does not answer, so the job is aborted", code)
        world.Abort(code)
    return code
