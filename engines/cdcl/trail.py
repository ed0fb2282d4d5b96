"""Giving variables their values, and taking them back."""

from __future__ import annotations

from ..kernels.state import Int32s, inlined_kernel, kernel
from .order import release
from .solver import DECIDED, ENTRY, FALSE, FREE, LINKS_END, NOTE, TERMS, TRUE, Solver


@inlined_kernel
def assign(solver: Solver, literal: int, reason: int) -> None:
    variable = literal >> 1
    solver.value[literal], solver.value[literal ^ 1] = TRUE, FALSE
    solver.level_of[variable], solver.reason[variable] = solver.level, reason
    solver.place[variable], solver.trail[solver.size] = solver.size, literal
    solver.size += 1


@inlined_kernel
def open_level(solver: Solver) -> None:
    solver.level_starts[solver.level] = solver.size
    solver.level_notes[solver.level] = solver.notes_size
    solver.level += 1


@kernel
def decide(solver: Solver, literal: int) -> None:
    open_level(solver)
    assign(solver, literal, DECIDED)


@inlined_kernel
def terms_of(solver: Solver, literal: int) -> Int32s:
    entry = ENTRY * literal
    return solver.links[solver.lists[entry + TERMS] : solver.lists[entry + LINKS_END]]


@kernel
def _restore_slacks(solver: Solver, start: int) -> None:
    for literal in solver.trail[start : max(start, solver.head)]:
        for term in terms_of(solver, literal):
            solver.slack[solver.term_rows[term]] += solver.coefficients[term]


@kernel
def retract(solver: Solver, level: int) -> None:
    """Undo a trial: all above this level, which `next_variable` must not have seen."""
    if solver.level <= level:
        return
    start = solver.level_starts[level]
    if len(solver.slack) > 0:
        _restore_slacks(solver, start)
    for literal in solver.trail[start : solver.size]:
        solver.value[literal] = solver.value[literal ^ 1] = FREE
    solver.size, solver.head = start, min(start, solver.head)
    solver.level, solver.notes_size = level, solver.level_notes[level]
    solver.lowest_size = min(solver.lowest_size, start)


@kernel
def backtrack(solver: Solver, level: int) -> None:
    """Undo all above this level, and save its phases."""
    if solver.level > level:
        undone = solver.trail[solver.level_starts[level] : solver.size]
        for literal in undone:
            solver.phase[literal >> 1] = literal & 1
            release(solver.order, literal >> 1)
        solver.steps += 2 * len(undone)
        retract(solver, level)


@kernel
def keep_assumptions(solver: Solver, count: int) -> None:
    """Drop all but the first ones. What those have implied stays on the trail."""
    backtrack(solver, count)
    solver.assumed_count = count


@kernel
def assume(solver: Solver, literal: int) -> None:
    """No literal may be assumed twice."""
    if solver.level > solver.assumed_count:
        backtrack(solver, solver.assumed_count)
    solver.assumed[solver.assumed_count] = literal
    solver.assumed_count += 1


@kernel
def has_room_for_note(solver: Solver, size: int) -> bool:
    """The last part of the array is kept for `vivify`."""
    return solver.notes_size + size + solver.variables < len(solver.notes)


@kernel
def write_note(solver: Solver, false_literals: Int32s) -> int:
    """A reason for any number of literals, which lasts as long as the current level."""
    start = solver.notes_size
    solver.notes[start] = len(false_literals)
    for index in range(len(false_literals)):
        solver.notes[start + 1 + index] = false_literals[index]
    solver.notes_size += 1 + len(false_literals)
    return 4 * start + NOTE
