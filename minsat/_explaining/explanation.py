"""Explaining a problem, or a result of it."""

from __future__ import annotations

from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from minsat._basics.request import Request
from minsat._basics.weights import Number
from minsat._explaining.conflicts import OutOfTime, minimal_conflict
from minsat._explaining.reasons import Reasons, cost_of
from minsat._portfolio.errors import InternalFailure
from minsat._portfolio.transports import Transport
from minsat._problems.instance import Instance, Solution
from minsat._questions.assumptions import Assumptions
from minsat._questions.posing import Posed, Question, pose
from minsat._solving.options import Observer, Options
from minsat._solving.solve import Solve


class Explanation(NamedTuple):
    reasons: Reasons
    is_conflict: bool = False
    objective: Number | None = None
    """What the reasons' weights sum to, if they are about a solution."""


def explain_cost(instance: Instance, solution: Solution) -> Explanation:
    """Raises WrongSolution."""
    objective = instance.evaluate(solution)
    return Explanation(Reasons(cost_of(instance, solution)), objective=objective)


def explain_conflict(
    instance: Instance, assumptions: Assumptions | None, options: Options, transport: Transport
) -> Explanation:
    """Of the options, only the time limit counts."""

    def check_time() -> None:
        if options.time_limit is not None and options.seconds() >= options.time_limit:
            raise OutOfTime

    def has_solution(part: Posed) -> bool:
        anything = Question(stop_at=Decimal("-Infinity" if part.maximises else "Infinity"))
        solve = Solve(replace(options, question=anything), transport, Observer())
        answer = solve.search(lambda _: part)
        if answer.status == "unknown":
            check_time()
            raise InternalFailure("a search ended without an answer")
        return answer.solution is not None

    posed = pose(instance, Question(assumptions), False, Request())
    conflict = minimal_conflict(posed, has_solution, check_time)
    return Explanation(Reasons() if conflict is None else conflict, conflict is not None)


def caveat(reasons: Reasons) -> str:
    """For those that are not minimal."""
    if reasons:
        return "these cannot hold together, but the time ran out before that was made minimal"
    return "the time ran out before it was known whether there is a conflict"
