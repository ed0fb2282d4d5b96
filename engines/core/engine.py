"""The core-guided engine: encodes a cube as MaxSAT, and runs OLL on it."""

from __future__ import annotations

from contextlib import closing

import numpy as np

from ..encodings import ENCODINGS, encode
from ..engine import SLICE_WORK, Declined, Link, OutOfMemory
from ..natural import as_minsat
from ..problem import Cube, Problem
from ..stepping import PacedEngine, Steps
from .oracle import SOLVERS, Oracle, solver_bytes
from .search import Search, Techniques
from .simplify import Simplified

GOAL_BYTES = 250
SIMPLIFIED_LITERALS = 150_000
"""Simplifying larger hard clauses took longer than it saved."""
MAX_E3_SIZE = 200_000
"""Soft clauses and their conflicts. E3's partition cannot pause, and takes a second for these."""


class CoreEngine(PacedEngine):
    """The default encoding is E1 for MinSAT, and the problem's own clauses for MaxSAT."""

    def __init__(
        self,
        problem: Problem,
        link: Link,
        seed: int,
        *,
        encoding: str | None = None,
        solver: str = "glucose",
        stratify: bool = True,
        minimise: bool = True,
        at_most_ones: bool = True,
        exhaust: bool = True,
        harden: bool = True,
        simplified_literals: int = SIMPLIFIED_LITERALS,
        slice_work: int = SLICE_WORK,
    ) -> None:
        super().__init__(problem, link, seed, slice_work)
        self._encoding = encoding or ("natural" if problem.maxsat else "e1")
        if self._encoding not in ENCODINGS or solver not in SOLVERS:
            raise ValueError(f"unknown encoding or solver: {encoding}, {solver}")
        self._solver, self._simplified_literals = solver, simplified_literals
        self._use = Techniques(stratify, minimise, at_most_ones, exhaust, harden)
        check_size(problem, self._encoding, link.memory)
        self._whole = encode(problem, self._encoding)
        self._conflicts = 0

    @property
    def nodes(self) -> int:
        """The SAT solver's conflicts, which are the leaves of its search."""
        return self._conflicts

    def run(self) -> bool:
        is_closed = super().run()
        if is_closed:
            self.link.share(())
        return is_closed

    def search(self, cube: Cube) -> Steps[None]:
        self.pivot = None
        encoded = encode(self.problem, self._encoding, cube) if cube else self._whole
        yield 100 + encoded.formula.size // 50
        memory = self.link.memory - GOAL_BYTES * len(encoded.formula.soft)
        earlier_conflicts = self._conflicts
        with closing(Simplified(encoded.formula, self._simplified_literals)) as simplified:
            yield simplified.work
            if simplified.is_refuted:
                return
            with closing(Oracle(self._solver, simplified.formula.variables, memory)) as oracle:
                search = Search(self, encoded, simplified, oracle, self._use)
                for work in search.steps(looks_ahead=bool(cube)):
                    self._conflicts = earlier_conflicts + oracle.conflicts
                    self.tighten(search.bound)
                    self.pivot = search.pivot
                    yield work


def check_size(problem: Problem, encoding: str, memory: int) -> None:
    """Decline by the size that the encoding would have, before it is built."""
    lengths = problem.soft.lengths().astype(np.int64)
    goals, literals = len(lengths), int(lengths.sum())
    if problem.maxsat != (encoding == "natural"):
        goals, literals = literals, int((lengths * (lengths + 1) // 2).sum())

    def check(pairs: int) -> None:
        clauses = len(problem.hard) + goals + pairs
        all_literals = len(problem.hard.literals) + literals + goals + 2 * pairs
        needed = solver_bytes(problem.variables + goals, clauses, all_literals)
        if needed + GOAL_BYTES * goals > memory:
            raise OutOfMemory("its SAT encoding would not fit in memory")

    check(0 if encoding == "natural" else literals)
    if encoding in ("e2", "e3"):
        counts = np.bincount(as_minsat(problem).soft.literals, minlength=2 * problem.variables)
        conflicts = int(counts[::2] @ counts[1::2])
        check(literals + conflicts)
        if encoding == "e3" and goals + conflicts > MAX_E3_SIZE:
            raise Declined("too many of its soft clauses conflict for the E3 encoding")
