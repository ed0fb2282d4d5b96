"""From a model of the kernel's formula to a solution of the problem, and back."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ..engine import Declined, Link
from ..kernels.state import int8s
from ..linear.completion import Completion
from ..problem import NO_SCORE, Assignment, Problem
from ..stepping import Steps
from .elimination import run_restoration
from .formula import ABSENT, Formula


class Decoder:
    def __init__(self, problem: Problem, formula: Formula, link: Link) -> None:
        self._problem, self._formula, self._link = problem, formula, link
        self._is_kept = formula.numbers != ABSENT
        self._stated = np.flatnonzero(problem.stated_variables() | (problem.proof is not None))
        self._completion = Completion(problem, link.memory)
        if problem.linear is not None:
            self._completion = link.common.setdefault((problem, Completion), self._completion)

    def literals(self, solution: Assignment) -> NDArray[np.int32]:
        """Its values of the variables that the formula has kept."""
        return self._formula.literals(2 * np.arange(len(solution)) + ~solution)

    def solution(self, model: Assignment) -> Steps[tuple[Assignment, int]]:
        """With its score, which is the model's at least."""
        problem, formula = self._problem, self._formula
        values = np.zeros(len(formula.numbers), bool)
        values[self._is_kept] = model[formula.numbers[self._is_kept]]
        if formula.restoration is not None:
            formula.restoration.value = int8s(values.view(np.int8))
            self._link.native(run_restoration)(formula.restoration)
        # Where the search used the rows, the variables that encode them have no values yet.
        solution = yield from self._completion.complete(self._stated, values[self._stated])
        score = NO_SCORE if solution is None else problem.score(solution)
        if solution is None or (score == NO_SCORE and problem.linear is not None):
            raise Declined("a solution of its rows failed the check on the clauses")
        assert score != NO_SCORE and score >= formula.score(model)
        yield 100 + problem.size // 80
        return solution, score
