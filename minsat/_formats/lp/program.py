"""A mixed-integer program as its file states it. Variables count from 1, and rows from 0."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from minsat._basics.weights import Number

Exact: TypeAlias = NDArray[Any]
"""Of Python's integers and decimals. A limit or a bound may be infinite."""
Places: TypeAlias = NDArray[Any]
OBJECTIVE = -1
"""In place of a row."""


def exact(numbers: Iterable[Number]) -> Exact:
    return np.fromiter(numbers, object)


def name_of(word: bytes) -> str:
    """CPLEX writes Latin-1."""
    try:
        return word.decode()
    except UnicodeError:
        return word.decode("latin-1")


class Terms(NamedTuple):
    """Each is a value times two variables. The variable 0 is the number 1."""

    rows: Places
    firsts: Places
    seconds: Places
    values: Exact

    @staticmethod
    def joined(*parts: Terms) -> Terms:
        return Terms._make(map(np.concatenate, zip(*parts, strict=True)))

    @staticmethod
    def of(terms: Iterable[tuple[int, int, int, Number]]) -> Terms:
        *places, values = np.array(list(terms), object).reshape(-1, 4).T
        return Terms._make([*(column.astype(int) for column in places), values])

    def at(self, places: NDArray[Any]) -> Terms:
        return Terms._make(column[places] for column in self)

    def merged(self) -> Terms:
        """Sorted, with no repeats and no zeros. A lone variable is its term's first."""
        firsts, seconds = (pick(self.firsts, self.seconds) for pick in (np.maximum, np.minimum))
        keys = self.rows.astype(np.int64) * (int(firsts.max(initial=0)) + 1) + firsts
        order = np.lexsort((seconds, keys)) if seconds.any() else np.argsort(keys, kind="stable")
        terms = Terms(self.rows, firsts, seconds, self.values).at(order)
        is_repeat = (np.diff(keys[order]) == 0) & (np.diff(terms.seconds) == 0)
        if is_repeat.any():
            starts = np.flatnonzero(np.append(True, ~is_repeat))
            terms = terms.at(starts)._replace(values=np.add.reduceat(terms.values, starts))
        return terms.at(terms.values.astype(bool))


class Rows(NamedTuple):
    least: Exact
    most: Exact
    lines: Places
    conditions: Places
    """A signed variable that must hold for the row to bind, or 0."""
    are_equivalences: NDArray[np.bool_]
    """Whether the row must also be broken where its condition fails."""


@dataclass
class Program:
    names: list[str]
    """This and the next three have a first entry that stands for no variable."""
    lower: Exact
    upper: Exact
    is_integer: NDArray[np.bool_]
    maximises: bool
    terms: Terms
    rows: Rows
    exclusive_sets: list[tuple[int, list[int]]]
    """The line and the variables of each special ordered set of type 1."""
    notes: list[str] = field(default_factory=list)
