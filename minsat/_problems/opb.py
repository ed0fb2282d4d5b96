"""Pseudo-Boolean models. Literals are signed, and variable i is the i-th name.

The variables after the last name stand for products of two. A solution does not list them.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from copy import copy
from functools import cached_property
from itertools import chain

import numpy as np

from minsat._basics.errors import InputError, counted
from minsat._basics.request import Request
from minsat._basics.weights import Number, Scale, Weighting, as_units
from minsat._engines.problem import MAX_WEIGHT, Assignment
from minsat._problems.answers import WORD, shown
from minsat._problems.fingerprint import digest
from minsat._problems.instance import EXACT, Instance, Reduction, Solution, WrongSolution
from minsat._problems.opb_constraints import Constraints
from minsat._problems.opb_rows import Constraint, Sum, positive_terms

WHOLE = Scale()


def written(rows: Iterable[Constraint]) -> list[str]:
    """For a fingerprint."""
    return [
        _written(row.left, row.relation, row.right, *filter(None, [row.condition])) for row in rows
    ]


def _written(left: Sum, *ending: object) -> str:
    return " ".join(map(str, [*left.coefficients, *left.literals, *ending]))


class OpbInstance(Instance):
    label_at: Callable[[int], str | None] = staticmethod(lambda line: None)
    """The label of the constraint that begins on a line of the file."""

    def __init__(
        self,
        names: Sequence[str],
        objective: Sum,
        constraints: Constraints,
        maximises: bool = False,
        unused: Sequence[str] = (),
        *,
        scale: Scale = WHOLE,
        offset: Number = 0,
        products: Sequence[Sequence[int]] = (),
    ) -> None:
        """Variables that are only declared come last. Earlier releases' results leave them out.

        The objective's coefficients are in units of `scale`.
        """
        self.scale, self.offset, self.products = scale, offset, products
        self.names, self._used = [*names, *unused], len(names)
        self.objective, self.constraints, self.maximises = objective, constraints, maximises
        self.problem = "opb-max" if maximises else "opb"

    def describe(self) -> str:
        variables = counted(len(self.names), "variable")
        return f"{variables} and {counted(len(self.constraints), 'constraint')}"

    def fingerprint(self) -> str:
        names = " ".join(self.names[: self._used])
        linear = digest(self.problem, names, _written(self.objective), *written(self.constraints))
        extras = self._extras()
        return digest(linear, *extras) if extras else linear

    def _extras(self) -> list[int | str]:
        """What else a fingerprint covers."""
        return [self.scale.places, str(self.offset)] if self.scale.places or self.offset else []

    def factors(self, variable: int) -> Sequence[int]:
        place = variable - len(self.names) - 1
        return (variable,) if place < 0 else self.products[place]

    def with_products(self, truth: Assignment) -> Assignment:
        factors = np.array(self.products, int).reshape(-1, 2) - 1
        return np.append(truth, truth[factors].all(axis=1))

    @cached_property
    def variables(self) -> dict[str, int]:
        return {name: variable for variable, name in enumerate(self.names, 1)}

    def evaluate(self, solution: Solution) -> Number:
        truth = self.with_products(self.truth(solution))
        for place in np.flatnonzero(self.constraints.broken_by(truth))[:1]:
            left, relation, right, line, _ = self.constraints.at(place)
            broken = f"constraint {place + 1}{f', on line {line},' * bool(line)} is broken"
            raise WrongSolution(f"{broken}: {left.value(truth.tolist())} is not {relation} {right}")
        return self._objective(truth)

    def _objective(self, truth: Assignment) -> Number:
        return self._number(self.objective.value(truth.tolist()))

    def _number(self, units: int) -> Number:
        number = self.scale.number(units)
        are_whole = isinstance(number, int) and isinstance(self.offset, int)
        return number + self.offset if are_whole else EXACT.add(number, self.offset)

    def truth(self, solution: Solution) -> Assignment:
        known, values = self.variables, dict[str, bool]()
        for literal in solution:
            if not isinstance(literal, str) or (name := literal.removeprefix("-")) not in known:
                raise WrongSolution(f"{shown(literal)} is not a literal of the model")
            if name in values:
                raise WrongSolution(f"it sets {shown(name)} twice")
            values[name] = name == literal
        for name in self.names[: self._used]:
            if name not in values:
                raise WrongSolution(f"it has no value for {shown(name)}")
        return np.array([values.get(name, False) for name in self.names], bool)

    def format_solution(self, solution: Solution) -> str:
        """A literal whose name has a blank or a line break stands there as a JSON string."""
        return " ".join(json.dumps(at) if at.split() != [at] else at for at in solution)

    def parse_solution(self, text: str) -> Solution:
        if any(" " in name for name in self.names):
            with suppress(ValueError):
                return [json.loads(word) if " " in word else word for word in WORD.findall(text)]
        return text.split()

    def _decode(self, values: Assignment) -> Solution:
        # An earlier release's formula may end before the unused variables.
        truth = [*values[: len(self.names)].tolist(), *[False] * (len(self.names) - len(values))]
        pairs = list(zip(self.names, truth, strict=True))
        if self._used < len(pairs):
            pairs.sort(key=lambda pair: int(pair[0][1:]))
        return [name if value else f"-{name}" for name, value in pairs]

    @property
    def _most_weight(self) -> int:
        """A product may take two soft clauses."""
        return MAX_WEIGHT // 2 if self.products else MAX_WEIGHT

    def check_objective(self) -> None:
        """Raises InputError if no rounding can fit it."""
        if sum(positive_terms(self.objective)[0]) > self._most_weight * 10**self.scale.places:
            limit = f"2^{self._most_weight.bit_length()}-1"
            raise InputError(f"the objective's coefficients sum past the limit of {limit}")

    def rounded(self) -> tuple[Instance, Number]:
        exact = Weighting(as_units(self.objective.coefficients), self.scale)
        (units, scale), error = exact.rounded(self._most_weight)
        searched = copy(self)
        searched.objective, searched.scale = Sum(units.tolist(), self.objective.literals), scale
        return searched, error

    def reduce(self, request: Request) -> Reduction:
        from minsat._problems.opb_encoding import encode

        sign = -1 if self.maximises else 1
        costs, constant = self._soft_clauses(sign)
        used = np.unique(np.abs(self.constraints.terms.literals)).tolist() if self.products else []
        defined = (self._definition(variable) for variable in used if variable > len(self.names))
        constraints = chain(self.constraints, *defined)
        formula = encode(max([len(self.names), *used]), constraints, costs, request)
        formula._weights.places, formula._weights.has_decimals = self.scale
        return Reduction(formula, self._decode, constant=self._number(sign * constant))

    def _soft_clauses(self, sign: int) -> tuple[list[tuple[int, Sequence[int]]], int]:
        """With a constant, their satisfied weight is `sign` times the objective."""
        sizes, literals, constant = positive_terms(self.objective, sign)
        linear: list[tuple[int, int]] = []
        pairs: list[tuple[int, Sequence[int]]] = []
        for size, literal in zip(sizes, literals, strict=True):
            one, *other = self.factors(abs(literal))
            if not other:
                linear.append((size, literal))
            elif literal < 0:
                pairs.append((size, [-one, -other[0]]))
            else:
                # The product of x and y is x + (not x or y) - 1.
                pairs.append((size, [-one, other[0]]))
                linear.append((size, one))
                constant -= size
        if pairs:
            sizes, literals, shift = positive_terms(Sum(*zip(*linear, strict=True)))
            constant += shift
        units = ((size, [literal]) for size, literal in zip(sizes, literals, strict=True))
        return [*units, *pairs], constant

    def _definition(self, product: int) -> list[Constraint]:
        one, other = self.factors(product)
        clauses = [-product, one], [-product, other], [product, -one, -other]
        return [Constraint(Sum([1] * len(clause), clause), ">=", 1) for clause in clauses]
