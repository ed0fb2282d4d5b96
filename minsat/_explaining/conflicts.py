"""A minimal conflict: constraints and assumptions that cannot hold together, though fewer can."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import compress

import numpy as np

from minsat._basics.errors import InputError
from minsat._basics.weights import HARD, Scale
from minsat._explaining.reasons import (
    Reason,
    Reasons,
    of_clause,
    of_constraint,
    of_function,
    of_rule,
)
from minsat._problems.clauses import ClauseInstance
from minsat._problems.instance import Instance
from minsat._problems.model import ModelInstance
from minsat._problems.opb import OpbInstance
from minsat._problems.opb_rows import Sum
from minsat._problems.priorities import Priority, Rules
from minsat._problems.wbo import WboInstance
from minsat._problems.wcsp import WcspInstance
from minsat._questions.assumptions import stated
from minsat._questions.posing import Posed, choices_of

Members = list[int]
"""The constraints count from 0, and the assumptions from -1 downwards."""
Refute = Callable[[Members], Members | None]
"""Some of these members that have no solution, or None if they all have one."""
HasSolution = Callable[[Posed], bool]
SLICE_CONFLICTS = 2_000


class OutOfTime(Exception):
    pass


def minimal_conflict(
    posed: Posed, has_solution: HasSolution, check_time: Callable[[], None]
) -> Reasons | None:
    """None if the problem has a solution. It is empty if a bound alone leaves none.

    Either callback may raise OutOfTime. The conflict is then the smallest so far, if there is any.
    """
    instance, cube = posed.searched, posed.region.cube
    assumed = [-1 - place for place in range(len(cube))]
    if isinstance(instance, ClauseInstance):
        members, refute = _among_clauses(instance, cube, check_time)
    else:
        members = list(range(_constraint_count(instance)))
        refute = _among_constraints(posed, has_solution, check_time)
    conflict: Members | None = None
    reasons = Reasons()
    try:
        for smaller in shrinking([*members, *assumed], refute):
            conflict = smaller
    except OutOfTime:
        conflict, reasons.is_minimal = conflict or [], False
    if conflict is None:
        return None
    described = (_described(instance, member) for member in sorted(conflict) if member >= 0)
    reasons += sorted(described, key=lambda reason: reason.line or 0)
    literals = (cube[-1 - member] for member in assumed if member in conflict)
    for each in literals:
        name = "-" * (each < 0) + str(posed.choices.name(abs(each)))
        reasons.append(Reason(f"assumption {stated(each, posed.choices)}", name=name))
    return reasons


def shrinking(members: Members, refute: Refute) -> Iterator[Members]:
    """Ever smaller conflicts, of which the last is minimal.

    It leaves out stretches of members: longer ones after a success, and shorter after a failure.
    """
    rest = refute(members)
    if rest is None:
        return
    yield rest.copy()
    needed, length = list[int](), max(1, len(rest) // 2)
    while rest:
        if (smaller := refute(needed + rest[length:])) is not None:
            kept = set(smaller)
            rest = [member for member in rest[length:] if member in kept]
            length = max(1, min(2 * length, len(rest) // 2))
            yield needed + rest
        elif length == 1:
            needed.append(rest.pop(0))
        else:
            length //= 2


def _among_constraints(
    posed: Posed, has_solution: HasSolution, check_time: Callable[[], None]
) -> Refute:
    """The kernel takes the trials while it finds them easy. Each of the others is a race."""
    instance, cube, trials = posed.searched, posed.region.cube, None
    is_linear = isinstance(instance, OpbInstance) and not instance.products
    if is_linear and isinstance(instance, OpbInstance) and getattr(instance, "top", None) is None:
        from minsat._explaining.rows import RowTrials

        rules = (
            instance.hard if isinstance(instance, ModelInstance) else Rules.of(instance.constraints)
        )
        each = ((rule, [*others, *filter(None, [rule.condition])]) for rule, others in rules.each())
        # A selector's coefficient may take a row past the limit on numbers.
        with suppress(InputError):
            trials = RowTrials(len(instance.names), each, cube, check_time)

    def refute(members: Members) -> Members | None:
        if trials is not None and (verdict := trials.decide(members)) is not None:
            return verdict.core
        part = _with_constraints(instance, [member for member in members if member >= 0])
        kept = posed.region._replace(cube=tuple(cube[-1 - at] for at in members if at < 0))
        return None if has_solution(Posed(part, part, 0, choices_of(part), kept)) else members

    return refute


def _among_clauses(
    instance: ClauseInstance, cube: Sequence[int], check_time: Callable[[], None]
) -> tuple[Members, Refute]:
    """One SAT solver takes all trials: each clause holds only while its selector is assumed."""
    from pysat.solvers import Solver

    hard = {
        at: clause
        for at, (clause, units) in enumerate(instance.formula._clauses())
        if units == HARD
    }
    members = hard | {-1 - place: [literal] for place, literal in enumerate(cube)}
    # The solver allocates every variable up to the highest, so they are numbered anew.
    variables: dict[int, int] = {}
    selectors = {member: selector for selector, member in enumerate(members, 1)}
    solver = Solver(name="glucose42")
    for member, clause in members.items():
        numbers = (
            variables.setdefault(abs(at), len(members) + len(variables) + 1) for at in clause
        )
        signed = (number if at > 0 else -number for at, number in zip(clause, numbers, strict=True))
        solver.add_clause([-selectors[member], *signed])

    def refute(trial: Members) -> Members | None:
        is_solved, assumed = None, [selectors[member] for member in trial]
        while is_solved is None:
            check_time()
            solver.conf_budget(SLICE_CONFLICTS)
            # Only a call that expects an interrupt leaves Ctrl-C to Python.
            is_solved = solver.solve_limited(assumed, expect_interrupt=True)
        core = set() if is_solved else set(solver.get_core())
        return None if is_solved else [member for member in trial if selectors[member] in core]

    return list(hard), refute


def _constraint_count(instance: Instance) -> int:
    """Soft constraints and cost functions count, since together they may reach the top cost."""
    match instance:
        case WboInstance() if instance.top is not None:
            return len(instance.constraints) + len(instance.soft)
        case OpbInstance():
            return len(instance.constraints)
        case WcspInstance():
            return len(instance.functions)
    return 0


def _with_constraints(instance: Instance, members: Members) -> Instance:
    is_kept = np.zeros(_constraint_count(instance), bool)
    is_kept[members] = True
    match instance:
        case ModelInstance():
            nothing = Priority.linear(False, Scale(), 0, Sum())
            return ModelInstance(instance.names, instance.hard.select(is_kept), [nothing])
        case WboInstance() if instance.top is not None:
            hard, soft = np.split(is_kept, [len(instance.constraints)])
            rows = instance.constraints.select(hard), instance.soft.select(soft)
            return WboInstance(
                instance.names, *rows, [*compress(instance.costs, soft)], instance.top
            )
        case OpbInstance():
            kept = instance.constraints.select(is_kept)
            return OpbInstance(instance.names, Sum(), kept, products=instance.products)
        case WcspInstance():
            functions = list(compress(instance.functions, is_kept))
            return WcspInstance(instance.domains, functions, instance.upper_bound)
    return instance


def _described(instance: Instance, place: int) -> Reason:
    match instance:
        case ClauseInstance():
            return of_clause(instance, place)
        case ModelInstance():
            return of_rule(instance, "constraint", instance.hard, place)
        case WboInstance() if (soft := place - len(instance.constraints)) >= 0:
            return of_constraint(instance, "soft constraint", soft, instance.soft.at(soft))
        case OpbInstance():
            return of_constraint(instance, "constraint", place, instance.constraints.at(place))
    assert isinstance(instance, WcspInstance)
    return of_function(place, list(instance.functions)[place])
