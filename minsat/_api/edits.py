"""A formula or a model as it stood at one solve, and what has changed since another."""

from __future__ import annotations

from collections import Counter
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from minsat._api.model import Model
from minsat._basics.formula import Formula
from minsat._basics.weights import HARD
from minsat._problems.clauses import ClauseInstance
from minsat._problems.instance import Instance
from minsat._problems.model import ModelInstance
from minsat._problems.opb_rows import Sum


class Edit(NamedTuple):
    added: Instance
    subtracted: Instance | None = None
    """Soft clauses that have lost weight."""


class StatedClauses(NamedTuple):
    maxsat: bool
    hard: set[tuple[int, ...]]
    soft: Counter[tuple[int, ...]]
    unit: int

    @staticmethod
    def of(instance: ClauseInstance) -> StatedClauses:
        unit = 10**instance.formula._weights.places
        stated = StatedClauses(instance.maxsat, set(), Counter(), unit)
        for clause, units in instance.formula._clauses():
            if units == HARD:
                stated.hard.add(tuple(clause))
            else:
                stated.soft[tuple(clause)] += units
        return stated

    def gain_since(self, old: StatedClauses) -> Fraction | None:
        """The most by which a solution may have become better. None if there may be new ones."""
        if old.maxsat != self.maxsat or not old.hard <= self.hard:
            return None
        falls = (was * self.unit - self.soft[clause] * old.unit for clause, was in old.soft.items())
        return Fraction(sum(max(0, fall) for fall in falls), self.unit * old.unit)

    def edit_since(self, old: StatedClauses, _: Instance) -> Edit | None:
        if (old.maxsat, old.unit) != (self.maxsat, self.unit) or not old.hard <= self.hard:
            return None
        added, subtracted = Formula(), Formula()
        added.extend(sorted(self.hard - old.hard))
        for formula, soft in ((added, self.soft - old.soft), (subtracted, old.soft - self.soft)):
            formula.extend(soft, soft.values())
        return Edit(*(ClauseInstance(each, self.maxsat) for each in (added, subtracted)))


class _Extent(NamedTuple):
    priority: int
    maximises: bool
    terms: int
    soft: int
    constant: int | Fraction


class Growth(NamedTuple):
    """How far a model had grown. It never loses a constraint or a term."""

    model: Model
    hard: int
    objectives: list[_Extent]
    places: int

    @staticmethod
    def of(model: Model, instance: ModelInstance) -> Growth:
        extents = [
            _Extent(at, bool(each.maximises), len(each.sizes), len(each.costs), each.constant)
            for at, each in sorted(model._objectives.items(), key=lambda item: -item[0])
        ]
        return Growth(model, len(instance.hard.names), extents, instance.priority.scale.places)

    def _continues(self, old: Growth) -> bool:
        """Whether it is the same model, and the same priority leads in the same direction."""
        leads = [[extent[:2] for extent in each.objectives[:1]] for each in (old, self)]
        return old.model is self.model and leads[0] == leads[1]

    def gain_since(self, old: Growth) -> Fraction | None:
        if not self._continues(old):
            return None
        if not self.objectives:
            return Fraction(0)
        priority, maximises, terms, soft, constant = old.objectives[0]
        now, sign = self.model._objectives[priority], 1 if maximises else -1
        parts = zip(now.costs[soft:], now.are_penalties[soft:], strict=True)
        added = [*now.sizes[terms:], *(size for size, is_penalty in parts if not is_penalty)]
        return Fraction(sign * (now.constant - constant) + sum(max(0, sign * at) for at in added))

    def edit_since(self, old: Growth, instance: ModelInstance) -> Edit | None:
        if not self._continues(old) or old.places != self.places:
            return None
        whole, (terms, soft) = (
            instance.priority,
            old.objectives[0][2:4] if old.objectives else (0, 0),
        )
        added = whole._replace(
            terms=Sum(whole.terms.coefficients[terms:], whole.terms.literals[terms:]),
            soft=whole.soft.select(np.arange(len(whole.costs)) >= soft),
            costs=whole.costs[soft:],
        )
        hard = instance.hard.select(np.arange(self.hard) >= old.hard)
        return Edit(ModelInstance(instance.names, hard, [added]))
