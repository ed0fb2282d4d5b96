"""How large a program an engine takes."""

from __future__ import annotations

from typing import NamedTuple

from ..engine import Declined, OutOfMemory
from ..problem import Problem

CONFLICT_BYTES = 100


class Capacity(NamedTuple):
    rows: int
    entries: int
    row_bytes: int
    entry_bytes: int

    def check(self, rows: int, entries: int, memory: int) -> None:
        if rows > self.rows or entries > self.entries:
            raise Declined("its integer program is too large")
        if rows * self.row_bytes + entries * self.entry_bytes > memory:
            raise OutOfMemory("its integer program would not fit in memory")

    def check_problem(self, problem: Problem, memory: int) -> None:
        """Decline what is too large even if its conflicts merge well."""
        linear, soft = problem.linear, problem.soft.lengths()
        hard = (problem.hard if linear is None else linear.terms).lengths()
        hard_long, soft_long = hard[hard > 2], soft[soft > 1]
        conflicts = int((hard == 2).sum()) + (0 if problem.maxsat else int(soft_long.sum()))
        if conflicts * CONFLICT_BYTES > memory:
            raise OutOfMemory("its conflict graph would not fit in memory")
        entries = int(problem.stated_variables().sum() + hard_long.sum() + soft_long.sum())
        self.check(len(hard_long) + len(soft_long), entries, memory)
