"""The worker's side of the MaxSAT search: encodings, polls, solutions and donations."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..encodings import ENCODINGS, encode
from ..engine import SLICE_WORK, Branch, Declined, Link, cache_slowdown
from ..problem import NO_SCORE, Cube, Problem
from ..propagation import TRUE
from ..tree.binary import BinaryTreeEngine
from ..tree.engine import Subtree
from ..tree.path import FORCED
from .footprint import check_natural_fits, check_search_fits
from .residual import HARD
from .search import run_search
from .settings import Settings
from .state import CLOSED, PROPAGATING, SOLVED, Search
from .symmetry import mirror_cube
from .tree import ANY_BOUND

STEPS_PER_WORK = 500


class MaxsatEngine(BinaryTreeEngine):
    """Further keywords are the fields of `Settings`."""

    def __init__(
        self,
        problem: Problem,
        link: Link,
        seed: int,
        *,
        encoding: str = "natural",
        slice_work: float = SLICE_WORK,
        **settings: Any,
    ) -> None:
        super().__init__(problem, link, seed)
        if encoding not in ENCODINGS:
            raise ValueError(f"encoding must be one of {', '.join(ENCODINGS)}")
        self._encoding = encoding
        self._settings = Settings(**settings)
        if (encoding == "natural") != problem.maxsat:
            check_natural_fits(problem, link.memory)
        encoded = encode(problem, encoding)
        if encoded.ceiling >= HARD:
            raise Declined("its weights leave no room for a hard weight above them")
        check_search_fits(encoded, self._settings.learned_clauses, link.memory)
        self._steps_per_work = STEPS_PER_WORK // cache_slowdown(encoded.formula)
        self._slice_steps = max(1, int(slice_work * self._steps_per_work))
        self._encoded = encoded
        self._search: Search = Search(encoded.formula, self._settings, seed)
        self._reload_limits = _reload_limits(encoded.formula)
        mirrors = self._settings.dominance and encoded.untied is None
        self._root = mirror_cube(problem) if mirrors else ()
        self._cube: Cube = ()
        self._reload_below = 0
        self._run_search = link.native(run_search)

    def start(self, cube: Cube) -> None:
        if cube and self._encoded.untied is not None:
            self._tie_variables()
        self._cube = cube or self._root
        self._load()

    def _load(self) -> None:
        self._path = self._search.tree
        self._search.begin(self._cube)
        limit = self._limit()
        self._reload_below = max((at for at in self._reload_limits if at <= limit), default=0)

    def _limit(self) -> int:
        return max(-1, self._encoded.ceiling - self.link.best - 1)

    def _tie_variables(self) -> None:
        """Turn to the form of E2 or E3 that a cube can restrict; it serves every later cube."""
        encoded = encode(self.problem, self._encoding, cube=(0,))
        hard = encoded.formula.hard
        formula = replace(encoded.formula, hard=hard.select(hard.lengths() > 1))
        nodes = self.nodes
        self._encoded = replace(encoded, formula=formula)
        self._search = Search(formula, self._settings, self.seed)
        self._search.nodes = nodes

    def run(self) -> bool:
        search = self._search
        steps = 0
        while search.phase != CLOSED:
            self._adopt_incumbent()
            search.allowance = self._slice_steps - steps
            steps += self._run_search(search)
            if search.phase == SOLVED:
                self._report()
                steps += self._steps_per_work * (50 + self.problem.size // 100)
            if steps >= self._slice_steps or search.phase == CLOSED:
                work, steps = -(-steps // self._steps_per_work), 0
                if not self.link.poll(work):
                    break
        return search.phase == CLOSED

    def _adopt_incumbent(self) -> None:
        search, best = self._search, self.link.best
        search.residual.limit = self._limit()
        if 0 <= search.residual.limit < self._reload_below:
            lower_bound = self._open_lower_bound()
            self._load()
            search.tree.lower_bound = lower_bound
        if best != NO_SCORE and not search.has_incumbent:
            # The branches so far were chosen without a bound.
            search.has_incumbent = search.wants_restart = True

    def _report(self) -> None:
        search = self._search
        values = np.asarray(search.residual.value)[::2] == TRUE
        assignment = self._encoded.decode(values)
        score = self.problem.score(assignment)
        if score < self._encoded.ceiling - search.residual.cost:
            raise RuntimeError("the MaxSAT search misjudged the cost of a solution")
        self.link.found(assignment, score)
        search.phase = PROPAGATING

    @property
    def nodes(self) -> int:
        return self._search.nodes

    def _score_bound(self, cost: int) -> int:
        return max(NO_SCORE, min(self.problem.total_weight, self._encoded.ceiling - cost))

    def _open_lower_bound(self) -> int:
        depths = self._open_depths()
        return -self._path.bound[depths[0]] if depths else self._search.tree.lower_bound

    def bound(self) -> int:
        """This search also knows a bound for the node that it is in the middle of."""
        is_closed = self._search.phase == CLOSED
        return NO_SCORE if is_closed else self._score_bound(self._open_lower_bound())

    def open_share(self) -> float:
        return 0.0 if self._search.phase == CLOSED else super().open_share()

    def _bound_at(self, depth: int) -> int:
        return self._score_bound(-self._path.bound[depth])

    def _pruning_bound(self) -> int:
        return ANY_BOUND

    def _literals_above(self, depth: int) -> list[int]:
        own = (literal for literal in self._path.literal[:depth] if self._is_own(literal))
        return [*self._cube, *own]

    def _is_own(self, literal: int) -> bool:
        return literal < 2 * self.problem.variables

    def _donate(self, depth: int) -> Subtree | None:
        tree = self._search.tree
        # A cube may leave out an encoding's literal only if it is forced.
        steps = zip(tree.literal[: depth + 1], tree.kind, strict=False)
        needs_encoding = any(kind != FORCED and not self._is_own(at) for at, kind in steps)
        if needs_encoding or self._encoded.untied is not None:
            return None
        self._reload_below = 0  # Starting again would search the donated cube too.
        tree.barrier = max(tree.barrier, depth + 1)
        return super()._donate(depth)

    def frontier(self) -> list[Branch] | None:
        return super().frontier() if self._encoding == "natural" else None


def _reload_limits(formula: Problem) -> list[int]:
    """The limits under which one more quarter of all clauses turns hard.

    Clauses are hardened for learning only as they are loaded, and a change this large is worth
    starting the cube again.
    """
    quarter = 1 + (len(formula.hard) + len(formula.soft)) // 4
    falling = np.sort(formula.weights[formula.soft.lengths() > 1])[::-1]
    return [int(weight) for weight in falling[quarter - 1 :: quarter]]
