"""The cost function, as OLL rewrites it.

The cost is `lower_bound` plus the weight of each goal, a literal that we want true, that is false.
If one goal of a core must fail, the core's least weight w moves from each goal to `lower_bound`,
and a counter charges w again for the second failure, the third, and so on. Every assignment keeps
its cost, so a model that meets all goals is optimal.

A counter's goals come one at a time: while "at most k fail" is a goal, it implies the later ones.
"""

from __future__ import annotations

from typing import NamedTuple

from pysat.card import ITotalizer

from ..engine import Declined
from ..problem import Problem
from ..stepping import Steps
from .oracle import Oracle, batches

COUNTER_CLAUSE_BYTES = 400
MAX_COUNTER_CLAUSES = 1_000_000
"""For one step of a counter: PySAT keeps the GIL while it builds them."""


class Counter(NamedTuple):
    """Stands for the goal that at most `allowed` of a core's goals fail."""

    totalizer: ITotalizer
    weight: int
    allowed: int
    span: int


class Objective:
    def __init__(self, oracle: Oracle) -> None:
        self.oracle = oracle
        self.lower_bound = 0
        self.goals: dict[int, int] = {}
        self.derived: list[list[int]] = []
        """Cores and hardened goals, as clauses, until the search takes them away."""
        self._counters: dict[int, Counter] = {}
        self._uncounted: list[tuple[list[int], int, int]] = []
        self._spent: list[Counter] = []

    @property
    def complete(self) -> bool:
        """Whether the goals account for all of the cost above the lower bound."""
        return not self._uncounted and not self._spent

    def span(self, goals: list[int]) -> int:
        """How many soft clauses and at-most-one groups lie behind these goals."""
        return sum(self._counters[goal].span if goal in self._counters else 1 for goal in goals)

    def load(self, formula: Problem) -> Steps[None]:
        """The formula is MaxSAT."""
        for batch in batches(formula.hard):
            yield from self.oracle.add_all(batch)
        done = 0
        for batch in batches(formula.soft):
            weights = formula.weights[done : done + len(batch)].tolist()
            for clause, weight in zip(batch, weights, strict=True):
                self.add_clause(clause, weight)
            done += len(batch)
            yield 2 * len(batch)
        self.oracle.prefer(self.goals)

    def add_goal(self, literal: int, weight: int) -> None:
        opposed = min(weight, self.goals.get(-literal, 0))
        if opposed:
            self.lower_bound += opposed
            self._reduce(-literal, opposed)
        if weight > opposed:
            self.goals[literal] = self.goals.get(literal, 0) + weight - opposed

    def add_clause(self, clause: list[int], weight: int) -> None:
        if len(clause) == 1:
            self.add_goal(clause[0], weight)
        else:
            selector = self.oracle.new_variable()
            self.oracle.add([*clause, -selector])
            self.goals[selector] = weight

    def take_core(self, core: list[int]) -> None:
        """Raise the lower bound. The counter is built later, so the next cores stay small."""
        weight = min(self.goals[goal] for goal in core)
        self.lower_bound += weight
        if len(core) > 1:
            self._uncounted.append((core, weight, self.span(core)))
        for goal in core:
            self._reduce(goal, weight)
        self._derive([-goal for goal in core])

    def _derive(self, clause: list[int]) -> None:
        self.oracle.add(clause)
        self.derived.append(clause)

    def take_at_most_one(self, group: list[int]) -> None:
        """At most one of these goals can hold: all but one fail, and the last unless any holds."""
        weight = min(self.goals[goal] for goal in group)
        self.lower_bound += weight * (len(group) - 1)
        for goal in group:
            self._reduce(goal, weight)
        self.add_clause(group, weight)

    def harden(self, slack: int) -> None:
        """Require each goal whose failure alone would exceed the lower bound by over `slack`."""
        for goal in [goal for goal, weight in self.goals.items() if weight > slack]:
            self._derive([goal])
            del self.goals[goal]
            self._counters.pop(goal, None)

    def count_failures(self, exhaust_conflicts: int) -> Steps[None]:
        """Make the objective complete."""
        while self._spent:
            yield from self._allow_one_more(self._spent.pop())
        for core, weight, span in self._uncounted:
            self._check_room(len(core), 1)
            totalizer = ITotalizer([-goal for goal in core], 1, self.oracle.variables)
            yield from self._load(totalizer)
            goal = self._add_counter(Counter(totalizer, weight, 1, span))
            if exhaust_conflicts:
                yield from self._exhaust(goal, exhaust_conflicts)
        self._uncounted.clear()

    def _exhaust(self, goal: int, conflicts: int) -> Steps[None]:
        """Raise a new counter for as long as its goal is quickly refuted on its own."""
        while goal and (yield from self.oracle.solve([goal], conflicts)) is False:
            self.take_core([goal])
            goal = yield from self._allow_one_more(self._spent.pop())

    def _reduce(self, goal: int, weight: int) -> None:
        self.goals[goal] -= weight
        if self.goals[goal] == 0:
            del self.goals[goal]
            if goal in self._counters:
                self._spent.append(self._counters.pop(goal))

    def _allow_one_more(self, counter: Counter) -> Steps[int]:
        """The counter's next goal, or 0 if all that it counts may now fail."""
        totalizer, allowed = counter.totalizer, counter.allowed
        if allowed + 1 == len(totalizer.lits):
            return 0
        self._check_room(len(totalizer.lits), allowed + 1)
        totalizer.increase(allowed + 1, self.oracle.variables)
        yield from self._load(totalizer)
        return self._add_counter(counter._replace(allowed=allowed + 1))

    def _add_counter(self, counter: Counter) -> int:
        goal: int = -counter.totalizer.rhs[counter.allowed]
        self.goals[goal] = counter.weight
        self._counters[goal] = counter
        return goal

    def _check_room(self, inputs: int, allowed: int) -> None:
        clauses = inputs * (4 if allowed == 1 else 2)
        if clauses > MAX_COUNTER_CLAUSES:
            raise Declined("one of its cores is too large to count")
        self.oracle.check_room(clauses * COUNTER_CLAUSE_BYTES)

    def _load(self, totalizer: ITotalizer) -> Steps[None]:
        self.oracle.variables = totalizer.top_id
        clauses, totalizer.cnf.clauses = totalizer.cnf.clauses, []
        yield 20 + len(clauses) // 2
        yield from self.oracle.add_all(clauses)
