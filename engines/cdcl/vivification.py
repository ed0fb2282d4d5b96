"""Shortening good learned clauses: falsify their literals in turn, and see which ones matter."""

from __future__ import annotations

from ..kernels.state import Int32s, kernel
from .clauses import VIVIFIED, clause_after, literals_of
from .mail import add_at_root, publish
from .propagation import propagate
from .reasons import trace, trace_literal
from .reduction import MIDDLE_GLUE
from .solver import DISCARDED, FREE, GLUE, SIZE, TRUE, USE, Solver
from .trail import backtrack, decide, retract

INTERVAL = 2_000
EFFORT = 6
"""It may take one step for so many of the search."""
LONGEST = 100


@kernel
def _refute(solver: Solver, literals: Int32s) -> None:
    """Leave in `learned` those of a clause's literals that are enough."""
    for literal in literals:
        if solver.value[literal] == TRUE:
            trace_literal(solver, literal, 0)
            return
        if solver.value[literal] == FREE:
            decide(solver, literal ^ 1)
            if not propagate(solver):
                trace(solver, solver.conflict[: solver.conflict_size], 0)
                return
    trace(solver, literals, 0)


@kernel
def _vivify(solver: Solver, clause: int) -> None:
    # Propagation reorders the clause, so it works on a copy.
    size, glue = solver.arena[clause + SIZE], solver.arena[clause + GLUE]
    copy = solver.notes[len(solver.notes) - size : len(solver.notes)]
    for index in range(size):
        copy[index] = literals_of(solver, clause)[index]
    _refute(solver, copy)
    retract(solver, 0)
    solver.arena[clause + USE] |= VIVIFIED
    if solver.learned_size < size:
        shorter, end = solver.learned[: solver.learned_size], solver.arena_size
        solver.arena[clause + GLUE] = DISCARDED
        if len(shorter) > 1 or solver.value[shorter[0]] != TRUE:
            publish(solver, shorter, min(glue, len(shorter)))
            add_at_root(solver, shorter, glue)
        if solver.arena_size > end:
            solver.arena[end + USE] = solver.arena[clause + USE]
        solver.is_refuted |= not propagate(solver)


@kernel
def _is_candidate(solver: Solver, clause: int) -> bool:
    arena = solver.arena
    is_good = 0 < arena[clause + GLUE] <= MIDDLE_GLUE and 2 < arena[clause + SIZE] <= LONGEST
    return is_good and arena[clause + USE] & VIVIFIED == 0


@kernel
def vivify(solver: Solver) -> None:
    """It ends at the root. All there must be propagated."""
    backtrack(solver, 0)
    clause, end = 0, solver.steps + (solver.steps - solver.last_vivifying) // EFFORT
    while clause < solver.arena_size and solver.steps < end and solver.step_limit > 0:
        if _is_candidate(solver, clause) and not solver.is_refuted:
            _vivify(solver, clause)
        clause = clause_after(solver, clause)
    solver.last_vivifying, solver.next_vivifying = solver.steps, solver.conflicts + INTERVAL
