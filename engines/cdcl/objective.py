"""The objective as one row that tightens: the true costs sum to at most a limit."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ..kernels.state import Int32s, Int64s, State, int32s, int64s, kernel
from .solver import DECIDED, FREE, Solver
from .trail import assign, has_room_for_note, write_note

HOLDS, IMPLIED, BROKEN = range(3)


class Objective(State):
    solver: Solver
    costs: Int32s  # the heaviest first
    weight: Int64s  # by literal
    limit: int
    paid: int
    payments: Int32s  # the true costs, in the order of the trail
    places: Int32s
    payment_count: int
    seen: int  # the trail's size at the last look
    assigned: int  # so many of the first costs have values

    def __init__(
        self, solver: Solver, costs: NDArray[np.int32], weights: NDArray[np.int64]
    ) -> None:
        self.solver, self.costs = solver, int32s(costs[np.argsort(-weights, kind="stable")])
        self.weight = int64s(2 * solver.wanted_variables)
        np.asarray(self.weight)[costs] = weights
        self.payments, self.places = int32s(len(costs)), int32s(len(costs))


@kernel
def follow_trail(objective: Objective) -> None:
    """Bring `paid` up to date."""
    solver = objective.solver
    if solver.lowest_size < objective.seen:
        objective.seen, objective.assigned = solver.lowest_size, 0
    count = objective.payment_count
    while count > 0 and objective.places[count - 1] >= objective.seen:
        count -= 1
        objective.paid -= objective.weight[objective.payments[count]]
    for place in range(objective.seen, solver.size):
        literal = solver.trail[place]
        if objective.weight[literal] > 0:
            objective.payments[count], objective.places[count] = literal, place
            objective.paid += objective.weight[literal]
            count += 1
    solver.steps += 4 + solver.size - objective.seen
    objective.payment_count, objective.seen, solver.lowest_size = count, solver.size, solver.size


@kernel
def blame_payments(objective: Objective, spare: int) -> None:
    """Add the true costs to `conflict`, but for some of the last that weigh `spare` at most."""
    solver = objective.solver
    for index in range(objective.payment_count - 1, -1, -1):
        literal = objective.payments[index]
        if solver.level_of[literal >> 1] == 0:
            break
        if objective.weight[literal] <= spare:
            spare -= objective.weight[literal]
        else:
            solver.conflict[solver.conflict_size] = literal ^ 1
            solver.conflict_size += 1
        solver.steps += 3


@kernel
def harden(objective: Objective, weight: Int64s, gap: int) -> bool:
    """Forbid the costs whose `weight`, at most their own, passes the gap. Whether there were any.

    The reason is `conflict` with the payments. Without room to note it, they stay free.
    """
    solver, costs, reason, index = objective.solver, objective.costs, DECIDED, objective.assigned
    while index < len(costs) and objective.weight[costs[index]] > gap:
        if solver.value[costs[index]] == FREE and weight[costs[index]] > gap:
            if reason == DECIDED:
                if not has_room_for_note(solver, solver.conflict_size + objective.payment_count):
                    return False
                blame_payments(objective, 0)
                reason = write_note(solver, solver.conflict[: solver.conflict_size])
            assign(solver, costs[index] ^ 1, reason)
        objective.assigned += index == objective.assigned and solver.value[costs[index]] != FREE
        index += 1
        solver.steps += 2
    return reason != DECIDED


@kernel
def enforce(objective: Objective) -> int:
    """Propagate the row. BROKEN leaves a conflict."""
    follow_trail(objective)
    gap, objective.solver.conflict_size = objective.limit - objective.paid, 0
    if gap < 0:
        blame_payments(objective, -gap - 1)
        return BROKEN
    return IMPLIED if harden(objective, objective.weight, gap) else HOLDS
