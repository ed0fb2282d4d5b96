"""What the engines on rows share: one model for all cubes, and solutions checked on the clauses."""

from __future__ import annotations

from abc import abstractmethod
from typing import Any

from ..engine import Declined, Link
from ..problem import NO_SCORE, Assignment, Cube, Problem
from ..stepping import PacedEngine, Steps, once
from .completion import Completion
from .model import Model


class LinearEngine(PacedEngine):
    def __init__(
        self, problem: Problem, link: Link, seed: int, slice_work: int, building: Steps[Model]
    ) -> None:
        super().__init__(problem, link, seed, slice_work)
        self._building = building
        self._made: dict[object, Any] = {}
        self._completion = Completion(problem, link.memory)
        self.visited = 0

    @property
    def nodes(self) -> int:
        return self.visited

    @abstractmethod
    def search_model(self, model: Model, cube: Cube) -> Steps[None]:
        """As `search`. The cube's literals are the problem's, and do not contradict."""

    def search(self, cube: Cube) -> Steps[None]:
        literals = set(cube)
        if any(literal ^ 1 in literals for literal in cube):
            return
        # The model is the same for every cube, so a new cube goes on where the last one was.
        model = yield from once(self._made, Model, lambda: self._building)
        self.tighten(model.top_score)
        yield from self.search_model(model, cube)

    def offer(self, model: Model, point: Assignment) -> Steps[int]:
        """Report a point if it is a solution and a better one. Returns its score, or NO_SCORE."""
        values = point[: len(model.variables)]
        assignment = yield from self._completion.complete(model.variables, values)
        score = NO_SCORE if assignment is None else self.problem.score(assignment)
        if assignment is not None and score > self.link.best:
            self.link.found(assignment, score)
        return score

    def accept(self, model: Model, point: Assignment) -> Steps[int]:
        """As `offer`, for a point that the search goes on to prune by."""
        score = yield from self.offer(model, point)
        if score == NO_SCORE or score < model.offset - int(model.costs[point].sum()):
            raise Declined("a solution of its rows failed the check on the clauses")
        return score
