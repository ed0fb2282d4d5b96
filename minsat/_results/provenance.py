"""What it takes to repeat a run."""

from __future__ import annotations

import hashlib
import os
import platform
import re
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

DISTRIBUTION = "minsat-portfolio"
LIBRARIES = (
    "highspy",
    "llvmlite",
    "mpi4py",
    "numba",
    "numpy",
    "ortools",
    "pindakaas",
    "python-sat",
)


@cache
def installed_version(name: str = DISTRIBUTION) -> str | None:
    try:
        return version(name)
    except PackageNotFoundError:
        return None


@cache
def _cpu() -> str:
    """On Linux, `platform` knows only the architecture."""
    with suppress(OSError), Path("/proc/cpuinfo").open() as lines:
        for named in filter(None, (re.match(r"model name\s*: (.*)", line) for line in lines)):
            return named[1]
    return platform.processor() or platform.machine()


def sha256_of(path: str) -> str | None:
    """Of the file as it is stored. None for a pipe, which can be read only once."""
    with suppress(OSError, ValueError):
        if os.path.isfile(path):
            with open(path, "rb") as stream:
                return hashlib.file_digest(stream, "sha256").hexdigest()
    return None


def provenance(arguments: Sequence[str], seed: int, sha256: str | None = None) -> dict[str, Any]:
    return {
        "version": installed_version(),
        "arguments": list(arguments),
        "seed": seed,
        "input_sha256": sha256,
        "cpu": _cpu(),
        "python": platform.python_version(),
        "libraries": {name: installed_version(name) for name in LIBRARIES},
    }
