"""`Model`: a problem in its own words. It only ever grows."""

from __future__ import annotations

import math
import os
import sys
from array import array
from collections.abc import Iterable, Sequence
from fractions import Fraction
from numbers import Integral
from typing import Any, SupportsFloat, cast

import numpy as np

from minsat._api.expressions import (
    Comparison,
    Exact,
    Expression,
    Literal,
    ModelError,
    Variables,
    exact,
)
from minsat._basics.errors import counted, printable
from minsat._basics.limits import MAX_DECIMAL_PLACES
from minsat._basics.weights import Scale, as_units
from minsat._engines.problem import Clauses
from minsat._problems.model import MOST_UNITS, ModelInstance
from minsat._problems.opb_constraints import RELATIONS, Constraints
from minsat._problems.opb_rows import MAX_ROW_BITS, Constraint, Sum, conditional, normal_row
from minsat._problems.priorities import Priority, Rules

RELATION_CODES = {relation: code for code, relation in enumerate(RELATIONS)}
DECIMAL_UNIT = 10**MAX_DECIMAL_PLACES
NEVER = Constraint(Sum(), ">=", 1)


class _RuleList:
    def __init__(self) -> None:
        self.names: list[str | None] = []
        self._sizes, self._rights = list[int](), list[int]()
        self._literals, self._lengths, self._relations, self._lines = (array("i") for _ in range(4))
        self._conditions, self._condition_counts = array("i"), array("i")

    def append(self, rule: Constraint, conditions: Sequence[int], name: str | None) -> None:
        self.names.append(name)
        self._sizes += rule.left.coefficients
        self._literals.extend(rule.left.literals)
        self._lengths.append(len(rule.left.literals))
        self._relations.append(RELATION_CODES[rule.relation])
        self._rights.append(rule.right)
        self._lines.append(rule.line)
        self._conditions.extend(conditions)
        self._condition_counts.append(len(conditions))

    def frozen(self) -> Rules:
        terms = Clauses.from_lengths(np.array(self._literals), np.array(self._lengths))
        columns = np.array(self._relations), as_units(self._rights), np.array(self._lines)
        constraints = Constraints(terms, as_units(self._sizes), *columns, np.zeros(len(terms), int))
        conditions = np.array(self._conditions), np.array(self._condition_counts)
        return Rules(constraints, Clauses.from_lengths(*conditions), self.names.copy())


class _Objective:
    def __init__(self) -> None:
        self.maximises: bool | None = None
        self.constant: Exact = 0
        self.sizes, self.literals = list[Exact](), list[int]()
        self.soft, self.costs = _RuleList(), list[Exact]()
        self.are_penalties: list[bool] = []
        """A penalty counts against the direction. A product is a term like any other."""
        self.size: Exact = 0

    def frozen(self) -> Priority:
        sign = -1 if self.maximises else 1
        pairs = zip(self.costs, self.are_penalties, strict=True)
        numbers = [self.constant, *self.sizes, *(sign * c if is_one else c for c, is_one in pairs)]
        unit, places = math.lcm(*{each.denominator for each in numbers}), 0
        while 10**places % unit:
            places += 1
        scale = Scale(places, not {int}.issuperset(map(type, numbers)))
        offset, *units = (int(each * 10**places) for each in numbers)
        terms = Sum(units[: len(self.sizes)], self.literals.copy())
        soft, costs = self.soft.frozen(), as_units(units[len(self.sizes) :])
        return Priority(bool(self.maximises), scale, scale.number(offset), terms, soft, costs)


class Model:
    """Boolean variables, linear constraints, and objectives in order of priority.

    >>> model = Model()
    >>> x, y = model.boolean("x"), model.boolean("y")
    >>> model.add(x + y >= 1)
    >>> model.minimize(3 * x + 5 * y)
    """

    __module__ = "minsat"

    def __init__(self) -> None:
        self._variables, self._taken = Variables(), set[str]()
        self._hard = _RuleList()
        self._objectives: dict[int, _Objective] = {}

    def boolean(self, name: str | None = None) -> Literal:
        """A new variable. `~x` is its negation. A name that is taken gets `#` and a number."""
        names = self._variables.names
        name = f"x{len(names) + 1}" if name is None else str(name)
        # A solution writes a false variable as its name after a minus sign.
        name = f"({name})" if name[:1] in "-~" else name
        while name in self._taken:
            name += f"#{len(names) + 1}"
        self._taken.add(name)
        names.append(name)
        return Literal(self._variables, len(names))

    def add(
        self,
        constraint: Comparison | Literal | Iterable[Literal] | bool,
        *,
        name: str | None = None,
        only_if: Literal | Iterable[Literal] = (),
        weight: SupportsFloat | None = None,
        priority: int = 0,
    ) -> None:
        """A comparison, a literal, or a list of literals of which one must be true.

        It binds only if all of `only_if` are true. With a weight it is soft, and costs that when
        it is broken.
        """
        rule = self._rule(constraint)
        conditions = [] if type(only_if) is tuple and not only_if else self._numbers(only_if)
        if (sum(map(abs, rule.left.coefficients)) * (2 + len(conditions))) >> MAX_ROW_BITS - 1:
            _check_size(rule, conditions, constraint)
        if weight is not None:
            self._add_penalty(rule, conditions, weight, name, priority)
        elif priority != 0:
            raise ModelError(f"{constraint} has a priority but no weight; a hard one needs neither")
        else:
            self._hard.append(rule, conditions, None if name is None else str(name))

    def cost_if_any(
        self,
        literals: Iterable[Literal],
        weight: SupportsFloat,
        *,
        name: str | None = None,
        priority: int = 0,
    ) -> None:
        """Pay the weight once if any of the literals is true: MinSAT's soft clause."""
        numbers = self._numbers(literals)
        none = Constraint(Sum([1] * len(numbers), numbers), "<=", 0, _callers_line())
        self._add_penalty(none, [], weight, name, priority)

    def cost_if_all(
        self,
        literals: Iterable[Literal],
        weight: SupportsFloat,
        *,
        name: str | None = None,
        priority: int = 0,
    ) -> None:
        """Pay the weight if all of the literals are true."""
        never = NEVER._replace(line=_callers_line())
        self._add_penalty(never, self._numbers(literals), weight, name, priority)

    def minimize(self, expression: Expression | SupportsFloat, *, priority: int = 0) -> None:
        """Add to the objective of this priority. Higher priorities come first."""
        self._add_terms(expression, priority, maximises=False)

    def maximize(self, expression: Expression | SupportsFloat, *, priority: int = 0) -> None:
        """As `minimize`. The priority's costs and soft constraints are taken off its value."""
        self._add_terms(expression, priority, maximises=True)

    def write(self, path: str | os.PathLike[str]) -> None:
        """As LP, OPB or WCNF, by the path's suffix. Only OPB can hold several priorities."""
        from minsat._formats.model_writing import write_model

        write_model(self._instance(), path)

    def __repr__(self) -> str:
        variables, hard = counted(len(self._taken), "variable"), len(self._hard.names)
        return f"<minsat.Model: {variables} and {counted(hard, 'hard constraint')}>"

    def _instance(self) -> ModelInstance:
        """A copy, which later changes leave alone."""
        ordered = [self._objectives[priority] for priority in sorted(self._objectives)[::-1]]
        priorities = [each.frozen() for each in ordered or [_Objective()]]
        return ModelInstance(self._variables.names, self._hard.frozen(), priorities)

    def _own(self, expression: Expression) -> Expression:
        if expression._variables is not self._variables:
            raise ModelError(f"{expression} belongs to another model")
        return expression

    def _numbers(self, literals: object) -> list[int]:
        listed = (
            literals
            if isinstance(literals, Iterable) and not isinstance(literals, str)
            else [literals]
        )
        numbers = []
        for each in listed:
            if not isinstance(each, Literal):
                hint = "; its negation is ~x" * isinstance(each, Expression)
                raise ModelError(f"expected a literal, not {printable(repr(each))[:80]}{hint}")
            self._own(each)
            numbers.append(each._number)
        return numbers

    def _rule(self, constraint: object) -> Constraint:
        line = _callers_line(3)
        if isinstance(constraint, bool | np.bool_):
            # Python itself decides a comparison whose sum has no terms.
            return Constraint(Sum(), ">=", int(not constraint), line)
        if isinstance(constraint, Expression) and not isinstance(constraint, Literal):
            raise ModelError(f"{constraint} is a sum and no constraint; compare it by <=, >= or ==")
        if not isinstance(constraint, Comparison):
            numbers = self._numbers(constraint)
            return Constraint(Sum([1] * len(numbers), numbers), ">=", 1, line)
        left = self._own(constraint._left)
        sizes, literals = cast(tuple[list[Any], list[Any]], left._columns())
        right = -left._constant
        if tuple in map(type, literals):
            raise ModelError(f"{constraint} has a product, which only an objective may have")
        if type(right) is not int or Fraction in map(type, sizes):
            unit = math.lcm(right.denominator, *{size.denominator for size in sizes})
            sizes, right = [int(size * unit) for size in sizes], int(right * unit)
        return Constraint(Sum(sizes, literals), constraint._relation, right, line)

    def _objective(self, priority: int, numbers: Sequence[Exact]) -> _Objective:
        """It is about to take in these numbers, which are checked first."""
        if not isinstance(priority, Integral):
            raise ModelError(f"a priority is a whole number, not {priority!r}")
        for denominator in {each.denominator for each in numbers}:
            if DECIMAL_UNIT % denominator:
                raise ModelError(
                    f"an objective takes decimals of up to {MAX_DECIMAL_PLACES} places"
                )
        objective = self._objectives.get(priority) or _Objective()
        size = objective.size + sum(map(abs, numbers))
        if size >= MOST_UNITS:
            raise ModelError("the weights of one priority sum past the limit of 2^58")
        objective.size, self._objectives[int(priority)] = size, objective
        return objective

    def _add_penalty(
        self,
        rule: Constraint,
        conditions: list[int],
        weight: object,
        name: str | None,
        priority: int,
    ) -> None:
        cost = exact(weight)
        if cost < 0:
            raise ModelError(
                f"the weight {weight} is negative; put a reward in minimize or maximize"
            )
        objective = self._objective(priority, [cost])
        objective.soft.append(rule, conditions, None if name is None else str(name))
        objective.costs.append(cost)
        objective.are_penalties.append(True)

    def _add_terms(self, expression: object, priority: int, *, maximises: bool) -> None:
        if not isinstance(expression, Expression):
            expression = Expression(self._variables, (), exact(expression))
        sizes, terms = self._own(expression)._columns()
        earlier = self._objectives.get(priority)
        if earlier and earlier.maximises not in (None, maximises):
            direction = "maximized" if earlier.maximises else "minimized"
            raise ModelError(f"priority {priority} is {direction}; negate this, or use another")
        objective = self._objective(priority, [*sizes, expression._constant])
        objective.maximises = maximises
        objective.constant += expression._constant
        never = NEVER._replace(line=_callers_line(3))
        for size, factors in zip(sizes, terms, strict=True):
            if isinstance(factors, int):
                objective.sizes.append(size)
                objective.literals.append(factors)
            else:
                objective.soft.append(never, factors, None)
                objective.costs.append(size)
                objective.are_penalties.append(False)


def _callers_line(depth: int = 2) -> int:
    return sys._getframe(depth).f_lineno


def _check_size(rule: Constraint, conditions: list[int], stated: object) -> None:
    try:
        is_fine = all(
            not sum(normal_row(each).coefficients) >> MAX_ROW_BITS - 1
            for each in conditional(rule, conditions)
        )
    except ValueError:
        is_fine = False
    if not is_fine:
        raise ModelError(f"{stated} has too many digits for 60 bits; round its numbers")
