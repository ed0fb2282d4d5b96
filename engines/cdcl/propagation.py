"""Unit propagation over pairs, groups, rows and watched clauses."""

from __future__ import annotations

from ..kernels.state import inlined_kernel, kernel
from .clauses import BLOCKER, WHOLE_IN_WATCH, literals_of, note_use, rewatch, watch
from .reasons import explain_row
from .solver import (
    CLAUSE,
    ENTRY,
    FALSE,
    FIRST_WATCH,
    FREE,
    GROUPS,
    HEADER,
    IMPLIED,
    LINKS_END,
    PAIR,
    ROW,
    SEARCHED,
    SIZE,
    TERMS,
    TRUE,
    WATCHES_END,
    Solver,
)
from .trail import assign, terms_of

QUIET, CONFLICT, POOL_IS_FULL = range(3)
NO_PLACE = 0
# A step is about the time to pass one watch.
LITERAL_STEPS, CLAUSE_STEPS = 12, 6


@inlined_kernel
def _imply(solver: Solver, cause: int, literal: int) -> bool:
    """The true `cause` alone implies the literal. False on a conflict."""
    value = solver.value[literal]
    if value == FREE:
        assign(solver, literal, 4 * (cause ^ 1) + PAIR)
    elif value == FALSE:
        solver.conflict[0], solver.conflict[1], solver.conflict_size = literal, cause ^ 1, 2
    return value != FALSE


@kernel
def _visit_groups(solver: Solver, literal: int) -> bool:
    entry = ENTRY * literal
    for group in solver.links[solver.lists[entry + GROUPS] : solver.lists[entry + TERMS]]:
        members = solver.group_literals[solver.group_starts[group] : solver.group_starts[group + 1]]
        solver.steps += 4 + len(members)
        for other in members:
            if other != literal and not _imply(solver, literal, other ^ 1):
                return False
    return True


@kernel
def _forbid_large_terms(solver: Solver, row: int) -> None:
    term, end, slack = solver.row_starts[row], solver.row_starts[row + 1], solver.slack[row]
    while term < end and solver.coefficients[term] > slack:
        if solver.value[solver.term_literals[term]] == FREE:
            assign(solver, solver.term_literals[term] ^ 1, 4 * term + ROW)
        term += 1
    solver.steps += 4 + term - solver.row_starts[row]


@kernel
def _visit_rows(solver: Solver, literal: int) -> bool:
    """Every slack is lowered even on a conflict, since backtracking restores them all."""
    terms = terms_of(solver, literal)
    for term in terms:
        solver.slack[solver.term_rows[term]] -= solver.coefficients[term]
    for term in terms:
        row = solver.term_rows[term]
        if solver.slack[row] < 0:
            solver.conflict_size = explain_row(solver, row, solver.head, 0, solver.conflict)
            return False
        _forbid_large_terms(solver, row)
    return True


@inlined_kernel
def _next_to_watch(solver: Solver, clause: int) -> int:
    """The place of an unwatched literal that is not false. It goes on where it last found one."""
    arena, first = solver.arena, clause + HEADER
    start = arena[clause + SEARCHED]
    for place in range(start, arena[clause + SIZE]):
        if solver.value[arena[first + place]] != FALSE:
            return place
    for place in range(2, start):
        if solver.value[arena[first + place]] != FALSE:
            return place
    return NO_PLACE


@kernel
def _fail_on(solver: Solver, clause: int) -> None:
    literals = literals_of(solver, clause)
    for index in range(len(literals)):
        solver.conflict[index] = literals[index]
    solver.conflict_size = len(literals)
    note_use(solver, clause)


@inlined_kernel
def _visit_watches(solver: Solver, literal: int) -> int:
    pool, arena, value = solver.pool, solver.arena, solver.value
    entry, false, outcome = ENTRY * literal, literal ^ 1, QUIET
    kept = at = solver.lists[entry + FIRST_WATCH]
    end = solver.lists[entry + WATCHES_END]
    solver.steps += end - at
    while at < end:
        pool[kept] = seen = pool[at]
        at, kept = at + 1, kept + 1
        if value[seen & BLOCKER] == TRUE:
            continue
        clause = seen >> 32
        if clause == WHOLE_IN_WATCH:
            if _imply(solver, literal, seen & BLOCKER):
                continue
            outcome = CONFLICT
            break
        solver.steps += CLAUSE_STEPS
        first = clause + HEADER
        other = arena[first] ^ arena[first + 1] ^ false
        pool[kept - 1] = clause << 32 | other
        if value[other] == TRUE:
            continue
        arena[first], arena[first + 1] = other, false
        place = _next_to_watch(solver, clause)
        if place != NO_PLACE:
            replacement, kept = arena[first + place], kept - 1
            arena[first + 1], arena[first + place] = replacement, false
            arena[clause + SEARCHED] = place
            if not watch(solver, replacement, other, clause):
                return POOL_IS_FULL
        elif value[other] == FREE:
            assign(solver, other, 4 * clause + CLAUSE)
        else:
            _fail_on(solver, clause)
            outcome = CONFLICT
            break
    for index in range(end - at):
        pool[kept + index] = pool[at + index]
    solver.lists[entry + WATCHES_END] = kept + end - at
    return outcome


@inlined_kernel
def propagate_next(solver: Solver) -> bool:
    """Visit all that the next literal of the trail may affect."""
    literal, lists = solver.trail[solver.head], solver.lists
    entry = ENTRY * literal
    solver.head += 1
    implied = solver.links[lists[entry + IMPLIED] : lists[entry + GROUPS]]
    solver.steps += LITERAL_STEPS + len(implied)
    has_more = lists[entry + GROUPS] < lists[entry + LINKS_END]
    if has_more and not (_visit_rows(solver, literal) and _visit_groups(solver, literal)):
        return False
    for other in implied:
        if not _imply(solver, literal, other):
            return False
    while True:
        outcome = _visit_watches(solver, literal)
        if outcome != POOL_IS_FULL:
            return outcome == QUIET
        rewatch(solver)


@kernel
def propagate(solver: Solver) -> bool:
    """False leaves the literals of a broken constraint in `conflict`."""
    while solver.head < solver.size:
        if not propagate_next(solver):
            return False
    return True
