"""Values for the variables that encode linear rows, which the integer program leaves out."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ..engine import OutOfMemory
from ..problem import Assignment, Problem
from ..stepping import Steps

if TYPE_CHECKING:
    from ..core.oracle import Oracle


class Completion:
    """One SAT solver serves all cubes: it holds nothing but the hard clauses."""

    def __init__(self, problem: Problem, memory: int) -> None:
        self._problem, self._memory = problem, memory
        self._oracle: Oracle | None = None

    def complete(self, variables: NDArray[np.intp], values: Assignment) -> Steps[Assignment | None]:
        """An assignment that gives these variables these values; None if no solution does."""
        if len(variables) == self._problem.variables:
            return values
        oracle = self._oracle or (yield from self._load())
        if not (yield from oracle.solve(np.where(values, variables + 1, -variables - 1).tolist())):
            return None
        assignment = oracle.model(self._problem.variables)
        assignment[variables] = values
        return assignment

    def _load(self) -> Steps[Oracle]:
        from ..core.oracle import Oracle, batches, solver_bytes

        variables, hard = self._problem.variables, self._problem.hard
        if solver_bytes(variables, len(hard), len(hard.literals)) > self._memory:
            raise OutOfMemory("the clauses of its constraints would not fit in memory")
        oracle = Oracle("minisat", variables, self._memory)
        for batch in batches(hard):
            yield from oracle.add_all(batch)
        # Only now, as a new cube may cut the loading short.
        self._oracle = oracle
        return oracle
