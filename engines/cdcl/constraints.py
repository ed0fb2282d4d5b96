"""What the kernel propagates: clauses, groups of which at most one literal is true, and rows."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ..problem import Clauses, Linear


def _no_clauses() -> Clauses:
    return Clauses.of([])


def _no_numbers() -> NDArray[np.int64]:
    return np.zeros(0, np.int64)


@dataclass(frozen=True, eq=False)
class Constraints:
    """In row i, the coefficients of the true terms sum to at most `capacity[i]`.

    A row's terms fall by coefficient, and none alone passes the capacity.
    """

    variables: int
    clauses: Clauses
    groups: Clauses = field(default_factory=_no_clauses)
    rows: Clauses = field(default_factory=_no_clauses)
    coefficients: NDArray[np.int64] = field(default_factory=_no_numbers)
    capacity: NDArray[np.int64] = field(default_factory=_no_numbers)

    @property
    def size(self) -> int:
        parts = self.clauses, self.groups, self.rows
        return self.variables + sum(len(part.literals) for part in parts)


def from_rows(variables: int, linear: Linear) -> Constraints:
    """Each side of each row becomes the simplest kind of constraint that says the same."""
    terms, sums = linear.terms, linear.sums()
    negated = Clauses(terms.literals ^ 1, terms.starts)
    capacity = np.concatenate([linear.most, sums - np.maximum(0, linear.least)])
    sides = Linear(terms + negated, np.tile(linear.coefficients, 2), 0 * capacity, capacity)
    if (capacity < 0).any():
        return Constraints(variables, Clauses.of([[]]))
    sides, too_large = _sorted_and_fitting(sides)
    sides = sides.select(sides.sums() > sides.most)
    # Two terms at least are left in each row, since one alone fits.
    ends = sides.terms.starts[1:]
    least, next_least = sides.coefficients[ends - 1], sides.coefficients[ends - 2]
    is_clause = sides.sums() - least <= sides.most
    is_group = ~is_clause & (least + next_least > sides.most)
    clauses, rows = sides.terms.select(is_clause), sides.select(~is_clause & ~is_group)
    units = Clauses.from_lengths(too_large ^ 1, np.ones(len(too_large), np.int32))
    return Constraints(
        variables,
        units + Clauses(clauses.literals ^ 1, clauses.starts),
        sides.terms.select(is_group),
        rows.terms,
        rows.coefficients,
        rows.most,
    )


def _sorted_and_fitting(sides: Linear) -> tuple[Linear, NDArray[np.int32]]:
    """Also returns the literals that it has left out, as they alone pass a capacity."""
    owners = sides.terms.owners()
    order = np.lexsort((-sides.coefficients, owners))
    literals, coefficients = sides.terms.literals[order], sides.coefficients[order]
    fits = coefficients <= sides.most[owners]
    terms = Clauses(literals, sides.terms.starts).keep_literals(fits)
    return Linear(terms, coefficients[fits], sides.least, sides.most), literals[~fits]
