"""A complete assignment, with what flipping each variable would gain kept up to date.

Gains mix the soft weights, scaled to a few bits, with a penalty for each broken hard clause. They
only steer. The score is kept apart, exactly.
"""

from __future__ import annotations

import numpy as np

from ..kernels.rows import Rows, row
from ..kernels.state import Int8s, Int32s, Int64s, State, int8s, int32s, int64s, kernel
from ..problem import Problem

ABSENT = -1
WEIGHT_BITS = 24


class Bag(State):
    """A set of small integers that can be sampled."""

    items: Int32s
    place: Int32s
    size: int

    def __init__(self, limit: int) -> None:
        self.items = int32s(limit)
        self.place = int32s(np.full(limit, ABSENT))


@kernel
def set_member(bag: Bag, item: int, wanted: bool) -> None:
    place = bag.place[item]
    if wanted and place == ABSENT:
        bag.items[bag.size] = item
        bag.place[item] = bag.size
        bag.size += 1
    elif not wanted and place != ABSENT:
        bag.size -= 1
        last = bag.items[bag.size]
        bag.items[place] = last
        bag.place[last] = place
        bag.place[item] = ABSENT


class Walk(State):
    clauses: Rows  # the soft ones first
    occurrences: Rows
    soft_count: int
    worth: Int64s  # by soft clause: what falsifying it adds to the score
    pull: Int64s  # by clause: what falsifying it gains; negative for a hard clause
    base_score: int  # with every soft clause satisfied
    score: int
    value: Int8s  # by variable
    true_count: Int32s
    true_variables: Int32s  # by clause, as a xor: it names the last true one
    gain: Int64s
    improving: Bag
    broken: Bag
    lost: Bag  # the soft clauses that do not score
    steps: int

    def __init__(self, problem: Problem) -> None:
        clauses = problem.soft + problem.hard
        self.clauses = clauses.rows()
        self.occurrences = clauses.occurrences(problem.variables)
        self.soft_count = len(problem.soft)
        sign = -1 if problem.maxsat else 1
        self.worth = int64s(sign * problem.weights)
        self.base_score = problem.total_weight if problem.maxsat else 0
        excess_bits = int(problem.weights.max(initial=1)).bit_length() - WEIGHT_BITS
        scaled = (
            problem.weights >> excess_bits if excess_bits > 0 else problem.weights << -excess_bits
        )
        self.pull = int64s(len(clauses))
        np.asarray(self.pull)[: self.soft_count] = sign * np.maximum(scaled, 1)
        self.value = int8s(problem.variables)
        self.true_count, self.true_variables = int32s(len(clauses)), int32s(len(clauses))
        self.gain = int64s(problem.variables)
        self.improving, self.broken = Bag(problem.variables), Bag(len(clauses))
        self.lost = Bag(self.soft_count)


@kernel
def _add_gain(walk: Walk, variable: int, amount: int) -> None:
    before = walk.gain[variable]
    walk.gain[variable] = before + amount
    if (before > 0) != (before + amount > 0):
        set_member(walk.improving, variable, before <= 0)


@kernel
def add_to_pull(walk: Walk, clause: int, amount: int) -> None:
    walk.pull[clause] += amount
    _credit(walk, clause, amount)


@kernel
def _credit(walk: Walk, clause: int, pull: int) -> None:
    """Add the clause's part, at this pull, to the gains of the flips that would change it."""
    if walk.true_count[clause] == 1:
        _add_gain(walk, walk.true_variables[clause], pull)
    elif walk.true_count[clause] == 0:
        for literal in row(walk.clauses, clause):
            _add_gain(walk, literal >> 1, -pull)


@kernel
def _set_falsified(walk: Walk, clause: int, falsified: bool) -> None:
    if clause >= walk.soft_count:
        set_member(walk.broken, clause, falsified)
    else:
        walk.score += walk.worth[clause] if falsified else -walk.worth[clause]
        set_member(walk.lost, clause, falsified == (walk.worth[clause] < 0))


@kernel
def _count_literal(walk: Walk, clause: int, variable: int, change: int) -> None:
    """The variable's literal in the clause has become true (+1) or false (-1)."""
    before = walk.true_count[clause]
    fewest = min(before, before + change)
    if fewest <= 1:
        _credit(walk, clause, -walk.pull[clause])
        walk.steps += 4
    walk.true_count[clause] = before + change
    walk.true_variables[clause] ^= variable
    if fewest <= 1:
        _credit(walk, clause, walk.pull[clause])
    if fewest == 0:
        _set_falsified(walk, clause, change < 0)
        walk.steps += len(row(walk.clauses, clause))


@kernel
def flip(walk: Walk, variable: int) -> None:
    now_true = 2 * variable + walk.value[variable]
    walk.value[variable] ^= 1
    for side in range(2):
        holders = row(walk.occurrences, now_true ^ side)
        for clause in holders:
            _count_literal(walk, clause, variable, 1 - 2 * side)
        walk.steps += 4 + 3 * len(holders)


@kernel
def is_true(walk: Walk, literal: int) -> bool:
    return walk.value[literal >> 1] != literal & 1


@kernel
def recount(walk: Walk) -> None:
    """Derive everything from `value` and `pull`."""
    for variable in range(len(walk.value)):
        _add_gain(walk, variable, -walk.gain[variable])
    walk.score = walk.base_score
    for clause in range(len(walk.pull)):
        walk.true_count[clause] = walk.true_variables[clause] = 0
        for literal in row(walk.clauses, clause):
            if is_true(walk, literal):
                walk.true_count[clause] += 1
                walk.true_variables[clause] ^= literal >> 1
        _credit(walk, clause, walk.pull[clause])
        if clause >= walk.soft_count or walk.true_count[clause] == 0:
            _set_falsified(walk, clause, walk.true_count[clause] == 0)
        else:
            set_member(walk.lost, clause, walk.worth[clause] > 0)
    walk.steps += 3 * len(walk.clauses.items)


class Record(State):
    """The best solution that a walk has passed, if it beat the score that it was given."""

    score: int
    value: Int8s
    changed: Bag  # the variables where it may differ from the walk

    def __init__(self, variables: int) -> None:
        self.value, self.changed = int8s(variables), Bag(variables)


@kernel
def keep_if_best(record: Record, walk: Walk) -> None:
    if walk.broken.size > 0 or walk.score <= record.score:
        return
    record.score = walk.score
    while record.changed.size > 0:
        variable = record.changed.items[record.changed.size - 1]
        record.value[variable] = walk.value[variable]
        set_member(record.changed, variable, False)


@kernel
def note_flip(record: Record, walk: Walk, variable: int) -> None:
    set_member(record.changed, variable, True)
    keep_if_best(record, walk)
