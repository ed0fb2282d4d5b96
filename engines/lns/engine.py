"""Large neighbourhood search. It ignores its own cube, and proves nothing.

There are several kinds of neighbourhood, and those that have lately given better solutions get
more of the work. Each kind grows when its neighbourhood was closed and shrinks when it was not, so
that it settles at the size that the engine can just solve.
"""

from __future__ import annotations

import math
import random
from contextlib import closing
from dataclasses import dataclass
from enum import Enum, auto
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ..engine import SLICE_WORK, Declined, Link
from ..links import IncumbentWatch
from ..problem import NO_SCORE, Assignment, Cube, Problem
from ..stepping import SteppedEngine, Steps
from .growth import BREADTH, SCATTER, WALK
from .solvers import Literals, OnCubes, OnRemainders, Outcome, Solution
from .structure import Structure

FORGETTING = 0.9
BASE_MERIT = 0.3
# So often a neighbourhood grows from a variable that costs something.
COSTLY_SEEDS = 0.7
# The budget doubles after so many rounds without a better solution, and falls back at the next one.
PATIENCE = 150
MOST_DOUBLINGS = 4


class Fixing(Enum):
    ALL = auto()
    RARE = auto()
    """Only the variables with the rarer value. They are the choices; the rest mostly follows."""


@dataclass
class Kind:
    manner: int
    fixing: Fixing
    is_ambitious: bool = False
    """It grows from a dear cost and must save half as much. That prunes, so it can be larger."""
    odds: float = 0.1
    """Of a variable's being free."""
    rounds: int = 0
    work: int = 0
    merit: float = 0.0

    def adapt(self, outcome: Outcome) -> None:
        self.rounds += 1
        self.work += outcome.work
        step = 1 + max(0.1, 1 / math.sqrt(self.rounds + 1))
        self.odds = min(1e3, max(1e-5, self.odds * (step if outcome.is_closed else 1 / step)))


def _solver_for(
    name: str, problem: Problem, link: Link, seed: int, budget: int
) -> OnCubes | OnRemainders:
    """Each engine goes without what pays only in a long search, and is imported only if it runs."""
    if name == "core":
        from ..core.engine import CoreEngine

        return OnRemainders(partial(CoreEngine, simplifies=False), problem, link, seed)
    if name == "cpsat":
        from ..cpsat.engine import CpsatEngine

        return OnCubes(partial(CpsatEngine, first_run_work=budget), problem, link, seed, 4)
    from ..network.engine import NetworkEngine

    return OnCubes(partial(NetworkEngine, diffuses=False), problem, link, seed, 0.2)


class LnsEngine(SteppedEngine):
    """`solver` names the engine, and `budget` is its work for one neighbourhood.

    With `sideways`, it also moves to other solutions that are as good.
    """

    def __init__(
        self,
        problem: Problem,
        link: Link,
        seed: int,
        *,
        solver: str,
        budget: int,
        sideways: bool = True,
    ) -> None:
        super().__init__(problem, link, seed, SLICE_WORK)
        self._solver = _solver_for(solver, problem, link, seed, budget)
        fixings = list(Fixing)
        if solver == "network":
            self._structure, fixings = Structure.of_network(problem, link, seed), [Fixing.ALL]
        else:
            self._structure = Structure.of_variables(problem, solver == "cpsat", link, seed)
        if self._structure.units == 0:
            raise Declined("it has no variable to choose")
        self._kinds = [Kind(way, fixing) for way in (WALK, BREADTH, SCATTER) for fixing in fixings]
        if solver == "network":
            self._kinds += [Kind(way, Fixing.ALL, is_ambitious=True) for way in (WALK, BREADTH)]
        self._paid: tuple[Solution | None, NDArray[np.intp]] = None, np.zeros(0, np.intp)
        self._budget, self._sideways, self._rng = budget, sideways, random.Random(seed)
        self._watch = IncumbentWatch(link)
        self._is_costly = np.zeros(2 * problem.variables, bool)
        self._is_costly[problem.soft.literals ^ int(problem.maxsat)] = True

    def search(self, cube: Cube) -> Steps[None]:
        with closing(self._solver):
            current = yield from self._first_solution()
            futile_rounds = 0
            while True:
                if self.link.best > current.score:
                    current = yield from self._catch_up(current)
                budget = self._budget << min(MOST_DOUBLINGS, futile_rounds // PATIENCE)
                found = yield from self._round(current, budget)
                futile_rounds = 0 if found.score > current.score else futile_rounds + 1
                current = found

    def _first_solution(self) -> Steps[Solution]:
        budget = self._budget
        while (incumbent := self.link.incumbent) is None:
            outcome = yield from self._solver.solve(np.zeros(0, np.int32), None, NO_SCORE, budget)
            if outcome.solution is not None:
                self.link.found(*outcome.solution)
                return outcome.solution
            budget *= 1 if outcome.is_closed else 2
        return Solution(incumbent, self.problem.score(incumbent))

    def _catch_up(self, current: Solution) -> Steps[Solution]:
        if (incumbent := self._watch.take_new()) is None:
            return current
        other = Solution(incumbent, self.problem.score(incumbent))
        yield self.problem.size // 100
        return other if other.score > current.score else current

    def _round(self, current: Solution, budget: int) -> Steps[Solution]:
        kind = min(self._kinds, key=lambda kind: kind.work / (BASE_MERIT + kind.merit))
        first, gain = None, -int(self._sideways)
        if kind.is_ambitious and (dear := (yield from self._dear_cost(current))):
            first, gain = dear
        fixed, work = self._choose(kind, current.assignment, first)
        yield work
        outcome = yield from self._solver.solve(fixed, current, current.score + gain, budget)
        kind.adapt(outcome._replace(work=outcome.work + work))
        found = outcome.solution or current
        if found.score > current.score:
            for other in self._kinds:
                other.merit = FORGETTING * other.merit + (other is kind)
            self.link.found(*found)
        return found

    def _dear_cost(self, current: Solution) -> Steps[tuple[int | None, int] | None]:
        """One that is paid, drawn by weight: a unit that it is on, and half that weight."""
        problem, soft = self.problem, self.problem.soft
        if self._paid[0] is not current:
            is_paid = soft.satisfied_by(current.assignment) != problem.maxsat
            self._paid = current, np.flatnonzero(is_paid)
            yield len(soft.literals) // 200
        if len(paid := self._paid[1]) == 0:
            return None
        (clause,) = self._rng.choices(paid.tolist(), problem.weights[paid].tolist())
        literal = soft.literals[self._rng.randrange(*soft.starts[clause : clause + 2].tolist())]
        return self._structure.unit_of(literal >> 1), int(problem.weights[clause]) // 2

    def _choose(
        self, kind: Kind, assignment: Assignment, first: int | None
    ) -> tuple[Literals, int]:
        true = self._structure.true_literals(assignment)
        fixable: NDArray[np.bool_] = np.ones(len(true), bool)
        if kind.fixing == Fixing.RARE:
            fixable = true & 1 == (2 * np.count_nonzero(true & 1) < len(true))
        if first is None:
            costly, first = np.flatnonzero(self._is_costly[true]), self._rng.randrange(len(true))
            if len(costly) > 0 and self._rng.random() < COSTLY_SEEDS:
                first = int(costly[self._rng.randrange(len(costly))])
        is_fixed, work = self._structure.grow(
            kind.manner, first, fixable, kind.odds / (1 + kind.odds)
        )
        return true[is_fixed], work
