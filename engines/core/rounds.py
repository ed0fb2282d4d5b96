"""A round of core-guided search: take the cores of one stratum, then count their payments."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ..cdcl.driver import Driver
from ..cdcl.search import GOING_ON
from ..problem import MAX_WEIGHT
from ..stepping import Steps
from .harvest import Harvest
from .objective import Objective


class Rounds(Driver):
    harvest: Harvest
    objective: Objective
    run_harvest: Callable[[Harvest], int]
    stratifies = True

    def before_slice(self) -> None:
        """The kernel is paused, and may be given clauses."""

    def _next_threshold(self, threshold: int) -> int:
        """The next stratum takes in the heaviest cost left out, and those over half as heavy."""
        weights = self.objective.weights[self.objective.costs()]
        return int(weights[weights < threshold].max(initial=0)) * self.stratifies // 2 + 1

    def _take_cores(
        self, costs: NDArray[np.int32], threshold: int, is_brief: bool = False
    ) -> Steps[int]:
        self.harvest.begin(costs, min(threshold, MAX_WEIGHT), is_brief)
        outcome = GOING_ON
        while outcome == GOING_ON:
            self.before_slice()
            outcome = yield from self.run_slice(self.run_harvest, self.harvest)
            yield 5 * self.objective.take_cores()
        return outcome

    def _count_payments(self) -> Steps[bool]:
        """Make the objective complete; False if it was. A new cost may fail at once by itself."""
        objective, was_complete = self.objective, True
        while counters := objective.take_uncounted():
            was_complete = False
            for counter in counters:
                cost = objective.count(counter)
                if len(counter.totalizer.inputs) > 2:
                    yield 30 + 2 * objective.send_clauses()
                    yield from self._take_cores(np.array([cost], np.int32), 1, is_brief=True)
            yield 30 + 2 * objective.send_clauses()
        return not was_complete
