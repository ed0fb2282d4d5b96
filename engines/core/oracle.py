"""A SAT solver that works in slices and counts its work.

Literals here are signed and count from 1, as PySAT wants them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise

import numpy as np
from pysat.solvers import Cadical300, Glucose3, Minisat22, MinisatEP

from ..engine import SLICE_WORK, OutOfMemory
from ..literals import signed
from ..problem import Assignment, Clauses
from ..stepping import Steps

SOLVERS = {
    "glucose": Glucose3,
    "minisat": Minisat22,
    # The others forget a preferred value once they have tried its opposite.
    "steadfast": MinisatEP,
    # It keeps the GIL while it searches, and takes no budget of propagations.
    "cadical": Cadical300,
}

LOAD_BATCH = 2_000
SLICE_CONFLICTS = 200
SLOWING = 70_000
"""After so many conflicts a step takes twice as long."""


def solver_bytes(variables: int, clauses: int, literals: int) -> int:
    """A generous estimate, which covers the arrays that the clauses come from."""
    return 250 * variables + 70 * clauses + 24 * literals


def batches(clauses: Clauses) -> Iterator[list[list[int]]]:
    """Signed clauses, a few at a time: as lists they take twenty times the memory."""
    for first in range(0, len(clauses), LOAD_BATCH):
        starts = clauses.starts[first : first + LOAD_BATCH + 1]
        literals = signed(clauses.literals[starts[0] : starts[-1]]).tolist()
        yield [literals[start:stop] for start, stop in pairwise((starts - starts[0]).tolist())]


class Oracle:
    def __init__(self, solver: str, variables: int, memory: int, logs: bool = False) -> None:
        self.solver = SOLVERS[solver](with_proof=True) if logs else SOLVERS[solver]()
        self._is_cadical = solver == "cadical"
        self.variables = variables
        self.conflicts = 0
        self.work = 0
        """Work spent in `solve` and `consequences`."""
        self.last_work = 0
        """The work of the latest `solve`."""
        self._memory_left = memory
        self._counts = dict[str, int]()

    def close(self) -> None:
        self.solver.delete()

    def new_variable(self) -> int:
        self.variables += 1
        return self.variables

    def add(self, clause: list[int]) -> None:
        self.solver.add_clause(clause)
        self._memory_left -= solver_bytes(0, 1, len(clause))

    def add_all(self, clauses: list[list[int]]) -> Steps[None]:
        for first in range(0, len(clauses), LOAD_BATCH):
            batch = clauses[first : first + LOAD_BATCH]
            literals = sum(map(len, batch))
            self.solver.append_formula(batch)
            self._memory_left -= solver_bytes(0, len(batch), literals)
            yield len(batch) + literals // 8

    def check_room(self, needed: int) -> None:
        if needed + solver_bytes(self.variables, 0, 0) > self._memory_left:
            raise OutOfMemory("its cardinality constraints would not fit in memory")

    def prefer(self, literals: Iterable[int]) -> None:
        """Have the search try these values first."""
        self.solver.set_phases(literals)

    def consequences(self, literals: list[int]) -> Steps[list[int] | None]:
        """What unit propagation derives from the literals, or None if it derives a conflict."""
        consistent, implied = self.solver.propagate(literals)
        work = 3 + len(literals) // 30 + self._new_search_work()
        self.work += work
        yield work
        return implied if consistent else None

    def solve(
        self,
        assumptions: list[int],
        conflicts: int | None = None,
        interrupt: Callable[[], bool] = bool,
    ) -> Steps[bool | None]:
        """Whether the assumptions can all hold.

        None if that takes more conflicts than given, or if `interrupt` says so between slices.
        """
        first, self.last_work = self.conflicts, 0
        while conflicts is None or self.conflicts - first < conflicts:
            answer = self._solve_slice(
                assumptions, min(conflicts or SLICE_CONFLICTS, SLICE_CONFLICTS)
            )
            work = 8 + len(assumptions) // 30 + self._new_search_work()
            self.work += work
            self.last_work += work
            yield work
            if answer is not None or interrupt():
                return answer
        return None

    def _solve_slice(self, assumptions: list[int], conflicts: int) -> bool | None:
        self.solver.conf_budget(conflicts)
        if not self._is_cadical:
            # Each slice assigns the assumptions anew, and may need to reach a full model.
            self.solver.prop_budget(10 * SLICE_WORK + 4 * self.variables)
        # Only a call that expects an interrupt releases the GIL and leaves signals alone.
        answer: bool | None = self.solver.solve_limited(assumptions, not self._is_cadical)
        return answer

    def core(self) -> list[int]:
        """After False: assumptions that cannot all hold. Empty if the clauses alone cannot."""
        return self.solver.get_core() or []

    def model(self, variables: int) -> Assignment:
        """After True: the first variables' values, false for any that the solver never saw."""
        values = self.solver.get_model()[:variables]
        model = np.zeros(variables, np.bool_)
        model[: len(values)] = np.array(values, np.int32) > 0
        return model

    def _new_search_work(self) -> int:
        before, self._counts = self._counts, self.solver.accum_stats()
        new = {name: count - before.get(name, 0) for name, count in self._counts.items()}
        self.conflicts += new["conflicts"]
        work = 10 * new["conflicts"] + new["propagations"] // 10 + new["decisions"] // 8
        # Learned clauses pile up, and every step slows down with them.
        return work + work * min(self._counts["conflicts"], 2 * SLOWING) // SLOWING
