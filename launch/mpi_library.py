"""The MPI library that mpi4py loads, looked at without starting it."""

from __future__ import annotations

import ctypes
import os
import re
import warnings
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from .launcher import Protocol

NO_LIBRARY = (
    "mpi4py finds no MPI library: load your site's MPI, or install this package's `mpich` extra"
    if find_spec("mpi4py")
    else "mpi4py is not installed: load your site's MPI, and install this package's `mpi` extra"
)


class Library(NamedTuple):
    name: str
    version: str
    path: Path | None
    protocols: tuple[Protocol, ...] | None
    """The protocols that it can use with a launcher, best first. None if we cannot be sure."""

    def __str__(self) -> str:
        return f"{self.name} {self.version}" + (f" ({self.path})" if self.path else "")

    def srun_command(self) -> str | None:
        if not self.protocols:
            return None
        return f"srun --mpi={'pmix' if self.protocols[0] == 'PMIx' else 'pmi2'}"


def load_library() -> Library | None:
    try:
        import mpi4py

        mpi4py.rc(initialize=False)
        with warnings.catch_warnings(action="ignore"):  # It warns of mistakes that we explain.
            from mpi4py import MPI
    except (ImportError, OSError, RuntimeError):
        return None
    name, numbers = MPI.get_vendor()
    path = _loaded_path()
    protocols = None
    if name == "Open MPI":
        protocols = ("PMIx",) if numbers[0] >= 5 else _older_open_mpi_protocols(path)
    elif MPI.Get_library_version().startswith("MPICH Version"):
        # Vendors' builds have other banners, and ways of their own to find the ranks.
        protocols = _mpich_protocols(MPI.__file__, MPI.Get_library_version())
    return Library(name, ".".join(map(str, numbers)), path, protocols)


def _loaded_path() -> Path | None:
    with suppress(OSError):
        maps = Path("/proc/self/maps").read_text(errors="replace")
        if found := re.search(r" (/.*/libmpi(ch|_\w+)?\.so[.\d]*)$", maps, re.MULTILINE):
            return Path(found[1])
    return None


def _older_open_mpi_protocols(path: Path | None) -> tuple[Protocol, ...] | None:
    """Before version 5, it speaks PMI if it was built with the plug-ins for Slurm's or Cray's.

    The plug-in for Flux speaks it too, but only to Flux.
    """
    files = path.parent.glob("openmpi*/**/mca_pmix_*.so") if path else ()
    plugins = {file.stem.removeprefix("mca_pmix_") for file in files}
    for_pmi = {"s1", "s2", "cray", *["flux"] * ("FLUX_JOB_ID" in os.environ)}
    return None if not plugins or plugins & for_pmi else ("PMIx",)


def _mpich_protocols(extension: str, banner: str) -> tuple[Protocol, ...] | None:
    """MPICH speaks PMI by default. Another client would be linked in, or in its build options."""
    if re.search(r"--with-(pmi|slurm)", banner):
        return None
    linked = ctypes.CDLL(extension)
    return None if hasattr(linked, "PMIx_Get_version") else ("PMI",)
