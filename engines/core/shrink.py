"""Look for a better core. Every candidate is one that the solver has refuted.

A core is the better the fewer soft clauses lie behind it: its counter stays small, and later
refutations, which must reason through that counter, are far shorter.
"""

from __future__ import annotations

import random

from ..stepping import Steps
from .objective import Objective

TRIAL_CONFLICTS = 200
ALTERNATIVES = 5
FREE_WORK = 20_000
WORK_RATIO = 4
MANY_VARIABLES = 10_000
VARIABLES_PER_WORK = 5
"""How fast the solver completes a model."""


def best_core(objective: Objective, assumed: list[int], rng: random.Random) -> Steps[list[int]]:
    """Call after `assumed` was refuted. The harder that was, the longer the search may take."""
    oracle = objective.oracle
    stop = oracle.work + FREE_WORK + WORK_RATIO * oracle.last_work
    # A failed trial ends in a full model, which in a large formula may dwarf the core's own cost.
    if oracle.variables > MANY_VARIABLES + VARIABLES_PER_WORK * oracle.last_work:
        return (yield from _minimise(objective, oracle.core(), stop, search=False))
    best = yield from _minimise(objective, oracle.core(), stop, search=True)
    for _ in range(ALTERNATIVES):
        if len(best) <= 2 or oracle.work >= stop:
            break
        yield len(assumed) // 3
        shuffled = rng.sample(assumed, len(assumed))
        if (yield from oracle.solve(shuffled, TRIAL_CONFLICTS)) is not False:
            break
        other = yield from _minimise(objective, oracle.core(), stop, search=True)
        best = min(best, other, key=objective.span)
    return best


def _minimise(
    objective: Objective, core: list[int], stop: int, *, search: bool
) -> Steps[list[int]]:
    """Try to drop each goal. Light ones go first, since the lightest sets the core's worth."""
    oracle = objective.oracle
    needed: list[int] = []
    untried = sorted(core, key=lambda goal: (-objective.goals[goal], objective.span([goal])))
    while untried and len(needed) + len(untried) > 1 and oracle.work < stop:
        goal = untried.pop()
        rest = needed + untried
        is_worth_trying = search or (yield from oracle.consequences(rest)) is None
        if is_worth_trying and (yield from oracle.solve(rest, TRIAL_CONFLICTS)) is False:
            smaller = set(oracle.core())
            needed = [kept for kept in needed if kept in smaller]
            untried = [kept for kept in untried if kept in smaller]
        else:
            needed.append(goal)
    return needed + untried
