"""The parts of a model with several objectives, and their exact values."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from minsat._basics.weights import Number, Scale, Units, Weighting, as_units, exact_sum
from minsat._engines.problem import Assignment, Clauses
from minsat._problems.instance import EXACT
from minsat._problems.opb import written
from minsat._problems.opb_constraints import Constraints
from minsat._problems.opb_rows import Constraint, Sum


class Rules(NamedTuple):
    """Constraints, each of which binds only if all of its `conditions` are true."""

    constraints: Constraints
    conditions: Clauses
    names: Sequence[str | None]

    @staticmethod
    def of(constraints: Constraints) -> Rules:
        count = len(constraints)
        unconditional = Clauses.from_lengths(np.zeros(0, int), np.zeros(count, int))
        return Rules(constraints, unconditional, [None] * count)

    def select(self, wanted: NDArray[np.bool_]) -> Rules:
        names = list(compress(self.names, wanted))
        return Rules(self.constraints.select(wanted), self.conditions.select(wanted), names)

    def each(self) -> Iterator[tuple[Constraint, list[int]]]:
        return zip(self.constraints, self.conditions, strict=True)

    def broken_by(self, truth: Assignment) -> NDArray[np.bool_]:
        literals = self.conditions.literals
        binds = self.conditions.count_marked(truth[np.abs(literals) - 1] != (literals > 0)) == 0
        return np.asarray(binds & self.constraints.broken_by(truth))

    def written(self) -> list[str]:
        """For a fingerprint."""
        return [*written(self.constraints), str(list(self.conditions))]


class Priority(NamedTuple):
    """An objective: `offset`, the true terms, and the `costs` of the `soft` rules that are broken.

    Both are in units of `scale`, of either sign. A product is a rule that all its factors break.
    """

    maximises: bool
    scale: Scale
    offset: Number
    terms: Sum
    soft: Rules
    costs: Units

    @staticmethod
    def linear(maximises: bool, scale: Scale, offset: Number, terms: Sum) -> Priority:
        return Priority(maximises, scale, offset, terms, Rules.of(Constraints.none()), as_units([]))

    def units(self, truth: Assignment) -> int:
        return self.terms.value(truth.tolist()) + exact_sum(self.costs[self.soft.broken_by(truth)])

    def number(self, units: int) -> Number:
        number = self.scale.number(units)
        are_whole = isinstance(number, int) and isinstance(self.offset, int)
        return number + self.offset if are_whole else EXACT.add(number, self.offset)

    def weighting(self) -> Weighting:
        return Weighting(as_units([*self.terms.coefficients, *self.costs.tolist()]), self.scale)

    def size(self) -> int:
        """No two assignments differ by more units."""
        return exact_sum(np.abs(self.weighting().units))

    def rounded(self, most: int) -> tuple[Priority, Number]:
        (units, scale), error = self.weighting().rounded(most)
        count = len(self.terms.literals)
        terms = Sum(units[:count].tolist(), self.terms.literals)
        return self._replace(scale=scale, terms=terms, costs=units[count:]), error
