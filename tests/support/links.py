"""A worker's side of the engine contract, for tests."""

from minsat._engines.kernels.loader import load
from minsat._engines.problem import NO_SCORE


class TestLink:
    """Checks each reported solution. `polls` is how many polls a turn lasts."""

    __test__ = False

    def __init__(self, problem, best=NO_SCORE, polls=None, compiled=True):
        self.problem = problem
        self.best = best
        self.incumbent = None
        self.shared, self.offered = [], []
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

    def share(self, clause):
        self.offered.append((clause, self.best))

    def native(self, entry):
        return load(entry, self) if self.compiled else entry

    def compiling(self, module):
        pass

    def check_cancelled(self):
        pass
