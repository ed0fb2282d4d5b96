"""Why a literal is true. A row's reason is worked out only when it is asked for."""

from __future__ import annotations

from ..kernels.state import Int32s, inlined_kernel, kernel
from .solver import CLAUSE, DECIDED, HEADER, PAIR, ROW, SIZE, TRUE, Solver

UNMARKED, SEEN, REMOVABLE, NEEDED = range(4)


@kernel
def explain_row(solver: Solver, row: int, before: int, load: int, into: Int32s) -> int:
    """Negate the largest terms before a place of the trail, until with `load` they overflow.

    Returns how many it took.
    """
    count, term = 0, solver.row_starts[row]
    while load <= solver.capacity[row]:
        literal = solver.term_literals[term]
        if solver.value[literal] == TRUE and solver.place[literal >> 1] < before:
            into[count] = literal ^ 1
            count, load = count + 1, load + solver.coefficients[term]
        term += 1
    solver.steps += term - solver.row_starts[row]
    return count


@inlined_kernel
def antecedents(solver: Solver, variable: int) -> Int32s:
    """The false literals that forced its value. They last until the next call."""
    kind, number = solver.reason[variable] & 3, solver.reason[variable] >> 2
    if kind == CLAUSE:
        return solver.arena[number + HEADER + 1 : number + HEADER + solver.arena[number + SIZE]]
    if kind == PAIR:
        solver.explanation[0] = number
        return solver.explanation[0:1]
    if kind == ROW:
        row, load = solver.term_rows[number], solver.coefficients[number]
        count = explain_row(solver, row, solver.place[variable], load, solver.explanation)
        return solver.explanation[0:count]
    return solver.notes[number + 1 : number + 1 + solver.notes[number]]


@inlined_kernel
def set_mark(solver: Solver, variable: int, mark: int) -> None:
    """The variable has none yet."""
    solver.mark[variable] = mark
    solver.marked[solver.marked_count] = variable
    solver.marked_count += 1


@kernel
def clear_marks(solver: Solver) -> None:
    for variable in solver.marked[: solver.marked_count]:
        solver.mark[variable] = UNMARKED
    solver.marked_count = 0


@inlined_kernel
def _follow(solver: Solver, false_literals: Int32s, floor: int, pending: int) -> int:
    solver.steps += 6 + 2 * len(false_literals)
    for literal in false_literals:
        variable = literal >> 1
        if solver.mark[variable] == UNMARKED and solver.level_of[variable] > 0:
            set_mark(solver, variable, SEEN)
            if solver.level_of[variable] <= floor or solver.reason[variable] == DECIDED:
                solver.learned[solver.learned_size] = literal
                solver.learned_size += 1
            else:
                solver.stack[pending] = variable
                pending += 1
    return pending


@kernel
def trace(solver: Solver, false_literals: Int32s, floor: int) -> None:
    """Leave in `learned` the false literals from which these follow.

    Each is the complement of a decision, or is of a level up to `floor`.
    """
    solver.learned_size = 0
    pending = _follow(solver, false_literals, floor, 0)
    while pending > 0:
        reasons = antecedents(solver, solver.stack[pending - 1])
        pending = _follow(solver, reasons, floor, pending - 1)
    clear_marks(solver)


@kernel
def trace_literal(solver: Solver, literal: int, floor: int) -> None:
    """Leave in `learned` a clause that implies this true literal; it is the last."""
    solver.conflict[0] = literal ^ 1
    trace(solver, solver.conflict[0:1], floor)
    solver.learned[solver.learned_size] = literal
    solver.learned_size += 1
