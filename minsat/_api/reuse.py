"""What earlier solves say about an edited problem.

A bound holds on while no constraint or assumption has gone, less the most that the changes to the
objective could gain. A solution is only ever a start, and is checked like any other.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from contextlib import suppress
from copy import copy, deepcopy
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from minsat._api.continuing import Continuation
from minsat._api.edits import Growth, StatedClauses
from minsat._api.labelled import Labelled
from minsat._problems.clauses import ClauseInstance
from minsat._problems.instance import Instance, Solution, WrongSolution
from minsat._problems.model import ModelInstance
from minsat._problems.wording import PROBLEMS
from minsat._questions.assumptions import first_broken, parse_assumptions
from minsat._questions.posing import Question, Start, choices_of
from minsat._results.result import Answer
from minsat._solving.options import Options

REMEMBERED = 8
MOST_COMPARED_LITERALS = 2_000_000
"""Comparing larger formulas would take more memory than solving them."""


class _Solved(NamedTuple):
    stated: Any
    cube: frozenset[int]
    answer: Answer


class Memory:
    def __init__(self) -> None:
        self._solved: deque[_Solved] = deque(maxlen=REMEMBERED)
        self._stated: Any = None
        self._cube: tuple[int, ...] = ()
        self._used_floats, self._continuation = False, Continuation()

    def advise(
        self, labelled: Labelled, options: Options, may_bound: bool, wants_stop: Callable[[], bool]
    ) -> Question:
        """The question, with the tightest bound and the best start that still hold."""
        instance, question, exact = labelled.instance, options.question, options.exact
        self._stated, self._used_floats = _stated(labelled), False
        self._cube = parse_assumptions(question.assumptions, choices_of(instance))
        alike = [each for each in self._solved if type(each.stated) is type(self._stated)]
        sign = -1 if PROBLEMS[instance.problem].maximises else 1
        known = [
            (bounds, each.answer.stats["floating_point"])
            for each in alike * may_bound
            if not (exact and each.answer.stats["floating_point"])
            and (bounds := self._bounds(each, sign))
        ]
        if known:
            bounds, self._used_floats = max(
                known, key=lambda pair: (sign * pair[0][0], len(pair[0]))
            )
            question = question._replace(unbeaten=bounds)
        if question.start is not None:
            return question
        start, cost = self._start(instance, alike, question, sign)
        is_settled = bool(question.unbeaten) and cost == sign * question.unbeaten[0]
        is_edited = bool(alike) and isinstance(self._stated, StatedClauses | Growth)
        is_free = options.racing is None and options.work_limit is options.memory_limit is None
        if is_edited and may_bound and is_free and not is_settled:
            best = self._continuation.optimum(self._stated, instance, self._cube, wants_stop)
            if best is not None:
                start, self._used_floats = Start(best, is_quiet=True), False
                question = question._replace(unbeaten=[instance.evaluate(best)])
        return question._replace(start=start)

    def _bounds(self, old: _Solved, sign: int) -> list[Fraction]:
        stated, answer = self._stated, old.answer
        is_comparable = isinstance(stated, StatedClauses | Growth)
        gain = stated.gain_since(old.stated) if is_comparable else None
        gain = Fraction(0) if stated is old.stated and stated is not None else gain
        if gain is None or answer.bound is None or not old.cube <= set(self._cube):
            return []
        is_same = not isinstance(stated, Growth) or stated.objectives == old.stated.objectives
        lower = answer.stats.get("priorities", [])[1:] * (is_same and answer.status == "optimal")
        return [Fraction(answer.bound) - sign * gain, *(Fraction(each["bound"]) for each in lower)]

    def _start(
        self, instance: Instance, alike: list[_Solved], question: Question, sign: int
    ) -> tuple[Start | None, Fraction | None]:
        """The best earlier solution that still is one, and its cost; or the latest, as a hint."""
        best, least, choices = None, None, choices_of(instance)
        for old in alike:
            solution = _completed(old, instance, self._stated)
            best = solution if best is None else best
            with suppress(WrongSolution):
                if solution is not None:
                    cost = sign * Fraction(instance.evaluate(solution))
                    if not first_broken(self._cube, solution, choices) and (
                        least is None or cost < least
                    ):
                        best, least = solution, cost
            if question.unbeaten and least == sign * question.unbeaten[0]:
                break
        return None if best is None else Start(best, is_quiet=True), least

    def keep(self, answer: Answer) -> None:
        answer.stats["floating_point"] |= self._used_floats
        if not answer.stats["rounding_error"]:
            self._solved.appendleft(
                _Solved(
                    self._stated,
                    frozenset(self._cube),
                    answer._replace(
                        solution=copy(answer.solution), stats=deepcopy(_needed(answer))
                    ),
                )
            )


def _needed(answer: Answer) -> dict[str, Any]:
    return {
        key: answer.stats[key] for key in ("floating_point", "priorities") if key in answer.stats
    }


def _stated(labelled: Labelled) -> Growth | StatedClauses | Instance | None:
    instance = labelled.instance
    if labelled.model is not None:
        assert isinstance(instance, ModelInstance)
        return Growth.of(labelled.model, instance)
    if not isinstance(instance, ClauseInstance):
        return instance
    is_small = len(instance.formula._literals) <= MOST_COMPARED_LITERALS
    return StatedClauses.of(instance) if is_small else None


def _completed(old: _Solved, instance: Instance, stated: object) -> Solution | None:
    """Its solution, with any new variables false. None if it is of another problem."""
    solution = old.answer.solution
    if isinstance(instance, ClauseInstance) and isinstance(solution, np.ndarray):
        count = instance.formula.nv
        return np.append(solution[:count], np.zeros(max(0, count - len(solution)), bool))
    if isinstance(stated, Growth) and stated.model is old.stated.model and solution is not None:
        assert isinstance(instance, ModelInstance)
        return [*solution, *(f"-{name}" for name in instance.names[len(solution) :])]
    return copy(solution) if stated is old.stated else None
