"""A minimal conflict: constraints and assumptions that cannot hold together, though fewer can."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import compress

import numpy as np

from minsat._basics.weights import HARD
from minsat._explaining.reasons import Reason, of_clause, of_constraint, of_function
from minsat._problems.clauses import ClauseInstance
from minsat._problems.instance import Instance
from minsat._problems.opb import OpbInstance
from minsat._problems.opb_rows import Sum
from minsat._problems.wbo import WboInstance
from minsat._problems.wcsp import WcspInstance
from minsat._questions.assumptions import stated
from minsat._questions.posing import Posed, choices_of

Members = list[int]
"""The constraints count from 0, and the assumptions from -1 downwards."""
Refute = Callable[[Members], Members | None]
"""Some of these members that have no solution, or None if they all have one."""
HasSolution = Callable[[Posed], bool]


def minimal_conflict(posed: Posed, has_solution: HasSolution) -> list[Reason] | None:
    """None if the problem has a solution. It is empty if a bound alone leaves none."""
    instance, cube = posed.searched, posed.region.cube
    assumed = [-1 - place for place in range(len(cube))]
    if isinstance(instance, ClauseInstance):
        conflict = _among_clauses(instance, cube, assumed)
    else:

        def refute(members: Members) -> Members | None:
            part = _with_constraints(instance, [member for member in members if member >= 0])
            kept = posed.region._replace(cube=tuple(cube[-1 - at] for at in members if at < 0))
            return None if has_solution(Posed(part, part, 0, choices_of(part), kept)) else members

        conflict = minimal([*range(_constraint_count(instance)), *assumed], refute)
    if conflict is None:
        return None
    reasons = [_described(instance, member) for member in sorted(conflict) if member >= 0]
    reasons.sort(key=lambda reason: reason.line or 0)
    literals = (cube[-1 - member] for member in assumed if member in conflict)
    return reasons + [Reason(f"assumption {stated(each, posed.choices)}") for each in literals]


def minimal(members: Members, refute: Refute) -> Members | None:
    """Leave out stretches of members: longer ones after a success, and shorter after a failure."""
    rest = refute(members)
    if rest is None:
        return None
    needed, length = list[int](), max(1, len(rest) // 2)
    while rest:
        if (smaller := refute(needed + rest[length:])) is not None:
            kept = set(smaller)
            rest = [member for member in rest[length:] if member in kept]
            length = max(1, min(2 * length, len(rest) // 2))
        elif length == 1:
            needed.append(rest.pop(0))
        else:
            length //= 2
    return needed


def _among_clauses(
    instance: ClauseInstance, cube: Sequence[int], assumed: Members
) -> Members | None:
    """One SAT solver takes all trials: each clause holds only while its selector is assumed."""
    from pysat.solvers import Solver
    from pysolvers import error as Interruption

    formula = instance.formula
    hard = [
        (place, clause) for place, (clause, units) in enumerate(formula._clauses()) if units == HARD
    ]
    members = {**dict(hard), **{member: [cube[-1 - member]] for member in assumed}}
    # The solver allocates every variable up to the highest, so they are numbered anew.
    variables: dict[int, int] = {}
    selectors = {member: selector for selector, member in enumerate(members, 1)}
    with Solver(name="glucose42") as solver:
        for member, clause in members.items():
            numbers = (
                variables.setdefault(abs(at), len(members) + len(variables) + 1) for at in clause
            )
            signed = (
                number if at > 0 else -number for at, number in zip(clause, numbers, strict=True)
            )
            solver.add_clause([-selectors[member], *signed])

        def refute(trial: Members) -> Members | None:
            try:
                if solver.solve([selectors[member] for member in trial]):
                    return None
            except Interruption:
                raise KeyboardInterrupt from None
            core = set(solver.get_core())
            return [member for member in trial if selectors[member] in core]

        return minimal(list(members), refute)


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
        case WboInstance() if (soft := place - len(instance.constraints)) >= 0:
            return of_constraint(instance, "soft constraint", soft, instance.soft.at(soft))
        case OpbInstance():
            return of_constraint(instance, "constraint", place, instance.constraints.at(place))
    assert isinstance(instance, WcspInstance)
    return of_function(place, list(instance.functions)[place])
