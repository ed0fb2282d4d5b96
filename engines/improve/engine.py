"""Solution-improving SAT search, after Nadel's OBV-BS (2018) and its phases (TORC, 2019).

A *pass* goes through the soft clauses in some order, and holds on to each that the SAT solver can
satisfy together with those held so far. The solver tries every other variable as the best solution
has it, so most calls end near that solution after few conflicts. The search proves nothing.
"""

from __future__ import annotations

from contextlib import closing

import numpy as np
from numpy.typing import NDArray

from ..core.engine import check_size
from ..core.objective import Objective
from ..core.oracle import Oracle
from ..core.simplify import Simplified
from ..encodings import encode
from ..engine import SLICE_WORK, Link
from ..links import IncumbentWatch
from ..problem import NO_SCORE, Assignment, Cube, Problem
from ..stepping import SteppedEngine, Steps

# In the shortest pass: the share of the met goals that may be lost, and the conflicts of a call.
LOOSENING, CONFLICTS = 0.08, 80
MOST_REACH = 16
IDLE_WORK = 10_000


class ImproveEngine(SteppedEngine):
    def __init__(
        self, problem: Problem, link: Link, seed: int, *, slice_work: int = SLICE_WORK
    ) -> None:
        super().__init__(problem, link, seed, slice_work)
        self._encoding = "natural" if problem.maxsat else "e1"
        check_size(problem, self._encoding, link.memory)

    def search(self, cube: Cube) -> Steps[None]:
        encoded = encode(self.problem, self._encoding)
        with closing(Simplified(encoded.formula)) as simplified:
            yield simplified.work
            oracle = Oracle("steadfast", simplified.formula.variables, self.link.memory)
            with closing(oracle):
                objective = Objective(oracle)
                yield from objective.load(simplified.formula)
                if not simplified.is_refuted:
                    yield from _Climb(self, simplified, objective).steps()
        while True:
            yield IDLE_WORK


class _Climb:
    def __init__(self, engine: ImproveEngine, simplified: Simplified, objective: Objective) -> None:
        self._problem, self._link = engine.problem, engine.link
        self._simplified, self._oracle = simplified, objective.oracle
        self._rng = np.random.default_rng(engine.seed % 2**32)
        self._goals = np.array(list(objective.goals), np.int64)
        self._weights = np.array(list(objective.goals.values()), np.int64)
        # Goals keep their own phase, so that the solver meets as many as it comes across.
        self._follows_best = np.ones(self._oracle.variables, bool)
        self._follows_best[np.abs(self._goals) - 1] = False
        self._best: Assignment | None = None
        self._met = np.zeros(len(self._goals), bool)
        self._earned = NO_SCORE
        self._score = NO_SCORE
        self._watch = IncumbentWatch(engine.link)

    def steps(self) -> Steps[None]:
        """Ends if there is no solution, or one that meets every goal."""
        passes = 0
        while self._best is None or not self._met.all():
            yield from self._catch_up()
            if self._best is None:
                answer = yield from self._oracle.solve([], CONFLICTS * MOST_REACH)
                if answer is False:
                    return
                if answer:
                    yield from self._take_model()
            else:
                # Most passes are short; each doubling of their reach comes half as often.
                passes += 1
                reach = passes & -passes
                yield from self._pass(LOOSENING * reach, CONFLICTS * min(reach, MOST_REACH))

    def _catch_up(self) -> Steps[None]:
        """Go on from the incumbent, if another engine has found a better one."""
        if self._link.best <= self._score or (incumbent := self._watch.take_new()) is None:
            return
        kept = self._simplified.kept
        values = incumbent[kept[kept < len(incumbent)]]
        numbers = np.arange(1, len(values) + 1)
        if (yield from self._oracle.solve(np.where(values, numbers, -numbers).tolist())):
            yield from self._take_model()

    def _order(self, loosening: float) -> NDArray[np.intp]:
        """A lost goal, to move at all; met ones, to keep the pass short; the rest, heavy first."""
        count, rng = len(self._goals), self._rng
        is_kept = self._met & (rng.random(count) >= loosening)
        urgency = self._weights * (1 + rng.random(count)) * (2 - self._met)
        is_forced = np.zeros(count, bool)
        is_forced[np.argmax(urgency * ~self._met * rng.random(count))] = True
        return np.lexsort([-urgency, ~is_kept, ~is_forced])

    def _pass(self, loosening: float, conflicts: int) -> Steps[None]:
        held: list[int] = []
        met = self._met
        yield 20 + len(met) // 3
        for index in self._order(loosening).tolist():
            held.append(int(self._goals[index]))
            if met[index]:
                continue
            if (yield from self._oracle.solve(held, conflicts)):
                met = yield from self._take_model()
            else:
                held.pop()

    def _take_model(self) -> Steps[NDArray[np.bool_]]:
        """Returns the goals that it meets. A tie replaces the best model, to cross plateaus."""
        model = self._oracle.model(self._oracle.variables)
        met: NDArray[np.bool_] = model[np.abs(self._goals) - 1] == (self._goals > 0)
        earned = int(self._weights[met].sum())
        work = 40 + len(model) // 10
        if earned > self._earned:
            work += self._report(model)
        if earned >= self._earned:
            changed = self._follows_best & (self._best is None or model != self._best)
            numbers = np.flatnonzero(changed) + 1
            self._oracle.prefer(np.where(model[changed], numbers, -numbers).tolist())
            self._best, self._met, self._earned = model, met, earned
        yield work
        return met

    def _report(self, model: Assignment) -> int:
        """Returns the work that it took."""
        problem, simplified = self._problem, self._simplified
        assignment = simplified.restore(model[: simplified.formula.variables])[: problem.variables]
        self._score = max(self._score, score := problem.score(assignment))
        if score > self._link.best:
            self._link.found(assignment, score)
        return problem.variables // 4 + problem.size // 100
