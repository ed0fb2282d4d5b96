"""Clauses that come into the search, and those that go out to other workers or into a proof."""

from __future__ import annotations

from ..kernels.state import Int32s, kernel
from .clauses import add_clause
from .order import enlist
from .solver import DECIDED, FREE, TRUE, Solver
from .trail import assign, backtrack

SHARED_GLUE, SHARED_SIZE = 20, 100
BY_PROPAGATION = 0
"""The tag of a logged clause that unit propagation confirms."""


@kernel
def log(solver: Solver, tag: int, literals: Int32s) -> None:
    if len(solver.log) > 0:
        start = solver.log_size
        solver.log[start], solver.log[start + 1] = tag, len(literals)
        for index in range(len(literals)):
            solver.log[start + 2 + index] = literals[index]
        solver.log_size += 2 + len(literals)
        if solver.log_size >= solver.log_limit:
            solver.step_limit = 0


@kernel
def publish(solver: Solver, literals: Int32s, glue: int) -> None:
    """Log a new clause, and offer it to the other workers if it is a good one."""
    log(solver, BY_PROPAGATION, literals)
    box = solver.outbox
    start, size = box.starts[box.count], len(literals)
    is_full = box.count == len(box.glues) or start + size > len(box.literals)
    if glue > SHARED_GLUE or size > SHARED_SIZE or is_full:
        return
    for index in range(size):
        if literals[index] >> 1 >= solver.common_variables:
            return
        box.literals[start + index] = literals[index]
    box.glues[box.count], box.starts[box.count + 1] = glue, start + size
    box.count += 1


@kernel
def add_at_root(solver: Solver, literals: Int32s, glue: int) -> None:
    """Without those that are false. It overwrites `explanation`."""
    left, count = solver.explanation, 0
    solver.steps += 40 + 2 * len(literals)
    for literal in literals:
        if solver.value[literal] == TRUE:
            return
        if solver.value[literal] == FREE:
            left[count] = literal
            count += 1
    if count == 0:
        solver.is_refuted = True
    elif count == 1:
        assign(solver, left[0], DECIDED)
    else:
        add_clause(solver, left[:count], min(glue, count))


@kernel
def open_inbox(solver: Solver) -> None:
    """Take in the new variables, and as many clauses as there are steps for."""
    box = solver.inbox
    if box.count < len(box.glues):
        backtrack(solver, 0)
    for variable in range(solver.wanted_variables - 1, solver.variables - 1, -1):
        enlist(solver.order, variable)
    solver.variables = solver.wanted_variables
    while box.count < len(box.glues) and solver.steps < solver.step_limit:
        literals = box.literals[box.starts[box.count] : box.starts[box.count + 1]]
        add_at_root(solver, literals, box.glues[box.count])
        box.count += 1
