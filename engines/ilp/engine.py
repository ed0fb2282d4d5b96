"""The ILP engine: HiGHS searches, and integers decide what its answers are worth.

Solutions are scored again in integers. HiGHS's bounds, and its word that nothing better exists,
count only where `precision` trusts them. Elsewhere an exact engine searches the cube after HiGHS,
and has HiGHS's solution to prune by.
"""

from __future__ import annotations

import math
from contextlib import closing, suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..engine import SLICE_WORK, Declined, Link
from ..enumeration.engine import EnumerationEngine
from ..linear.capacity import Capacity
from ..linear.engine import LinearEngine
from ..linear.model import Model, merged_model
from ..links import IncumbentWatch
from ..packing import is_packing
from ..problem import NO_SCORE, Cube, Problem
from ..stepping import Steps
from .precision import cost_unit, margin, suits_presolve, trusts_highs
from .solver import PROVED, Progress, Run

# Beyond these sizes HiGHS goes many seconds without calling back, and is rarely of use.
CAPACITY = Capacity(rows=100_000, entries=1_000_000, row_bytes=2_000, entry_bytes=400)
LARGE_MODEL_ROWS = 5_000
# With so few variables, trying all their values takes about as long as loading a library.
TINY_MODEL = 24
TINY_MODEL_WORK = 200_000
MAX_PRESOLVED_ENTRIES = 30_000
"""Linear rows give HiGHS much to probe, and it does not call back from its presolve."""
HEURISTICS = ("feasibility_jump", "rens", "rins", "root_reduced_cost")


class IlpEngine(LinearEngine):
    """HiGHS's `heuristics` solve sub-problems without calling back, so large models go without."""

    def __init__(
        self,
        problem: Problem,
        link: Link,
        seed: int,
        *,
        presolve: bool | None = None,
        heuristics: bool = True,
        slice_work: int = SLICE_WORK,
    ) -> None:
        CAPACITY.check_problem(problem, link.memory)
        super().__init__(problem, link, seed, slice_work, merged_model(problem, link, CAPACITY))
        self.floating_point = self._is_trusted = trusts_highs(problem)
        self._presolve = presolve
        # On a packing, local search has a good solution sooner.
        self._heuristics = heuristics and not is_packing(problem)
        self._unit = cost_unit(problem)
        self._exact_engine: LinearEngine | None = None

    def search_model(self, model: Model, cube: Cube) -> Steps[None]:
        if len(model.rows) > LARGE_MODEL_ROWS:
            yield from self._rehearse(model, cube)
        is_over = len(model.costs) == 0
        while not is_over and self.bound() > self.link.best:
            is_over = yield from self._attempt(model, cube)
        if self.bound() > self.link.best:
            yield from self._confirm(model, cube)

    def _rehearse(self, model: Model, cube: Cube) -> Steps[None]:
        """Solve the relaxation in slices, only to earn the time that the search will need.

        HiGHS does not call back while it solves an integer program's first LP. This way it is
        silent only for about as long as the race has already granted it.
        """
        options = {"presolve": "off", "solver": "simplex"}
        with closing(Run(model, cube, options, self._unit, self.slice_work, integral=False)) as run:
            while (progress := (yield from run.advance())).outcome is None:
                yield progress.work

    def _attempt(self, model: Model, cube: Cube) -> Steps[bool]:
        """One run of HiGHS. False if it was left for a better incumbent from elsewhere."""
        known = self.link.best
        visited_before = self.visited
        options = self._options(model)
        if known != NO_SCORE:
            cutoff = model.offset - known - 1 + margin(self.problem)
            options["objective_bound"] = cutoff * self._unit
        with closing(Run(model, cube, options, self._unit, self.slice_work, integral=True)) as run:
            watch = IncumbentWatch(self.link)
            while True:
                if not cube and (incumbent := watch.take_new()) is not None:
                    run.suggestion = model.point_of(self.problem, incumbent).astype(np.float64)
                progress = yield from run.advance()
                self.visited = visited_before + progress.nodes
                if progress.point is not None:
                    known = max(known, (yield from self._check(model, progress.point)))
                if self._is_trusted:
                    self.tighten(self._claimed_bound(model, progress, known))
                yield progress.work
                if progress.outcome is not None or self._is_quicker_to_enumerate(model):
                    return True
                # In a cube, the incumbent is seldom a solution, and a running search takes no new
                # cutoff. One that closes much of the gap is worth starting again for.
                bound = min(self.bound(), self._claimed_bound(model, progress, known))
                gain = self.link.best - known
                if cube and gain > 0 and 3 * gain >= bound - known:
                    return False

    def _is_quicker_to_enumerate(self, model: Model) -> bool:
        is_tiny = len(model.variables) <= TINY_MODEL
        return is_tiny and not self._is_trusted and self.cube_work > TINY_MODEL_WORK

    def _options(self, model: Model) -> dict[str, Any]:
        presolve = self._presolve
        if presolve is None:
            presolve = bool(((model.rows.most > 1) | (model.rows.least > 0)).any())
            if self.problem.linear is not None:
                presolve &= len(model.rows.coefficients) <= MAX_PRESOLVED_ENTRIES
        heuristics = self._heuristics and len(model.rows) <= LARGE_MODEL_ROWS
        return {
            "mip_rel_gap": 0.0,
            "mip_abs_gap": 0.0,
            "random_seed": self.seed % 2**31,
            "presolve": "on" if presolve and suits_presolve(model.rows) else "off",
            **{f"mip_heuristic_run_{name}": heuristics for name in HEURISTICS},
        }

    def _check(self, model: Model, point: NDArray[np.float64]) -> Steps[int]:
        """HiGHS prunes by what it takes a point to be worth, so a wrong one ends our trust."""
        score = yield from self.offer(model, point > 0.5)
        if score == NO_SCORE or score < model.offset - math.fsum(model.costs * point) - 0.5:
            self._is_trusted = False
        return score

    def _claimed_bound(self, model: Model, progress: Progress, known: int) -> int:
        if progress.outcome == PROVED:
            return known
        if not math.isfinite(progress.least_cost):
            return model.top_score
        return max(NO_SCORE, model.offset - math.ceil(progress.least_cost - margin(self.problem)))

    def _confirm(self, model: Model, cube: Cube) -> Steps[None]:
        engine = self._exact_engine = self._exact_engine or self._build_exact_engine(model)
        engine.start(cube)
        others = self.visited - engine.nodes
        with closing(engine.search(cube)) as steps:
            for step in steps:
                self.visited = others + engine.nodes
                self.tighten(engine.bound())
                yield step

    def _build_exact_engine(self, model: Model) -> LinearEngine:
        if len(model.variables) > TINY_MODEL:
            with suppress(Declined, ImportError):
                from ..cpsat.engine import CpsatEngine

                return CpsatEngine(self.problem, self.link, self.seed, slice_work=self.slice_work)
        return EnumerationEngine(self.problem, self.link, self.seed, slice_work=self.slice_work)
