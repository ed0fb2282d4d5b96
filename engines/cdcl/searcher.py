"""A solver on a prepared formula, with what every engine on the kernel needs around it."""

from __future__ import annotations

import random

import numpy as np

from ..engine import Link
from ..problem import Cube, Problem
from ..stepping import Steps
from .decoding import Decoder
from .driver import Driver
from .formula import ABSENT, Formula
from .solver import FREE, NEVER


class Searcher(Driver):
    def __init__(self, problem: Problem, formula: Formula, link: Link, slice_work: int) -> None:
        super().__init__(formula.constraints, link, slice_work)
        self.formula, self.decoder = formula, Decoder(problem, formula, link)
        np.asarray(self.solver.phase)[formula.costs >> 1] = ~formula.costs & 1

    def always_avoid_costs(self) -> None:
        """Whenever it decides one, and not only the first time."""
        np.asarray(self.solver.wish)[self.formula.costs >> 1] = ~self.formula.costs & 1

    def stay_stable(self, restart_unit: int) -> None:
        solver = self.solver
        solver.order.is_stable, solver.next_mode, solver.restart_unit = True, NEVER, restart_unit

    def stir(self, rng: random.Random) -> None:
        """Before the search. Workers that search alike would have no news for each other."""
        activity = np.asarray(self.solver.order.activity)
        activity[:] = np.random.default_rng(rng.getrandbits(32)).integers(1_000, size=len(activity))
        self.solver.order.memory = rng.choice([10, 19, 40])

    def report_model(self) -> Steps[None]:
        """If it beats the incumbent."""
        model = self.solver.model(self.formula.variables)
        if self.formula.score(model) > self._link.best:
            self._link.found(*(yield from self.decoder.solution(model)))

    def pivot(self, own_variables: int, cube: Cube) -> int | None:
        """A literal of the most active of the problem's own variables that the cube leaves open."""
        solver, numbers = self.solver, self.formula.numbers[:own_variables]
        is_open = np.asarray(solver.value)[2 * numbers] == FREE
        is_open |= np.asarray(solver.level_of)[numbers] > min(len(cube), solver.assumed_count)
        is_open &= numbers != ABSENT
        is_open[[literal >> 1 for literal in cube]] = False
        if not is_open.any():
            return None
        ranks = np.asarray(solver.order.activity if solver.order.is_stable else solver.order.stamp)
        variable = int(np.argmax(np.where(is_open, ranks[numbers], -1)))
        return 2 * variable + solver.phase[int(numbers[variable])]
