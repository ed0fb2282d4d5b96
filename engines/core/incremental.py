"""A core-guided search that outlives edits, with its cores and its learned clauses.

It hardens nothing and knows no incumbent, so all that it learns follows from the hard constraints
alone, and stays true while those only grow. Cores only rewrite the objective, which can therefore
take any further cost: a weight falls when its complement's rises.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from ..cdcl.formula import ABSENT, Formula
from ..cdcl.search import REFUTED
from ..engine import Link
from ..problem import MAX_WEIGHT, Assignment, Clauses
from ..stepping import Steps
from .harvest import Harvest, run_harvest
from .objective import Objective
from .rounds import Rounds

Numbers = NDArray[np.integer]
"""For the first variables of a formula, the user's, counted from 0. ABSENT marks a helper."""


class IncrementalSearch(Rounds):
    def __init__(self, formula: Formula, numbers: Numbers, link: Link) -> None:
        """Only this first formula may have groups and rows."""
        super().__init__(formula.constraints, link)
        self.harvest, self.run_harvest = Harvest(self.solver, 0), link.native(run_harvest)
        self.objective = Objective(formula, self.harvest)
        self._total_weight = int(formula.weights.sum())
        self._places = {user: at for at, user in enumerate(numbers.tolist()) if user != ABSENT}
        self._is_spoilt = False

    def add(self, formula: Formula, numbers: Numbers, *, subtracts: bool = False) -> None:
        """Take in its clauses, and add its costs to the objective, or subtract them."""
        users = numbers.tolist() + [ABSENT] * (formula.variables - len(numbers))
        places = np.array([self._place(user) for user in users], np.int32)

        def renamed(literals: NDArray[np.int32]) -> NDArray[np.int32]:
            return np.asarray(2 * places[literals >> 1] + (literals & 1), np.int32)

        clauses = formula.constraints.clauses
        self.solver.add_clauses(Clauses(renamed(clauses.literals), clauses.starts))
        self._total_weight += int(formula.weights.sum())
        self._is_spoilt |= self._total_weight > MAX_WEIGHT
        if not self._is_spoilt:
            self.objective.add_costs(renamed(formula.costs) ^ int(subtracts), formula.weights)

    def _place(self, user: int) -> int:
        if user in self._places:
            return self._places[user]
        self.solver.add_variables(1)
        if user != ABSENT:
            self._places[user] = self.solver.wanted_variables - 1
        return self.solver.wanted_variables - 1

    def optimum(
        self, variables: int, cube: Sequence[int], may_go_on: Callable[[int], bool]
    ) -> Assignment | None:
        """Within the cube, of the user's literals. None if there is none, or it had to stop.

        `may_go_on` is told the work so far.
        """
        broken = np.array([2 * self._place(at >> 1) + (~at & 1) for at in set(cube)], np.int32)
        # An assumption is a cost above all others together, so its cores are true without it too.
        heavy = self._total_weight + 1
        if self._is_spoilt or heavy * (len(cube) + 1) > MAX_WEIGHT:
            return None
        if len(np.unique(broken >> 1)) < len(broken):
            return None
        restore, work, model = self.objective.saved(), 0, None
        self.objective.add_costs(broken, np.full(len(broken), heavy))
        for step in self._steps():
            work += step
            if self.objective.lower_bound >= heavy or not may_go_on(work):
                break
        else:
            model = self._model(variables)
        if model is None or cube:
            restore()
            self.objective.send_clauses()
        return model

    def _steps(self) -> Steps[None]:
        """Ends with a model that avoids every cost that is left, or with the clauses refuted."""
        threshold = self._next_threshold(MAX_WEIGHT + 1)
        while True:
            costs = self.objective.costs()
            heavy = costs[self.objective.weights[costs] >= threshold]
            if (yield from self._take_cores(heavy, threshold)) == REFUTED:
                return
            if not (yield from self._count_payments()):
                if len(heavy) == len(costs):
                    return
                threshold = self._next_threshold(threshold)

    def _model(self, variables: int) -> Assignment | None:
        if self.solver.is_refuted:
            return None
        values, model = np.zeros(variables, bool), self.solver.model(self.solver.variables)
        known = [(user, at) for user, at in self._places.items() if user < variables]
        users, places = np.array(known, int).reshape(-1, 2).T
        values[users] = model[places]
        return values
