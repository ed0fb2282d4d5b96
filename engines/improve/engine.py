"""Better solutions, by short clause-learning searches in turns with clause weighting.

The first finds its way through deep encodings; the second is far quicker on shallow ones. Whichever
has last found a better solution gets most of the work. Neither proves anything.
"""

from __future__ import annotations

import numpy as np

from ..cdcl.objective import Objective
from ..cdcl.preparation import require_room, simplified
from ..cdcl.search import GOING_ON, Query
from ..cdcl.searcher import Searcher
from ..engine import SLICE_WORK, Link
from ..kernels.state import int32s
from ..links import IncumbentWatch
from ..local.engine import Weighted
from ..problem import NO_SCORE, Cube, Problem
from ..stepping import SteppedEngine, Steps
from .climb import Climb, run_climb

LEAD = 6
"""How many times as much work the more successful one gets."""
IDLE_WORK = 10_000


class ImproveEngine(SteppedEngine):
    def __init__(
        self, problem: Problem, link: Link, seed: int, *, slice_work: int = SLICE_WORK
    ) -> None:
        super().__init__(problem, link, seed, slice_work)
        require_room(problem, link)
        self._run_climb = link.native(run_climb)
        # Flips get little done in the encoding of rows.
        self._weighted = Weighted(problem, link, seed) if problem.linear is None else None

    def search(self, cube: Cube) -> Steps[None]:
        climbing, link = self._climb(), self.link
        weighting_is_ahead, owed = False, 0.0
        while True:
            best = link.best
            if self._weighted and owed > 0 and best != NO_SCORE:
                work = self._weighted.run_slice()
                owed, weighting_is_ahead = owed - work, weighting_is_ahead or link.best > best
            else:
                work = next(climbing, IDLE_WORK)
                weighting_is_ahead &= link.best == best
                owed += work * LEAD if weighting_is_ahead else work / LEAD * (best != NO_SCORE)
            yield work

    def _climb(self) -> Steps[None]:
        """Ends if there is no solution, or one that pays nothing."""
        link, watch = self.link, IncumbentWatch(self.link)
        formula = yield from simplified(self.problem, link)
        searcher = Searcher(self.problem, formula, link, self.slice_work)
        searcher.always_avoid_costs()
        solver, decoder, outcome = searcher.solver, searcher.decoder, GOING_ON
        objective = Objective(solver, formula.costs, formula.weights)
        climb = Climb(Query(solver, int32s(0)), objective, self.seed)
        while outcome == GOING_ON:
            is_behind = link.best > formula.ceiling - climb.cost
            if is_behind and (incumbent := watch.take_new()) is not None:
                climb.query = Query(solver, int32s(decoder.literals(incumbent)))
            outcome = yield from searcher.run_slice(self._run_climb, climb)
            if climb.has_solution and formula.ceiling - climb.cost > link.best:
                link.found(*(yield from decoder.solution(np.asarray(climb.values).astype(bool))))
