"""The formula as engines see it.

Variables count from 0. The literal `2 * v` says that v is true and `2 * v + 1` that it is false,
so `literal ^ 1` is its complement and `literal >> 1` its variable.

Every engine maximises a problem's **score**: its falsified soft weight. For MaxSAT it is the
falsified weight of the natural encoding, which equals the problem's own satisfied weight.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .kernels.rows import Rows, group

Assignment: TypeAlias = NDArray[np.bool_]
"""A truth value for each variable."""

Cube: TypeAlias = tuple[int, ...]
"""Literals over the problem's own variables, all taken to be true. They may contradict."""

NO_SCORE = -1
"""The incumbent's score before any solution is known, and the bound of an infeasible problem."""

MAX_WEIGHT = 2**63 - 1


def cheapest(costs: NDArray[np.int64], budget: int) -> NDArray[np.bool_]:
    """Marks as many items as the budget pays for."""
    order = np.argsort(costs, kind="stable")
    is_paid = np.zeros(len(costs), bool)
    is_paid[order] = np.cumsum(costs[order]) <= budget
    return is_paid


@dataclass(frozen=True, eq=False)
class Clauses:
    """Clause i is `literals[starts[i] : starts[i + 1]]`."""

    literals: NDArray[np.int32]
    starts: NDArray[np.int32]

    @staticmethod
    def of(clauses: Iterable[Sequence[int]]) -> Clauses:
        listed = list(clauses)
        literals = np.fromiter(chain.from_iterable(listed), np.int32)
        return Clauses.from_lengths(literals, np.fromiter(map(len, listed), np.int32))

    @staticmethod
    def from_lengths(literals: NDArray[Any], lengths: NDArray[Any]) -> Clauses:
        starts = np.zeros(len(lengths) + 1, np.int32)
        np.cumsum(lengths, out=starts[1:])
        return Clauses(literals.astype(np.int32, copy=False), starts)

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __iter__(self) -> Iterator[list[int]]:
        literals = self.literals.tolist()
        return (literals[start:stop] for start, stop in pairwise(self.starts.tolist()))

    def __add__(self, other: Clauses) -> Clauses:
        literals = np.concatenate([self.literals, other.literals])
        return Clauses.from_lengths(literals, np.concatenate([self.lengths(), other.lengths()]))

    def lengths(self) -> NDArray[np.int32]:
        return np.diff(self.starts)

    @cached_property
    def are_pairs(self) -> bool:
        """Graphs and auctions have millions of such clauses, which allow short cuts."""
        return len(self.literals) == 2 * len(self) and bool((self.lengths() == 2).all())

    def owners(self) -> NDArray[np.int32]:
        """For each entry of `literals`, the clause that it belongs to."""
        return np.repeat(np.arange(len(self), dtype=np.int32), self.lengths())

    def select(self, wanted: NDArray[np.bool_]) -> Clauses:
        if wanted.all():
            return self
        lengths = self.lengths()
        return Clauses.from_lengths(self.literals[np.repeat(wanted, lengths)], lengths[wanted])

    def count_marked(self, marks: NDArray[np.bool_]) -> NDArray[np.int32]:
        """For each clause, how many of its entries in `literals` are marked."""
        if self.are_pairs:
            return np.add(marks[::2], marks[1::2], dtype=np.int32)
        running = np.zeros(len(marks) + 1, np.int32)
        np.cumsum(marks, out=running[1:])
        return np.diff(running[self.starts])

    def keep_literals(self, wanted: NDArray[np.bool_]) -> Clauses:
        if wanted.all():
            return self
        return Clauses.from_lengths(self.literals[wanted], self.count_marked(wanted))

    def pairs(self) -> NDArray[np.int32]:
        """A row for each two literals of one clause."""
        places = np.arange(len(self.literals))
        later = self.starts[1:][self.owners()] - places - 1
        seconds = np.repeat(places + 1 - (np.cumsum(later) - later), later)
        seconds += np.arange(len(seconds))
        return np.column_stack([np.repeat(self.literals, later), self.literals[seconds]])

    def satisfied_by(self, assignment: Assignment) -> NDArray[np.bool_]:
        truth = np.column_stack([assignment, ~assignment]).ravel()
        return self.count_marked(truth.take(self.literals)) > 0

    def hashes(self) -> NDArray[np.uint64]:
        """The same for the same literals in any order. No clause may be empty."""
        mixed = self.literals.astype(np.uint64) + np.uint64(1)
        for multiplier in (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9):
            mixed *= np.uint64(multiplier)
            mixed ^= mixed >> np.uint64(29)
        return np.add.reduceat(mixed, self.starts[:-1])

    def rows(self) -> Rows:
        """The clauses for a kernel. The arrays are shared: it must not change them."""
        return Rows(self.starts, self.literals)

    def occurrences(self, variables: int) -> Rows:
        """For each literal, the clauses that hold it."""
        return group(self.literals, self.owners(), 2 * variables)


@dataclass(frozen=True, eq=False)
class Linear:
    """In row i, the coefficients of the true terms sum to between `least[i]` and `most[i]`.

    Coefficients are positive and a row's sum to at most MAX_WEIGHT. No row holds a variable twice.
    """

    terms: Clauses
    coefficients: NDArray[np.int64]
    least: NDArray[np.int64]
    most: NDArray[np.int64]

    @staticmethod
    def counting(terms: Clauses, least: Any, most: Any) -> Linear:
        """Rows whose coefficients are all 1. A limit is one for all rows, or one for each."""
        limits = (np.full(len(terms), limit, np.int64) for limit in (least, most))
        return Linear(terms, np.ones(len(terms.literals), np.int64), *limits)

    def __len__(self) -> int:
        return len(self.terms)

    def __add__(self, other: Linear) -> Linear:
        return Linear(
            self.terms + other.terms,
            np.append(self.coefficients, other.coefficients),
            np.append(self.least, other.least),
            np.append(self.most, other.most),
        )

    def select(self, wanted: NDArray[np.bool_]) -> Linear:
        coefficients = self.coefficients[np.repeat(wanted, self.terms.lengths())]
        return Linear(
            self.terms.select(wanted), coefficients, self.least[wanted], self.most[wanted]
        )

    def sums(self, marks: NDArray[np.bool_] | bool = True) -> NDArray[np.int64]:
        """For each row, the sum of its marked coefficients. Wrapping cancels in the differences."""
        running = np.zeros(len(self.coefficients) + 1, np.int64)
        np.cumsum(self.coefficients * marks, out=running[1:])
        return np.diff(running[self.terms.starts])

    def allow(self, assignment: Assignment) -> bool:
        literals = self.terms.literals
        sums = self.sums(assignment[literals >> 1] != (literals & 1))
        return bool(((self.least <= sums) & (sums <= self.most)).all())


class ProofSite(NamedTuple):
    folder: str
    """For the fragments."""
    names: NDArray[np.integer]
    """For each variable, its number in the proof."""


@dataclass(frozen=True, eq=False)
class Problem:
    """No clause is empty or holds a variable twice, and each has its literals in rising order.

    Weights are positive and sum to at most MAX_WEIGHT. Clauses may repeat.
    """

    variables: int
    hard: Clauses
    soft: Clauses
    weights: NDArray[np.int64]
    maxsat: bool = False
    linear: Linear | None = None
    """All the hard clauses once more, as the constraints that they encode.

    Every solution satisfies the rows, so a bound from the rows holds. Values that satisfy the rows
    should extend to a solution, but only the clauses can confirm that.
    """
    rows_only: bool = False
    """The rows were too large to encode, so they alone are the constraints."""
    exact: bool = False
    """No proof or bound may rest on floating point."""
    proof: ProofSite | None = None
    """With this, an engine writes a proof of each cube that it closes, and claims no bound."""
    derived: dict[str, Any] = field(default_factory=dict, init=False)
    """What engines have worked out ahead. It travels with the problem, and `replace` drops it."""

    @cached_property
    def total_weight(self) -> int:
        return int(self.weights.sum())

    @cached_property
    def size(self) -> int:
        hard = self.linear.terms if self.linear is not None and self.rows_only else self.hard
        return self.variables + len(hard.literals) + len(self.soft.literals)

    def stated_variables(self) -> NDArray[np.bool_]:
        """False for the variables that serve only to encode the linear rows."""
        is_stated = np.full(self.variables, self.linear is None)
        if self.linear is not None:
            is_stated[self.linear.terms.literals >> 1] = is_stated[self.soft.literals >> 1] = True
        return is_stated

    def score(self, assignment: Assignment) -> int:
        """NO_SCORE if the assignment breaks a constraint."""
        if not self.hard.satisfied_by(assignment).all():
            return NO_SCORE
        if self.rows_only and self.linear is not None and not self.linear.allow(assignment):
            return NO_SCORE
        return int(self.weights[self.soft.satisfied_by(assignment) == self.maxsat].sum())
