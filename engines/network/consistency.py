"""Existential directional arc consistency (EDAC), after de Givry and others (2005).

Every value has a support in each arc, and a full one towards later variables. And every variable
has a value of no cost with full supports all round. A wide clause counts once all its variables
but one are settled.
"""

from __future__ import annotations

import numpy as np

from ..kernels.rows import row
from ..kernels.state import Int32s, State, int32s, kernel
from .costs import (
    FLOOR,
    NONE,
    Costs,
    add_to,
    charge,
    domain,
    is_left,
    raise_floor,
    settled_value,
    shift_of,
)
from .supports import Supports, find_full_supports, find_supports, least_in_row, pair_cost
from .tables import entry_of, falsifying

MOST_ROUNDS = 50
"""Fractions of a unit can keep the floor creeping up. Stopping early only weakens the bound."""


class Consistency(State):
    costs: Costs
    supports: Supports
    favourite: Int32s  # by variable: its value with full supports all round

    def __init__(self, costs: Costs) -> None:
        self.costs, self.supports = costs, Supports(costs)
        self.favourite = int32s(np.array(costs.tables.first_value[:-1]))


@kernel
def _charge_row(costs: Costs, arc: int, value: int) -> None:
    tables, head = costs.tables, costs.tables.head[arc]
    entry, theirs = entry_of(tables, arc, value), shift_of(tables, arc ^ 1)
    own, others = costs.shift[shift_of(tables, arc) + value], domain(costs, head)
    for index in range(len(others) - 1, -1, -1):
        other = others[index]
        charge(costs, other, pair_cost(costs, entry + other, own + costs.shift[theirs + other]))
    costs.last_arc = arc
    costs.steps += 3 * len(others)
    raise_floor(costs, head)


@kernel
def _last_open_variable(costs: Costs, clause: int) -> int:
    """NONE if the clause is satisfied, or has not just one variable that is unsettled."""
    last = NONE
    for literal in row(costs.tables.clauses, clause):
        variable = costs.tables.owner[literal >> 1]
        costs.steps += 2
        if costs.size[variable] == 0:
            if (settled_value(costs, variable) == literal >> 1) != (literal & 1):
                return NONE
        elif last == NONE:
            last = variable
        elif last != variable:
            return NONE
    return last


@kernel
def _settle(costs: Costs, variable: int) -> None:
    """A variable with one value hands all its costs on, and leaves the network."""
    tables, value = costs.tables, settled_value(costs, variable)
    raise_floor(costs, variable)
    add_to(costs, costs.first_size + variable, -1)
    for arc in row(tables.arcs, variable):
        if costs.size[tables.head[arc]] > 0 and not costs.has_failed:
            _charge_row(costs, arc, value)
    for clause in row(tables.wide_clauses, variable):
        last = _last_open_variable(costs, clause)
        if last != NONE and not costs.has_failed:
            for other in falsifying(costs.scratch, clause, last, 0):
                if is_left(costs, other):
                    charge(costs, other, tables.weight[clause])
            raise_floor(costs, last)


@kernel
def _prune(costs: Costs) -> None:
    """Remove the values that cost too much, and settle the variables that have one left."""
    for variable in range(len(costs.size)):
        values = domain(costs, variable)
        if len(values) > 0 and not costs.has_failed:
            raise_floor(costs, variable)
            for index in range(len(values) - 1, -1, -1):
                charge(costs, values[index], 0)
            if costs.size[variable] == 1 and not costs.has_failed:
                _settle(costs, variable)
    costs.steps += 4 * len(costs.size)


@kernel
def _support_neighbours(consistency: Consistency, variable: int) -> None:
    """The variable has lost values or gained costs. Later ones need supports, earlier full ones."""
    costs, tables = consistency.costs, consistency.costs.tables
    has_shrunk = costs.has_shrunk[variable]
    costs.has_shrunk[variable] = costs.has_risen[variable] = False
    costs.is_doubtful[variable] = True
    for arc in row(tables.arcs, variable):
        neighbour = tables.head[arc]
        costs.steps += 2
        if costs.size[neighbour] > 0 and not costs.has_failed:
            costs.is_doubtful[neighbour] = True
            if neighbour < variable:
                find_full_supports(consistency.supports, arc ^ 1)
                raise_floor(costs, neighbour)
            elif has_shrunk:
                find_supports(consistency.supports, arc ^ 1)


@kernel
def _is_fully_supported(supports: Supports, value: int) -> bool:
    costs, tables = supports.costs, supports.costs.tables
    if costs.unary[value] > 0 or not is_left(costs, value):
        return False
    for arc in row(tables.arcs, tables.owner[value]):
        if costs.size[tables.head[arc]] > 0 and least_in_row(supports, arc, value, True) > 0:
            return False
    return True


@kernel
def _find_favourite(consistency: Consistency, variable: int) -> None:
    """If no value is fully supported, gathering the costs around it raises the floor."""
    costs, supports = consistency.costs, consistency.supports
    costs.is_doubtful[variable] = False
    if _is_fully_supported(supports, consistency.favourite[variable]):
        return
    for value in domain(costs, variable):
        if _is_fully_supported(supports, value):
            consistency.favourite[variable] = value
            return
    for arc in row(costs.tables.arcs, variable):
        if costs.size[costs.tables.head[arc]] > 0 and not costs.has_failed:
            find_full_supports(supports, arc)
    raise_floor(costs, variable)


@kernel
def _sweep(consistency: Consistency) -> bool:
    """Costs flow towards earlier variables, so this goes backwards. False if none had changed."""
    costs, has_acted = consistency.costs, False
    for variable in range(len(costs.size) - 1, -1, -1):
        if costs.has_risen[variable] and costs.size[variable] > 0 and not costs.has_failed:
            _support_neighbours(consistency, variable)
            has_acted = True
    return has_acted


@kernel
def enforce(consistency: Consistency) -> bool:
    """False if nothing below the node is within the limit."""
    costs = consistency.costs
    costs.has_failed |= costs.cells[FLOOR] > costs.limit
    for _ in range(MOST_ROUNDS):
        _prune(costs)
        floor = costs.cells[FLOOR]
        if not _sweep(consistency):
            for variable in range(len(costs.size)):
                if costs.is_doubtful[variable] and costs.size[variable] and not costs.has_failed:
                    _find_favourite(consistency, variable)
            if costs.cells[FLOOR] == floor:
                break
    return not costs.has_failed
