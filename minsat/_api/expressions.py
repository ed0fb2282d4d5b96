"""Literals, sums of them, and comparisons of sums."""

from __future__ import annotations

import math
import os
from decimal import Context, Decimal
from fractions import Fraction
from numbers import Integral
from typing import TYPE_CHECKING, Any, NoReturn, SupportsFloat, TypeAlias

import numpy as np

from minsat._basics.errors import InputError, printable
from minsat._basics.limits import MAX_DECIMAL_PLACES
from minsat._basics.weights import Number

Exact: TypeAlias = int | Fraction
"""A whole float stays a fraction, so that the objective's type does not depend on its value."""
Factors: TypeAlias = int | tuple[int, ...]
"""A signed variable, or the product of several."""
if TYPE_CHECKING:
    Operand: TypeAlias = "Expression | SupportsFloat"

SHOWN_TERMS = 6


class ModelError(InputError, TypeError):
    """A mistake in stating a model."""


class Variables:
    """Those of one model, by their names. Expressions know their model by this."""

    def __init__(self) -> None:
        self.names: list[str] = []
        self.identity = os.urandom(8)
        """It stays the same in a copy of the model, for which a result holds too."""

    def shown(self, factors: Factors) -> str:
        literals = (factors,) if isinstance(factors, int) else factors
        return "*".join("~" * (each < 0) + self.names[abs(each) - 1] for each in literals)


def exact(number: object) -> Exact:
    """A float is the shortest decimal that gives it."""
    if isinstance(number, Integral | np.bool_):
        return int(number)
    if isinstance(number, Fraction):
        return number
    if not isinstance(number, float | np.floating | Decimal):
        shown = printable(repr(number))[:80]
        raise ModelError(f"expected a number, a literal or a sum of them, not {shown}")
    decimal = Decimal(str(number))
    if not decimal.is_finite():
        raise ModelError(f"{number} is not a finite number")
    if decimal and math.fabs(decimal.adjusted()) > MAX_DECIMAL_PLACES:
        raise ModelError(f"{number} is too {'large' if decimal.adjusted() > 0 else 'small'}")
    return Fraction(decimal)


class Expression:
    """A constant and terms. It never changes, though longer ones may share its list of terms."""

    __slots__ = ("_constant", "_size", "_terms", "_variables")
    __array_ufunc__ = None  # NumPy's numbers then leave the arithmetic to us.
    __hash__ = object.__hash__

    def __init__(self, variables: Variables, terms: Any, constant: Exact) -> None:
        """`terms` has each coefficient, and after it its factors."""
        self._variables, self._terms, self._size = variables, terms, len(terms)
        self._constant = constant

    def __add__(self, other: Operand) -> Expression:
        if not isinstance(other, Expression):
            total = Expression(self._variables, self._terms, self._constant + _number(other))
            total._size = self._size
            return total
        if other._variables is not self._variables:
            raise self._foreign(other)
        if other._size > self._size:
            self, other = other, self
        # Unless another sum has grown from this one, its list is extended: `sum` takes linear time.
        terms = self._terms
        if len(terms) != self._size or type(terms) is tuple:
            terms = list(terms[: self._size])
        terms += other._terms[: other._size]
        return Expression(self._variables, terms, self._constant + other._constant)

    __radd__ = __add__

    def __mul__(self, other: Operand) -> Expression:
        if isinstance(other, Expression):
            return self._times(other)
        factor, terms = _number(other), list(self._terms[: self._size])
        terms[::2] = [size * factor for size in terms[::2]]
        return Expression(self._variables, terms, self._constant * factor)

    __rmul__ = __mul__

    def _times(self, other: Expression) -> Expression:
        if other._variables is not self._variables:
            raise self._foreign(other)
        terms: list[Any] = []
        for size, factors in self._products():
            for other_size, other_factors in other._products():
                if joined := tuple(dict.fromkeys(factors + other_factors)):
                    terms += size * other_size, joined if len(joined) > 1 else joined[0]
        return Expression(self._variables, terms, self._constant * other._constant)

    def __neg__(self) -> Expression:
        return self * -1

    def __pos__(self) -> Expression:
        return self

    def __sub__(self, other: Operand) -> Expression:
        return self + -(other if isinstance(other, Expression) else _number(other))

    def __rsub__(self, other: Operand) -> Expression:
        return -self + other

    def __le__(self, other: Operand) -> Comparison:
        return Comparison(self - other, "<=")

    def __ge__(self, other: Operand) -> Comparison:
        return Comparison(self - other, ">=")

    def __eq__(self, other: Operand) -> Comparison:  # type: ignore[override]
        return Comparison(self - other, "=")

    def __ne__(self, other: object) -> NoReturn:
        raise ModelError(f"{self} != ...: a model compares by <=, >= or ==; for literals, x == ~y")

    def __lt__(self, other: object) -> NoReturn:
        raise ModelError(f"{self} is compared by < or >; a model compares by <=, >= or ==")

    __gt__ = __lt__

    def __bool__(self) -> NoReturn:
        raise ModelError(
            f"{self} has no truth value until the model is solved, so if, not, and, or, any and "
            "all cannot take it: use ~x, a list of literals, only_if= or result.value(x)"
        )

    def __repr__(self) -> str:
        terms = self._terms[: min(self._size, 2 * SHOWN_TERMS)]
        words = [
            f"{'' if size == 1 else f'{_shown(size)}*'}{self._variables.shown(factors)}"
            for size, factors in zip(terms[::2], terms[1::2], strict=True)
        ]
        words += ["..."] * (self._size > len(terms)) + [_shown(self._constant)] * bool(
            self._constant
        )
        return printable(" + ".join(words or ["0"]).replace("+ -", "- "))

    def _value_in(self, entries: set[Any], model: object) -> Number:
        def holds(literal: int) -> bool:
            name = self._variables.names[abs(literal) - 1]
            if name not in entries and f"-{name}" not in entries:
                raise ModelError(f"{printable(name)} was not in the model when it was solved")
            return (name in entries) == (literal > 0)

        if model not in (None, self._variables.identity):
            raise ModelError(f"{self} belongs to another model than the result")
        terms = self._products()
        total = sum(size * all(list(map(holds, factors))) for size, factors in terms)
        if isinstance(total, int):
            return total
        return Context(prec=4 * MAX_DECIMAL_PLACES).divide(total.numerator, total.denominator)

    def _foreign(self, other: Expression) -> ModelError:
        return ModelError(f"{self} and {other} belong to different models")

    def _columns(self) -> tuple[list[Exact], list[Factors]]:
        return list(self._terms[: self._size : 2]), list(self._terms[1 : self._size : 2])

    def _products(self) -> list[tuple[Exact, tuple[int, ...]]]:
        """The constant too, as the product of nothing."""
        pairs = zip(*self._columns(), strict=True)
        listed = [(size, (each,) if isinstance(each, int) else each) for size, each in pairs]
        return listed + [(self._constant, ())] * bool(self._constant)


class Literal(Expression):
    """A variable, or its negation. In a sum it is 1 if it is true, and else 0."""

    __slots__ = ("_negation", "_number")

    def __init__(self, variables: Variables, number: int) -> None:
        self._variables, self._terms, self._size, self._constant = variables, (1, number), 2, 0
        self._number = number
        self._negation: Literal | None = None

    def __invert__(self) -> Literal:
        if self._negation is None:
            self._negation = Literal(self._variables, -self._number)
            self._negation._negation = self
        return self._negation

    def _value_in(self, entries: set[Any], model: object) -> bool:
        return bool(super()._value_in(entries, model))

    def __mul__(self, other: Operand) -> Expression:
        if type(other) is int:
            return Expression(self._variables, [other, self._number], 0)
        return super().__mul__(other)

    __rmul__ = __mul__


class Comparison:
    """Of a sum with 0."""

    __slots__ = ("_left", "_relation")

    def __init__(self, left: Expression, relation: str) -> None:
        self._left, self._relation = left, relation

    def __bool__(self) -> NoReturn:
        raise ModelError(
            f"{self} is a constraint, and has no truth value: give it to model.add, "
            "and write a chain such as 1 <= x + y <= 2 as two constraints"
        )

    def __repr__(self) -> str:
        left, right = self._left - self._left._constant, _shown(-self._left._constant)
        return f"{left} {'==' if self._relation == '=' else self._relation} {right}"


def _number(number: object) -> Exact:
    return number if type(number) is int else exact(number)


def _shown(number: Exact) -> str:
    return str(number if number.denominator == 1 else float(number))
