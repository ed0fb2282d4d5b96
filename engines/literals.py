"""Between the engines' literals and the signed ones of DIMACS and PySAT, which count from 1."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .problem import Clauses

Literals = TypeVar("Literals", int, NDArray[Any])


def signed(literals: Literals) -> Literals:
    numbers: Literals = ((literals >> 1) + 1) * (1 - 2 * (literals & 1))
    return numbers


def unsigned(clauses: Clauses) -> Clauses:
    return Clauses(2 * (np.abs(clauses.literals) - 1) + (clauses.literals < 0), clauses.starts)


def excluding(cube: Iterable[int]) -> list[int]:
    """The signed clause that rules out a cube."""
    return [-signed(literal) for literal in cube]
