"""Branch and bound on the kernel, with a proof of each cube that it closes."""

from __future__ import annotations

from typing import Any

from ..engine import Link
from ..problem import Cube, Problem
from ..proof.fragment import FragmentWriter
from ..stepping import Steps
from .engine import CdclEngine, Search
from .transcript import Transcript


class LoggedEngine(CdclEngine):
    fragment: FragmentWriter

    def __init__(self, problem: Problem, link: Link, seed: int, **settings: Any) -> None:
        super().__init__(problem, link, seed, **settings)
        assert problem.proof is not None
        self.fragment = FragmentWriter(problem.proof.folder)
        self._cubes_closed = 0

    def bound(self) -> int:
        return self.problem.total_weight

    def _load(self) -> Steps[Search]:
        search = yield from super()._load()
        transcript = Transcript(self.problem, search.formula, search.solver, self.fragment)
        search.after_slice = transcript.flush
        return search

    def search(self, cube: Cube) -> Steps[None]:
        yield from super().search(cube)
        self._cubes_closed += 1
        self.fragment.mark(self._cubes_closed, [self._cube])
