"""Trying sets of a model's constraints on the clause-learning kernel, each under a selector."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from minsat._basics.request import Request
from minsat._engines.cdcl.constraints import from_rows
from minsat._engines.cdcl.query import run_query
from minsat._engines.cdcl.search import FAILED, GOING_ON, REFUTED, SATISFIED, Query
from minsat._engines.cdcl.solver import NEVER, Solver
from minsat._engines.kernels.loader import is_compiled, load
from minsat._engines.kernels.state import int32s
from minsat._problems.opb_encoding import as_linear
from minsat._problems.opb_rows import Constraint, Row, conditional, normal_row

CONFLICTS, SLICE_STEPS = 20_000, 5_000_000
# A small model does not wait for the compiler, but as Python the kernel must give up sooner.
LARGEST_INTERPRETED, INTERPRETED_CONFLICTS = 1_000, 200


class Verdict(NamedTuple):
    core: list[int] | None
    """None if the members have a solution."""


class RowTrials:
    """Members are as in `conflicts.py`. `check_time` may raise."""

    def __init__(
        self,
        variables: int,
        rules: Iterable[tuple[Constraint, list[int]]],
        cube: Sequence[int],
        check_time: Callable[[], None],
    ) -> None:
        rows, selector = list[Row](), variables
        for selector, (rule, conditions) in enumerate(rules, variables + 1):
            rows += map(normal_row, conditional(rule, [*conditions, selector]))
        constraints = from_rows(selector, as_linear(rows))
        self._solver, self._check_time = Solver(constraints, NEVER), check_time
        np.asarray(self._solver.wish)[variables:] = 1
        self._literals = [2 * at for at in range(variables, selector)]
        self._literals += [2 * abs(each) - 2 + (each < 0) for each in reversed(cube)]
        self._run = load(run_query, Request() if constraints.size > LARGEST_INTERPRETED else None)
        self._conflicts = CONFLICTS if is_compiled(run_query) else INTERPRETED_CONFLICTS

    def decide(self, members: list[int]) -> Verdict | None:
        """None if it is too hard, as a conflict is that takes counting."""
        solver, outcome = self._solver, GOING_ON
        query = Query(solver, int32s([self._literals[member] for member in members]))
        solver.conflict_limit = solver.conflicts + self._conflicts
        while outcome == GOING_ON:
            self._check_time()
            solver.make_room()
            solver.step_limit = solver.steps + SLICE_STEPS
            outcome = self._run(query)
        assert outcome != REFUTED, "without its selector, no row binds"
        if outcome not in (SATISFIED, FAILED):
            self._conflicts //= 2
            return None
        blamed = set(solver.learned[: solver.learned_size])
        core = [member for member in members if self._literals[member] ^ 1 in blamed]
        return Verdict(None if outcome == SATISFIED else core)
