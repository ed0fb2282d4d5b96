"""Making an arc consistent.

A value's *support* in an arc is a value of the head that pairs with it at no cost. A *full* support
has no cost of its own either. The last one found is tried first.
"""

from __future__ import annotations

import numpy as np

from ..kernels.state import Int32s, Int64s, State, inlined_kernel, int32s, int64s, kernel
from .costs import Costs, domain, extend, is_left, project, raise_floor, shift_of
from .tables import entry_of


class Supports(State):
    costs: Costs
    last: Int32s  # by row
    lacking: Int32s  # the values without a full support
    lack: Int64s  # by value: the least cost of its row

    def __init__(self, costs: Costs) -> None:
        tables, self.costs = costs.tables, costs
        some_value = np.asarray(tables.first_value)[np.asarray(tables.head)]
        self.last = int32s(np.repeat(some_value, np.diff(tables.first_row)))
        self.lacking, self.lack = int32s(len(tables.owner)), int64s(len(tables.owner))


@inlined_kernel
def pair_cost(costs: Costs, entry: int, shifts: int) -> int:
    """What is forbidden stays so, whatever was shifted."""
    cost: int = costs.tables.entries[entry]
    return cost if cost == costs.tables.top else cost - shifts


@inlined_kernel
def least_in_row(supports: Supports, arc: int, value: int, is_full: bool) -> int:
    """The least cost of the value's row; if `is_full`, with the other values' own costs."""
    costs, tables = supports.costs, supports.costs.tables
    entry, theirs = entry_of(tables, arc, value), shift_of(tables, arc ^ 1)
    place = shift_of(tables, arc) + value
    own, least, other = costs.shift[place], tables.top, supports.last[place]
    costs.steps += 4
    if is_left(costs, other):
        least = pair_cost(costs, entry + other, own + costs.shift[theirs + other])
        least += costs.unary[other] * is_full
    if least > 0:
        for other in domain(costs, tables.head[arc]):
            cost = pair_cost(costs, entry + other, own + costs.shift[theirs + other])
            cost += costs.unary[other] * is_full
            costs.steps += 1
            if cost < least:
                least, supports.last[place] = cost, other
                if cost == 0:
                    break
    return min(least, tables.top)


@kernel
def find_supports(supports: Supports, arc: int) -> None:
    costs = supports.costs
    tail = costs.tables.head[arc ^ 1]
    values, has_projected = domain(costs, tail), False
    for index in range(len(values) - 1, -1, -1):
        least = least_in_row(supports, arc, values[index], False)
        if least > 0:
            project(costs, arc, values[index], least)
            has_projected = True
    if has_projected:
        raise_floor(costs, tail)


@kernel
def _lend(supports: Supports, arc: int, other: int, lacking: Int32s) -> None:
    """Extend as much of a head's value's cost as the lacking rows need."""
    costs, tables = supports.costs, supports.costs.tables
    entry, theirs = entry_of(tables, arc ^ 1, other), shift_of(tables, arc)
    own, needed = costs.shift[shift_of(tables, arc ^ 1) + other], 0
    for value in lacking:
        cost = pair_cost(costs, entry + value, own + costs.shift[theirs + value])
        needed = max(needed, supports.lack[value] - cost)
    costs.steps += 4 + len(lacking)
    if needed > 0:
        extend(costs, arc ^ 1, other, needed)


@kernel
def find_full_supports(supports: Supports, arc: int) -> None:
    """Pull costs from the head to the tail. The caller raises the floor."""
    costs, count = supports.costs, 0
    values = domain(costs, costs.tables.head[arc ^ 1])
    for index in range(len(values) - 1, -1, -1):
        value = values[index]
        least = least_in_row(supports, arc, value, True)
        if least > costs.limit:
            project(costs, arc, value, least)
        elif least > 0:
            supports.lack[value], supports.lacking[count] = least, value
            count += 1
    if count == 0 or costs.has_failed or not costs.may_extend:
        return
    for other in domain(costs, costs.tables.head[arc]):
        if costs.unary[other] > 0:
            _lend(supports, arc, other, supports.lacking[:count])
    for value in supports.lacking[:count]:
        project(costs, arc, value, supports.lack[value])
