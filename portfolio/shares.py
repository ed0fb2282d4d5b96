"""Each racer's share of the work. All of it is counted in work, and never in time.

A racer starts with its prior. Searches that can measure their tree then divide their priors among
themselves by how much each has left, and the others by how near their bounds are to the incumbent.
Whoever expects to finish soon gets a bonus. A finder keeps its share while it finds better
solutions, and then fades as far as a proof is in sight. No share falls to zero, because estimates
are often wrong.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

from minsat._engines.problem import NO_SCORE, Problem

from .cover import Racer
from .turns import bounding_work, finder_opening, trusted_work

Numbers = Mapping[Racer, float]

# Falling behind its like divides a racer's share by at most this.
MOST_TREE_LAG, MOST_BOUND_LAG = 100, 6
# A tree that needs so many times the race so far starts to lose its share, down to a fifth.
HOPELESS, MOST_DESPAIR = 1000, 5
BONUS = 8
# The bonus sets in when a racer needs about so many times the race so far. An estimate from how
# fast a bound falls is often far too low.
TREE_HORIZON, BOUND_HORIZON = 5, 0.15
# A finder is fresh until it has worked this many times as long as its last success took.
FRESHNESS = 2.5
MOST_FOR_SUCCESS = 1.5
# Until the race is about this long, a proof is likelier to come than a user to want a solution.
SHORT_RUN = 1_500_000
LEAST_FRESHNESS = 0.01


def shares(racers: Sequence[Racer], problem: Problem, score: int) -> dict[Racer, float]:
    provers = [racer for racer in racers if racer.configuration.proves]
    spent = 1 + sum(racer.work for racer in racers)
    # What each has left, as a multiple of the race so far.
    left = {r: r.work_left() / spent for r in provers if r.work >= trusted_work(problem)}
    gaps = {racer: max(1, racer.bound() - score) for racer in provers}
    weights = _prover_weights(left, gaps, problem)

    length = (spent + SHORT_RUN / 10) / (spent + SHORT_RUN)
    doubt = length**2 * _doubt(left, gaps, problem, score)
    for racer in racers:
        if not racer.configuration.proves:
            weights[racer] = _finder_weight(racer, problem, doubt, length)
    total = sum(weights.values())
    return {racer: weights[racer] / total for racer in racers}


def _prover_weights(left: Numbers, gaps: Numbers, problem: Problem) -> dict[Racer, float]:
    trees = {racer: left[racer] for racer in left if racer.configuration.measures_tree}
    others = {r: gaps[r] for r in gaps if r.work >= bounding_work(problem) and r not in trees}
    weights = {racer: racer.prior for racer in gaps}
    weights |= _divide(trees, MOST_TREE_LAG) | _divide(others, MOST_BOUND_LAG)
    for racer in left:
        horizon, bonus = BOUND_HORIZON, BONUS * math.sqrt(racer.prior)
        if racer in trees:
            horizon = TREE_HORIZON
            weights[racer] /= min(MOST_DESPAIR, math.sqrt(1 + left[racer] / HOPELESS))
        if racer.configuration.gives:
            # Where an LP's bound is far tighter than a tree's, that tree ends later than it thinks.
            bonus /= min(MOST_BOUND_LAG, gaps[racer] / min(gaps.values()))
        weights[racer] += bonus / (1 + left[racer] / horizon) ** 2
    return weights


def _divide(distances: Numbers, most_lag: float) -> dict[Racer, float]:
    """The racers' priors, shared out again in favour of those with the shorter distance to go."""
    nearest = max(1e-9, min(distances.values(), default=math.inf))
    if nearest == math.inf:
        return {}
    merits = {
        racer: racer.prior / min(most_lag, max(1, distance / nearest))
        for racer, distance in distances.items()
    }
    scale = sum(racer.prior for racer in merits) / sum(merits.values())
    return {racer: merit * scale for racer, merit in merits.items()}


def _doubt(left: Numbers, gaps: Numbers, problem: Problem, score: int) -> float:
    """From 0 to 1: how likely the run is to end unproved, and with much to gain."""
    cost = max(1, problem.total_weight - score)
    gap = 1 if score == NO_SCORE else min(gaps.values(), default=cost) / cost
    trees = (left[racer] for racer in left if racer.configuration.measures_tree)
    return math.sqrt(gap) * (1 - 1 / (1 + min(trees, default=math.inf) / HOPELESS))


def _finder_weight(racer: Racer, problem: Problem, doubt: float, length: float) -> float:
    def freshness(fresh_work: float) -> float:
        return min(1, fresh_work / max(1, racer.work)) ** 3

    untried = max(LEAST_FRESHNESS, doubt / 4, freshness(finder_opening(racer, problem)))
    # Local search gives the trees their first incumbent, and what was named does not wait.
    if racer.prior < 1 and racer.configuration.name != "local":
        untried *= length
    proven = length * max(doubt, freshness(FRESHNESS * racer.work_at_improvement))
    return racer.prior * untried + MOST_FOR_SUCCESS * racer.credit * proven
