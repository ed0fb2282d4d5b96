"""The solutions after the first, best first.

Once a region's best solution is out, the rest of that region is split into smaller ones, so that
every solution lies in just one. Each is a problem of its own, and presolve and the engines may
discard whatever is not its optimum.

Lawler's regions each keep some of the solution's choices and change the next. There are many, but
they keep the problem's shape. Hamacher and Queyranne's are only two, but each has a clause against
a solution, which joins all independent parts into one.
"""

from __future__ import annotations

import heapq
import itertools
from bisect import insort
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from minsat._basics.weights import Number
from minsat._portfolio.transports import Transport
from minsat._problems.instance import Solution
from minsat._questions.choices import Region
from minsat._questions.posing import Question
from minsat._results.result import Answer
from minsat._solving.options import Observer, Options
from minsat._solving.solve import Solve

MOST_REGIONS = 2000
"""A problem with more choices than this takes clauses, even if it falls into parts."""
INCOMPLETE = "warning: the search was stopped, so solutions may be missing from the list"


class _Entry(NamedTuple):
    """A region's best solution, or regions that are yet to be searched and can do no better."""

    key: Fraction
    is_unsearched: bool
    order: int
    objective: Number
    regions: Iterator[Region]
    solution: Solution | None = None


class _Quiet(Observer):
    """A region's solutions and progress are not the problem's."""

    def __init__(self, observer: Observer) -> None:
        self.wants_stop = observer.wants_stop  # type: ignore[method-assign]


class Ranking:
    def __init__(self, first: Solve, options: Options, most: int | None, only_optima: bool) -> None:
        """`first` has searched the whole problem. `most` counts its solution too."""
        self._first, self._posed = first.answer(), first.posed
        self._options = replace(options, question=Question())
        self._wanted = None if most is None else most - 1
        self._worst = first.searched_objective if only_optima else None
        self._queue: list[_Entry] = []
        self._found: list[tuple[Fraction, Number]] = []
        """The objectives of the solutions in the queue, the best first."""
        self._order = itertools.count()
        self._nodes: int = self._first.stats["nodes"]
        self._floating_point: bool = self._first.stats["floating_point"]
        self._is_one_part = first.part_count == 1
        # An engine that was asked for, or has just won, may decline a formula with one more clause.
        self._keeps_shape = (
            bool(options.configurations) or self._first.stats["winner"] == "clique-packing"
        )
        self._optimum = first.searched_objective
        self.was_stopped = self._first.status in ("feasible", "unknown")
        if self._first.status == "optimal":
            assert self._posed and self._first.solution is not None and self._optimum is not None
            region, solution = self._posed.region, self._first.solution
            if self._posed.choices.is_symmetric and not region.cube and self._posed.over is None:
                region = Region(tuple(self._posed.choices.literals(solution)[:1].tolist()))
            self._add(self._optimum, self._others(region, solution))

    def _key(self, objective: Number) -> Fraction:
        assert self._posed is not None
        return -Fraction(objective) if self._posed.maximises else Fraction(objective)

    def _add(
        self, objective: Number, regions: Iterator[Region], solution: Solution | None = None
    ) -> None:
        key = self._key(objective)
        # The latest regions go first: they are the smallest.
        entry = _Entry(key, solution is None, -next(self._order), objective, regions, solution)
        heapq.heappush(self._queue, entry)
        if solution is not None:
            insort(self._found, (key, objective))

    def _others(self, region: Region, solution: Solution) -> Iterator[Region]:
        """The region but for this solution, the smallest pieces first."""
        assert self._posed is not None
        choices, (cube, clauses) = self._posed.choices, region
        literals, over = choices.deciding(solution), self._posed.over
        if over is not None:
            literals = choices.literals(solution)[np.unique(np.array(over, int)) - 1]
        literals = literals[~np.isin(literals, cube)]
        takes_clause = choices.takes_clauses and not self._keeps_shape
        if clauses:
            [against_earlier] = clauses
            change = int(against_earlier[np.isin(against_earlier, choices.literals(solution))][0])
            yield Region((*cube, change), (-literals,))
            yield Region((*cube, -change), clauses)
        elif takes_clause and (self._is_one_part or len(literals) > MOST_REGIONS):
            yield Region(cube, (-literals,))
        else:
            for kept in reversed(range(len(literals))):
                yield Region((*cube, *literals[:kept].tolist(), -int(literals[kept])))

    def next(self, transport: Transport, observer: Observer) -> Answer | None:
        """None once no other is left or wanted, or if the search `was_stopped`."""
        while self._queue and self._wanted != 0 and not self.was_stopped:
            entry = self._queue[0]
            if entry.solution is not None:
                heapq.heappop(self._queue)
                del self._found[0]
                self._add(entry.objective, entry.regions)
                self._wanted = self._wanted and self._wanted - 1
                return self._answer(entry.objective, entry.solution)
            if (region := next(entry.regions, None)) is None:
                heapq.heappop(self._queue)
            else:
                self._search(region, entry.objective, transport, observer)
        return None

    def _search(
        self, region: Region, unbeaten: Number, transport: Transport, observer: Observer
    ) -> None:
        assert self._posed is not None
        worst = self._worst
        if self._wanted is not None and len(self._found) >= self._wanted:
            worst = self._found[self._wanted - 1][1]
        posed = self._posed._replace(
            region=region, start=None, hint=None, worst=worst, unbeaten=unbeaten
        )
        solve = Solve(self._options, transport, _Quiet(observer))
        if solve.is_told_to_stop():
            self.was_stopped = True
            return
        answer = solve.search(lambda _: posed)
        self._nodes += answer.stats["nodes"]
        self._floating_point |= answer.stats["floating_point"]
        self.was_stopped = answer.status in ("feasible", "unknown")
        if answer.status == "optimal":
            assert answer.solution is not None and solve.searched_objective is not None
            self._add(
                solve.searched_objective, self._others(region, answer.solution), answer.solution
            )

    def stats(self) -> dict[str, object]:
        """The first search's, with the totals so far."""
        totals = {"nodes": self._nodes, "seconds": round(self._options.seconds(), 3)}
        return {**self._first.stats, **totals, "floating_point": self._floating_point}

    def _answer(self, searched_objective: Number, solution: Solution) -> Answer:
        assert self._posed is not None
        objective = (
            self._posed.instance.evaluate(solution) if self._posed.error else searched_objective
        )
        if searched_objective == self._optimum:
            return Answer("optimal", objective, objective, solution, self.stats())
        return Answer("feasible", objective, self._first.bound, solution, self.stats())
