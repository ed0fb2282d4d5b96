"""The ILP engine: HiGHS searches, and integers decide what its answers are worth.

Solutions are scored again in integers, and one that is worth less than HiGHS believes ends the
engine's work. That nothing better exists is HiGHS's word, given with both of its gaps at zero;
`precision` says up to which weights we take it (a total of 2^38), and how that limit was found.
"""

from __future__ import annotations

import math
from contextlib import closing
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engines.engine import SLICE_WORK, Declined, Link
from engines.ilp.completion import Completion
from engines.ilp.model import Model, build_model, check_size
from engines.ilp.precision import check_weights, margin, trusts_presolve
from engines.ilp.solver import PROVED, Progress, Run
from engines.problem import NO_SCORE, Cube, Problem
from engines.stepping import PacedEngine, Steps

LARGE_MODEL_ROWS = 5_000
MAX_PRESOLVED_ENTRIES = 30_000
"""Linear rows give HiGHS much to probe, and it does not call back from its presolve."""
HEURISTICS = ("feasibility_jump", "rens", "rins", "root_reduced_cost")


class IlpEngine(PacedEngine):
    """HiGHS's heuristics are off by default: they solve sub-problems without calling back."""

    floating_point = True

    def __init__(
        self,
        problem: Problem,
        link: Link,
        seed: int,
        *,
        presolve: bool | None = None,
        heuristics: bool = False,
        slice_work: int = SLICE_WORK,
    ) -> None:
        super().__init__(problem, link, seed, slice_work)
        check_weights(problem)
        check_size(problem, link.memory)
        self._presolve = presolve
        self._heuristics = heuristics
        self._building = build_model(problem, link)
        self._model: Model | None = None
        self._completion = Completion(problem, link.memory)
        self._nodes = 0

    @property
    def nodes(self) -> int:
        return self._nodes

    def search(self, cube: Cube) -> Steps[None]:
        if any(literal ^ 1 in cube for literal in cube):
            return
        model = yield from self._finish_model()
        if len(model.costs) == 0:
            yield from self._report(model, np.zeros(0))
            return
        if len(model.rows) > LARGE_MODEL_ROWS:
            yield from self._rehearse(model, cube)
        while self.bound() > self.link.best:
            yield from self._attempt(model, cube)

    def _finish_model(self) -> Steps[Model]:
        """The model is the same for every cube, so a new cube goes on where the last one was."""
        while self._model is None:
            try:
                yield next(self._building)
            except StopIteration as finished:
                self._model = finished.value
        return self._model

    def _rehearse(self, model: Model, cube: Cube) -> Steps[None]:
        """Solve the relaxation in slices, only to earn the time that the search will need.

        HiGHS does not call back while it solves an integer program's first LP. This way it is
        silent only for about as long as the race has already granted it.
        """
        options = {"presolve": "off", "solver": "simplex"}
        with closing(Run(model, cube, options, self.slice_work, integral=False)) as run:
            while (progress := run.advance()).outcome is None:
                yield progress.work

    def _attempt(self, model: Model, cube: Cube) -> Steps[None]:
        """One run of HiGHS. It lowers the bound to the incumbent, or sees a better incumbent."""
        known = self.link.best
        nodes_before = self._nodes
        options = self._options(model)
        if known != NO_SCORE:
            cutoff = model.offset - known - 1 + margin(self.problem)
            options["objective_bound"] = cutoff * model.unit
        with closing(Run(model, cube, options, self.slice_work, integral=True)) as run:
            while True:
                progress = run.advance()
                self._nodes = nodes_before + progress.nodes
                if progress.point is not None:
                    known = max(known, (yield from self._report(model, progress.point)))
                self._lower_bound(model, progress)
                if progress.outcome == PROVED:
                    self.tighten(known)
                elif progress.outcome is not None:
                    raise Declined(f"HiGHS gave up: {progress.outcome}")
                yield progress.work
                # A running search takes no new cutoff. One that closes much of the gap is worth
                # starting again for.
                if 3 * (self.link.best - known) >= self.bound() - known:
                    return

    def _options(self, model: Model) -> dict[str, Any]:
        presolve = self._presolve
        if presolve is None:
            presolve = bool(((model.rows.most > 1) | (model.rows.least > 0)).any())
            if self.problem.linear is not None:
                presolve &= len(model.rows.coefficients) <= MAX_PRESOLVED_ENTRIES
        return {
            "mip_rel_gap": 0.0,
            "mip_abs_gap": 0.0,
            "random_seed": self.seed % 2**31,
            "presolve": "on" if presolve and trusts_presolve(model.rows) else "off",
            **{f"mip_heuristic_run_{name}": self._heuristics for name in HEURISTICS},
        }

    def _report(self, model: Model, point: NDArray[np.float64]) -> Steps[int]:
        values = point[: len(model.variables)] > 0.5
        assignment = yield from self._completion.complete(model.variables, values)
        score = NO_SCORE if assignment is None else self.problem.score(assignment)
        if assignment is not None and score > self.link.best:
            self.link.found(assignment, score)
        # HiGHS prunes by what it takes the point to be worth.
        if score == NO_SCORE or score < model.offset - math.fsum(model.costs * point) - 0.5:
            raise Declined("a solution from HiGHS failed the check in integers")
        return score

    def _lower_bound(self, model: Model, progress: Progress) -> None:
        if math.isfinite(progress.least_cost):
            least_cost = math.ceil(progress.least_cost - margin(self.problem))
            self.tighten(max(NO_SCORE, model.offset - least_cost))
