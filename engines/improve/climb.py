"""Improving a solution by many short searches, after Nadel's Polosat and OBV-BS.

A *pass* goes through the costs in some order, and avoids each that can be avoided together with
those before it. The search tries every other variable as the current solution has it, so most
trials end near that solution after few conflicts.
"""

from __future__ import annotations

import numpy as np

from ..cdcl.analysis import learn
from ..cdcl.objective import Objective, follow_trail
from ..cdcl.propagation import propagate
from ..cdcl.search import (
    FAILED,
    GOING_ON,
    REFUTED,
    SATISFIED,
    Query,
    advance,
    is_running,
    luby,
    take_up,
)
from ..cdcl.solver import NEVER, TRUE, Solver
from ..cdcl.trail import assume, keep_assumptions
from ..kernels.rng import Rng, below, shuffle
from ..kernels.sorting import sort_by
from ..kernels.state import (
    Int8s,
    Int32s,
    Int64s,
    State,
    entry_kernel,
    int8s,
    int32s,
    int64s,
    kernel,
)
from ..problem import MAX_WEIGHT

CONFLICTS, MOST_REACH = 20, 64
"""A trial may take so many conflicts, times a number of the Luby sequence up to this."""
EASY_CONFLICTS = 2
LOOSENINGS = 6
"""In a pass of kind k, 4^(k mod this) - 1 of 1,023 avoided costs lose their place at the front.

The first so many kinds try one doubt at a time, and the next as many as is easy.
"""
FLIP = 2 * LOOSENINGS
"""One more kind tries to avoid a single cost, and holds on to no other."""
BASE_MERIT, NEW_MERIT = 64, 256


class Climb(State):
    query: Query  # a solution to go on from
    solver: Solver
    objective: Objective
    rng: Rng
    is_cost: Int8s  # by variable
    # The current solution, which is as good as any before it.
    values: Int8s
    cost: int
    has_solution: bool
    is_paid: Int8s  # by literal
    paid: Int32s
    paid_count: int
    # The pass.
    kind: int
    passes: int
    order: Int32s
    order_size: int
    keys: Int64s
    at: int
    is_paid_lately: Int8s  # by literal, in the last model of the pass
    assumed_at: Int32s  # by assumption: its place in the order
    doubts: Int32s  # by count of assumptions: how many of them that model breaks
    batch: int  # a trial is due at so many doubts
    trial_began: int
    held: int  # so many assumptions have a model
    is_trying: bool
    is_adopting: bool  # the trial is that of the query
    # By kind of pass.
    spent: Int64s
    merit: Int64s
    pass_began: int

    def __init__(self, query: Query, objective: Objective, seed: int) -> None:
        self.query, self.solver, self.objective = query, query.solver, objective
        self.rng, self.cost, self.batch = Rng(seed), MAX_WEIGHT, 1
        costs, variables = np.asarray(objective.costs), query.solver.wanted_variables
        self.is_cost, self.values = int8s(variables), int8s(variables)
        np.asarray(self.is_cost)[costs >> 1] = 1
        self.is_paid, self.is_paid_lately = int8s(2 * variables), int8s(2 * variables)
        self.paid, self.order, self.assumed_at = (int32s(len(costs)) for _ in range(3))
        self.keys, self.doubts = int64s(2 * variables), int32s(len(costs) + 1)
        self.spent, self.merit = int64s(FLIP + 1), int64s(FLIP + 1)


@kernel
def _reward(climb: Climb) -> None:
    for kind in range(len(climb.merit)):
        climb.merit[kind] -= climb.merit[kind] >> 3
        climb.spent[kind] -= climb.spent[kind] >> 3
    climb.merit[climb.kind] += NEW_MERIT


@kernel
def _take_model(climb: Climb) -> None:
    """A tie replaces the current solution, to cross plateaus."""
    solver, objective = climb.solver, climb.objective
    follow_trail(objective)
    for cost in objective.costs:
        climb.is_paid_lately[cost] = solver.value[cost] == TRUE
    solver.steps += 2 * len(objective.costs)
    if objective.paid > climb.cost:
        return
    if objective.paid < climb.cost:
        _reward(climb)
    for variable in range(solver.variables):
        climb.values[variable] = solver.value[2 * variable] == TRUE
        if not climb.is_cost[variable]:
            solver.wish[variable] = 1 - climb.values[variable]
    for cost in objective.costs:
        climb.is_paid[cost] = climb.is_paid_lately[cost]
    climb.has_solution = True
    climb.cost, climb.paid_count = objective.paid, objective.payment_count
    for index in range(objective.payment_count):
        climb.paid[index] = objective.payments[index]
    solver.steps += 3 * solver.variables


@kernel
def _choose_kind(climb: Climb) -> None:
    """Each gets steps in proportion to how often it has lately found a better solution."""
    climb.spent[climb.kind] += climb.solver.steps - climb.pass_began
    climb.pass_began, least = climb.solver.steps, NEVER
    for kind in range(len(climb.merit)):
        served = climb.spent[kind] // (BASE_MERIT + climb.merit[kind])
        if served < least:
            climb.kind, least = kind, served


@kernel
def _lay_out_pass(climb: Climb) -> None:
    """After the first cost: most avoided ones, to keep the pass short; the rest, heavy first."""
    order, weight = climb.order[1 : len(climb.order)], climb.objective.weight
    front, back = 0, len(order)
    for cost in climb.objective.costs:
        climb.is_paid_lately[cost] = climb.is_paid[cost]
        if cost == climb.order[0]:
            continue
        if not climb.is_paid[cost] and below(climb.rng, 1023) + 1 >= 1 << 2 * (
            climb.kind % LOOSENINGS
        ):
            order[front], front = cost, front + 1
        else:
            order[back - 1], back = cost, back - 1
            urgency = (64 + below(climb.rng, 64)) * (1 + climb.is_paid[cost])
            climb.keys[cost] = -min(weight[cost], 1 << 50) * urgency
    shuffle(climb.rng, order[:back])
    sort_by(order[back : len(order)], climb.keys)
    climb.order_size = len(climb.order)
    climb.solver.steps += 10 * len(order) + 60 * (len(order) - back)


@kernel
def _begin_pass(climb: Climb) -> None:
    """It starts with a paid cost, to move at all."""
    keep_assumptions(climb.solver, 0)
    _choose_kind(climb)
    one, other = below(climb.rng, climb.paid_count), below(climb.rng, climb.paid_count)
    weight, paid = climb.objective.weight, climb.paid
    climb.order[0] = paid[one] if weight[paid[one]] >= weight[paid[other]] else paid[other]
    climb.passes, climb.at, climb.order_size = climb.passes + 1, 0, 1
    climb.is_paid_lately[climb.order[0]], climb.held, climb.doubts[0] = 1, 0, 0
    if climb.kind != FLIP:
        _lay_out_pass(climb)
    climb.solver.steps += 50


@kernel
def _resume(climb: Climb, assumptions: int, skips: bool) -> None:
    """Go back to an assumption. It is made again, unless it is skipped."""
    climb.at = climb.assumed_at[assumptions] + skips
    keep_assumptions(climb.solver, assumptions)


@kernel
def _give_up(climb: Climb) -> None:
    """Try fewer doubts at once; or if there was only one, go on without it."""
    doubts, first = climb.doubts[climb.solver.assumed_count], climb.held
    while climb.doubts[first + 1] == 0:
        first += 1
    climb.batch = max(1, doubts // 4)
    _resume(climb, first, doubts == 1)


@kernel
def _hold(climb: Climb) -> None:
    """The assumptions have a model. While that is easy, the doubts come in ever larger batches."""
    solver = climb.solver
    climb.held, climb.doubts[solver.assumed_count] = solver.assumed_count, 0
    if solver.conflicts - climb.trial_began <= EASY_CONFLICTS:
        climb.batch = min(len(climb.order), 2 * climb.batch)
    keep_assumptions(solver, climb.held)


@kernel
def _end_trial(climb: Climb, outcome: int) -> None:
    if outcome == SATISFIED:
        _take_model(climb)
    if climb.is_adopting:
        keep_assumptions(climb.solver, 0)
        climb.at = climb.order_size = climb.doubts[0] = 0
    elif outcome == SATISFIED:
        _hold(climb)
    elif outcome == FAILED:
        _resume(climb, climb.solver.level, True)
    else:
        _give_up(climb)
    climb.is_trying = climb.is_adopting = False


@kernel
def _batch(climb: Climb) -> int:
    return climb.batch if climb.kind >= LOOSENINGS else 1


@kernel
def _go_on_with_pass(climb: Climb) -> None:
    """Assume the next cost, start a trial, or begin another pass."""
    solver, count = climb.solver, climb.solver.assumed_count
    follow_trail(climb.objective)
    is_at_end = climb.at == climb.order_size
    is_done = is_at_end and climb.doubts[count] == 0
    if climb.objective.paid > climb.cost or is_done:
        _begin_pass(climb)
    elif is_at_end or climb.doubts[count] >= _batch(climb):
        climb.is_trying, climb.trial_began = True, solver.conflicts
        solver.conflict_limit = solver.conflicts + CONFLICTS * min(MOST_REACH, luby(climb.passes))
    else:
        cost, climb.assumed_at[count] = climb.order[climb.at], climb.at
        climb.doubts[count + 1] = climb.doubts[count] + climb.is_paid_lately[cost]
        climb.at += 1
        assume(solver, cost ^ 1)


@entry_kernel
def run_climb(climb: Climb) -> int:
    """REFUTED if there is nothing more to do."""
    solver = climb.solver
    if climb.query.is_new:
        climb.is_adopting = climb.is_trying = True
        solver.conflict_limit = NEVER
    take_up(climb.query)
    while is_running(solver) and climb.cost > 0:
        if not propagate(solver):
            learn(solver)
        elif solver.level == solver.assumed_count and not climb.is_trying:
            _go_on_with_pass(climb)
        else:
            outcome = advance(solver)
            if outcome != GOING_ON:
                _end_trial(climb, outcome)
    return REFUTED if solver.is_refuted or climb.cost == 0 else GOING_ON
