"""Core-guided search (OLL) on the clause-learning kernel.

Hardening and shared clauses cut off only what does not beat the incumbent. So the lower bound
holds for every better solution, and clauses that cannot be satisfied mean that there is none.
"""

from __future__ import annotations

import numpy as np

from ..cdcl.driver import bytes_for
from ..cdcl.formula import Formula, stated
from ..cdcl.preparation import partitioned, require_room, with_cliques
from ..cdcl.search import REFUTED, SATISFIED
from ..cdcl.searcher import Searcher
from ..cdcl.sharing import Sharing
from ..encodings import ENCODINGS, Encoded, encode
from ..engine import SLICE_WORK, Declined, Link, OutOfMemory
from ..links import ForwardingLink
from ..natural import as_minsat
from ..problem import NO_SCORE, Clauses, Cube, Problem
from ..stepping import PacedEngine, Steps
from .harvest import Harvest, run_harvest
from .objective import Objective
from .question import Asking
from .rounds import Rounds

MAX_E3_SIZE = 200_000
"""Soft clauses and their conflicts. E3's partition cannot pause, and takes a second for these."""


class CoreEngine(PacedEngine):
    """With an `encoding`, it searches that MaxSAT formula in place of the problem.

    If it `asks`, its helpers join in. They can follow only one search.
    """

    def __init__(
        self,
        problem: Problem,
        link: Link,
        seed: int,
        *,
        encoding: str | None = None,
        simplifies: bool = True,
        stratifies: bool = True,
        is_stable: bool = False,
        asks: bool = False,
        slice_work: int = SLICE_WORK,
    ) -> None:
        super().__init__(problem, link, seed, slice_work)
        if encoding not in (None, *ENCODINGS):
            raise ValueError(f"unknown encoding: {encoding}")
        require_room(problem, link)
        if encoding is not None:
            check_size(problem, encoding, link.memory)
        self._encoding, self._simplifies = encoding, simplifies
        self.stratifies, self.is_stable, self.asks = stratifies, is_stable, asks
        self.run_harvest = link.native(run_harvest)
        self._conflicts = 0
        self._latest: tuple[Search, Cube] | None = None

    def pivot(self) -> int | None:
        search, cube = self._latest or (None, ())
        literal = search.pivot(self.problem.variables, cube) if search else None
        return None if literal is None else literal >> 1

    @property
    def nodes(self) -> int:
        """Conflicts, which are the leaves of the search."""
        return self._conflicts

    def search(self, cube: Cube) -> Steps[None]:
        problem = self.problem
        encoded, link = Encoded(problem, problem.total_weight, problem.variables), self.link
        if self._encoding is not None:
            # No other search has this formula, so the worker need not keep it.
            encoded, link = encode(problem, self._encoding, cube), ForwardingLink(link)
        if self._simplifies:
            formula = yield from partitioned(encoded.formula, link)
        else:
            formula = yield from with_cliques(stated(encoded.formula), link)
        yield from self._search_formula(Search(self, encoded, formula, cube), cube)

    def _search_formula(self, search: Search, cube: Cube = ()) -> Steps[None]:
        earlier, self._latest = self._conflicts, (search, cube)
        for work in search.steps():
            self._conflicts = earlier + search.solver.conflicts
            self.tighten(search.bound)
            yield work
            if search.bound <= self.link.best:
                return


class Search(Searcher, Rounds):
    """On one cube."""

    def __init__(self, engine: CoreEngine, encoded: Encoded, formula: Formula, cube: Cube) -> None:
        super().__init__(encoded.formula, formula, engine.link, engine.slice_work)
        self._engine, self._encoded, solver = engine, encoded, self.solver
        self._offset = encoded.ceiling - encoded.formula.total_weight
        self.harvest, self.run_harvest = Harvest(solver, engine.seed), engine.run_harvest
        self.stratifies = engine.stratifies
        self.objective = Objective(formula, self.harvest)
        if engine.asks and not cube and not engine.fragment:
            self.sharing: Sharing = Asking(formula, self.harvest, self.objective, engine.link)
        else:
            self.sharing = Sharing(formula, solver, engine.link, engine.fragment)
        if engine.is_stable:
            self.stay_stable(restart_unit=100)
        if cube:
            # What it learns then holds in the cube alone.
            solver.common_variables = 0
            solver.add_clauses(Clauses.of([literal] for literal in formula.literals(cube)))

    @property
    def bound(self) -> int:
        return max(NO_SCORE, self._offset + self.formula.ceiling - self.objective.lower_bound)

    def steps(self) -> Steps[None]:
        """Ends when nothing in the cube beats the incumbent."""
        objective = self.objective
        threshold = 1 + int(self.formula.weights.max(initial=0))
        if self._link.best != NO_SCORE:
            threshold = self._next_threshold(threshold)
        while self.bound > self._link.best:
            objective.harden(self.bound - self._link.best - 1)
            costs = objective.costs()
            yield 30 + len(costs) // 100
            outcome = yield from self._take_cores(
                costs[objective.weights[costs] >= threshold], threshold
            )
            if outcome == REFUTED:
                return
            assert outcome == SATISFIED
            yield from self.report_model()
            if not (yield from self._count_payments()):
                assert threshold > 1 or self.bound <= self._link.best
                threshold = self._next_threshold(threshold)

    def before_slice(self) -> None:
        self.sharing.trade_if_due()

    def report_model(self) -> Steps[None]:
        model = self.solver.model(self.formula.variables)
        if self._offset + self.formula.score(model) > self._link.best:
            found, _ = yield from self.decoder.solution(model)
            solution = self._encoded.decode(found)
            self._link.found(solution, self._engine.problem.score(solution))


def check_size(problem: Problem, encoding: str, memory: int) -> None:
    """Decline by the size that the encoding would have, before it is built."""
    lengths = problem.soft.lengths().astype(np.int64)
    goals, literals = len(lengths), int(lengths.sum())
    if problem.maxsat != (encoding == "natural"):
        goals, literals = literals, int((lengths * (lengths + 1) // 2).sum())

    def check(pairs: int) -> None:
        all_literals = len(problem.hard.literals) + literals + goals + 2 * pairs
        if bytes_for(problem.variables + goals, all_literals) > memory:
            raise OutOfMemory("its SAT encoding would not fit in memory")

    check(0 if encoding == "natural" else literals)
    if encoding in ("e2", "e3"):
        counts = np.bincount(as_minsat(problem).soft.literals, minlength=2 * problem.variables)
        conflicts = int(counts[::2] @ counts[1::2])
        check(literals + conflicts)
        if encoding == "e3" and goals + conflicts > MAX_E3_SIZE:
            raise Declined("too many of its soft clauses conflict for the E3 encoding")
