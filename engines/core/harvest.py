"""Finding cores: sets of costs of which one must be paid.

Each core is shrunk, and its least weight then leaves its members. The counter that charges for a
second payment comes later, so the next cores stay small.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ..cdcl.analysis import learn
from ..cdcl.mail import add_at_root, open_inbox, publish
from ..cdcl.propagation import propagate
from ..cdcl.reasons import SEEN, clear_marks, set_mark, trace_literal
from ..cdcl.search import FAILED, GOING_ON, REFUTED, advance, is_running
from ..cdcl.solver import ESSENTIAL, NEVER, TRUE, Solver
from ..cdcl.trail import assume, backtrack, keep_assumptions
from ..kernels.growing import grow
from ..kernels.rng import Rng, shuffle
from ..kernels.sorting import sort_by
from ..kernels.state import Int32s, Int64s, State, entry_kernel, int32s, kernel

TRIAL_CONFLICTS, TRIAL_CALM = 200, 300
"""A trial ends after so many conflicts, or so many decisions without one."""
FREE_STEPS, STEPS_RATIO = 3_000_000, 4
"""Shrinking a core may take these steps, and so many times those that finding it took."""
ALTERNATIVES, LONGEST_SHUFFLED = 5, 2_000
"""Within those steps it tries other orders of the queue, for a better core."""
SEEKING = -1


class Harvest(State):
    solver: Solver
    rng: Rng
    weight: Int64s  # by literal
    span: Int64s  # by literal: how many of the formula's costs lie behind it, less one
    keys: Int64s
    threshold: int  # lighter costs are left alone
    queue: Int32s
    cursor: int  # it goes round the queue
    passed: int  # since the last core
    is_new: bool
    is_brief: bool  # it gives up as soon as a trial would
    began: int
    core_glue: int
    # The core in hand. All after the `trial` are needed.
    core: Int32s
    core_size: int
    trial: int
    shrinks_until: int
    # The best of the cores that it has shrunk since it last took one.
    best: Int32s
    best_size: int
    best_span: int
    alternatives: int  # how many more it may look for
    # The cores that are done, each as its weight, its size and its costs.
    found: Int64s
    found_size: int

    def __init__(self, solver: Solver, seed: int, core_glue: int = ESSENTIAL) -> None:
        self.solver, self.rng, self.core_glue = solver, Rng(seed), core_glue

    def begin(self, queue: NDArray[np.int32], threshold: int, is_brief: bool = False) -> None:
        self.queue, self.threshold, self.is_brief = int32s(queue), threshold, is_brief
        self.cursor, self.best_size, self.is_new = 0, 0, True
        grow(self, "core", len(queue))
        grow(self, "best", len(queue))
        grow(self, "keys", len(self.weight))
        grow(self, "found", 2 * len(queue) + 1_000)


@kernel
def _limit(harvest: Harvest, is_trial: bool) -> None:
    solver = harvest.solver
    solver.conflict_limit = solver.conflicts + TRIAL_CONFLICTS if is_trial else NEVER
    solver.calm, solver.calm_limit = 0, TRIAL_CALM if is_trial else NEVER


@kernel
def _seek(harvest: Harvest) -> None:
    keep_assumptions(harvest.solver, 0)
    harvest.trial, harvest.passed = SEEKING, 0
    _limit(harvest, harvest.is_brief or harvest.best_size > 0)


@kernel
def _assume_next(harvest: Harvest) -> None:
    """One at a time, and from where the last core was: a large formula has many local ones."""
    cost = harvest.queue[harvest.cursor]
    harvest.cursor = 0 if harvest.cursor + 1 == len(harvest.queue) else harvest.cursor + 1
    harvest.passed += 1
    harvest.solver.steps += 4
    if harvest.weight[cost] >= harvest.threshold:
        assume(harvest.solver, cost ^ 1)


@kernel
def _take_core(harvest: Harvest) -> None:
    solver, core = harvest.solver, harvest.best[: harvest.best_size]
    least, start = harvest.weight[core[0]], harvest.found_size
    for cost in core:
        least = min(least, harvest.weight[cost])
    harvest.found[start], harvest.found[start + 1] = least, len(core)
    for index in range(len(core)):
        harvest.weight[core[index]] -= least
        harvest.found[start + 2 + index] = core[index]
    harvest.found_size += 2 + len(core)
    if harvest.found_size + 2 + len(harvest.queue) > len(harvest.found):
        solver.step_limit = 0
    backtrack(solver, 0)
    if solver.value[core[0]] != TRUE:
        publish(solver, core, 1)
        add_at_root(solver, core, harvest.core_glue)
    harvest.best_size, harvest.began = 0, solver.steps
    _seek(harvest)


@kernel
def _weigh_core(harvest: Harvest) -> None:
    """The fewer costs lie behind a core, the shorter are later refutations through its counter."""
    span = harvest.core_size
    for cost in harvest.core[: harvest.core_size]:
        span += harvest.span[cost]
    if harvest.best_size == 0 or span < harvest.best_span:
        harvest.best_size, harvest.best_span = harvest.core_size, span
        for index in range(harvest.core_size):
            harvest.best[index] = harvest.core[index]
    has_time = harvest.solver.steps < harvest.shrinks_until
    if harvest.alternatives > 0 and harvest.best_size > 2 and has_time:
        harvest.alternatives -= 1
        shuffle(harvest.rng, harvest.queue)
        harvest.solver.steps += 10 * len(harvest.queue)
        _seek(harvest)
    else:
        _take_core(harvest)


@kernel
def _try_without(harvest: Harvest, trial: int, kept: int) -> None:
    """Assume the core but for one cost. So many assumptions are in place."""
    solver, harvest.trial = harvest.solver, trial
    if trial < 0 or harvest.core_size == 1 or solver.steps >= harvest.shrinks_until:
        _weigh_core(harvest)
        return
    keep_assumptions(solver, kept)
    for index in range(kept, harvest.core_size):
        if index != trial:
            assume(solver, harvest.core[index] ^ 1)
    _limit(harvest, True)


@kernel
def _start_shrinking(harvest: Harvest) -> None:
    """The light costs go last and are tried first, since the lightest sets the core's worth."""
    solver, size = harvest.solver, harvest.solver.learned_size
    found = solver.learned[:size]
    for cost in found:
        harvest.keys[cost] = (min(harvest.weight[cost], 1 << 40) << 20) - harvest.span[cost]
    sort_by(found, harvest.keys)
    for index in range(size):
        harvest.core[index] = found[size - 1 - index]
    harvest.core_size = size
    if harvest.best_size == 0:
        allowance = FREE_STEPS + STEPS_RATIO * (solver.steps - harvest.began)
        harvest.shrinks_until = solver.steps + allowance
        harvest.alternatives = ALTERNATIVES * (len(harvest.queue) <= LONGEST_SHUFFLED)
    _try_without(harvest, size - 1, 0)


@kernel
def _keep_blamed(harvest: Harvest) -> None:
    solver, size, untried = harvest.solver, 0, 0
    for cost in solver.learned[: solver.learned_size]:
        set_mark(solver, cost >> 1, SEEN)
    for index in range(harvest.core_size):
        if solver.mark[harvest.core[index] >> 1] == SEEN:
            harvest.core[size] = harvest.core[index]
            size, untried = size + 1, untried + (index < harvest.trial)
    clear_marks(solver)
    harvest.core_size = size
    _try_without(harvest, untried - 1, 0)


@kernel
def _go_on_after(harvest: Harvest, outcome: int) -> int:
    solver = harvest.solver
    if outcome == FAILED:
        trace_literal(solver, solver.assumed[solver.level] ^ 1, 0)
        if harvest.trial == SEEKING:
            _start_shrinking(harvest)
        else:
            _keep_blamed(harvest)
    elif harvest.trial != SEEKING:
        _try_without(harvest, harvest.trial - 1, max(0, harvest.trial - 1))
    elif harvest.best_size > 0:
        _take_core(harvest)
    else:
        return outcome
    return GOING_ON


@entry_kernel
def run_harvest(harvest: Harvest) -> int:
    """Take cores until the costs that are heavy enough can all be avoided."""
    solver, outcome, harvest.found_size = harvest.solver, GOING_ON, 0
    open_inbox(solver)
    if harvest.is_new:
        harvest.is_new, harvest.began = False, solver.steps
        _seek(harvest)
    while outcome == GOING_ON and is_running(solver):
        has_more = harvest.trial == SEEKING and harvest.passed < len(harvest.queue)
        if not propagate(solver):
            learn(solver)
        elif has_more and solver.level == solver.assumed_count:
            _assume_next(harvest)
        else:
            outcome = advance(solver)
            if outcome != GOING_ON:
                outcome = _go_on_after(harvest, outcome)
    return REFUTED if solver.is_refuted else outcome
