"""Virtual arc consistency, approached by diffusion (Werner 2007).

A value's own cost and the least costs of its rows are evened out, for each variable in turn. Where
that ends, the values and pairs of no cost are arc consistent, which is what virtual arc consistency
asks. Each step is one of the moves in `costs`, so the bound holds however early it stops.
"""

from __future__ import annotations

from ..kernels.rows import row
from ..kernels.state import kernel
from .costs import domain, extend, raise_floor
from .supports import Supports, find_supports


@kernel
def gather(supports: Supports, variable: int) -> None:
    costs = supports.costs
    for arc in row(costs.tables.arcs, variable):
        if costs.size[costs.tables.head[arc]] > 0 and not costs.has_failed:
            find_supports(supports, arc)
    raise_floor(costs, variable)
    costs.has_shrunk[variable] = costs.has_risen[variable] = True


@kernel
def spread(supports: Supports, variable: int, direction: int) -> None:
    """Hand the variable's costs to its arcs in this direction, which the sweep comes to next."""
    costs, tables = supports.costs, supports.costs.tables
    ahead = behind = 0
    for arc in row(tables.arcs, variable):
        if costs.size[tables.head[arc]] > 0:
            ahead += (tables.head[arc] - variable) * direction > 0
            behind += (tables.head[arc] - variable) * direction < 0
    for value in domain(costs, variable):
        portion = costs.unary[value] // max(1, ahead, behind)
        for arc in row(tables.arcs, variable):
            is_ahead = (tables.head[arc] - variable) * direction > 0
            if is_ahead and costs.size[tables.head[arc]] > 0 and portion > 0 and costs.may_extend:
                extend(costs, arc, value, portion)
        costs.steps += 2 * (ahead + behind)
