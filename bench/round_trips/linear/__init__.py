"""Linear models, as PuLP, Pyomo, PySCIPOpt, highspy and dimod write them in LP, MPS and OPB."""

from __future__ import annotations

import logging
import warnings
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from tempfile import TemporaryDirectory

from bench.round_trips.linear.models import random_model
from bench.round_trips.linear.writers import WRITERS
from bench.round_trips.trials import Trial
from minsat._formats.options import ReadOptions


def trials(seed: int) -> Iterator[Trial]:
    # Pyomo remarks on each constant objective.
    logging.getLogger("pyomo").setLevel(logging.ERROR)
    with TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        for library, write in WRITERS.items():
            for name, stated in write(random_model(seed), Path(folder)):
                optimum = None if (best := stated.optimum()) is None else Fraction(best)
                content = Path(folder, name).read_bytes()
                yield Trial(f"{library} {name}", content, ReadOptions(), optimum)
