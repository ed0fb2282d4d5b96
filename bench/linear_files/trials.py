"""One model's way through every writer and back."""

from __future__ import annotations

import logging
import warnings
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

import minsat
from bench.linear_files.models import random_model
from bench.linear_files.writers import WRITERS

VERDICTS = ("right", "refused", "miswritten", "wrong")


class Trial(NamedTuple):
    writer: str
    verdict: str
    """One of VERDICTS."""
    detail: str = ""


def trials(seed: int, folder: Path) -> Iterator[Trial]:
    # Pyomo remarks on each constant objective.
    logging.getLogger("pyomo").setLevel(logging.ERROR)
    for library, write in WRITERS.items():
        for name, stated in write(random_model(seed), folder):
            yield Trial(f"{library} {name}", *_judged(folder / name, stated.optimum()))


def _judged(path: Path, optimum: Decimal | None) -> tuple[str, str]:
    try:
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            problem = minsat.read(path)
        result = minsat.solve(problem)
    except minsat.InputError as error:
        return "refused", str(error).removeprefix(str(path)).lstrip(":0123456789 ")
    status = "infeasible" if optimum is None else "optimal"
    if (result.status, result.objective) == (status, optimum):
        return "right", ""
    if any("SCIP" in str(warning.message) for warning in said):
        return "miswritten", "SCIP changed a number as it scaled it, and a warning says so"
    return "wrong", f"{result.status} {result.objective}, not {optimum}"
