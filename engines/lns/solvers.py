"""An exact engine on a neighbourhood, with a link of its own and a limit on its work."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..engine import Engine, Link
from ..links import ForwardingLink
from ..presolve import presolve
from ..problem import NO_SCORE, Assignment, Clauses, Problem
from ..stepping import WAITING, Steps

Literals = NDArray[np.int32]
Build = Callable[[Problem, Link, int], Engine]


class Solution(NamedTuple):
    assignment: Assignment
    score: int


class Outcome(NamedTuple):
    solution: Solution | None
    is_closed: bool
    work: int


class InnerLink(ForwardingLink):
    """It pauses its engine at every poll. What the engine derives stays here: it holds only in the
    neighbourhood, or against a score that is not the incumbent's."""

    def __init__(self, outer: Link) -> None:
        super().__init__(outer, best=NO_SCORE, budget=0, memory=outer.memory)
        self._work = 0

    def poll(self, work: int) -> bool:
        self._work += work
        return False

    def drive(self, engine: Engine, to_beat: int, budget: int) -> Steps[Outcome]:
        """Run the engine, which has been started, until it closes its cube or passes the budget."""
        self.best, self.incumbent = to_beat, None
        spent, is_closed = 0, False
        while not is_closed and spent <= budget:
            is_closed = engine.run()
            work, self._work = self._work, 0
            spent += work
            yield work or WAITING
        solution = None if self.incumbent is None else Solution(self.incumbent, self.best)
        return Outcome(solution, is_closed, spent)


class OnCubes:
    """One engine takes every neighbourhood, as a cube. `fixing_work` is for each literal."""

    def __init__(
        self, build: Build, problem: Problem, link: Link, seed: int, fixing_work: float
    ) -> None:
        self._inner = InnerLink(link)
        self._engine = build(problem, self._inner, seed)
        self._fixing_work = fixing_work

    def solve(
        self, fixed: Literals, _: Solution | None, to_beat: int, budget: int
    ) -> Steps[Outcome]:
        self._engine.start(tuple(fixed.tolist()))
        yield (work := 20 + int(self._fixing_work * len(fixed)))
        outcome = yield from self._inner.drive(self._engine, to_beat, budget)
        return outcome._replace(work=outcome.work + work)

    def close(self) -> None:
        self._engine.close()


class OnRemainders:
    """Each neighbourhood is presolved to small problems, for an engine that is slow to load."""

    def __init__(self, build: Build, problem: Problem, link: Link, seed: int) -> None:
        self._build, self._seed = build, seed
        self._problem, self._inner = replace(problem, linear=None), InnerLink(link)
        # This declines a problem that the engine could not take whole.
        build(problem, self._inner, seed).close()

    def solve(
        self, fixed: Literals, start: Solution | None, to_beat: int, budget: int
    ) -> Steps[Outcome]:
        problem = self._problem
        if start is None:
            return (yield from self._solve_part(problem, to_beat, budget))
        units = Clauses.from_lengths(fixed, np.ones(len(fixed), np.int32))
        presolved = presolve(replace(problem, hard=problem.hard + units), self._inner.native)
        yield (work := 1000 + problem.size // 10)
        assignments, score, is_closed = [], presolved.offset, True
        for part, variables in zip(presolved.parts, presolved.part_variables, strict=True):
            own = Solution(start.assignment[variables], part.score(start.assignment[variables]))
            if own.score < part.total_weight and work < 4 * budget:
                part_to_beat = max(NO_SCORE, own.score - (start.score - to_beat))
                outcome = yield from self._solve_part(part, part_to_beat, budget)
                own, work = outcome.solution or own, work + outcome.work
                is_closed &= outcome.is_closed
            assignments.append(own.assignment)
            score += own.score
        return Outcome(Solution(presolved.restore(assignments), score), is_closed, work)

    def _solve_part(self, part: Problem, to_beat: int, budget: int) -> Steps[Outcome]:
        self._seed += 1
        with closing(self._build(part, self._inner, self._seed)) as engine:
            engine.start(())
            return (yield from self._inner.drive(engine, to_beat, budget))

    def close(self) -> None:
        pass
