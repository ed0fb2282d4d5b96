"""One engine on one problem, in this process: no start-up, no presolve and no race."""

from __future__ import annotations

import time
from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np

from bench import problems
from bench.links import LoneLink
from minsat._engines.configurations import CONFIGURATIONS, Configuration
from minsat._engines.engine import Declined
from minsat._engines.local.engine import LocalEngine
from minsat._engines.problem import NO_SCORE, Clauses, Problem


class Search(NamedTuple):
    seconds: float
    """Of CPU time. A search that was stopped or declined counts as its limit."""
    score: int | None
    """The optimum, if it was proved."""
    nodes: int = 0
    pure_literals: int = 0


class _Link(LoneLink):
    def __init__(self, limit: float, best: int) -> None:
        super().__init__(best)
        self._began, self._limit = time.process_time(), limit

    def seconds(self) -> float:
        return time.process_time() - self._began

    def poll(self, work: int) -> bool:
        return self.seconds() < self._limit


def variant(name: str, **settings: object) -> Configuration:
    return replace(CONFIGURATIONS[name], settings={**CONFIGURATIONS[name].settings, **settings})


def head_start(problem: Problem) -> int:
    """The score of the brief local search that starts our tree searches."""
    link = _Link(inf, NO_SCORE)
    LocalEngine(problem, link, 0).run_briefly()
    return link.best


def search(problem: Problem, configuration: Configuration, limit: float, best: int) -> Search:
    """`best` is a score that some solution reaches, or NO_SCORE."""
    link = _Link(limit, best)
    try:
        engine = configuration.build(problem, link, 0)
    except Declined:
        return Search(limit, None)
    try:
        engine.start(())
        is_proved = engine.run() and link.seconds() < limit
        counts = engine.nodes, getattr(engine, "pure_literals", 0)
        return (
            Search(link.seconds(), link.best, *counts)
            if is_proved
            else Search(limit, None, *counts)
        )
    except Declined:
        return Search(limit, None)
    finally:
        engine.close()


def load_engine(configuration: Configuration) -> None:
    """Import and link it, so that no timing pays for that."""
    path = np.column_stack([np.arange(1, 40), np.arange(2, 41)])
    search(flat(problems.Clique([1] * 40, path)), configuration, inf, 0)


def flat(problem: problems.Sat | problems.Clique | problems.Auction) -> Problem:
    """Cliques and auctions are encoded as in the MinSatz paper; the score is the weight taken."""
    if isinstance(problem, problems.Sat):
        formula = problem.formula
        hard, soft = (
            Clauses.of(sorted(2 * abs(literal) - 2 + (literal < 0) for literal in c) for c in some)
            for some in (formula.hard, formula.soft)
        )
        return Problem(formula.nv, hard, soft, np.array(formula.wght, np.int64), problem.maxsat)
    weights, conflicts = np.array(problem.weights, np.int64), problems.pairs(problem.conflicts())
    hard = Clauses.from_lengths(2 * conflicts.ravel() - 1, np.full(len(conflicts), 2))
    soft = Clauses.from_lengths(2 * np.arange(len(weights)) + 1, np.ones(len(weights), np.int32))
    return Problem(len(weights), hard, soft.select(weights > 0), weights[weights > 0])
