"""It looks for the same cores as `core`, and sends what it learns. It proves nothing."""

from __future__ import annotations

import random

import numpy as np

from ...cdcl.formula import Formula
from ...cdcl.preparation import partitioned, require_room
from ...cdcl.search import GOING_ON, REFUTED, SATISFIED
from ...cdcl.searcher import Searcher
from ...cdcl.sharing import Sharing
from ...cdcl.solver import NEVER
from ...engine import SLICE_WORK, Batch, Link
from ...problem import Clauses, Cube, Problem
from ...stepping import SteppedEngine, Steps
from ..harvest import Harvest, run_harvest
from ..objective import Counter, Objective
from ..question import Question
from ..totalizer import Totalizer

CORE_GLUE = 3
"""It finds the same cores again and again, so it must be able to forget them."""


class _Listening(Sharing):
    latest: Batch | None = None
    """With a question that has not been taken up."""

    def take(self, batches: list[Batch]) -> None:
        self.latest = next((batch for batch in batches if batch.question), self.latest)
        super().take(batches)


class _Help(Searcher):
    """For one search, whose name is `scope`."""

    def __init__(self, engine: HelperEngine, formula: Formula, scope: bytes) -> None:
        super().__init__(engine.problem, formula, engine.link, engine.slice_work)
        self._rng = random.Random(engine.seed)
        self.stir(self._rng)
        if self._rng.random() < 0.5:
            self.stay_stable(restart_unit=self._rng.choice([50, 100, 300]))
        self.harvest = Harvest(self.solver, engine.seed, CORE_GLUE)
        self.sharing = _Listening(formula, self.solver, engine.link, None)
        self.sharing.scope, self.solver.common_variables = scope, NEVER
        self._objective = Objective(formula, self.harvest)
        self._totalizers: dict[tuple[int, ...], Totalizer] = {}
        self._question = Question(0, Clauses.of([]), [], [], formula.costs)
        self.begin()

    def take_up(self, question: Question) -> None:
        if question.number <= self._question.number:
            return
        clauses = [[cost ^ 1] for cost in question.hardened[len(self._question.hardened) :]]
        counters = list(zip(map(tuple, question.cores), question.allowed, strict=True))
        for core, allowed in counters[len(self._question.allowed) :]:
            if core not in self._totalizers:
                self._totalizers[core] = Totalizer(list(core))
                clauses.append(list(core))
            self._objective.count(Counter(self._totalizers[core], 1, allowed))
        self._objective.send_clauses()
        self.solver.add_clauses(Clauses.of(clauses))
        self._question = question
        self.begin()

    def begin(self) -> None:
        """In an order of its own, so that it comes to other cores than the rest."""
        costs = np.random.default_rng(self._rng.getrandbits(32)).permutation(self._question.costs)
        self._objective.weights[costs] = 1
        self.harvest.begin(costs, 1)


class HelperEngine(SteppedEngine):
    def __init__(
        self, problem: Problem, link: Link, seed: int, *, slice_work: int = SLICE_WORK
    ) -> None:
        super().__init__(problem, link, seed, slice_work)
        require_room(problem, link)
        self._run_harvest = link.native(run_harvest)

    def search(self, cube: Cube) -> Steps[None]:
        formula = yield from partitioned(self.problem, self.link)
        search = _Help(self, formula, b"")
        while True:
            search.sharing.trade_if_due()
            batch, search.sharing.latest = search.sharing.latest, None
            if batch and isinstance(batch.question, Question):
                if batch.scope != search.sharing.scope:
                    search = _Help(self, formula, batch.scope)
                search.take_up(batch.question)
            outcome = yield from search.run_slice(self._run_harvest, search.harvest)
            if outcome == SATISFIED:
                yield from search.report_model()
            if outcome == REFUTED:
                # Nothing beats the incumbent, which the others will find from the same clauses.
                self.link.trade(search.sharing.offer())
                search = _Help(self, formula, b"")
            elif outcome != GOING_ON:
                search.begin()
