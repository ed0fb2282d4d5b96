"""Branch and bound with clause learning. It keeps what it has learned from cube to cube."""

from __future__ import annotations

import random
from typing import Any

import numpy as np

from ..engine import SLICE_WORK, Branch, Link
from ..kernels.state import int32s
from ..links import IncumbentWatch
from ..problem import NO_SCORE, Cube, Problem
from ..stepping import SteppedEngine, Steps, once
from .bounding import CERTAIN, Bounding, run_bounding
from .formula import Formula
from .objective import Objective
from .preparation import partitioned, require_room
from .search import FAILED, REFUTED, SATISFIED, Query
from .searcher import Searcher
from .sharing import Sharing

CONFLICTS_BEFORE_SPLITTING = 100
"""Until then it knows too little of a cube to split it well, and may be about to close it."""


class Search(Searcher):
    """All that lasts from one cube to the next."""

    def __init__(self, engine: CdclEngine, formula: Formula) -> None:
        super().__init__(engine.problem, formula, engine.link, engine.slice_work)
        solver = self.solver
        self.objective = Objective(solver, formula.costs, formula.weights)
        self.bounding = Bounding(Query(solver, int32s(0)), self.objective)
        self.sharing = Sharing(formula, solver, engine.link, engine.fragment)
        self._watch = IncumbentWatch(engine.link)
        self.always_avoid_costs()
        # A restart costs a look ahead at each level, which the focused mode does not earn back.
        self.stay_stable(restart_unit=50)
        if engine.seed:
            self.stir(rng := random.Random(engine.seed))
            solver.restart_unit = rng.choice([30, 50, 100])
            self.bounding.least_success = CERTAIN // rng.choice([5, 10, 20])

    def assume(self, cube: Cube) -> None:
        self.bounding.query = Query(self.solver, int32s(self.formula.literals(cube)))

    def follow_incumbent(self) -> None:
        if (incumbent := self._watch.take_new()) is not None:
            literals = self.decoder.literals(incumbent)
            np.asarray(self.solver.target)[literals >> 1] = literals & 1


class CdclEngine(SteppedEngine):
    def __init__(
        self, problem: Problem, link: Link, seed: int, *, slice_work: int = SLICE_WORK
    ) -> None:
        super().__init__(problem, link, seed, slice_work)
        require_room(problem, link)
        self._run_bounding = link.native(run_bounding)
        self._made: dict[object, Any] = {}
        self._search: Search | None = None
        self._cube: Cube = ()
        self._bound, self._share, self._splits_from = problem.total_weight, 1.0, 0

    @property
    def nodes(self) -> int:
        """Conflicts, which are the leaves of the search."""
        return self._search.solver.conflicts if self._search else 0

    def start(self, cube: Cube) -> None:
        super().start(cube)
        self._bound, self._share = self.problem.total_weight, 1.0
        self._turn_to(cube)

    def bound(self) -> int:
        return self._bound

    def open_share(self) -> float:
        return self._share

    def frontier(self) -> list[Branch] | None:
        """No cube can hold what it has learned. Halving it leaves a later run less to do."""
        halves = self._halves()
        return [Branch(half, self._bound, self._share / 2) for half in halves] if halves else None

    def give(self) -> Branch | None:
        if (halves := self._halves()) is None:
            return None
        self._turn_to(halves[0])
        self._share /= 2
        return Branch(halves[1], self._bound, self._share)

    def _turn_to(self, cube: Cube) -> None:
        self._cube, self._splits_from = cube, self.nodes + CONFLICTS_BEFORE_SPLITTING
        if self._search is not None:
            self._search.assume(cube)

    def _halves(self) -> list[Cube] | None:
        if self._search is None or self.nodes < self._splits_from:
            return None
        literal = self._search.pivot(self.problem.variables, self._cube)
        return None if literal is None else [(*self._cube, literal ^ side) for side in (0, 1)]

    def _load(self) -> Steps[Search]:
        return Search(self, (yield from partitioned(self.problem, self.link)))

    def search(self, cube: Cube) -> Steps[None]:
        search = self._search = yield from once(self._made, Search, self._load)
        formula, bounding, link = search.formula, search.bounding, self.link
        search.assume(cube)
        bounding.least_cost = bounding.next_root_look = 0
        outcome = None
        while outcome not in (REFUTED, FAILED):
            search.sharing.trade_if_due()
            search.follow_incumbent()
            search.objective.limit = max(-1, formula.ceiling - link.best - 1)
            outcome = yield from search.run_slice(self._run_bounding, bounding)
            if outcome == SATISFIED:
                yield from search.report_model()
            self._bound = max(NO_SCORE, formula.ceiling - bounding.least_cost)
