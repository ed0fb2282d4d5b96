"""Learning a clause from a conflict: the first unique implication point, minimised."""

from __future__ import annotations

from ..kernels.state import Int32s, inlined_kernel, kernel
from .clauses import add_clause, literals_of, note_use
from .mail import publish
from .order import bump
from .reasons import NEEDED, REMOVABLE, SEEN, UNMARKED, antecedents, clear_marks, set_mark
from .solver import CLAUSE, DECIDED, GLUE, ROW, Solver
from .trail import assign, backtrack

KEPT_GLUE = 2
"""A clause with no more levels than this is kept for good."""
# The averages of the glue are in fixed point, and forget within so many conflicts.
GLUE_ONE, RECENT, USUAL = 1 << 20, 32, 8192


@kernel
def glue_of(solver: Solver, literals: Int32s) -> int:
    """How many levels they lie on. Those levels then bear the current stamp."""
    solver.level_stamp += 1
    glue = 0
    for literal in literals:
        level = solver.level_of[literal >> 1]
        glue += solver.level_stamps[level] != solver.level_stamp
        solver.level_stamps[level] = solver.level_stamp
    return glue


@inlined_kernel
def _use_reason(solver: Solver, variable: int) -> None:
    clause = solver.reason[variable] >> 2
    if solver.reason[variable] & 3 == CLAUSE and solver.arena[clause + GLUE] > KEPT_GLUE:
        note_use(solver, clause)
        glue = glue_of(solver, literals_of(solver, clause))
        solver.arena[clause + GLUE] = min(glue, solver.arena[clause + GLUE])


@inlined_kernel
def _resolve(solver: Solver, false_literals: Int32s) -> int:
    """Add those of earlier levels to `learned`. Returns how many new ones are of this level."""
    count = 0
    solver.steps += 16 + 3 * len(false_literals)
    for literal in false_literals:
        variable = literal >> 1
        if solver.mark[variable] == UNMARKED and solver.level_of[variable] > 0:
            set_mark(solver, variable, SEEN)
            if solver.level_of[variable] == solver.level:
                count += 1
            else:
                solver.learned[solver.learned_size] = literal
                solver.learned_size += 1
    return count


@kernel
def _find_first_uip(solver: Solver) -> None:
    """The conflict has a literal of the current level. The asserting one comes first."""
    solver.learned_size, place = 1, solver.size
    unresolved = _resolve(solver, solver.conflict[: solver.conflict_size])
    while True:
        place -= 1
        literal = solver.trail[place]
        if solver.mark[literal >> 1] != UNMARKED:
            if unresolved == 1:
                solver.learned[0] = literal ^ 1
                return
            _use_reason(solver, literal >> 1)
            unresolved += _resolve(solver, antecedents(solver, literal >> 1)) - 1


@inlined_kernel
def _may_follow(solver: Solver, variable: int) -> bool:
    """A row's reason costs too much, and a level outside the clause ends in a decision."""
    reason, level = solver.reason[variable], solver.level_of[variable]
    is_in_clause = solver.level_stamps[level] == solver.level_stamp
    return is_in_clause and reason != DECIDED and reason & 3 != ROW


@inlined_kernel
def _first_unsettled(solver: Solver, false_literals: Int32s, index: int) -> int:
    while index < len(false_literals):
        variable = false_literals[index] >> 1
        mark = solver.mark[variable]
        if (mark == UNMARKED or mark == NEEDED) and solver.level_of[variable] > 0:
            break
        index += 1
    return index


@kernel
def _is_redundant(solver: Solver, variable: int) -> bool:
    """Whether its value follows from the clause's other literals. It searches depth first."""
    stack, depth, index = solver.stack, 0, 0
    while True:
        reasons = antecedents(solver, variable)
        solver.steps += 8 + len(reasons) - index
        index = _first_unsettled(solver, reasons, index)
        if index == len(reasons):
            if depth == 0:
                return True
            solver.mark[variable], depth = REMOVABLE, depth - 2
            variable, index = stack[depth], stack[depth + 1]
            continue
        cause = reasons[index] >> 1
        if solver.mark[cause] == NEEDED or not _may_follow(solver, cause):
            return False
        # It stays marked as needed unless the search comes back from it.
        set_mark(solver, cause, NEEDED)
        stack[depth], stack[depth + 1] = variable, index + 1
        variable, index, depth = cause, 0, depth + 2


@kernel
def _minimise(solver: Solver) -> None:
    learned, kept = solver.learned, 1
    glue_of(solver, learned[1 : solver.learned_size])
    for literal in learned[1 : solver.learned_size]:
        if not (_may_follow(solver, literal >> 1) and _is_redundant(solver, literal >> 1)):
            learned[kept] = literal
            kept += 1
    solver.learned_size = kept


@kernel
def _latest_first(solver: Solver, literals: Int32s) -> int:
    """Move a literal of the highest level to the front, and return that level."""
    highest = 0
    for index in range(len(literals)):
        literal = literals[index]
        if solver.level_of[literal >> 1] > highest:
            highest = solver.level_of[literal >> 1]
            literals[0], literals[index] = literal, literals[0]
    return highest


@kernel
def _save_target(solver: Solver) -> None:
    consistent = solver.level_starts[solver.level - 1]
    if solver.order.is_stable and consistent > solver.target_size:
        solver.target_size = consistent
        for literal in solver.trail[:consistent]:
            solver.target[literal >> 1] = literal & 1
        solver.steps += consistent


@kernel
def learn(solver: Solver) -> None:
    """Learn from `conflict`, jump back and assert the clause. Or else find that nothing is left."""
    solver.conflicts, solver.calm = solver.conflicts + 1, 0
    backtrack(solver, _latest_first(solver, solver.conflict[: solver.conflict_size]))
    if solver.level == 0:
        solver.is_refuted = True
        return
    _save_target(solver)
    _find_first_uip(solver)
    involved = solver.marked[: solver.marked_count]
    _minimise(solver)
    bump(solver.order, involved)
    solver.steps += 100 + 20 * len(involved)
    clear_marks(solver)
    clause = solver.learned[: solver.learned_size]
    glue = glue_of(solver, clause)
    solver.recent_glue += (glue * GLUE_ONE - solver.recent_glue) // min(solver.conflicts, RECENT)
    solver.usual_glue += (glue * GLUE_ONE - solver.usual_glue) // min(solver.conflicts, USUAL)
    backtrack(solver, _latest_first(solver, clause[1 : len(clause)]))
    publish(solver, clause, glue)
    assign(solver, clause[0], add_clause(solver, clause, glue) if len(clause) > 1 else DECIDED)
