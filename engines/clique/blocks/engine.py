"""The blocks in turn, each by the packing search.

A solution has some selector true, or none. In each such *case*, the side clauses rule out most
vertices, and the packing of the others bounds the case.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...engine import SLICE_WORK, Branch, Declined, Engine, Link
from ...extension import Extender
from ...kernels.rows import group
from ...links import ForwardingLink
from ...problem import Assignment, Clauses, Cube, Problem
from ...propagation import FREE, TRUE
from ..packing.engine import PackingEngine
from .structure import find_blocks

NONE_TRUE = -1
"""The case in which no selector is."""


class BlocksEngine(Engine):
    keeps_complement = False

    def __init__(
        self, problem: Problem, link: Link, seed: int, *, slice_work: int = SLICE_WORK
    ) -> None:
        super().__init__(problem, link, seed)
        if (blocks := find_blocks(problem)) is None:
            raise Declined("it is not a clique problem in blocks")
        self._blocks, self._slice_work = blocks, slice_work
        self._side = Extender(replace(problem, hard=blocks.side), link)
        one, other = (blocks.conflicts.literals >> 1).reshape(-1, 2).T
        later = group(one, other, problem.variables)
        self._later = Clauses(np.asarray(later.items), np.asarray(later.starts))
        """By vertex, the higher ones that it conflicts with."""
        self._weights = np.zeros(problem.variables, np.int64)
        np.add.at(self._weights, problem.soft.literals >> 1, problem.weights)
        self._cube = self._case = tuple[int, ...]()
        self._pending: list[int] = []
        self._case_count = self._nodes = 0
        self._search: PackingEngine | None = None
        self._vertices = np.zeros(0, np.intp)

    def start(self, cube: Cube) -> None:
        self._end_case()
        self._cube, self._pending, selectors = cube, [], self._blocks.selectors
        if (values := self._side.consequences(cube)) is not None:
            chosen = selectors[values[selectors] == TRUE][:1].tolist()
            self._pending = chosen or [NONE_TRUE, *selectors[values[selectors] == FREE].tolist()]
        self._case_count = max(1, len(self._pending))

    def run(self) -> bool:
        while self._search is not None or self._pending:
            if self._search is None:
                if not self.link.poll(self._begin_case(self._pending.pop())):
                    return False
            elif self._search.run():
                self._end_case()
            else:
                return False
        return True

    def _end_case(self) -> None:
        self._nodes, self._search = self.nodes, None

    def _cube_of(self, cases: Sequence[int]) -> Cube:
        if len(cases) == 1 and cases[0] != NONE_TRUE:
            return (*self._cube, cases[0])
        others = np.setdiff1d(self._blocks.selectors, cases) ^ 1
        return tuple(dict.fromkeys((*self._cube, *others.tolist())))

    def _begin_case(self, case: int) -> int:
        """Returns its work."""
        self._case = self._cube_of([case])
        if (values := self._side.consequences(self._case)) is None:
            return 1
        self._vertices = vertices = np.flatnonzero(self._blocks.is_vertex & (values[1::2] != TRUE))
        if len(vertices) == 0:
            self._found(np.zeros(0, bool), 0)
        elif self._weights[vertices].sum() > self.link.best:
            # The packing's scores are the whole problem's, but its solutions are not.
            packing, link = self._packing(vertices), ForwardingLink(self.link, found=self._found)
            self._search = PackingEngine(packing, link, self.seed, slice_work=self._slice_work)
            self._search.start(tuple((2 * np.flatnonzero(values[2 * vertices] == TRUE)).tolist()))
        return 1000 + len(self._blocks.side.literals) // 200 + len(vertices) ** 2 // 50

    def _packing(self, vertices: NDArray[np.intp]) -> Problem:
        places = np.full(self.problem.variables, -1, np.int32)
        places[vertices] = own = np.arange(len(vertices), dtype=np.int32)
        starts, lengths = self._later.starts[vertices], self._later.lengths()[vertices]
        entries = np.repeat(starts - (np.cumsum(lengths) - lengths), lengths)
        others = places[self._later.literals[entries + np.arange(len(entries))]]
        pairs = np.column_stack([np.repeat(own, lengths), others])[others >= 0]
        hard = Clauses.from_lengths(2 * pairs.ravel() + 1, np.full(len(pairs), 2))
        soft = Clauses.from_lengths(2 * own + 1, np.ones(len(own), int))
        return Problem(len(vertices), hard, soft, self._weights[vertices])

    def _found(self, is_taken: Assignment, score: int) -> None:
        vertices = np.flatnonzero(self._blocks.is_vertex)
        literals = 2 * vertices + ~np.isin(vertices, self._vertices[is_taken])
        selectors = [at for at in self._case if not self._blocks.is_vertex[at >> 1]]
        assignment = self._side([*selectors, *literals.tolist()])
        if self.problem.score(assignment) != score:
            raise Declined("its side clauses forbid more than its blocks do")
        self.link.found(assignment, score)

    @property
    def nodes(self) -> int:
        return self._nodes + (self._search.nodes if self._search else 0)

    def _outer(self, branch: Branch) -> Branch:
        literals = (2 * int(self._vertices[at >> 1]) + (at & 1) for at in branch.cube)
        cube = tuple(dict.fromkeys((*self._case, *literals)))
        return Branch(cube, branch.bound, branch.share / self._case_count)

    def _of_cases(self, cases: Sequence[int]) -> Branch:
        return Branch(
            self._cube_of(cases), self.problem.total_weight, len(cases) / self._case_count
        )

    def bound(self) -> int:
        if self._pending or self._search is None:
            return self.problem.total_weight
        return self._search.bound()

    def open_share(self) -> float:
        current = self._search.open_share() if self._search else 0
        return (len(self._pending) + current) / self._case_count

    def give(self) -> Branch | None:
        # NONE_TRUE stays, as it is next to no work. So does a case, unless one is under way.
        kept = (len(self._pending) + 1) // 2 + (self._search is None)
        if kept < len(self._pending):
            given, self._pending = self._pending[kept:], self._pending[:kept]
            return self._of_cases(given)
        branch = self._search.give() if self._search else None
        return branch and self._outer(branch)

    def frontier(self) -> list[Branch] | None:
        whole = [Branch((), self.problem.total_weight, 1.0)]
        current = (self._search.frontier() or whole) if self._search else []
        return [*map(self._outer, current), *[self._of_cases(self._pending)] * bool(self._pending)]
