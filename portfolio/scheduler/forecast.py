"""How much work a proof still needs.

The leader's tree says how much of it is closed. While that is next to nothing, the estimate rests
on a single path, and the bound racer's steps give a second opinion.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..race import Race
from .shares import trial_left
from .standing import Standing

RELIABLE_SHARE = 1e-3
"""Once this much of the tree is closed, the tree alone is the better guide."""
LATER_BRANCHES = 0.6
"""Their size, against what the closed share suggests. It was measured on random formulas."""
ERROR_FACTOR = 3
LEAST_LEAD = 0.5
"""Of the provers' shares. With less, an engine that cannot measure itself may well win."""


class Forecast(NamedTuple):
    least: float
    likely: float
    most: float

    def times(self, factor: float) -> Forecast:
        return Forecast._make(each * factor for each in self)


def work_left(races: Sequence[Race], standings: Mapping[int, Standing]) -> Forecast | None:
    """For all racers together. None where there is no basis."""
    forecasts = []
    for race in (race for race in races if race.state.proof is None):
        has_begun = race.part in standings and race.state.incumbent is not None
        if not has_begun or (forecast := _of_race(standings[race.part])) is None:
            return None
        forecasts.append(forecast)
    return Forecast._make(map(sum, zip(*forecasts, strict=True))) if forecasts else None


def _of_race(standing: Standing) -> Forecast | None:
    race, leader, ladder = standing.race, standing.leader(), standing.ladder
    if not leader or not leader.cover or not leader.traits.measures_tree:
        return None
    shares, open_share = standing.shares(), leader.cover.open_share()
    is_ahead = shares[leader] >= LEAST_LEAD * sum(shares[racer] for racer in standing.provers())
    if not is_ahead or trial_left(leader, race.problem) > 0:
        return None
    at_start = leader.milestones[0].open_share
    closed = at_start - open_share
    estimates = [LATER_BRANCHES * leader.work * open_share / closed] if closed > 0 else []
    if closed < RELIABLE_SHARE * at_start:
        is_alike = ladder and ladder.configuration is leader.configuration
        by_steps = ladder.proof_work(race.state.score) if ladder and is_alike else None
        if by_steps is None:
            return None
        estimates.append(max(by_steps * at_start, leader.work))
    likely = math.prod(estimates) ** (1 / len(estimates))
    least, most = min(likely / ERROR_FACTOR, *estimates), max(likely * ERROR_FACTOR, *estimates)
    return Forecast(least, likely, most).times(sum(shares.values()) / shares[leader])
