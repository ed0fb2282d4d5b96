"""Branch and bound with clause learning. It looks ahead wherever that has often pruned."""

from __future__ import annotations

from ..kernels.state import Int32s, State, entry_kernel, int32s, kernel
from .analysis import learn
from .look_ahead import LookAhead, look_ahead
from .objective import BROKEN, HOLDS, Objective, enforce
from .propagation import propagate
from .search import GOING_ON, REFUTED, Query, advance, is_running, take_up

CERTAIN = 1 << 16
KINDS = 64
"""Nodes are of one kind if they have about the same gap."""
MEMORY = 32
TRIAL_PAUSE = 15
"""Where looking ahead has not paid, it is tried again after so many times its own steps."""
ROOT_INTERVAL = 100


class Bounding(State):
    query: Query
    objective: Objective
    ahead: LookAhead
    success: Int32s  # by kind of node: how often a look has pruned, out of CERTAIN
    looks: Int32s
    least_success: int
    next_trial: int  # in steps
    widest_gap: int
    least_cost: int  # of a better solution in the cube
    next_root_look: int  # in conflicts

    def __init__(self, query: Query, objective: Objective) -> None:
        self.query, self.objective, self.ahead = query, objective, LookAhead(objective)
        self.success, self.looks = int32s(KINDS + 1), int32s(KINDS + 1)
        self.least_success = CERTAIN // 10


@kernel
def _kind_of_node(bounding: Bounding) -> int:
    objective = bounding.objective
    gap = objective.limit - objective.paid
    if objective.solver.level <= objective.solver.assumed_count:
        bounding.widest_gap = gap
    return min(KINDS, gap // (1 + bounding.widest_gap // KINDS))


@kernel
def _look_if_promising(bounding: Bounding) -> int:
    solver, kind, began = (
        bounding.query.solver,
        _kind_of_node(bounding),
        bounding.query.solver.steps,
    )
    is_root = solver.level == solver.assumed_count and solver.conflicts >= bounding.next_root_look
    is_promising = bounding.success[kind] >= bounding.least_success
    if not is_root and not is_promising and began < bounding.next_trial:
        return HOLDS
    outcome = look_ahead(bounding.ahead)
    bounding.looks[kind] = min(MEMORY, bounding.looks[kind] + 1)
    surprise = CERTAIN * (outcome == BROKEN) - bounding.success[kind]
    bounding.success[kind] += surprise // bounding.looks[kind]
    if not is_promising:
        bounding.next_trial = solver.steps + TRIAL_PAUSE * (solver.steps - began)
    if is_root:
        bounding.next_root_look = solver.conflicts + ROOT_INTERVAL
        least = bounding.objective.paid + bounding.ahead.bound
        bounding.least_cost = max(bounding.least_cost, least)
    return outcome


@entry_kernel
def run_bounding(bounding: Bounding) -> int:
    """Search for a solution within the objective's limit."""
    solver, outcome = bounding.query.solver, GOING_ON
    take_up(bounding.query)
    while outcome == GOING_ON and is_running(solver):
        verdict = enforce(bounding.objective) if propagate(solver) else BROKEN
        is_inner_node = solver.assumed_count <= solver.level and solver.size < solver.variables
        if verdict == HOLDS and is_inner_node:
            verdict = _look_if_promising(bounding)
        if verdict == BROKEN:
            learn(solver)
        elif verdict == HOLDS:
            outcome = advance(solver)
    return REFUTED if solver.is_refuted else outcome
