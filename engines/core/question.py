"""Lending one core-guided search the power of many workers, as MallobMax does.

Nearly all its time goes into a few hard refutations, whose clauses are mostly on the variables of
its counters. So it tells its helpers how it has made those, and which costs it is trying to avoid.
They make the very same variables, and all can then trade clauses on them.
"""

from __future__ import annotations

import os
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..cdcl.formula import Formula
from ..cdcl.sharing import Sharing
from ..cdcl.solver import NEVER
from ..engine import Batch, Link
from ..problem import Clauses
from .harvest import Harvest
from .objective import Objective

MOST_WORDS = 10_000
"""A larger question is of very many easy cores, where help would come too late."""


class Question(NamedTuple):
    """It stands alone, since any batch may be lost."""

    number: int
    """It rises whenever the question changes."""
    cores: Clauses
    allowed: list[int]
    """For each core, in the order in which its counters were made."""
    hardened: list[int]
    costs: NDArray[np.int32]


class Asking(Sharing):
    def __init__(
        self, formula: Formula, harvest: Harvest, objective: Objective, link: Link
    ) -> None:
        super().__init__(formula, harvest.solver, link, None)
        self._harvest, self._objective = harvest, objective
        self._question = Question(0, Clauses.of([]), [], [], np.zeros(0, np.int32))
        # The name must differ from that of any other search, even one with the same seed.
        self.scope, harvest.solver.common_variables = os.urandom(16), NEVER

    def offer(self) -> Batch:
        harvest, objective = self._harvest, self._objective
        queue, counted = np.asarray(harvest.queue), objective.counted
        if len(queue) + len(objective.hardened) + len(counted) > MOST_WORDS or harvest.is_brief:
            return super().offer()
        costs = np.sort(queue[objective.weights[queue] >= harvest.threshold])
        if not np.array_equal(costs, self._question.costs):
            cores = Clauses.of(each.totalizer.inputs for each in counted)
            allowed, number = [each.allowed for each in counted], self._question.number + 1
            self._question = Question(number, cores, allowed, objective.hardened.copy(), costs)
        is_small = len(self._question.cores.literals) <= MOST_WORDS
        return super().offer()._replace(question=self._question if is_small else None)
