"""The search: propagate, learn or decide, and now and then restart and tidy up."""

from __future__ import annotations

from ..kernels.state import Int32s, State, kernel
from .mail import open_inbox
from .order import next_variable, switch_mode
from .reduction import reduce
from .solver import FALSE, NO_WISH, TRUE, Solver
from .trail import assume, backtrack, decide, keep_assumptions, open_level
from .vivification import vivify

GOING_ON, SATISFIED, REFUTED, FAILED, GAVE_UP = range(5)
"""A search has FAILED if the assumption at its `level` is false. GOING_ON is a pause."""


@kernel
def luby(index: int) -> int:
    """1, 1, 2, 1, 1, 2, 4, ..., counted from 1."""
    while True:
        size = 1
        while size < index:
            size = 2 * size + 1
        if size == index:
            return (size + 1) >> 1
        index -= size >> 1


@kernel
def _wants_restart(solver: Solver) -> bool:
    since = solver.conflicts - solver.last_restart
    if solver.order.is_stable:
        return since >= solver.restart_unit and since >= solver.restart_unit * luby(
            solver.stable_restarts + 1
        )
    return since >= 2 and 10 * solver.recent_glue > 11 * solver.usual_glue


@kernel
def _restart(solver: Solver) -> None:
    backtrack(solver, solver.assumed_count)
    solver.last_restart, solver.target_size = solver.conflicts, 0
    solver.stable_restarts += solver.order.is_stable
    if solver.steps >= solver.next_mode:
        switch_mode(solver.order, solver.variables)
        solver.mode_steps += solver.mode_steps // 2 * (not solver.order.is_stable)
        solver.next_mode = solver.steps + solver.mode_steps
    if solver.conflicts >= solver.next_vivifying:
        vivify(solver)


@kernel
def _preferred(solver: Solver, variable: int) -> int:
    sign = solver.wish[variable]
    if sign == NO_WISH and solver.order.is_stable:
        sign = solver.target[variable]
    return 2 * variable + (solver.phase[variable] if sign == NO_WISH else sign)


@kernel
def take_assumption(solver: Solver) -> int:
    literal = solver.assumed[solver.level]
    solver.steps += 6
    if solver.value[literal] == FALSE:
        return FAILED
    if solver.value[literal] == TRUE:
        open_level(solver)
    else:
        decide(solver, literal)
    return GOING_ON


@kernel
def advance(solver: Solver) -> int:
    """One move, once all is propagated without a conflict."""
    if solver.level < solver.assumed_count:
        return take_assumption(solver)
    if solver.size == solver.variables:
        return SATISFIED
    if solver.conflicts >= solver.conflict_limit or solver.calm >= solver.calm_limit:
        return GAVE_UP
    if solver.calm == 0 and _wants_restart(solver):
        _restart(solver)
    elif solver.conflicts >= solver.next_reduction:
        reduce(solver)
    else:
        solver.calm += 1
        solver.steps += 60 if solver.order.is_stable else 16
        decide(solver, _preferred(solver, next_variable(solver.order, solver.value)))
    return GOING_ON


@kernel
def is_running(solver: Solver) -> bool:
    return solver.steps < solver.step_limit and not solver.is_refuted


class Query(State):
    solver: Solver
    assumptions: Int32s
    is_new: bool

    def __init__(self, solver: Solver, assumptions: Int32s) -> None:
        self.solver, self.assumptions, self.is_new = solver, assumptions, True


@kernel
def take_up(query: Query) -> None:
    """Take in the inbox, and assumptions that are new."""
    open_inbox(query.solver)
    if query.is_new:
        query.is_new = False
        keep_assumptions(query.solver, 0)
        for literal in query.assumptions:
            assume(query.solver, literal)
