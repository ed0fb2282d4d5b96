"""A worker's side of the engine contract, for tests."""

import numpy as np

from minsat._engines.engine import Batch
from minsat._engines.kernels.loader import load
from minsat._engines.problem import NO_SCORE, Clauses


def batch_of(clauses, formula=b""):
    clauses = Clauses.of(clauses)
    sizes = clauses.lengths().astype(np.uint8)
    return Batch(formula, clauses.literals, sizes, sizes)


def clauses_in(batch):
    return list(Clauses.from_lengths(batch.literals, batch.sizes))


class TestLink:
    """Checks each reported solution. `polls` is how many polls a turn lasts."""

    __test__ = interprets = False
    trading_work = 0

    def __init__(self, problem, best=NO_SCORE, polls=None, compiled=True):
        self.problem = problem
        self.best = best
        self.incumbent = None
        self.common, self.shared, self.offered = {}, [], []
        self.memory = 2**31
        self.polls = polls
        self.compiled = compiled
        self.polled = 0
        self.work = 0

    @property
    def budget(self):
        return 10**9 if self.polls is None else 2_000 * self.polls

    def poll(self, work):
        self.work += work
        self.polled += 1
        return self.polls is None or self.polled % self.polls != 0

    def found(self, assignment, score):
        assert assignment.dtype == bool
        assert len(assignment) == self.problem.variables
        assert self.problem.score(assignment) == score != NO_SCORE
        if score > self.best:
            self.best, self.incumbent = score, assignment.copy()

    def trade(self, batch):
        self.offered.append((batch, self.best))
        news, self.shared = self.shared, []
        return news

    def native(self, entry):
        return load(entry, self) if self.compiled else entry

    def compiling(self, module):
        pass

    def check_cancelled(self):
        pass
