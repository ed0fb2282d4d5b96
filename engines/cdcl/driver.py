"""Running the kernel in slices, with its steps counted as work."""

from __future__ import annotations

from collections.abc import Callable

from ..engine import SLICE_WORK, AnyState, Link, require_memory
from ..stepping import Steps
from .constraints import Constraints
from .solver import Solver

STEPS_PER_WORK = 450


def bytes_for(variables: int, literals: int) -> int:
    """Before any clause is learned."""
    return 300 * variables + 40 * literals


class Driver:
    def __init__(self, constraints: Constraints, link: Link, slice_work: int = SLICE_WORK) -> None:
        require_memory(link, bytes_for(constraints.variables, constraints.size))
        self.solver = Solver(constraints, link.memory)
        self._link, self._slice_steps = link, slice_work * STEPS_PER_WORK
        self.after_slice: Callable[[], None] = lambda: None
        self._unpaid = 100 + constraints.size // 40

    def run_slice(self, kernel: Callable[[AnyState], int], state: AnyState) -> Steps[int]:
        """The state is one that holds this solver."""
        solver, start = self.solver, self.solver.steps
        solver.make_room()
        solver.step_limit = start + self._slice_steps
        outcome = kernel(state)
        self.after_slice()
        # Once the clauses outgrow the processor's caches, each step takes longer.
        slowing = min(3.0, 1 + solver.arena_size / 2_000_000)
        work = self._unpaid + int((solver.steps - start) * slowing) // STEPS_PER_WORK
        self._unpaid = 0
        yield 10 + work
        return outcome
