"""What a neighbourhood is made of, and how the rest of a solution becomes a cube."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ..engine import Link
from ..kernels.state import int8s
from ..network.domains import two_valued
from ..problem import Assignment, Clauses, Problem
from .growth import Growth, run_growth

STEPS_PER_WORK = 150


class Structure:
    """A *unit* is freed or fixed as a whole. Of its `values`, a solution has exactly one true."""

    def __init__(self, values: Clauses, links: Clauses, link: Link, seed: int) -> None:
        self._values, self.units = values, len(values)
        self._growth = Growth(links, len(values), seed)
        self._run_growth = link.native(run_growth)

    @staticmethod
    def of_variables(problem: Problem, on_rows: bool, link: Link, seed: int) -> Structure:
        """On rows, the variables that only encode them are left out."""
        rows = problem.linear if on_rows else None
        is_unit = np.ones(problem.variables, bool) if rows is None else problem.stated_variables()
        soft = problem.soft.select(problem.soft.lengths() > 1)
        clauses = (problem.hard if rows is None else rows.terms) + soft
        links = Clauses(
            (np.cumsum(is_unit, dtype=np.int32) - 1)[clauses.literals >> 1], clauses.starts
        )
        return Structure(two_valued(np.flatnonzero(is_unit)), links, link, seed)

    @staticmethod
    def of_network(problem: Problem, link: Link, seed: int) -> Structure:
        from ..network.tables import network_of

        network = network_of(problem, link)
        return Structure(network.values, network.neighbours(), link, seed)

    def true_literals(self, solution: Assignment) -> NDArray[np.int32]:
        """By unit."""
        literals = self._values.literals
        true: NDArray[np.int32] = literals[solution[literals >> 1] != literals & 1]
        return true

    def unit_of(self, variable: int) -> int | None:
        places = np.flatnonzero(self._values.literals >> 1 == variable)
        return (
            int(np.searchsorted(self._values.starts, places[0], "right")) - 1
            if len(places)
            else None
        )

    def grow(
        self, manner: int, seed_unit: int, fixable: NDArray[np.bool_], share: float
    ) -> tuple[NDArray[np.bool_], int]:
        """Free this share of the fixable units. Returns those that stay fixed, and the work."""
        growth, count = self._growth, int(fixable.sum())
        growth.clear()
        growth.manner, growth.seed_unit, growth.counts = manner, seed_unit, int8s(fixable)
        growth.wanted = min(count, max(1, round(share * count)))
        self._run_growth(growth)
        work = 60 + growth.steps // STEPS_PER_WORK + len(self._values.literals) // 50
        return fixable & (np.asarray(growth.is_free) == 0), work
