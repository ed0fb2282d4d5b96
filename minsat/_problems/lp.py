"""A program over binary variables, from an LP or MPS file."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from minsat._basics.errors import InputError
from minsat._basics.request import Request
from minsat._basics.weights import Number, format_number
from minsat._problems.opb import OpbInstance
from minsat._problems.opb_constraints import Constraints
from minsat._problems.opb_rows import Sum

MOST_CONFLICTS = 10_000
MOST_TERMS = 100_000
"""Within these two, a search for the cause of infeasibility takes about a second."""


class Loosened(NamedTuple):
    """The constraints, with room for an error in the last place of each long decimal."""

    constraints: Constraints
    example: Number
    line: int


class LpInstance(OpbInstance):
    loosen: Callable[[], Loosened | None] | None = None

    def _extras(self) -> list[int | str]:
        return [self.scale.places, str(self.offset), *map(str, self.products)]

    def infeasibility_warning(self) -> str | None:
        loosened = self.loosen() if self.loosen else None
        if loosened is None or (is_cause := self._has_solution(loosened.constraints)) is False:
            return None
        example = f"{format_number(loosened.example)} (line {loosened.line})"
        return (
            f"warning: if decimals such as {example} are rounded, that alone "
            f"{'makes' if is_cause else 'may make'} this infeasible: numbers are taken exactly, "
            "with no tolerance; scale such rows to whole numbers"
        )

    def _has_solution(self, constraints: Constraints) -> bool | None:
        """None if a short search cannot tell."""
        from pysat.solvers import Solver

        if len(constraints.coefficients) > MOST_TERMS:
            return None
        model = OpbInstance(self.names, Sum(), constraints, products=self.products)
        try:
            formula = model.reduce(Request(needs_clauses=False)).formula
        except InputError:
            return None
        if formula._rows_only:
            return None
        with Solver(name="glucose42") as solver:
            solver.append_formula(formula.hard)
            solver.conf_budget(MOST_CONFLICTS)
            has_solution: bool | None = solver.solve_limited()
        return has_solution
