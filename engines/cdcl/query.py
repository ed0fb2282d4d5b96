"""The kernel as a plain SAT solver, which says which assumptions are to blame."""

from __future__ import annotations

from ..kernels.state import entry_kernel
from .analysis import learn
from .propagation import propagate
from .reasons import trace_literal
from .search import FAILED, GOING_ON, REFUTED, Query, advance, is_running, take_up


@entry_kernel
def run_query(query: Query) -> int:
    """After FAILED, `learned` has the complements of assumptions that cannot all hold."""
    solver, outcome = query.solver, GOING_ON
    take_up(query)
    while outcome == GOING_ON and is_running(solver):
        if propagate(solver):
            outcome = advance(solver)
        else:
            learn(solver)
    if outcome == FAILED:
        trace_literal(solver, solver.assumed[solver.level] ^ 1, 0)
    return REFUTED if solver.is_refuted else outcome
