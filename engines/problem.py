"""The formula as engines see it.

Variables count from 0. The literal `2 * v` says that v is true and `2 * v + 1` that it is false,
so `literal ^ 1` is its complement and `literal >> 1` its variable.

Every engine maximises a problem's **score**: its falsified soft weight. For MaxSAT it is the
falsified weight of the natural encoding, which equals the problem's own satisfied weight.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, pairwise
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from engines.kernels.rows import Rows, group

Assignment: TypeAlias = NDArray[np.bool_]
"""A truth value for each variable."""

Cube: TypeAlias = tuple[int, ...]
"""Literals over the problem's own variables, all taken to be true. They may contradict."""

NO_SCORE = -1
"""The incumbent's score before any solution is known, and the bound of an infeasible problem."""

MAX_WEIGHT = 2**63 - 1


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
        running = np.zeros(len(marks) + 1, np.int32)
        np.cumsum(marks, out=running[1:])
        return np.diff(running[self.starts])

    def keep_literals(self, wanted: NDArray[np.bool_]) -> Clauses:
        if wanted.all():
            return self
        return Clauses.from_lengths(self.literals[wanted], self.count_marked(wanted))

    def satisfied_by(self, assignment: Assignment) -> NDArray[np.bool_]:
        truth = np.column_stack([assignment, ~assignment]).ravel()
        return self.count_marked(truth[self.literals]) > 0

    def rows(self) -> Rows:
        """The clauses for a kernel. The arrays are shared: it must not change them."""
        return Rows(self.starts, self.literals)

    def occurrences(self, variables: int) -> Rows:
        """For each literal, the clauses that hold it."""
        return group(self.literals, self.owners(), 2 * variables)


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

    @cached_property
    def total_weight(self) -> int:
        return int(self.weights.sum())

    @property
    def size(self) -> int:
        return self.variables + len(self.hard.literals) + len(self.soft.literals)

    def score(self, assignment: Assignment) -> int:
        """NO_SCORE if the assignment breaks a hard clause."""
        if not self.hard.satisfied_by(assignment).all():
            return NO_SCORE
        return int(self.weights[self.soft.satisfied_by(assignment) == self.maxsat].sum())
