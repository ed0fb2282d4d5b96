"""A model's constraints as written, in flat arrays."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from minsat._basics.weights import Units, as_units
from minsat._engines.problem import Assignment, Clauses
from minsat._problems.opb_rows import MAX_ROW_BITS, Constraint, Sum

RELATIONS = {
    ">=": operator.ge,
    "<=": operator.le,
    "=": operator.eq,
    ">": operator.gt,
    "<": operator.lt,
}


@dataclass(frozen=True)
class Constraints:
    terms: Clauses
    """Of signed literals."""
    coefficients: Units
    relations: NDArray[Any]
    """As places in RELATIONS."""
    rights: Units
    lines: NDArray[Any]
    conditions: NDArray[Any]
    """A literal that must be true for the constraint to bind, or 0."""

    @staticmethod
    def none() -> Constraints:
        return Constraints(Clauses.of([]), *[np.zeros(0, np.int64)] * 5)

    @staticmethod
    def joined(parts: Iterable[Constraints]) -> Constraints:
        fields = ((part.terms, part.coefficients, *part._by_row) for part in parts)
        terms, *columns = zip(*fields, strict=True)
        return Constraints(reduce(operator.add, terms), *map(np.concatenate, columns))

    @property
    def _by_row(self) -> tuple[NDArray[Any], ...]:
        return self.relations, self.rights, self.lines, self.conditions

    def __len__(self) -> int:
        return len(self.terms)

    def __iter__(self) -> Iterator[Constraint]:
        coefficients, literals = self.coefficients.tolist(), self.terms.literals.tolist()
        spans, relations = pairwise(self.terms.starts.tolist()), list(RELATIONS)
        columns = (column.tolist() for column in self._by_row)
        for (start, stop), relation, right, line, condition in zip(spans, *columns, strict=True):
            left = Sum(coefficients[start:stop], literals[start:stop])
            yield Constraint(left, relations[relation], right, line, condition)

    def select(self, wanted: NDArray[np.bool_]) -> Constraints:
        if wanted.all():
            return self
        coefficients = as_units(self.coefficients[np.repeat(wanted, self.terms.lengths())])
        columns = (column[wanted] for column in self._by_row)
        return Constraints(self.terms.select(wanted), coefficients, *columns)

    @cached_property
    def _largest_sum(self) -> int:
        largest = int(np.abs(self.coefficients).max(initial=0))
        return largest * int(self.terms.lengths().max(initial=0))

    def may_be_too_large(self) -> NDArray[np.bool_]:
        """Marks all that `normal_rows` might refuse."""
        if not self._largest_sum >> (MAX_ROW_BITS - 1):
            return np.zeros(len(self), bool)
        is_large: NDArray[np.bool_] = (
            self.sums(np.sign(self.coefficients)) >> (MAX_ROW_BITS - 1) > 0
        )
        return is_large

    def sums(self, factors: NDArray[Any] | bool) -> Units:
        """Of each one's coefficients times these, from -1 to 1. Wrapping cancels out."""
        kind = object if self._largest_sum >> 62 else np.int64
        return np.diff(
            np.cumsum(np.append(0, self.coefficients.astype(kind) * factors))[self.terms.starts]
        )

    def values(self, truth: Assignment) -> Units:
        literals = self.terms.literals
        return self.sums(truth[np.abs(literals) - 1] == (literals > 0))

    def broken_by(self, truth: Assignment) -> NDArray[np.bool_]:
        values, holds = self.values(truth), np.zeros(len(self), bool)
        for place, compare in enumerate(RELATIONS.values()):
            holds |= (self.relations == place) & compare(values, self.rights)
        conditional = np.flatnonzero(self.conditions)
        conditions = self.conditions[conditional]
        holds[conditional] |= truth[np.abs(conditions) - 1] != (conditions > 0)
        return ~holds

    def at(self, place: int) -> Constraint:
        return next(iter(self.select(np.arange(len(self)) == place)))
