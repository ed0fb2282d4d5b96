"""Whether an MPI launcher started this process. Only then is MPI imported."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from launch.arguments import UsageError

if TYPE_CHECKING:
    from mpi4py import MPI

RANK_VARIABLES = ("OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK")
SIZE_VARIABLES = ("OMPI_COMM_WORLD_SIZE", "PMI_SIZE")


def _first_number(variables: tuple[str, ...]) -> int | None:
    values = (os.environ.get(variable, "") for variable in variables)
    return next((int(value) for value in values if value.isdecimal()), None)


def launched_rank() -> int | None:
    """This process's rank as its launcher tells it, or None without a launcher."""
    rank = _first_number(RANK_VARIABLES)
    return 0 if rank is None and _first_number(SIZE_VARIABLES) else rank


def join_world() -> MPI.Intracomm:
    import mpi4py

    mpi4py.rc(thread_level="funneled")
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError):
        raise UsageError(
            "an MPI launcher started this process, but mpi4py finds no MPI library: "
            "load your site's MPI, or install this package's `mpich` extra"
        ) from None
    launched = _first_number(SIZE_VARIABLES)
    if launched not in (None, MPI.COMM_WORLD.size):
        raise UsageError(
            f"the launcher started {launched} ranks, but mpi4py's library sees "
            f"{MPI.COMM_WORLD.size}: use the mpirun that belongs to {MPI.get_vendor()[0]}"
        )
    return MPI.COMM_WORLD
