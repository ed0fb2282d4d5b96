"""Each racer's share of the work: the sum of its claims, over that of all racers.

A prover claims its prior, and a bonus when its end seems near. As the race grows old with no
solution, or with a wide gap and no end in sight, it *stalls*: then every finder, and every prover
that suits the shape, gains a claim. A finder also has one until it has been tried, and the finders
that are finding better solutions divide a large one.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from minsat._engines.configurations import Role
from minsat._engines.problem import Problem

from ..race import Race
from ..racer import Racer
from . import tuning
from .lineup import Lineup


class Share(NamedTuple):
    size: float
    reason: str


def shares(race: Race, racers: Sequence[Racer], lineup: Lineup) -> dict[Racer, Share]:
    """Each with the reason for its largest claim."""
    outlook = _Outlook(race, racers, lineup)
    claims = {racer: list(outlook.claims(racer)) for racer in racers}
    sums = {racer: sum(claim.size for claim in claims[racer]) for racer in racers}
    total = sum(sums.values())
    return {racer: Share(sums[racer] / total, max(claims[racer]).reason) for racer in racers}


def trial_left(racer: Racer, problem: Problem) -> float:
    """What it still needs before its progress says anything. Negative once it is past that."""
    return tuning.FIRST_TURN + racer.traits.trial_per_literal * problem.size - racer.work


def work_left(racer: Racer) -> float:
    """At the pace of the latter half or more of its work so far."""
    assert racer.cover is not None
    then = next(each for each in reversed(racer.milestones) if each.work <= racer.work // 2)
    open_share = racer.cover.open_share()
    closed = then.open_share - open_share
    return (racer.work - then.work) * open_share / closed if closed > 0 else math.inf


class _Outlook:
    def __init__(self, race: Race, racers: Sequence[Racer], lineup: Lineup) -> None:
        state, problem = race.state, race.problem
        self._problem, self._lineup = problem, lineup
        self._age = race.work / (race.work + tuning.LONG_RUN)
        self._gaps = {r: max(1, r.cover.bound().score - state.score) for r in racers if r.cover}
        tried = (racer for racer in self._gaps if trial_left(racer, problem) <= 0)
        self._nearness = {racer: _nearness(racer, race.work) for racer in tried}
        hopes = {
            racer: max(
                racer.prior, tuning.STALL_SHARE * (racer.configuration.name in lineup.suited)
            )
            for racer in self._gaps
        }
        self._tried = sum(map(hopes.__getitem__, self._nearness)) / (sum(hopes.values()) or 1)
        finders = (r for r in racers if not r.cover and r.configuration.role is not Role.HELPER)
        self._freshness = {racer: _freshness(racer, problem) for racer in finders}
        self._stall = Share(tuning.STALL_SHARE * self._age, "there is no solution yet")
        if state.incumbent is not None:
            cost = max(1, problem.total_weight - state.score)
            gap = min([cost, *self._gaps.values()]) / cost
            doubt = math.sqrt(gap) * (1 - max(self._nearness.values(), default=0))
            self._stall = Share(self._stall.size * doubt, "no proof is in sight")

    def claims(self, racer: Racer) -> Iterator[Share]:
        if racer.configuration.role is Role.HELPER:
            return iter([Share(racer.prior, "it helps a prover")])
        return self._of_prover(racer) if racer.cover else self._of_finder(racer)

    def _of_prover(self, racer: Racer) -> Iterator[Share]:
        yield Share(racer.prior, "its prior")
        bonus = tuning.BONUS * math.sqrt(racer.prior) * self._nearness.get(racer, 0) ** 2
        if racer.donates:
            # Where an LP's or a core's bound is far tighter, a tree ends later than it thinks.
            others = (gap for each, gap in self._gaps.items() if not each.traits.measures_tree)
            bonus *= min([self._gaps[racer], *others]) / self._gaps[racer]
        yield Share(bonus, "it expects to finish soon")
        if racer.configuration.name in self._lineup.suited:
            # A second prover costs more to start than a finder, so it comes in later.
            yield Share(max(0, self._stall.size * self._age - racer.prior), self._stall.reason)

    def _of_finder(self, racer: Racer) -> Iterator[Share]:
        yield Share(racer.prior * tuning.LEAST_SHARE, "it is not finding better solutions")
        yield Share(racer.prior * self._stall.size, self._stall.reason)
        past_trial = -trial_left(racer, self._problem)
        if past_trial < 0 and self._lineup.is_named:
            yield Share(racer.prior, "it has not been tried")
        elif past_trial < 0 and not racer.traits.needs_incumbent:
            # One that improves on an incumbent has a long trial, which only a stall is worth.
            yield Share(racer.prior * tuning.STALL_SHARE * self._age, "it has not been tried")
        part = self._freshness[racer] / max(1, sum(self._freshness.values()))
        # Until the likely or suited provers have had their trial, a wide gap says little.
        part *= self._tried**2 * math.sqrt(min(1, racer.prior))
        yield Share(tuning.BONUS * self._stall.size * part, "it is finding better solutions")


def _freshness(racer: Racer, problem: Problem) -> float:
    """1 while a finder's last success is recent. Then it fades."""
    lasting = tuning.FRESHNESS * racer.work_at_improvement
    return (lasting / max(1, lasting, -trial_left(racer, problem))) ** 2


def _nearness(racer: Racer, race_work: int) -> float:
    """From 0 to 1. An estimate from how fast a bound falls is often far too low."""
    horizon = tuning.HORIZON if racer.traits.measures_tree else 1 / tuning.HORIZON
    return 1 / (1 + work_left(racer) / (horizon * race_work))
