"""The arena of clauses, and their watches."""

from __future__ import annotations

from ..kernels.state import Int32s, inlined_kernel, kernel
from .solver import (
    CLAUSE,
    DISCARDED,
    ENTRY,
    FIRST_WATCH,
    GLUE,
    HEADER,
    PAIR,
    SEARCHED,
    SIZE,
    SPARE_WATCHES,
    USE,
    WATCH_ROOM,
    WATCHES_END,
    Solver,
)

BLOCKER = (1 << 32) - 1
WHOLE_IN_WATCH = -1
"""In place of the clause, in the watch of one with two literals."""

# A clause's use counts down with each reduction. A further bit says that it was vivified.
FRESH, USE_BITS, VIVIFIED = 2, 3, 4


@inlined_kernel
def literals_of(solver: Solver, clause: int) -> Int32s:
    return solver.arena[clause + HEADER : clause + HEADER + solver.arena[clause + SIZE]]


@inlined_kernel
def clause_after(solver: Solver, clause: int) -> int:
    return clause + HEADER + solver.arena[clause + SIZE]


@kernel
def _lengthen(solver: Solver, entry: int) -> bool:
    """Move a full list of watches to the end of the pool, if that has room."""
    lists, start = solver.lists, solver.pool_size
    first, count = (
        lists[entry + FIRST_WATCH],
        lists[entry + WATCHES_END] - lists[entry + FIRST_WATCH],
    )
    room = 2 * count + SPARE_WATCHES
    if start + room > len(solver.pool):
        return False
    for index in range(count):
        solver.pool[start + index] = solver.pool[first + index]
    lists[entry + FIRST_WATCH], lists[entry + WATCHES_END] = start, start + count
    lists[entry + WATCH_ROOM] = solver.pool_size = start + room
    return True


@inlined_kernel
def watch(solver: Solver, literal: int, blocker: int, clause: int) -> bool:
    """False if the pool is full. `rewatch` then mends everything."""
    lists, entry = solver.lists, ENTRY * (literal ^ 1)
    if lists[entry + WATCHES_END] == lists[entry + WATCH_ROOM] and not _lengthen(solver, entry):
        return False
    solver.pool[lists[entry + WATCHES_END]] = clause << 32 | blocker
    lists[entry + WATCHES_END] += 1
    return True


@kernel
def _watch_both(solver: Solver, clause: int) -> bool:
    first, second = solver.arena[clause + HEADER], solver.arena[clause + HEADER + 1]
    name = WHOLE_IN_WATCH if solver.arena[clause + SIZE] == 2 else clause
    return watch(solver, first, second, name) and watch(solver, second, first, name)


@kernel
def _lay_out_lists(solver: Solver) -> None:
    """Leave each list empty, with room for more than it will get."""
    lists, entries = solver.lists, 2 * ENTRY * solver.variables
    for entry in range(0, entries, ENTRY):
        lists[entry + WATCH_ROOM] = 0
    clause = 0
    while clause < solver.arena_size:
        for literal in solver.arena[clause + HEADER : clause + HEADER + 2]:
            lists[ENTRY * (literal ^ 1) + WATCH_ROOM] += 1
        clause = clause_after(solver, clause)
    solver.pool_size = 0
    for entry in range(0, entries, ENTRY):
        lists[entry + FIRST_WATCH] = lists[entry + WATCHES_END] = solver.pool_size
        solver.pool_size += lists[entry + WATCH_ROOM] * 3 // 2 + SPARE_WATCHES
        lists[entry + WATCH_ROOM] = solver.pool_size


@kernel
def rewatch(solver: Solver) -> None:
    """Make all watches anew, from the first two literals of each clause."""
    _lay_out_lists(solver)
    clause = 0
    while clause < solver.arena_size:
        if solver.arena[clause + GLUE] != DISCARDED:
            _watch_both(solver, clause)
        clause = clause_after(solver, clause)
    solver.steps += 16 * solver.clauses + 4 * solver.variables


@kernel
def add_clause(solver: Solver, literals: Int32s, glue: int) -> int:
    """It has two literals or more. Returns it as a reason for the first."""
    arena, clause = solver.arena, solver.arena_size
    arena[clause + SIZE], arena[clause + GLUE] = len(literals), glue
    arena[clause + USE], arena[clause + SEARCHED] = FRESH - 1, 2
    for index in range(len(literals)):
        arena[clause + HEADER + index] = literals[index]
    solver.arena_size += HEADER + len(literals)
    solver.clauses += 1
    if not _watch_both(solver, clause):
        rewatch(solver)
    if solver.arena_size >= solver.arena_limit or solver.clauses >= solver.clause_limit:
        solver.step_limit = 0
    return 4 * literals[1] + PAIR if len(literals) == 2 else 4 * clause + CLAUSE


@inlined_kernel
def note_use(solver: Solver, clause: int) -> None:
    solver.arena[clause + USE] = solver.arena[clause + USE] & VIVIFIED | FRESH
