"""Look for a better core. Every candidate is one that the solver has refuted.

A core is the better the fewer soft clauses lie behind it: its counter stays small, and later
refutations, which must reason through that counter, are far shorter.
"""

from __future__ import annotations

import random

from engines.core.objective import Objective
from engines.core.stepping import Steps

TRIAL_CONFLICTS = 200
ALTERNATIVES = 5
FREE_WORK = 20_000
EFFORT_RATIO = 4


def best_core(
    objective: Objective, assumed: list[int], core_work: int, chance: random.Random
) -> Steps[list[int]]:
    """Call after `assumed` was refuted with that much work, which sets the effort to spend."""
    oracle = objective.oracle
    stop = oracle.work + FREE_WORK + EFFORT_RATIO * core_work
    best = yield from _minimise(objective, oracle.core(), stop)
    for _ in range(ALTERNATIVES):
        if len(best) <= 2 or oracle.work >= stop:
            break
        chance.shuffle(assumed)
        yield len(assumed) // 3
        if (yield from oracle.solve(assumed, TRIAL_CONFLICTS)) is not False:
            break
        other = yield from _minimise(objective, oracle.core(), stop)
        best = min(best, other, key=objective.span)
    return best


def _minimise(objective: Objective, core: list[int], stop: int) -> Steps[list[int]]:
    """Try to drop each goal. Light ones go first, since the lightest sets the core's worth."""
    oracle = objective.oracle
    needed: list[int] = []
    untried = sorted(core, key=lambda goal: (-objective.goals[goal], objective.span([goal])))
    while untried and len(needed) + len(untried) > 1 and oracle.work < stop:
        goal = untried.pop()
        if (yield from oracle.solve(needed + untried, TRIAL_CONFLICTS)) is False:
            smaller = set(oracle.core())
            needed = [kept for kept in needed if kept in smaller]
            untried = [kept for kept in untried if kept in smaller]
        else:
            needed.append(goal)
    return needed + untried
