"""From a hint in the user's terms to a first incumbent for each part."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from minsat._basics.request import Request
from minsat._engines.literals import signed
from minsat._engines.problem import NO_SCORE, Assignment, Clauses, Problem
from minsat._problems.translation import Translation
from minsat._questions.choices import Literals

# The race finds a solution anyway, so mending a hint is given little effort.
MOST_CORES = 20
CONFLICTS_PER_TRIAL = 2_000


def near_solutions(
    hint: Literals, translation: Translation, request: Request
) -> Iterator[Assignment | None]:
    """The hint's literals are the formula's."""
    signs = np.zeros(translation.variables + 1, np.int8)
    hint = hint[np.abs(hint) < len(signs)]
    signs[np.abs(hint)] = np.sign(hint)
    for part, variables in zip(
        translation.presolved.parts, translation.part_variables(), strict=True
    ):
        request.check_cancelled()
        values = signs[variables] > 0
        if part.score(values) != NO_SCORE:
            yield values
        elif part.rows_only or not signs[variables].any():
            yield None
        else:
            wanted = signs[variables] * np.arange(1, len(variables) + 1)
            yield _mended(part, wanted[wanted != 0].tolist(), request)


def _mended(part: Problem, wanted: list[int], request: Request) -> Assignment | None:
    """Give values to an encoding's variables, and give up those literals that conflict."""
    from pysat.solvers import Solver

    with Solver(name="minisat22") as solver:
        solver.append_formula(Clauses(signed(part.hard.literals), part.hard.starts))
        solver.set_phases(wanted)
        for trial in range(MOST_CORES + 1):
            request.check_cancelled()
            solver.conf_budget(CONFLICTS_PER_TRIAL)
            is_solved = solver.solve_limited(wanted * (trial < MOST_CORES), expect_interrupt=True)
            if is_solved:
                model, values = np.array(solver.get_model(), int), np.zeros(part.variables, bool)
                values[model[model > 0] - 1] = True
                return values if part.score(values) != NO_SCORE else None
            if is_solved is None or not (core := set(solver.get_core() or ())):
                break
            wanted = [literal for literal in wanted if literal not in core]
    return None
