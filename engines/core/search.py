"""The OLL loop on one cube.

Hardening cuts off only assignments that do not beat the shared bound. So the lower bound holds for
every better solution, and clauses that cannot be satisfied mean that there is none.
"""

from __future__ import annotations

import random
from collections.abc import Iterable
from dataclasses import dataclass

from ..encodings import Encoded
from ..engine import Engine
from ..problem import NO_SCORE
from ..stepping import Steps
from .at_most_one import merge_at_most_ones
from .look_ahead import look_ahead
from .objective import Objective
from .oracle import Oracle
from .sharing import Sharing
from .shrink import best_core
from .simplify import Simplified

EXHAUST_CONFLICTS = 1_000
FIRST_WINDOW = 1_000


@dataclass(frozen=True)
class Techniques:
    stratify: bool
    minimise: bool
    at_most_ones: bool
    exhaust: bool
    harden: bool


class Search:
    def __init__(
        self,
        engine: Engine,
        encoded: Encoded,
        simplified: Simplified,
        oracle: Oracle,
        use: Techniques,
    ) -> None:
        self.problem, self.link = engine.problem, engine.link
        self.encoded = encoded
        self.simplified = simplified
        self.oracle = oracle
        self.use = use
        self.objective = Objective(oracle)
        self.pivot: int | None = None
        self.rng = random.Random(engine.seed)
        self.sharing = Sharing(self.link, encoded, simplified.kept)

    @property
    def bound(self) -> int:
        return max(NO_SCORE, self.encoded.ceiling - self.objective.lower_bound)

    def steps(self, looks_ahead: bool) -> Steps[None]:
        """Ends when nothing in the cube beats the shared bound."""
        objective = self.objective
        yield from objective.load(self.simplified.formula)
        if not (yield from self.oracle.solve([])):
            return
        yield from self._report_model()
        if looks_ahead:
            self.pivot = yield from look_ahead(self.problem, self.simplified, self.oracle)
        if self.use.at_most_ones:
            yield from merge_at_most_ones(objective, self.link.memory // 4)
        threshold = self._next_threshold(self.encoded.formula.total_weight + 1)
        while (yield from self._take_cores(threshold)) and self.bound > self.link.best:
            if objective.complete:
                assert threshold > 1, "a model that meets every goal must meet the bound"
                threshold = self._next_threshold(threshold)
            else:
                yield from objective.count_failures(EXHAUST_CONFLICTS if self.use.exhaust else 0)

    def _next_threshold(self, threshold: int) -> int:
        """The next stratum takes in the heaviest goal left out, and those nearly as heavy."""
        if not self.use.stratify:
            return 1
        lighter = (weight for weight in self.objective.goals.values() if weight < threshold)
        return max(lighter, default=0) * 3 // 4 + 1

    def _take_cores(self, threshold: int) -> Steps[bool]:
        """Take cores until the goals of this weight or more have a model; False if none can.

        A call costs as much as its assumptions, so a long list of goals is cleared in windows
        first. They grow when the model that ends one costs more than its cores did.
        """
        size, first = FIRST_WINDOW, 0
        while True:
            if first == 0:
                if self.use.harden:
                    self.objective.harden(self.bound - self.link.best - 1)
                goals = self._heavy(self.objective.goals, threshold)
                yield 5 + len(self.objective.goals) // 10
            work = self.oracle.work
            if not (yield from self._clear(goals[first : first + size], threshold)):
                return False
            if first == 0 and size >= len(goals):
                yield from self._report_model()
                return True
            first = first + size if first + size < len(goals) else 0
            if first == 0 or self.oracle.work - work < 3 * self.oracle.last_work:
                size *= 2

    def _clear(self, window: list[int], threshold: int) -> Steps[bool]:
        """Take cores among these goals until the rest have a model; False if there is none."""
        while not (yield from self._solve(window)):
            if self.use.minimise:
                core = yield from best_core(self.objective, window, self.rng)
            else:
                core = self.oracle.core()
            if not core:
                return False
            self.objective.take_core(core)
            window = self._heavy(window, threshold)
            yield 5 + len(window) // 20
        return True

    def _solve(self, goals: list[int]) -> Steps[bool | None]:
        """Shared clauses come in whenever the solver pauses, as a call may last the whole run."""
        while True:
            self.sharing.offer(self.objective.derived)
            self.objective.derived.clear()
            yield from self.oracle.add_all(self.sharing.news())
            answer = yield from self.oracle.solve(goals, interrupt=self.sharing.has_news)
            if answer is not None:
                return answer

    def _heavy(self, goals: Iterable[int], threshold: int) -> list[int]:
        weights = self.objective.goals
        return [goal for goal in goals if weights.get(goal, 0) >= threshold]

    def _report_model(self) -> Steps[None]:
        model = self.oracle.model(self.simplified.formula.variables)
        assignment = self.encoded.decode(self.simplified.restore(model))
        score = self.problem.score(assignment)
        if score > self.link.best:
            self.link.found(assignment, score)
        yield 60 + self.oracle.variables // 12 + self.problem.size // 100
