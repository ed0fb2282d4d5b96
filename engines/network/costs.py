"""The costs at a node of the search, and the moves that shift them.

Every move keeps the total cost of each assignment that is still open, and leaves no cost negative.
So what has reached the *floor* is a lower bound. The tables themselves never change: each row of an
arc has a *shift*, which is what has been taken out of it.

All that a branch changes lies in one array of cells, so that one trail takes it back.
"""

from __future__ import annotations

import numpy as np

from ..kernels.state import Int8s, Int32s, Int64s, State, int8s, int32s, int64s, kernel
from .tables import Scratch, Tables

FLOOR = 0
NONE = -1
# Forbidden pairs let shifts grow without end. Extensions stop long before one could overflow.
LEAST_SHIFT = -(1 << 59)


class Costs(State):
    tables: Tables
    scratch: Scratch
    limit: int  # the most that a solution may cost
    cells: Int64s  # the floor, then the three arrays below
    unary: Int64s
    size: Int64s  # by variable: how many values it has left, or 0 once it is settled
    shift: Int64s
    first_size: int
    first_shift: int
    left: Int32s  # by variable: its values, those that are left first
    place: Int32s
    trail: Int64s  # a cell and its old content, in turn
    trail_size: int
    saved_at: Int64s
    node: int
    has_failed: bool
    may_extend: bool
    has_shrunk: Int8s  # by variable: what each kind of consistency has yet to look at
    has_risen: Int8s
    is_doubtful: Int8s
    last_arc: int
    steps: int

    def __init__(self, tables: Tables) -> None:
        values, variables = len(tables.owner), len(tables.first_value) - 1
        self.tables, self.scratch = tables, Scratch(tables)
        self.first_size = 1 + values
        self.first_shift = self.first_size + variables
        self.cells = cells = int64s(self.first_shift + tables.first_row[-1])
        self.unary, self.shift = cells[1 : self.first_size], cells[self.first_shift :]
        self.size = cells[self.first_size : self.first_shift]
        self.left, self.place = int32s(np.arange(values)), int32s(np.arange(values))
        self.trail, self.saved_at = int64s(8 * len(cells)), int64s(len(cells))
        self.has_shrunk, self.has_risen = int8s(variables), int8s(variables)
        self.is_doubtful = int8s(variables)

    def reset(self) -> None:
        np.asarray(self.cells).fill(0)
        self.unary[:] = self.tables.unary
        np.asarray(self.size)[:] = np.diff(self.tables.first_value)
        for marks in (self.has_shrunk, self.has_risen, self.is_doubtful):
            np.asarray(marks).fill(True)
        self.trail_size, self.has_failed, self.may_extend = 0, False, True
        self.node, self.last_arc = self.node + 1, NONE

    def grow_trail(self) -> None:
        self.trail = int64s(np.pad(self.trail, (0, len(self.trail))))


@kernel
def has_room(costs: Costs) -> bool:
    """Whether the trail can take one more node, which saves each cell at most once."""
    return costs.trail_size + 2 * len(costs.cells) <= len(costs.trail)


@kernel
def add_to(costs: Costs, cell: int, amount: int) -> None:
    if costs.saved_at[cell] != costs.node:
        costs.saved_at[cell] = costs.node
        costs.trail[costs.trail_size] = cell
        costs.trail[costs.trail_size + 1] = costs.cells[cell]
        costs.trail_size += 2
    costs.cells[cell] += amount


@kernel
def undo(costs: Costs, trail_size: int) -> None:
    """Return to an earlier node, which was consistent."""
    costs.steps += costs.trail_size - trail_size + len(costs.size)
    while costs.trail_size > trail_size:
        costs.trail_size -= 2
        costs.cells[costs.trail[costs.trail_size]] = costs.trail[costs.trail_size + 1]
    for variable in range(len(costs.size)):
        costs.has_shrunk[variable] = costs.has_risen[variable] = False
        costs.is_doubtful[variable] = False
    costs.has_failed = False


@kernel
def domain(costs: Costs, variable: int) -> Int32s:
    first = costs.tables.first_value[variable]
    return costs.left[first : first + costs.size[variable]]


@kernel
def is_left(costs: Costs, value: int) -> bool:
    variable = costs.tables.owner[value]
    return costs.place[value] < costs.tables.first_value[variable] + costs.size[variable]


@kernel
def settled_value(costs: Costs, variable: int) -> int:
    value: int = costs.left[costs.tables.first_value[variable]]
    return value


@kernel
def remove(costs: Costs, value: int) -> None:
    """The last value takes its place, so a loop that removes values must run backwards."""
    variable = costs.tables.owner[value]
    if costs.size[variable] == 1:
        costs.has_failed = True
        return
    add_to(costs, costs.first_size + variable, -1)
    last = costs.tables.first_value[variable] + costs.size[variable]
    other, place = costs.left[last], costs.place[value]
    costs.left[place], costs.place[other] = other, place
    costs.left[last], costs.place[value] = value, last
    costs.has_shrunk[variable] = costs.has_risen[variable] = True


@kernel
def charge(costs: Costs, value: int, amount: int) -> None:
    """Raise a value's own cost, or remove the value if that is too much. See `remove`."""
    if costs.cells[FLOOR] + costs.unary[value] + amount > costs.limit:
        remove(costs, value)
    elif amount > 0:
        if costs.unary[value] == 0:
            costs.has_risen[costs.tables.owner[value]] = True
        add_to(costs, 1 + value, amount)


@kernel
def shift_of(tables: Tables, arc: int) -> int:
    """Add a value of the arc's tail to this, for the place of its row's shift."""
    first: int = tables.first_row[arc] - tables.first_value[tables.head[arc ^ 1]]
    return first


@kernel
def project(costs: Costs, arc: int, value: int, amount: int) -> None:
    """Move a cost that all of the value's row has to the value itself. See `remove`."""
    costs.last_arc = arc
    if amount <= costs.limit:
        add_to(costs, costs.first_shift + shift_of(costs.tables, arc) + value, amount)
    charge(costs, value, amount)


@kernel
def extend(costs: Costs, arc: int, value: int, amount: int) -> None:
    """Move some of the value's own cost to all of its row."""
    place = shift_of(costs.tables, arc) + value
    add_to(costs, costs.first_shift + place, -amount)
    add_to(costs, 1 + value, -amount)
    costs.may_extend &= costs.shift[place] > LEAST_SHIFT


@kernel
def raise_floor(costs: Costs, variable: int) -> None:
    """Move the cost that all of the variable's values have to the floor."""
    least = costs.tables.top
    for value in domain(costs, variable):
        least = min(least, costs.unary[value])
    if least > 0 and not costs.has_failed:
        for value in domain(costs, variable):
            add_to(costs, 1 + value, -least)
        add_to(costs, FLOOR, least)
        costs.has_failed = costs.cells[FLOOR] > costs.limit
    costs.steps += costs.size[variable]
