"""A formula that an encoding builds clause by clause, without `Formula.append`'s checks on each."""

from __future__ import annotations

from array import array
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from minsat._basics.bulk import add_clauses, empty_formula
from minsat._basics.errors import InputError
from minsat._basics.formula import Formula, checked_variable
from minsat._basics.limits import MAX_LITERALS
from minsat._basics.weights import HARD, Scale
from minsat._engines.literals import unsigned
from minsat._engines.problem import MAX_WEIGHT, Clauses
from minsat._problems.groups import add_groups

LARGEST_PAIRWISE_GROUP = 32


class Draft:
    """Literals are signed."""

    def __init__(self, variables: int) -> None:
        self._variables = checked_variable(variables)
        self._literals, self._lengths, self._units = array("i"), array("i"), array("q")
        self._groups: list[Sequence[int]] = []
        self.grouped_literals = 0

    def new_variables(self, count: int) -> range:
        self._variables = checked_variable(self._variables + count)
        return range(self._variables - count + 1, self._variables + 1)

    def add(self, clause: Sequence[int], weight: int = HARD) -> None:
        if weight > MAX_WEIGHT:
            raise InputError("a cost is past the limit of 2^63-1")
        self._literals.extend(clause)
        self._lengths.append(len(clause))
        self._units.append(weight)
        self._check_size()

    def add_hard(self, clauses: Clauses) -> None:
        self.add_all(clauses, np.full(len(clauses), HARD))

    def add_all(self, clauses: Clauses, weights: NDArray[np.int64]) -> None:
        self._literals.frombytes(clauses.literals.astype(np.int32).tobytes())
        self._lengths.frombytes(clauses.lengths().tobytes())
        self._units.frombytes(weights.astype(np.int64).tobytes())
        self._check_size()

    def add_group(self, literals: Sequence[int]) -> None:
        """At most one of them may be true."""
        self._groups.append(literals)
        self.grouped_literals += len(literals)

    def _check_size(self) -> None:
        if len(self._literals) > MAX_LITERALS:
            raise InputError(f"its formula is past the limit of {MAX_LITERALS:,} literals")

    def hard_clauses(self) -> Clauses:
        """Without the groups."""
        clauses = Clauses.from_lengths(np.array(self._literals), np.array(self._lengths))
        return clauses.select(np.array(self._units) == HARD)

    def formula(self) -> Formula:
        formula = empty_formula(self._variables, Scale())
        add_clauses(formula, np.asarray(self._literals), np.asarray(self._lengths), self._units)
        add_groups(formula, unsigned(Clauses.of(self._groups)), LARGEST_PAIRWISE_GROUP)
        return formula
