"""A lower bound from local cores, after MaxCDCL (Li, Xu, Coll, Manyà, Habet and He).

It avoids one cost after another, until propagation fails or incurs a cost. Then one of the costs
involved must be paid, so their least weight counts towards the bound and leaves each of them.
The literals of the search that these cores rest on are the reason for what the bound implies.
"""

from __future__ import annotations

import numpy as np

from ..kernels.sorting import sort_by
from ..kernels.state import Int8s, Int32s, Int64s, State, int8s, int32s, int64s, kernel
from .mail import log
from .objective import BROKEN, HOLDS, IMPLIED, Objective, blame_payments, harden
from .propagation import propagate_next
from .reasons import trace, trace_literal
from .solver import FALSE, FREE
from .trail import decide, retract

SUM, SUM_TO_KEEP = -1, -2
"""In the log: add the cores since the last sum to the objective. A core's tag is its weight."""
LITERALS_PER_COST = 40
LEAST_STEPS, STEPS_PER_COST = 200_000_000, 500
"""A look cannot pause, and each core may undo most of it. So it ends after so many steps."""
WHOLLY_USED, USE_MEMORY_BITS = 1 << 16, 2


class LookAhead(State):
    objective: Objective
    order: Int32s
    use: Int64s  # by literal: how much of its weight the cores have lately taken
    taken_at: Int32s  # by level above the floor: the place of its cost in `order`
    floor: int
    left: Int64s  # by literal: the weight that the cores have left
    bound: int
    # The cores, and the false literals of the search on which they rest.
    starts: Int32s
    members: Int32s
    cores: int
    reasons: Int32s
    reason_count: int
    room: int  # for more literals of either kind
    is_listed: Int8s  # by literal

    def __init__(self, objective: Objective) -> None:
        count, literals = len(objective.costs), len(objective.weight)
        self.objective, self.order = objective, int32s(np.array(objective.costs))
        self.use, self.taken_at = int64s(literals), int32s(count)
        self.left = int64s(np.array(objective.weight))
        self.starts, self.members = int32s(count + 1), int32s(LITERALS_PER_COST * count + literals)
        self.reasons, self.is_listed = int32s(literals), int8s(literals)


@kernel
def _record_core(ahead: LookAhead) -> Int32s:
    """Sort the clause in `learned` into costs, which it returns, and reasons."""
    solver = ahead.objective.solver
    start = end = ahead.starts[ahead.cores]
    for literal in solver.learned[: solver.learned_size]:
        if solver.level_of[literal >> 1] > ahead.floor:
            ahead.members[end] = literal
            end += 1
        elif not ahead.is_listed[literal]:
            ahead.is_listed[literal], ahead.reasons[ahead.reason_count] = 1, literal
            ahead.reason_count += 1
    ahead.cores += 1
    ahead.starts[ahead.cores] = end
    ahead.room -= solver.learned_size
    return ahead.members[start:end]


@kernel
def _take_core(ahead: LookAhead) -> int:
    """Returns the highest level below which no avoided cost has lost all its weight."""
    solver, core = ahead.objective.solver, _record_core(ahead)
    least, level = ahead.left[core[0]], solver.level
    for cost in core:
        least = min(least, ahead.left[cost])
    for cost in core:
        ahead.left[cost] -= least
        if ahead.left[cost] == 0 and solver.value[cost] == FALSE:
            level = min(level, solver.level_of[cost >> 1] - 1)
    ahead.bound += least
    log(solver, least, solver.learned[: solver.learned_size])
    solver.steps += 100 + 10 * solver.learned_size
    return level


@kernel
def _find_cores(ahead: LookAhead, gap: int) -> None:
    solver, order, at, seen = ahead.objective.solver, ahead.order, 0, ahead.objective.solver.size
    last_step = solver.steps + LEAST_STEPS + STEPS_PER_COST * len(order)
    while ahead.bound <= gap and ahead.room > 0 and solver.steps < last_step:
        if seen < solver.size:
            if ahead.left[solver.trail[seen]] == 0:
                seen += 1
                continue
            trace_literal(solver, solver.trail[seen], ahead.floor)
        elif solver.head < solver.size:
            if propagate_next(solver):
                continue
            trace(solver, solver.conflict[: solver.conflict_size], ahead.floor)
        else:
            while at < len(order) and (
                solver.value[order[at]] != FREE or ahead.left[order[at]] == 0
            ):
                at += 1
                solver.steps += 2
            if at == len(order):
                return
            ahead.taken_at[solver.level - ahead.floor] = at
            decide(solver, order[at] ^ 1)
            continue
        level = _take_core(ahead)
        if level < solver.level:
            retract(solver, level)
            at, seen = ahead.taken_at[level - ahead.floor], solver.size


@kernel
def _reorder(ahead: LookAhead) -> None:
    """Costs whose weight the cores have lately left unused come first, and so enter more cores.

    From one look to the next, that moves the bound towards the linear relaxation's.
    """
    objective, solver = ahead.objective, ahead.objective.solver
    for cost in ahead.order:
        if solver.value[cost] == FREE:
            use = int(WHOLLY_USED * (1 - ahead.left[cost] / objective.weight[cost]))
            ahead.use[cost] += (use - ahead.use[cost]) >> USE_MEMORY_BITS
    sort_by(ahead.order, ahead.use)
    solver.steps += 30 * len(ahead.order)


@kernel
def _conclude(ahead: LookAhead, gap: int) -> int:
    objective, solver = ahead.objective, ahead.objective.solver
    for index in range(ahead.reason_count):
        solver.conflict[index] = ahead.reasons[index]
        ahead.is_listed[ahead.reasons[index]] = 0
    solver.conflict_size = ahead.reason_count
    if ahead.bound > gap:
        blame_payments(objective, ahead.bound - gap - 1)
        log(solver, SUM, solver.conflict[: solver.conflict_size])
        return BROKEN
    has_hardened = harden(objective, ahead.left, gap - ahead.bound)
    if has_hardened:
        log(solver, SUM_TO_KEEP, solver.conflict[:0])
    return IMPLIED if has_hardened else HOLDS


@kernel
def look_ahead(ahead: LookAhead) -> int:
    """As `enforce`, which must have found that the row holds."""
    objective, solver = ahead.objective, ahead.objective.solver
    gap, logged = objective.limit - objective.paid, solver.log_size
    ahead.floor, ahead.room = solver.level, LITERALS_PER_COST * len(ahead.order)
    ahead.bound = ahead.cores = ahead.reason_count = 0
    _find_cores(ahead, gap)
    retract(solver, ahead.floor)
    outcome = _conclude(ahead, gap)
    if outcome == HOLDS:
        solver.log_size = logged
    _reorder(ahead)
    for cost in ahead.members[: ahead.starts[ahead.cores]]:
        ahead.left[cost] = objective.weight[cost]
    return outcome
