"""Forgetting learned clauses. Those of low glue stay, as do those in recent use."""

from __future__ import annotations

from ..kernels.state import inlined_kernel, kernel
from .analysis import KEPT_GLUE
from .clauses import USE_BITS, clause_after, literals_of, rewatch
from .solver import CLAUSE, DISCARDED, FALSE, GLUE, HEADER, PAIR, SEARCHED, SIZE, TRUE, USE, Solver

MIDDLE_GLUE = 6
"""Up to this glue, a clause may go unused for two reductions; beyond it, for one."""
INTERVAL = 600
"""The conflicts until the next reduction are this, times the square root of their number."""


@inlined_kernel
def _is_reason(solver: Solver, clause: int) -> bool:
    literal = solver.arena[clause + HEADER]
    return solver.value[literal] == TRUE and solver.reason[literal >> 1] == 4 * clause + CLAUSE


@inlined_kernel
def _badness(solver: Solver, clause: int) -> int:
    """0 for a clause that must stay."""
    glue, use = solver.arena[clause + GLUE], solver.arena[clause + USE] & USE_BITS
    if glue <= KEPT_GLUE or use > (glue > MIDDLE_GLUE) or _is_reason(solver, clause):
        return 0
    return min(glue, len(solver.histogram) - 1)


@kernel
def _discard_worst(solver: Solver) -> None:
    """Three quarters of those that may go; among equals, the oldest."""
    histogram, clause, quota = solver.histogram, 0, 0
    for badness in range(len(histogram)):
        histogram[badness] = 0
    while clause < solver.arena_size:
        histogram[_badness(solver, clause)] += 1
        clause = clause_after(solver, clause)
    quota, histogram[0] = (solver.clauses - histogram[0]) * 3 // 4, 0
    for badness in range(len(histogram) - 1, 0, -1):
        histogram[badness] = min(histogram[badness], quota)
        quota -= histogram[badness]
    clause = 0
    while clause < solver.arena_size:
        badness = _badness(solver, clause)
        if histogram[badness] > 0:
            histogram[badness] -= 1
            solver.arena[clause + GLUE] = DISCARDED
        solver.arena[clause + USE] -= solver.arena[clause + USE] & USE_BITS > 0
        clause = clause_after(solver, clause)


@inlined_kernel
def _is_fixed(solver: Solver, literal: int, value: int) -> bool:
    return solver.value[literal] == value and solver.level_of[literal >> 1] == 0


@kernel
def _move_down(solver: Solver, clause: int) -> None:
    """Copy a clause to the arena's new end, as the values at the root leave it."""
    arena, start, size = solver.arena, solver.arena_size, 0
    literals, is_reason = literals_of(solver, clause), _is_reason(solver, clause)
    glue, use = arena[clause + GLUE], arena[clause + USE]
    for literal in literals:
        if _is_fixed(solver, literal, TRUE):
            return
        if size < 2 or not _is_fixed(solver, literal, FALSE):
            arena[start + HEADER + size] = literal
            size += 1
    arena[start + SIZE], arena[start + GLUE] = size, min(glue, size)
    arena[start + USE], arena[start + SEARCHED] = use, 2
    if is_reason:
        # A clause of two literals is never visited, so the implied one need not stay first.
        as_pair = 4 * arena[start + HEADER + 1] + PAIR
        solver.reason[arena[start + HEADER] >> 1] = as_pair if size == 2 else 4 * start + CLAUSE
    solver.arena_size += HEADER + size
    solver.clauses += 1


@kernel
def _compact(solver: Solver) -> None:
    clause, end = 0, solver.arena_size
    solver.arena_size = solver.clauses = 0
    while clause < end:
        following = clause_after(solver, clause)
        if solver.arena[clause + GLUE] != DISCARDED or _is_reason(solver, clause):
            _move_down(solver, clause)
        clause = following
    solver.steps += 2 * end
    rewatch(solver)


@kernel
def reduce(solver: Solver) -> None:
    _discard_worst(solver)
    _compact(solver)
    solver.reductions += 1
    root = 1
    while root * root < solver.reductions:
        root += 1
    solver.next_reduction = solver.conflicts + INTERVAL * root
