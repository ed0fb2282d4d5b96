"""A formula as its user wrote it."""

from __future__ import annotations

import operator
from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import copy, deepcopy
from decimal import Decimal
from itertools import chain, pairwise, repeat
from typing import Any, Protocol, TypeGuard
from weakref import WeakValueDictionary

import numpy as np

from minsat._basics.errors import InputError, printable
from minsat._basics.limits import MAX_CLAUSES, MAX_LITERALS, MAX_VARIABLES
from minsat._basics.watched import Watched, Watcher
from minsat._basics.weights import HARD, Number, Weights
from minsat._engines.problem import Linear


class WcnfLike(Protocol):
    """What we use of PySAT's WCNF."""

    @property
    def hard(self) -> Sequence[Sequence[int]]: ...
    @property
    def soft(self) -> Sequence[Sequence[int]]: ...
    @property
    def wght(self) -> Sequence[Number | float]: ...
    @property
    def nv(self) -> int: ...


class Formula:
    """Hard and weighted soft clauses. A clause is a list of non-zero signed integers.

    `hard`, `soft`, `wght` and `nv` can be read and edited, as in PySAT.
    """

    __module__ = "minsat"

    # Lists take many times the memory of the arrays, so they are made on request and held weakly.
    # From the first edit on, they are the formula, and `snapshot` makes new arrays from them.
    _shown: WeakValueDictionary[str, Watched] | None = None
    _edited: dict[str, list[Any]] | None = None

    def __init__(self) -> None:
        self._variables = 0
        self._literals = array("i")
        self._starts = array("i", [0])
        self._weights = Weights()
        self._linear: Linear | None = None
        """Set by a reduction, as `Problem.linear`. The rows' variable 0 is the formula's 1."""
        self._rows_only = False
        self._lines = array("i")
        """Where each clause that came from a file begins, or 0. Appended ones follow these."""

    def append(self, clause: Iterable[int], weight: Number | float | None = None) -> None:
        """Add a clause: hard without a weight, soft with one, even 0.

        A float counts as the decimal that Python prints for it.
        """
        literals = _checked_literals(clause)
        if self._edited:
            if weight is not None:
                self._edited["wght"].extend(self._admit_weights([weight]))
            (self.hard if weight is None else self.soft).extend(self._admit_clauses([literals]))
            return
        if len(self._starts) > MAX_CLAUSES or len(self._literals) + len(literals) > MAX_LITERALS:
            raise InputError(f"the limit is {MAX_CLAUSES:,} clauses and {MAX_LITERALS:,} literals")
        self._weights.append(None if weight is None else _exact(weight))
        self._literals.extend(literals)
        self._starts.append(len(self._literals))
        self._variables = max(self._variables, max(map(abs, literals), default=0))
        if self._shown:
            for name, shown in self._shown.items():
                self._fill(shown, name, first=len(self._starts) - 2)

    def extend(
        self, clauses: Iterable[Iterable[int]], weights: Iterable[Number | float] | None = None
    ) -> None:
        """Add hard clauses, or soft ones with a weight each."""
        clauses = list(clauses)
        listed = [None] * len(clauses) if weights is None else list(weights)
        if len(listed) != len(clauses):
            raise InputError(f"{len(clauses)} clauses were given {len(listed)} weights")
        for clause, weight in zip(clauses, listed, strict=True):
            self.append(clause, weight)

    @property
    def nv(self) -> int:
        """The highest variable, used or declared."""
        return self._variables

    @nv.setter
    def nv(self, count: int) -> None:
        if not isinstance(count, int | np.integer) or count < 0:
            raise InputError(f"nv is a number of variables, not {printable(count)[:60]}")
        if count < self._variables:
            used = max(map(abs, chain(*self.hard, *self.soft)), default=0)
            if count < used:
                raise InputError(f"nv cannot be {count}, as a clause has variable {used}")
        self._variables = checked_variable(int(count))

    @property
    def hard(self) -> list[list[int]]:
        return self._list("hard")

    @hard.setter
    def hard(self, clauses: Iterable[Iterable[int]]) -> None:
        self._assign("hard", clauses)

    @property
    def soft(self) -> list[list[int]]:
        return self._list("soft")

    @soft.setter
    def soft(self, clauses: Iterable[Iterable[int]]) -> None:
        self._assign("soft", clauses)

    @property
    def wght(self) -> list[Number]:
        return self._list("wght")

    @wght.setter
    def wght(self, weights: Iterable[Number | float]) -> None:
        self._assign("wght", weights)

    def __repr__(self) -> str:
        return f"<minsat.Formula: {describe(self)}>"

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_shown"}

    def __copy__(self) -> Formula:
        """No change to either formula reaches the other."""
        formula = object.__new__(type(self))
        vars(formula).update(self.__getstate__())
        formula._literals, formula._starts = self._literals[:], self._starts[:]
        formula._weights = self._weights.copy()
        if self._edited:
            formula._edited = deepcopy(self._edited)
        return formula

    def _clauses(self) -> Iterator[tuple[list[int], int]]:
        clauses = (self._literals[start:stop].tolist() for start, stop in pairwise(self._starts))
        return zip(clauses, self._weights.wide or self._weights.units, strict=True)

    def _list(self, name: str) -> list[Any]:
        if self._edited:
            return self._edited[name]
        if self._shown is None:
            self._shown = WeakValueDictionary()
        if (shown := self._shown.get(name)) is None:
            shown = Watched()
            shown.watcher = Watcher(self, self._admission(name))
            self._fill(shown, name)
            self._shown[name] = shown
        return shown

    def _stored(self) -> Formula:
        """Whose arrays the lists show."""
        return self

    def _fill(self, shown: Watched, name: str, first: int = 0) -> None:
        """Add what the arrays hold from a clause on. That is no edit."""
        stored = self._stored()
        weights, literals = stored._weights, stored._literals
        units = (weights.wide or weights.units)[first:]
        if name == "wght":
            list.extend(shown, [weights.number(each) for each in units if each != HARD])
            return
        watcher, is_hard = Watcher(self, self._admit_literals, shown), name == "hard"
        for (start, stop), each in zip(pairwise(stored._starts[first:]), units, strict=True):
            if (each == HARD) == is_hard:
                clause = Watched(literals[start:stop])
                clause.watcher = watcher
                list.append(shown, clause)

    def _begin_edit(self) -> dict[str, list[Any]]:
        self._edited = self._edited or {name: self._list(name) for name in ("hard", "soft", "wght")}
        return self._edited

    def _assign(self, name: str, items: Iterable[Any]) -> None:
        if self._edited and items is self._edited[name]:
            return  # After `+=`, which has checked what it added.
        if not isinstance(items, Iterable):
            raise InputError(f"{name} is a list, not {printable(items)[:60]}")
        admitted = self._admission(name)(items)
        self._begin_edit()[name] = items if self._may_keep(items) else admitted

    def _admission(self, name: str) -> Callable[[Iterable[Any]], list[Any]]:
        return self._admit_weights if name == "wght" else self._admit_clauses

    def _admit_literals(self, literals: Iterable[int]) -> list[int]:
        checked = _checked_literals(literals)
        self._begin_edit()
        self._variables = max(self._variables, max(map(abs, checked), default=0))
        return checked

    def _admit_clauses(self, clauses: Iterable[Iterable[int]]) -> list[list[int]]:
        admitted = [each if self._may_keep(each) else _checked_literals(each) for each in clauses]
        self._admit_literals([each for clause in admitted for each in _checked_literals(clause)])
        return admitted

    def _may_keep(self, items: object) -> TypeGuard[list[Any]]:
        """A caller's own list is kept, and so are later changes to it. Another formula's is not."""
        return items.watcher.owner is self if type(items) is Watched else type(items) is list

    def _admit_weights(self, weights: Iterable[Number | float]) -> list[Number | float]:
        admitted, checked = list(weights), Weights()
        for weight in admitted:
            checked.append(_exact(weight))
        self._begin_edit()
        return admitted


def describe(formula: Formula) -> str:
    if formula._edited:
        hard, soft = len(formula.hard), len(formula.soft)
    else:
        units = np.frombuffer(formula._weights.units, np.int64)
        hard = int(np.count_nonzero(units == HARD))
        soft = len(units) - hard
    return f"{formula.nv:,} variables, {hard:,} hard and {soft:,} soft clauses"


def snapshot(source: Formula | WcnfLike) -> Formula:
    """A formula of our own, which the caller can no longer change."""
    formula = Formula()
    if isinstance(source, Formula):
        formula = _rebuilt(source) if source._edited else copy(source)
    elif not all(hasattr(source, name) for name in ("hard", "soft", "wght", "nv")):
        kind = type(source).__name__
        raise InputError(f"expected a Formula or a PySAT WCNF, not {kind}; `read` loads a file")
    elif getattr(source, "atms", None):
        raise InputError("PySAT's native cardinality constraints are not supported")
    else:
        formula.extend(source.hard)
        formula.extend(source.soft, source.wght)
    formula._variables = max(formula.nv, checked_variable(source.nv))
    return formula


def _rebuilt(edited: Formula) -> Formula:
    """Hard and soft clauses alternate as before, so that they keep their numbers and lines."""
    if len(edited.soft) != len(edited.wght):
        raise InputError(f"soft has {len(edited.soft)} clauses, but wght has {len(edited.wght)}")
    formula = Formula()
    hard: Iterator[tuple[list[int], Number | None]] = zip(edited.hard, repeat(None))
    soft = zip(edited.soft, map(_exact, edited.wght), strict=True)
    lines = chain(edited._lines, repeat(0))
    for (before, units), line in zip(edited._clauses(), lines, strict=False):
        if entry := next(hard if units == HARD else soft, None):
            formula.append(*entry)
            formula._lines.append(line if list(entry[0]) == before else 0)
    for clause, weight in chain(hard, soft):
        formula.append(clause, weight)
    return formula


def checked_variable(variable: int) -> int:
    if variable > MAX_VARIABLES:
        raise InputError(f"variable {variable} is past the limit of {MAX_VARIABLES:,} variables")
    return variable


def _checked_literals(clause: Iterable[int]) -> list[int]:
    try:
        literals = list(map(operator.index, clause))
    except TypeError:
        raise InputError(f"a clause is a list of integers, not {printable(clause)[:60]}") from None
    if 0 in literals:
        raise InputError("0 is not a literal: variables count from 1")
    checked_variable(max(map(abs, literals), default=0))
    return literals


def _exact(weight: Number | float) -> Number:
    if isinstance(weight, Decimal):
        return weight
    if isinstance(weight, float | np.floating):
        return Decimal(str(weight))
    try:
        return operator.index(weight)
    except TypeError:
        raise InputError(f"a weight is an int, Decimal or float, not {weight!r}") from None
