"""The semidefinite search's side of the engine contract."""

from __future__ import annotations

import numpy as np

from ..engine import SLICE_WORK, Declined, Link
from ..kernels.state import int32s
from ..problem import Cube, Problem
from ..tree.binary import BinaryTreeEngine
from .form import MAX_VARIABLES, quadratic_form, takes
from .search import CLOSED, FOUND, Search, run_semidefinite

STEPS_PER_WORK = 4800


class SdpEngine(BinaryTreeEngine):
    _search: Search

    def __init__(
        self, problem: Problem, link: Link, seed: int, *, slice_work: int = SLICE_WORK
    ) -> None:
        super().__init__(problem, link, seed)
        if not takes(problem):
            raise Declined(
                f"it takes up to {MAX_VARIABLES:,} variables, in soft clauses of up to two "
                "literals and modest weights"
            )
        form = quadratic_form(problem)
        self._search, self._unit = Search(form, seed), form.unit
        self._path, self._search.step_limit = self._search.path, slice_work * STEPS_PER_WORK
        self._run_slice = link.native(run_semidefinite)
        self._is_contradictory = False

    def start(self, cube: Cube) -> None:
        self._search.cube, self._search.is_retreating, self._path.depth = (
            int32s(list(cube)),
            False,
            0,
        )
        self._is_contradictory = len({literal >> 1 for literal in cube}) < len(set(cube))

    def run(self) -> bool:
        search = self._search
        while not self._is_contradictory:
            search.best = self._pruning_bound()
            status = self._run_slice(search)
            if status == FOUND:
                self.link.found(np.asarray(search.node.signs)[1:] > 0, search.best * self._unit)
            work = 1 + search.relaxation.steps // STEPS_PER_WORK
            if not self.link.poll(work) or status == CLOSED:
                return status == CLOSED
        return True

    @property
    def nodes(self) -> int:
        return self._search.nodes

    def _pruning_bound(self) -> int:
        return self.link.best // self._unit

    def _bound_at(self, depth: int) -> int:
        return min(self._path.bound[depth] * self._unit, self.problem.total_weight)
