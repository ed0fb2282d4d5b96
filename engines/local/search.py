"""Tabu search that raises the penalties of hard clauses while they stay broken.

Each try starts from an assignment built by unit propagation, which structured hard clauses need.
"""

from __future__ import annotations

import numpy as np

from ..kernels.rng import Rng, below
from ..kernels.rows import row
from ..kernels.state import Int32s, Int64s, State, entry_kernel, int32s, int64s, kernel
from ..problem import NO_SCORE, Problem
from ..propagation import CHOSEN, FREE, TRUE, Trail, assign, propagate, restart, unwind
from .walk import (
    Bag,
    Record,
    Walk,
    add_to_pull,
    flip,
    is_true,
    keep_if_best,
    note_flip,
    recount,
    set_member,
)

SAMPLES = 32
NONE = -1
FIRST_TRY_FLIPS = 2_000
# From this many variables on, a slice ends at its first solution, to report that early.
LARGE = 10_000


class Local(State):
    walk: Walk
    trail: Trail
    rng: Rng
    order: Int32s
    lean: Int64s  # by variable: the pull towards true of the soft clauses alone
    penalty: int  # a hard clause's first penalty, and the step it rises by
    raised: Bag  # the hard clauses whose penalty is above that
    flips: int
    tries: int
    try_end: int
    tenure: int
    tabu_until: Int64s
    record: Record
    step_limit: int

    def __init__(self, problem: Problem, seed: int) -> None:
        variables = problem.variables
        self.walk = Walk(problem)
        self.trail = Trail(problem)
        self.rng = Rng(seed)
        self.order = int32s(np.arange(variables))
        pull = np.asarray(self.walk.pull)[: len(problem.soft)]
        shares = (pull // problem.soft.lengths())[problem.soft.owners()]
        to_falsify = np.bincount(problem.soft.literals, shares, 2 * variables)
        self.lean = int64s(to_falsify[1::2] - to_falsify[::2])
        self.penalty = int(np.abs(pull).mean()) if len(pull) else 1
        self.raised = Bag(len(self.walk.pull))
        self.tabu_until = int64s(variables)
        self.record = Record(variables)


@kernel
def _decide(trail: Trail, literal: int) -> None:
    """Make the literal true, or false if that avoids a conflict. If both conflict, go on."""
    size = trail.size
    assign(trail, literal, CHOSEN)
    if not propagate(trail):
        unwind(trail, size)
        assign(trail, literal ^ 1, CHOSEN)
        while not propagate(trail):
            pass


@kernel
def _build_assignment(local: Local) -> None:
    trail, order = local.trail, local.order
    restart(trail)
    while not propagate(trail):
        pass
    for index in range(len(order)):
        other = index + below(local.rng, len(order) - index)
        order[index], order[other] = order[other], order[index]
    # Variables that the soft clauses care about go first, before propagation decides them.
    for indifferent in range(2):
        for variable in order:
            lean = local.lean[variable]
            if trail.value[2 * variable] == FREE and (lean == 0) == indifferent:
                at_random = local.tries % 2 == 0 and below(local.rng, 3) == 0
                _decide(trail, 2 * variable + ((lean <= 0) != at_random))
    for variable in range(len(order)):
        local.walk.value[variable] = trail.value[2 * variable] == TRUE
        set_member(local.record.changed, variable, True)
    local.walk.steps += trail.steps + 10 * len(order)
    trail.steps = 0


@kernel
def _begin_try(local: Local) -> None:
    walk = local.walk
    local.tries += 1
    # Most tries are short; each doubling of the length comes half as often.
    length = FIRST_TRY_FLIPS + 10 * len(local.order)
    local.try_end = local.flips + length * (local.tries & -local.tries)
    local.tenure = 2 + below(local.rng, 2 + min(len(local.order) // 6, 20))
    _build_assignment(local)
    for clause in range(walk.soft_count, len(walk.pull)):
        walk.pull[clause] = -local.penalty
        set_member(local.raised, clause, False)
    recount(walk)


@kernel
def _move(local: Local, variable: int) -> None:
    flip(local.walk, variable)
    local.flips += 1
    local.tabu_until[variable] = local.flips + local.tenure + below(local.rng, 4)
    note_flip(local.record, local.walk, variable)


@kernel
def _best_of(local: Local, candidates: Int32s, shift: int) -> int:
    """Among a sample of variables (or literals, with `shift` 1), the best that is not tabu."""
    chosen = NONE
    samples = min(len(candidates), SAMPLES)
    index = below(local.rng, len(candidates))
    for _ in range(samples):
        variable = candidates[index] >> shift
        index = index + 1 if index + 1 < len(candidates) else 0
        if local.tabu_until[variable] <= local.flips and (
            chosen == NONE or local.walk.gain[variable] > local.walk.gain[chosen]
        ):
            chosen = variable
    local.walk.steps += 3 + samples
    return chosen


@kernel
def _mend(local: Local) -> None:
    """Raise the penalties of some broken hard clauses, and satisfy one."""
    walk = local.walk
    for clause in walk.broken.items[: min(walk.broken.size, SAMPLES)]:
        add_to_pull(walk, clause, -local.penalty)
        set_member(local.raised, clause, True)
    literals = row(walk.clauses, walk.broken.items[below(local.rng, walk.broken.size)])
    variable = _best_of(local, literals, 1)
    _move(local, literals[below(local.rng, len(literals))] >> 1 if variable == NONE else variable)


@kernel
def _ease_penalties(local: Local) -> None:
    for _ in range(min(local.raised.size, 4)):
        clause = local.raised.items[below(local.rng, local.raised.size)]
        add_to_pull(local.walk, clause, local.penalty)
        set_member(local.raised, clause, local.walk.pull[clause] < -local.penalty)


@kernel
def _force_soft_clause(local: Local) -> None:
    """Win a random soft clause, whatever that costs elsewhere."""
    walk = local.walk
    clause = below(local.rng, walk.soft_count)
    literals = row(walk.clauses, clause)
    if walk.worth[clause] < 0 and walk.true_count[clause] == 0:
        _move(local, literals[below(local.rng, len(literals))] >> 1)
    elif walk.worth[clause] > 0:
        for literal in literals:
            if is_true(walk, literal):
                _move(local, literal >> 1)


@kernel
def _step(local: Local) -> None:
    walk = local.walk
    # A large formula takes long to reach a local optimum, and any solution should come before.
    if (
        local.record.score == NO_SCORE
        and walk.broken.size > 0
        and 4 * local.flips < len(local.order)
    ):
        _mend(local)
        return
    variable = _best_of(local, walk.improving.items[: walk.improving.size], 0)
    if variable == NONE and walk.broken.size > 0:
        _mend(local)
        return
    if variable == NONE:
        _ease_penalties(local)
        if below(local.rng, 16) > 0:
            variable = _best_of(local, local.order, 0)
    if variable != NONE:
        _move(local, variable)
    elif walk.soft_count > 0:
        _force_soft_clause(local)


@entry_kernel
def run_local(local: Local) -> int:
    """Search until `step_limit`; returns the record's score."""
    local.walk.steps = 0
    is_awaited = local.record.score == NO_SCORE and len(local.order) > LARGE
    while local.walk.steps < local.step_limit and not (
        is_awaited and local.record.score != NO_SCORE
    ):
        if local.flips >= local.try_end:
            _begin_try(local)
            keep_if_best(local.record, local.walk)
        _step(local)
    return local.record.score
