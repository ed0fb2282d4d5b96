"""Local search with dynamic clause weights, after NuWLS (Chu, Cai and Luo 2023).

It takes improving flips while there are any. Then the broken hard clauses gain weight; if there are
none, the soft clauses do. So the search is pressed to and fro across the edge of the solutions.
"""

from __future__ import annotations

import numpy as np

from ..kernels.rng import Rng, below
from ..kernels.rows import row
from ..kernels.state import Int32s, Int64s, State, entry_kernel, int64s, kernel
from ..problem import Assignment, Problem
from .walk import Bag, Record, Walk, add_to_pull, flip, is_true, note_flip, recount, set_member

SAMPLES = 50
NONE = -1
SOFT_STEP = 1 << 10
"""What a soft clause of the mean weight gains at a time."""
RANDOM_FLIP_ODDS = 100
# Without hard clauses, only lost clauses gain weight: up to this many steps above their first.
MOST_SOFT_STEPS = 20
HARD_STEPS = (1, 3, 1, 10)
"""By try, in turn: what a broken hard clause gains, in soft steps."""


class Weighting(State):
    walk: Walk
    record: Record
    rng: Rng
    step: Int64s  # by soft clause, with the sign of its pull
    hard_step: int
    flips: int
    flipped_at: Int64s
    is_fresh: bool
    step_limit: int

    def __init__(self, problem: Problem, seed: int) -> None:
        self.walk, self.record, self.rng = Walk(problem), Record(problem.variables), Rng(seed)
        mean = max(1, problem.total_weight) / max(1, len(problem.soft))
        steps = np.ceil(problem.weights * (SOFT_STEP / mean))
        self.step = int64s(-steps if problem.maxsat else steps)
        self.flipped_at = int64s(problem.variables)

    def begin(self, assignment: Assignment, tries: int) -> None:
        walk = self.walk
        np.asarray(walk.value)[:] = assignment
        self.hard_step = SOFT_STEP * HARD_STEPS[tries % len(HARD_STEPS)]
        pull = np.asarray(walk.pull)
        pull[: walk.soft_count], pull[walk.soft_count :] = self.step, -self.hard_step
        self.is_fresh = True


@kernel
def _best_of(search: Weighting, candidates: Int32s, shift: int) -> int:
    """Among a sample of variables (or literals, with `shift` 1), the best, or else the oldest."""
    gain, chosen, count = search.walk.gain, NONE, len(candidates)
    for index in range(min(count, SAMPLES)):
        variable = candidates[index if count <= SAMPLES else below(search.rng, count)] >> shift
        is_older = chosen != NONE and search.flipped_at[variable] < search.flipped_at[chosen]
        if chosen == NONE or gain[variable] + is_older > gain[chosen]:
            chosen = variable
    search.walk.steps += 3 + 2 * min(count, SAMPLES)
    return chosen


@kernel
def _move(search: Weighting, variable: int) -> None:
    flip(search.walk, variable)
    search.flips += 1
    search.flipped_at[variable] = search.flips
    note_flip(search.record, search.walk, variable)


@kernel
def _satisfy(search: Weighting, clause: int) -> None:
    literals = row(search.walk.clauses, clause)
    if below(search.rng, RANDOM_FLIP_ODDS) == 0:
        _move(search, literals[below(search.rng, len(literals))] >> 1)
    else:
        _move(search, _best_of(search, literals, 1))


@kernel
def _pick(search: Weighting, bag: Bag) -> int:
    clause: int = bag.items[below(search.rng, bag.size)]
    return clause


@kernel
def _raise_soft_weights(search: Weighting) -> None:
    walk = search.walk
    if len(walk.pull) > walk.soft_count:
        for clause in range(walk.soft_count):
            add_to_pull(walk, clause, search.step[clause])
        walk.steps += 4 * walk.soft_count
        return
    for clause in walk.lost.items[: walk.lost.size]:
        if abs(walk.pull[clause]) < MOST_SOFT_STEPS * abs(search.step[clause]):
            add_to_pull(walk, clause, search.step[clause])
    walk.steps += 4 * walk.lost.size


@kernel
def _escape(search: Weighting) -> None:
    walk = search.walk
    if walk.broken.size > 0:
        for clause in walk.broken.items[: walk.broken.size]:
            add_to_pull(walk, clause, -search.hard_step)
        walk.steps += 6 * walk.broken.size
        _satisfy(search, _pick(search, walk.broken))
    elif walk.lost.size > 0:
        _raise_soft_weights(search)
        clause = _pick(search, walk.lost)
        if walk.worth[clause] < 0:
            _satisfy(search, clause)
            return
        for literal in row(walk.clauses, clause):
            if is_true(walk, literal):
                _move(search, literal >> 1)


@entry_kernel
def run_weighting(search: Weighting) -> int:
    """Search until `step_limit`; returns the record's score."""
    walk = search.walk
    walk.steps = 0
    if search.is_fresh:
        search.is_fresh = False
        recount(walk)
        for variable in range(len(walk.value)):
            set_member(search.record.changed, variable, True)
    while walk.steps < search.step_limit:
        walk.steps += 1
        if walk.improving.size > 0:
            _move(search, _best_of(search, walk.improving.items[: walk.improving.size], 0))
        else:
            _escape(search)
    return search.record.score
