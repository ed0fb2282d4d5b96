"""Depth-first search. A branch keeps a range of a variable's values, and the other removes it."""

from __future__ import annotations

import numpy as np

from ..kernels.rows import row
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
from .consistency import Consistency, enforce
from .costs import FLOOR, NONE, Costs, domain, has_room, is_left, remove, undo
from .diffusion import gather, spread
from .tables import Tables

PAUSED, FOUND, CLOSED, CRAMPED = range(4)
START, DIFFUSING, PROPAGATING, BACKTRACKING = range(4)
OPEN, SECOND, DONATED = range(3)
LARGE_DOMAIN = 10
"""A larger domain is halved: neighbouring values, as of frequencies or times, often fail alike."""
MOST_SWEEPS = 200
LEAST_SWEEPS = 4
# Diffusion ends when a sweep adds less than the floor over this.
SMALL_GAIN = 2000


class Search(State):
    costs: Costs
    consistency: Consistency
    excluded: Int32s  # the values that the cube removes
    phase: int
    diffuses: bool
    sweeps: int
    visited: int  # variables, in this sweep
    floor_before: int
    root_floor: int
    depth: int
    # By depth: the range, which branch is taken, and the node's floor and trail.
    low: Int32s
    high: Int32s
    kind: Int8s
    floor: Int64s
    trail_size: Int64s
    conflicts: Int64s  # by pair of variables
    culprit: int  # the variable whose branch failed last
    nodes: int
    step_limit: int

    def __init__(self, tables: Tables) -> None:
        self.costs = Costs(tables)
        self.consistency = Consistency(self.costs)
        depths = len(tables.owner)
        self.low, self.high, self.kind = int32s(depths), int32s(depths), int8s(depths)
        self.floor, self.trail_size = int64s(depths), int64s(depths)
        self.conflicts = int64s(np.ones(len(tables.head) // 2))

    def begin(self, excluded: Int32s) -> None:
        self.costs.reset()
        self.excluded, self.phase, self.culprit = excluded, START, NONE
        self.depth = self.sweeps = self.visited = self.root_floor = self.floor_before = 0


@kernel
def _urgency(search: Search, variable: int) -> int:
    """Conflicts with unsettled neighbours, for each value that is left."""
    costs, tables = search.costs, search.costs.tables
    conflicts = 1 + len(row(tables.wide_clauses, variable))
    for arc in row(tables.arcs, variable):
        conflicts += search.conflicts[arc >> 1] * (costs.size[tables.head[arc]] > 0)
    costs.steps += len(row(tables.arcs, variable))
    urgency: int = (conflicts << 16) // costs.size[variable]
    return urgency


@kernel
def _choose_variable(search: Search) -> int:
    size, chosen, most = search.costs.size, NONE, -1
    if search.culprit != NONE and size[search.culprit] > 1:
        return search.culprit
    for variable in range(len(size)):
        if size[variable] > 1:
            urgency = _urgency(search, variable)
            if urgency > most:
                chosen, most = variable, urgency
    return chosen


@kernel
def _take_branch(search: Search) -> None:
    costs, depth = search.costs, search.depth - 1
    low, high = search.low[depth], search.high[depth]
    costs.node += 1
    costs.last_arc = NONE
    values = domain(costs, costs.tables.owner[low])
    for index in range(len(values) - 1, -1, -1):
        if (low <= values[index] < high) == (search.kind[depth] == SECOND):
            remove(costs, values[index])
    search.nodes += 1
    search.phase = PROPAGATING


@kernel
def _branch(search: Search, variable: int) -> None:
    costs, depth = search.costs, search.depth
    values, best = domain(costs, variable), search.consistency.favourite[variable]
    best = best if is_left(costs, best) else values[0]
    least = most = best
    for value in values:
        least, most = min(least, value), max(most, value)
        best = value if costs.unary[value] < costs.unary[best] else best
    low, high, middle = best, best + 1, (least + most + 1) // 2
    if len(values) > LARGE_DOMAIN:
        low, high = (least, middle) if best < middle else (middle, most + 1)
    search.low[depth], search.high[depth], search.kind[depth] = low, high, OPEN
    search.floor[depth], search.trail_size[depth] = costs.cells[FLOOR], costs.trail_size
    search.depth += 1
    _take_branch(search)


@kernel
def _backtrack(search: Search) -> bool:
    while search.depth > 0:
        depth = search.depth - 1
        if search.kind[depth] == OPEN and search.floor[depth] <= search.costs.limit:
            undo(search.costs, search.trail_size[depth])
            search.kind[depth] = SECOND
            _take_branch(search)
            return True
        search.depth = depth
    return False


@kernel
def _blame(search: Search) -> None:
    if search.costs.last_arc != NONE:
        search.conflicts[search.costs.last_arc >> 1] += 1
    if search.depth > 0:
        search.culprit = search.costs.tables.owner[search.low[search.depth - 1]]


@kernel
def _expand(search: Search) -> bool:
    """Whether the node is a solution."""
    costs = search.costs
    if not enforce(search.consistency):
        _blame(search)
        search.phase = BACKTRACKING
        return False
    if search.depth == 0:
        search.root_floor = costs.cells[FLOOR]
    variable = _choose_variable(search)
    if variable != NONE:
        _branch(search, variable)
        return False
    for size in costs.size:
        if size > 0:
            return False  # It is settled on the next visit.
    search.phase = BACKTRACKING
    return True


@kernel
def _diffuse(search: Search) -> None:
    """One variable of a sweep. Sweeps go to and fro."""
    costs, supports = search.costs, search.consistency.supports
    count, direction = len(costs.size), 1 - 2 * (search.sweeps & 1)
    variable = search.visited if direction > 0 else count - 1 - search.visited
    if costs.size[variable] > 0:
        gather(supports, variable)
        spread(supports, variable, direction)
    search.visited += 1
    if search.visited == count or costs.has_failed:
        floor = search.root_floor = costs.cells[FLOOR]
        is_spent = floor - search.floor_before <= floor // SMALL_GAIN
        search.sweeps, search.visited, search.floor_before = search.sweeps + 1, 0, floor
        is_late = search.sweeps == MOST_SWEEPS or (is_spent and search.sweeps >= LEAST_SWEEPS)
        if is_late or costs.has_failed:
            search.phase = PROPAGATING


@kernel
def _enter_cube(search: Search) -> None:
    for value in search.excluded:
        if is_left(search.costs, value):
            remove(search.costs, value)
    search.costs.steps += len(search.costs.cells) // 4 + 4 * len(search.excluded)
    search.phase = PROPAGATING
    if search.diffuses and enforce(search.consistency) and search.costs.cells[FLOOR] > 0:
        search.phase = DIFFUSING


@entry_kernel
def run_search(search: Search) -> int:
    """After FOUND every variable is settled, and the floor is the solution's cost."""
    costs = search.costs
    costs.steps = 0
    while costs.steps < search.step_limit:
        if not has_room(costs):
            return CRAMPED
        costs.steps += 1
        if search.phase == START:
            _enter_cube(search)
        elif search.phase == DIFFUSING:
            _diffuse(search)
        elif search.phase == BACKTRACKING:
            if not _backtrack(search):
                return CLOSED
        elif _expand(search):
            return FOUND
    return PAUSED
