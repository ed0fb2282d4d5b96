"""Values for the variables that encode linear rows, which a search on the rows leaves out."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..engine import OutOfMemory
from ..literals import signed
from ..problem import Assignment, Clauses, Problem
from ..stepping import Steps, once

LOAD_BATCH = 2_000
BYTES_PER_SIZE = 100


class Completion:
    """One SAT solver serves all cubes. It is PySAT's, so that the libraries need no compiler."""

    def __init__(self, problem: Problem, memory: int) -> None:
        self._problem, self._memory = problem, memory
        self._made: dict[object, Any] = {}

    def complete(self, variables: NDArray[np.intp], values: Assignment) -> Steps[Assignment | None]:
        """An assignment that gives these variables these values; None if no solution does."""
        if len(variables) == self._problem.variables:
            return values
        solver = yield from once(self._made, "solver", self._load)
        # Only a call that expects an interrupt releases the GIL and leaves signals alone.
        assumptions = np.where(values, variables + 1, -variables - 1).tolist()
        if not solver.solve_limited(assumptions, expect_interrupt=True):
            return None
        assignment = np.zeros(self._problem.variables, bool)
        model = np.array(solver.get_model(), np.int32)
        assignment[model[model > 0] - 1], assignment[variables] = True, values
        yield 50 + len(assignment) // 4
        return assignment

    def _load(self) -> Steps[Any]:
        from pysat.solvers import Minisat22

        hard = self._problem.hard
        if BYTES_PER_SIZE * self._problem.size > self._memory:
            raise OutOfMemory("the clauses of its constraints would not fit in memory")
        solver = Minisat22()
        # As lists, the clauses take twenty times the memory.
        for first in range(0, len(hard), LOAD_BATCH):
            starts = hard.starts[first : first + LOAD_BATCH + 1]
            literals = signed(hard.literals[starts[0] : starts[-1]])
            solver.append_formula(list(Clauses(literals, starts - starts[0])))
            yield len(starts) + len(literals) // 8
        return solver
