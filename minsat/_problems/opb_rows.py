"""A pseudo-Boolean constraint: as written, and in a normal form with small coefficients."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from minsat._basics.errors import InputError

MAX_ROW_BITS = 61
"""The encoding library counts in 64 bits, and rounds sums up to a power of two."""


class Sum(NamedTuple):
    coefficients: Sequence[int] = ()
    literals: Sequence[int] = ()

    def value(self, truth: Sequence[bool]) -> int:
        terms = zip(self.coefficients, self.literals, strict=True)
        return sum(size for size, literal in terms if truth[abs(literal) - 1] == (literal > 0))


class Constraint(NamedTuple):
    left: Sum
    relation: str
    right: int
    line: int = 0
    condition: int = 0
    """If not 0, the constraint binds only where this literal is true."""


class Row(NamedTuple):
    """The positive coefficients of the true literals sum to between `least` and `most`."""

    coefficients: list[int]
    literals: list[int]
    least: int
    most: int

    def negated(self) -> Row:
        """The same constraint, stated for the false literals."""
        total, literals = sum(self.coefficients), [-literal for literal in self.literals]
        return Row(self.coefficients, literals, total - self.most, total - self.least)


IMPOSSIBLE = Row([], [], 0, -1)


def positive_terms(terms: Sum, sign: int = 1) -> tuple[list[int], list[int], int]:
    """Positive coefficients, their literals and a constant that add up to `sign` times the sum."""
    by_variable: dict[int, int] = {}
    constant = 0
    for coefficient, literal in zip(terms.coefficients, terms.literals, strict=True):
        size = sign * coefficient
        if literal < 0:
            constant, size = constant + size, -size
        by_variable[abs(literal)] = by_variable.get(abs(literal), 0) + size
    kept = [(size, variable) for variable, size in by_variable.items() if size]
    constant += sum(size for size, _ in kept if size < 0)
    literals = [variable if size > 0 else -variable for size, variable in kept]
    return [abs(size) for size, _ in kept], literals, constant


def normal_row(constraint: Constraint) -> Row:
    """An inequality gets an upper limit alone. Raises InputError past the limit on numbers."""
    relation = constraint.relation
    sign = -1 if relation[0] == ">" else 1
    coefficients, literals, constant = positive_terms(constraint.left, sign)
    most = sign * constraint.right - constant - (relation in "<>")
    row = simplified(Row(coefficients, literals, most if relation == "=" else 0, most))
    if sum(row.coefficients) >> MAX_ROW_BITS:
        raise InputError(f"the constraint's coefficients sum past the limit of 2^{MAX_ROW_BITS}")
    return row


def limits_of(row: Row) -> list[Row]:
    """Each of its limits as an upper one. No assignment passes both."""
    return [row, row.negated()] if row.least > 0 else [row]


def conditional(constraint: Constraint, conditions: Sequence[int]) -> list[Constraint]:
    """For each false condition, each limit gives way by as much as the sum could pass it."""
    if not conditions:
        return [constraint]
    loosened = []
    for sizes, literals, _, most in limits_of(normal_row(constraint)):
        excess = max(0, sum(sizes) - most)
        left = Sum([*sizes, *[excess] * len(conditions)], [*literals, *conditions])
        loosened.append(Constraint(left, "<=", most + excess * len(conditions)))
    return loosened


def normal_rows(constraint: Constraint) -> list[Row]:
    return list(map(normal_row, conditional(constraint, [*filter(None, [constraint.condition])])))


def passing(limit: Row, variable: int) -> list[Constraint]:
    """These make the variable true just if the limit is passed."""
    literals, excess = [*limit.literals, variable], max(0, sum(limit.coefficients) - limit.most)
    return [
        Constraint(Sum([*limit.coefficients, -excess], literals), "<=", limit.most),
        Constraint(Sum([*limit.coefficients, -limit.most - 1], literals), ">=", 0),
    ]


def simplified(row: Row) -> Row:
    coefficients, literals, least, most = row = _divided(row)
    if least > 0 or most < 0:
        return row
    # Leaving out one term that is as large as the excess is enough, however large it is.
    excess = sum(coefficients) - most
    if excess <= 0:
        return Row([], [], 0, 0)
    coefficients = [min(size, excess) for size in coefficients]
    return _divided(Row(coefficients, literals, 0, sum(coefficients) - excess))


def _divided(row: Row) -> Row:
    """By the common divisor of the terms that may be true. Others just exceed the limit."""
    coefficients, literals, least, limit = row
    if limit < 0 or least > sum(coefficients):
        return IMPOSSIBLE
    divisor = math.gcd(*(size for size in coefficients if size <= limit)) or limit + 1
    least, most = max(0, -(-least // divisor)), limit // divisor
    coefficients = [size // divisor if size <= limit else most + 1 for size in coefficients]
    return Row(coefficients, literals, least, most) if least <= most else IMPOSSIBLE
