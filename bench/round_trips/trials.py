"""A file with its known optimum, and what becomes of it."""

from __future__ import annotations

import io
import re
import time
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import closing
from fractions import Fraction
from typing import NamedTuple

from minsat._basics.errors import InputError
from minsat._basics.request import Request
from minsat._formats.options import ReadOptions
from minsat._formats.reading import read_instance
from minsat._portfolio.transports.processes import ProcessTransport
from minsat._problems.clauses import ClauseInstance
from minsat._problems.instance import Instance
from minsat._solving.options import Observer, Options
from minsat._solving.solve import Solve


class Trial(NamedTuple):
    writer: str
    content: bytes
    options: ReadOptions
    optimum: Fraction | None
    """Of what the file can hold. None if there is no solution."""


Maker = Callable[[int], Iterable[Trial]]


class Tally:
    def __init__(self) -> None:
        self.right: Counter[str] = Counter()
        """By writer."""
        self.refused: Counter[tuple[str, str]] = Counter()
        """By writer and cause."""
        self.miswritten = 0
        """SCIP's writers change some models, and our reader has warned that this may be one."""
        self.wrong: list[str] = []

    def add(self, make: Maker, seed: int) -> None:
        # Most writers give the same instance, which is then solved once.
        optima: dict[object, Fraction | None] = {}
        for trial in make(seed):
            notes: list[str] = []
            try:
                request = Request(notes.append)
                instance = read_instance(io.BytesIO(trial.content), trial.options, request)
                if (key := _identity(instance)) not in optima:
                    optima[key] = _optimum(instance)
            except InputError as error:
                self.refused[trial.writer, _cause(error)] += 1
                continue
            if optima[key] == trial.optimum:
                self.right[trial.writer] += 1
            elif any(re.match("warning: .*SCIP", note) for note in notes):
                self.miswritten += 1
            else:
                found = f"{instance.problem} {optima[key]}, not {trial.optimum}"
                self.wrong.append(f"seed {seed}, {trial.writer}: {found}: {trial.content[:200]!r}")


def _identity(instance: Instance) -> object:
    if isinstance(instance, ClauseInstance):
        return instance
    return instance.problem, instance.fingerprint()


def _optimum(instance: Instance) -> Fraction | None:
    with closing(ProcessTransport(1)) as transport:
        result = Solve(Options(time.monotonic()), transport, Observer()).run(lambda _: instance)
    assert result.status in ("optimal", "infeasible")
    return None if result.objective is None else Fraction(result.objective)


def _cause(error: InputError) -> str:
    """Without what differs from file to file."""
    message = str(error).partition(": ")[2]
    return re.sub(r"(?<!\w)'.*'(?!\w)|(?<![\w^-])\d[\d,]*\b(?!\^)", "_", message)
