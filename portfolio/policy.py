"""Who races, with what share of the work, in turns of what length. All in work, never in time."""

from __future__ import annotations

import math
from collections.abc import Sequence

from engines.configurations import CONFIGURATIONS, LOCAL_SEARCH_VARIABLES, Configuration
from engines.problem import Problem
from engines.shape import Shape
from portfolio.cover import Job, Racer

FIRST_TURN = 20_000
LONGEST_TURN = 500_000
# The leader's share, against that of all the others together.
LEAD = 4
# Estimates are noisy: to take the lead, a racer must look this much quicker than the favourite.
UPSET = 2
# A favourite without an estimate yields to a racer that needs at most this times the race so far.
NEARLY_DONE = 3
# An estimate of more than this times the race so far earns no lead.
HOPELESS = 1000
TRUSTED_WORK = 2 * FIRST_TURN
SPENT_LOCAL_SEARCH = 0.01
# A cover that the coordinator cuts repeats work, so it ranks below its uncut twin.
CUT_TWIN = 0.25


def entrants(problem: Problem, names: Sequence[str] | None) -> list[tuple[Configuration, float]]:
    """The configurations that race on a problem, each with its promise, the best first."""
    if names is not None:
        return [(CONFIGURATIONS[name], 1.0) for name in names]
    shape = Shape.of(problem)
    rated = [
        (configuration, configuration.promise(shape))
        for configuration in CONFIGURATIONS.values()
        if configuration.proves or shape.variables >= LOCAL_SEARCH_VARIABLES
    ]
    return sorted((pair for pair in rated if pair[1] > 0), key=lambda pair: -pair[1])


def leader(racers: Sequence[Racer]) -> Racer | None:
    """The racer whose estimate of its work left deserves most of the workers, if one does."""
    provers = [racer for racer in racers if racer.configuration.proves]
    left = {racer: racer.work_left() for racer in provers if racer.work >= TRUSTED_WORK}
    if not left:
        return None
    spent = sum(racer.work for racer in racers)
    favourite = max(provers, key=lambda racer: racer.promise)
    quickest = min(left, key=left.__getitem__)
    favourite_left = left.get(favourite, math.inf)
    if favourite_left <= min(UPSET * left[quickest], HOPELESS * spent):
        return favourite
    patience = HOPELESS if favourite.configuration.gives else NEARLY_DONE
    return quickest if left[quickest] <= patience * spent else None


def shares(racers: Sequence[Racer], problem: Problem, has_incumbent: bool) -> dict[Racer, float]:
    """Each racer's fraction of the work. Nobody's is zero, because estimates are often wrong."""
    weights = {racer: racer.promise for racer in racers}
    for racer in racers:
        fruitful_until = 4 * racer.work_at_improvement + 10 * problem.size
        if not racer.configuration.proves and racer.work > fruitful_until:
            weights[racer] *= SPENT_LOCAL_SEARCH if has_incumbent else 10 * SPENT_LOCAL_SEARCH
    if first := leader(racers):
        weights[first] = max(weights[first], LEAD * (sum(weights.values()) - weights[first]))
    total = sum(weights.values())
    return {racer: weight / total for racer, weight in weights.items()}


def turn_budget(racer: Racer, problem: Problem) -> int:
    first = FIRST_TURN if racer.configuration.proves else min(FIRST_TURN, 10 * problem.size)
    return min(LONGEST_TURN, max(first, racer.work // (2 * max(1, len(racer.held)))))


def has_outlasted(job: Job) -> bool:
    """Whether to cut a cube. Cutting loses its work, so deeper cubes are given longer."""
    return job.work >= 2 * FIRST_TURN * len(job.cube) ** 2
