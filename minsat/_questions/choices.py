"""A solution as yes-or-no choices in the user's own terms, so that solutions can be told apart.

Choices count from 1, and a literal is a choice or its negative. A choice is a variable, a vertex, a
bid, or one value of a WCSP's variable.
"""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from minsat._basics.bulk import add_clauses
from minsat._basics.formula import Formula
from minsat._basics.request import Request
from minsat._engines.literals import unsigned
from minsat._engines.problem import Clauses, Linear
from minsat._problems.instance import Instance, Reduction, Solution

Literals = NDArray[np.integer[Any]]


class Region(NamedTuple):
    """The solutions that have all the cube's literals, and a literal of each clause."""

    cube: tuple[int, ...] = ()
    clauses: tuple[Literals, ...] = ()


def signed(chosen: NDArray[np.bool_]) -> Literals:
    choices = np.arange(1, len(chosen) + 1)
    return np.where(chosen, choices, -choices)


def integer(name: str) -> int | None:
    return int(name) if re.fullmatch(r"0|-?[1-9][0-9]{0,18}", name) else None


class Choices(ABC):
    kind: str
    """What one is called."""
    takes_clauses = True
    """Whether a region may have any."""
    is_symmetric = False
    """Whether the opposite of every choice gives the same solution again."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._whole: Reduction | None = None

    @abstractmethod
    def find(self, name: str) -> int | None: ...

    @abstractmethod
    def name(self, choice: int) -> int | str: ...

    @abstractmethod
    def literals(self, solution: Solution) -> Literals:
        """One for every choice, in order."""

    def deciding(self, solution: Solution) -> Literals:
        """Literals that this solution has, and no other has them all."""
        return self.literals(solution)

    @abstractmethod
    def recognised(self, entries: Solution) -> tuple[Literals, int]:
        """What a faulty or partial solution says, and how many of its entries mean nothing."""

    def encoded(self, literals: Literals, reduction: Reduction) -> Literals:
        """What they say of the formula's variables."""
        return literals

    def _reduce_whole(self, request: Request) -> Reduction:
        """It must keep every solution, and not only an optimum."""
        return self._instance.reduce(request)

    def reduce(self, region: Region, request: Request) -> Reduction:
        """Presolve may discard solutions from this, as only one optimum of the region is needed."""
        self._whole = whole = self._whole or self._reduce_whole(request)
        cube = self.encoded(np.array(region.cube, int), whole)
        clauses = [*cube[:, None], *(self.encoded(clause, whole) for clause in region.clauses)]
        return replace(whole, formula=with_clauses(whole.formula, clauses))


def with_clauses(original: Formula, listed: Sequence[Any]) -> Formula:
    """A copy with more hard clauses, none of which holds a variable twice."""
    formula, clauses = copy(original), Clauses.of(listed)
    written = clauses.select(clauses.lengths() == 0) if formula._rows_only else clauses
    add_clauses(formula, written.literals, written.lengths())
    if formula._linear is not None:
        false = unsigned(Clauses(-clauses.literals, clauses.starts))
        formula._linear += Linear.counting(false, 0, clauses.lengths() - 1)
    return formula
