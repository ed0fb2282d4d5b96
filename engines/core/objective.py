"""The objective, as OLL rewrites it.

A solution pays `lower_bound` and the weights of its true costs. If one cost of a core must be paid,
the core's least weight w moves from each cost to `lower_bound`, and a counter charges w again for
the second payment, the third, and so on. So a model that avoids all costs is optimal.

A counter's costs come one at a time: while "over k are paid" is avoided, so are the later ones.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..cdcl.formula import Formula
from ..kernels.growing import grow
from ..problem import Clauses
from .harvest import Harvest
from .totalizer import Causes, Totalizer


class Counter(NamedTuple):
    """Its cost is that more than `allowed` of a core's costs are paid."""

    totalizer: Totalizer
    weight: int
    allowed: int


class Objective:
    """The weights are the harvest's. New clauses go to its solver."""

    def __init__(self, formula: Formula, harvest: Harvest) -> None:
        self.lower_bound = 0
        self._harvest, self._solver = harvest, harvest.solver
        self._costs = formula.costs
        self._make_room()
        self.weights[formula.costs] = formula.weights
        self._counters: dict[int, Counter] = {}
        self._uncounted: list[Counter] = []
        self._new_costs: list[int] = []
        self._clauses: list[list[int]] = []
        self.counted: list[Counter] = []
        """In the order in which their variables were made."""
        self.hardened: list[int] = []

    @property
    def weights(self) -> NDArray[np.int64]:
        """By literal."""
        return np.asarray(self._harvest.weight)

    def costs(self) -> NDArray[np.int32]:
        """Those that have weight left."""
        costs = np.append(self._costs, np.array(self._new_costs, np.int32))
        self._costs, self._new_costs = costs[self.weights[costs] > 0], []
        return self._costs

    def add_costs(self, costs: NDArray[np.int32], weights: NDArray[np.int64]) -> None:
        """Each variable once. What is paid whatever its value moves to the lower bound."""
        self._make_room()
        self.weights[costs] += weights
        certain = np.minimum(self.weights[costs], self.weights[costs ^ 1])
        self.weights[costs] -= certain
        self.weights[costs ^ 1] -= certain
        self.lower_bound += int(certain.sum())
        self._costs = np.union1d(self.costs(), costs)

    def saved(self) -> Callable[[], None]:
        """Call while it is complete. Returns what restores it; the clauses made since stay true."""
        costs, counters, lower_bound = self.costs(), self._counters.copy(), self.lower_bound
        weights = self.weights[costs]

        def restore() -> None:
            self.weights[:] = 0
            self.weights[costs] = weights
            self._costs, self._counters, self.lower_bound = costs, counters, lower_bound
            self._uncounted, self._new_costs = [], []

        return restore

    def take_cores(self) -> int:
        """Those of the harvest's last run. Returns how many."""
        harvest, at, count = self._harvest, 0, 0
        words = harvest.found[: harvest.found_size].tolist()
        while at < len(words):
            end = at + 2 + words[at + 1]
            self._take_core(Totalizer(sorted(words[at + 2 : end])), words[at])
            at, count = end, count + 1
        return count

    def _take_core(self, totalizer: Totalizer, weight: int) -> None:
        self.lower_bound += weight
        if len(totalizer.inputs) > 1:
            self._uncounted.append(Counter(totalizer, weight, 1))
        for cost in totalizer.inputs:
            if cost in self._counters and self._harvest.weight[cost] == 0:
                spent = self._counters.pop(cost)
                if spent.allowed + 1 < len(spent.totalizer.inputs):
                    self._uncounted.append(spent._replace(allowed=spent.allowed + 1))

    def harden(self, slack: int) -> NDArray[np.int32]:
        """Forbid each cost that alone would pass the lower bound by over `slack`. Returns them."""
        heavy = self.costs()[self.weights[self._costs] > slack]
        self.weights[heavy] = 0
        self.hardened += heavy.tolist()
        self._solver.add_clauses(Clauses.from_lengths(heavy ^ 1, np.ones(len(heavy), np.int32)))
        return heavy

    def take_uncounted(self) -> list[Counter]:
        """With none, the costs account for all above the lower bound."""
        counters, self._uncounted = self._uncounted, []
        return counters

    def count(self, counter: Counter) -> int:
        """Returns its cost. `send_clauses` must follow."""
        counter.totalizer.extend(counter.allowed + 1, self._define)
        cost = counter.totalizer.outputs[counter.allowed]
        self._counters[cost] = counter
        self.counted.append(counter)
        self._make_room()
        inputs = counter.totalizer.inputs
        self._harvest.span[cost] = (
            len(inputs) - 1 + sum(map(self._harvest.span.__getitem__, inputs))
        )
        self._harvest.weight[cost] = counter.weight
        self._new_costs.append(cost)
        return cost

    def send_clauses(self) -> int:
        """Returns how many."""
        clauses, self._clauses = self._clauses, []
        self._solver.add_clauses(Clauses.of(clauses))
        return len(clauses)

    def _make_room(self) -> None:
        for name in ("weight", "span"):
            grow(self._harvest, name, len(self._solver.value))

    def _define(self, _node: Totalizer, causes: Causes) -> int:
        output = 2 * self._solver.wanted_variables
        self._solver.add_variables(1)
        self._clauses += ([output, *(literal ^ 1 for literal in cause)] for cause in causes)
        return output
