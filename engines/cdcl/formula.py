"""A problem as the kernel sees it: constraints, and literals that cost something when true."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..problem import Assignment, Clauses, Cube, Problem
from .constraints import Constraints, from_rows
from .elimination import Restoration

ABSENT = -1


class Cliques(NamedTuple):
    """How the costs were rewritten. Clique i has a new variable, true if all of it is paid."""

    members: Clauses
    weights: NDArray[np.int64]
    first_variable: int
    unavoidable: list[int]
    """Costs, each of which follows by unit propagation from those before it."""


@dataclass(frozen=True, eq=False)
class Formula:
    """A solution scores `ceiling`, less the weights of its true `costs`."""

    constraints: Constraints
    costs: NDArray[np.int32]
    weights: NDArray[np.int64]
    ceiling: int
    numbers: NDArray[np.int32]
    """For each variable of the problem and then of its soft clauses: its number here, or ABSENT."""
    restoration: Restoration | None = None
    rungs: Clauses | None = None
    """The variables after those are each true just when one of these is satisfied."""
    cliques: Cliques | None = None

    @property
    def variables(self) -> int:
        return self.constraints.variables

    @cached_property
    def digest(self) -> bytes:
        """Searches may exchange clauses only if they agree on this."""
        every = self.constraints
        digest = hashlib.blake2b(b"%d" % self.ceiling, digest_size=16)
        for part in (every.clauses, every.groups, every.rows):
            digest.update(part.starts.tobytes() + part.literals.tobytes())
        for array in (every.coefficients, every.capacity, self.costs, self.weights, self.numbers):
            digest.update(array.tobytes())
        return digest.digest()

    def score(self, model: Assignment) -> int:
        return self.ceiling - int(self.weights[model[self.costs >> 1] != self.costs & 1].sum())

    def literals(self, cube: Cube | NDArray[np.integer]) -> NDArray[np.int32]:
        """Each once. Leaving out those on eliminated variables only widens the search."""
        given = np.array(list(dict.fromkeys(cube)) if isinstance(cube, tuple) else cube, np.int32)
        numbers = self.numbers[given >> 1]
        literals: NDArray[np.int32] = (2 * numbers + (given & 1))[numbers != ABSENT]
        return literals


def stated(problem: Problem) -> Formula:
    """Each soft clause that is no unit gets a variable that is true just when the clause costs.

    For a proof every soft clause gets one, and the rows are not used, as the checker has none.
    """
    own, soft = problem.variables, problem.soft
    is_marked = (soft.lengths() > 1) | (problem.proof is not None)
    marked = soft.select(is_marked)
    costs = soft.literals[soft.starts[:-1]] ^ int(problem.maxsat)
    costs[is_marked] = 2 * np.arange(own, own + len(marked))
    satisfied = costs[is_marked] ^ int(problem.maxsat)
    if problem.linear is None or problem.proof is not None:
        hard = Constraints(own, problem.hard)
    else:
        hard = from_rows(own, problem.linear)
    clauses = hard.clauses + disjunctions(marked, satisfied)
    constraints = replace(hard, variables=own + len(marked), clauses=clauses)
    costs, weights, certain = _merged(costs, problem.weights, constraints.variables)
    numbers = np.arange(constraints.variables, dtype=np.int32)
    return Formula(constraints, costs, weights, problem.total_weight - certain, numbers)


def disjunctions(clauses: Clauses, literals: NDArray[np.int32]) -> Clauses:
    """The clauses that make each literal true just when its clause is satisfied."""
    needed = np.insert(clauses.literals, clauses.starts[1:], literals ^ 1)
    enough = np.column_stack([clauses.literals ^ 1, literals[clauses.owners()]]).ravel()
    return Clauses.from_lengths(needed, clauses.lengths() + 1) + Clauses.from_lengths(
        enough, np.full(len(clauses.literals), 2)
    )


def _merged(
    costs: NDArray[np.int32], weights: NDArray[np.int64], variables: int
) -> tuple[NDArray[np.int32], NDArray[np.int64], int]:
    """With each variable once, and the weight that is paid whatever its value."""
    by_literal = np.zeros(2 * variables, np.int64)
    np.add.at(by_literal, costs, weights)
    certain = np.minimum(by_literal[::2], by_literal[1::2])
    by_literal -= np.repeat(certain, 2)
    merged = np.flatnonzero(by_literal).astype(np.int32)
    return merged, by_literal[merged], int(certain.sum())
