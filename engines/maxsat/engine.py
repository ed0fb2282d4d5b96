"""The worker's side of the MaxSAT search: encodings, polls, solutions and gifts."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, repeat
from typing import Any

import numpy as np

from engines.encodings import ENCODINGS, encode
from engines.engine import (
    FRONTIER_BRANCHES,
    SLICE_WORK,
    Branch,
    Declined,
    Engine,
    Link,
    cache_slowdown,
)
from engines.maxsat.footprint import check_natural_fits, check_search_fits
from engines.maxsat.residual import HARD
from engines.maxsat.search import run_search
from engines.maxsat.settings import Settings
from engines.maxsat.state import CLOSED, PROPAGATING, SOLVED, Search
from engines.maxsat.symmetry import mirror_cube
from engines.maxsat.tree import FORCED, GIVEN, OPEN, SECOND
from engines.problem import NO_SCORE, Cube, Problem
from engines.propagation import TRUE
from engines.shares import first_share

STEPS_PER_WORK = 500
NEGLIGIBLE_SHARE = 1e-18


class MaxsatEngine(Engine):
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
        self._search = Search(encoded.formula, self._settings, seed)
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
            floor = self._open_floor()
            self._load()
            search.tree.floor = floor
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

    def _score_bound(self, floor: int) -> int:
        return max(NO_SCORE, min(self.problem.total_weight, self._encoded.ceiling - floor))

    def _shallowest_open(self) -> int | None:
        tree = self._search.tree
        depths = np.flatnonzero(np.asarray(tree.kinds)[: tree.depth] == OPEN)
        return int(depths[0]) if len(depths) and self._search.phase != CLOSED else None

    def _open_floor(self) -> int:
        """Floors rise with depth, so the shallowest open branch has the lowest."""
        tree, depth = self._search.tree, self._shallowest_open()
        return tree.floor if depth is None else tree.floors[depth]

    def bound(self) -> int:
        return NO_SCORE if self._search.phase == CLOSED else self._score_bound(self._open_floor())

    def _open_shares(self) -> Iterator[float]:
        """The shares of the open branches from the top down, and last the current node's."""
        tree, share = self._search.tree, 1.0
        for depth in np.flatnonzero(np.asarray(tree.kinds)[: tree.depth] < FORCED).tolist():
            first = first_share(tree.first_gains[depth], tree.second_gains[depth])
            if tree.kinds[depth] == OPEN:
                yield share * (1 - first)
            share *= 1 - first if tree.kinds[depth] == SECOND else first
            if share < NEGLIGIBLE_SHARE:
                break
        yield share

    def open_share(self) -> float:
        return 0.0 if self._search.phase == CLOSED else min(1.0, sum(self._open_shares()))

    def give(self) -> Branch | None:
        tree, depth = self._search.tree, self._shallowest_open()
        cube = None if depth is None else self._cube_to(depth + 1, complement=1)
        if depth is None or cube is None:
            return None
        share = next(self._open_shares())
        tree.kinds[depth] = GIVEN
        self._reload_below = 0  # Starting again would search the gift too.
        tree.barrier = max(tree.barrier, depth + 1)
        return Branch(cube, self._score_bound(tree.floors[depth]), share)

    def frontier(self) -> list[Branch] | None:
        tree = self._search.tree
        if tree.depth == 0 or self._encoding != "natural":
            return None
        is_open = np.asarray(tree.kinds)[: tree.depth] == OPEN
        depths = np.flatnonzero(is_open)[:FRONTIER_BRANCHES].tolist()
        last = depths[-1] if len(depths) == FRONTIER_BRANCHES else tree.depth - 1
        steps = [*((depth, 1) for depth in depths), (last, 0)]
        shares = chain(self._open_shares(), repeat(0.0))
        return [
            Branch(self._cube_to(depth + 1, complement) or (), self.bound(), share)
            for (depth, complement), share in zip(steps, shares, strict=False)
        ]

    def _cube_to(self, depth: int, complement: int) -> Cube | None:
        """The path down to this depth, unless that takes an encoding's variables."""
        tree = self._search.tree
        literals = np.array(tree.literals[:depth])
        literals[-1] ^= complement
        own = literals < 2 * self.problem.variables
        # Only a forced literal may stay behind: nothing that beats the incumbent breaks it.
        needs_others = (np.asarray(tree.kinds)[:depth][~own] != FORCED).any()
        if needs_others or self._encoded.untied is not None:
            return None
        return self._cube + tuple(literals[own].tolist())


def _reload_limits(formula: Problem) -> list[int]:
    """The limits under which one more quarter of all clauses turns hard.

    Clauses are hardened for learning only as they are loaded, and a change this large is worth
    starting the cube again.
    """
    quarter = 1 + (len(formula.hard) + len(formula.soft)) // 4
    falling = np.sort(formula.weights[formula.soft.lengths() > 1])[::-1]
    return [int(weight) for weight in falling[quarter - 1 :: quarter]]
