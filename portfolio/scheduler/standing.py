"""How one race stands in the scheduler's eyes: its line-up, its shares and its bound racer."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..errors import InternalFailure, NoConfiguration
from ..moves import Cut, Moves
from ..proof_state import Job
from ..race import Race
from ..racer import Racer
from . import tuning
from .ladder import Ladder
from .lineup import Lineup
from .shares import Share, shares, trial_left, work_left

# Computing the shares visits every job, so it waits until the race has grown by this factor.
REFRESH_GROWTH = 33 / 32
# `--verbose` tells of a share that has changed by this much.
NOTABLE_CHANGE = 0.1


class Standing:
    def __init__(
        self,
        race: Race,
        names: Sequence[str] | None,
        workers: int,
        explain: Callable[[str], None] | None,
    ) -> None:
        self.race, self.lineup = race, Lineup(race.problem, names, workers)
        needs = (each.traits.memory(race.problem) for each, _ in self.lineup.entrants)
        self.is_light = sum(needs) <= tuning.LIGHT_BYTES
        self.ladder: Ladder | None = None
        self.wants_cubes: set[Racer] = set()
        """Racers for which a worker has found no job, since one of theirs was last cut."""
        self._workers, self._explain = workers, explain
        self._shares: dict[Racer, float] = {}
        self._explained: dict[Racer, float] = {}
        self._shares_until = 0.0

    def start(self) -> Moves:
        yield from self.lineup.enter(self.race, self.lineup.entrants, self._workers)
        for racer in self.race.racers:
            # A cube that outlasted a whole run is cut, so that no engine restarts for ever.
            for job in list(racer.jobs.values()) if racer.cover and racer.cover.is_cut else ():
                if not job.cube or job.outlasted_a_run:
                    yield from self.cut(racer, job)

    def keep_a_prover(self) -> Moves:
        """Call a reserve once the last prover has left. Finders that were named alone need none."""
        race, lineup = self.race, self.lineup
        had_prover = lineup.reserves or any(each.traits.proves for each, _ in lineup.entrants)
        if self.provers() or (race.racers and not had_prover):
            return
        if lineup.reserves:
            yield from lineup.enter(race, [lineup.reserves.pop(0)._replace(prior=1.0)], 1)
            return
        for name, dropped in race.dropped:
            if dropped.cause == "failed":
                raise InternalFailure(f"{name} failed: {dropped.reason}")
        reasons = [f"{name} cannot take this formula: {why.reason}" for name, why in race.dropped]
        raise NoConfiguration("; ".join(dict.fromkeys([*reasons, *lineup.notes])))

    def provers(self) -> list[Racer]:
        """The racers whose covers can prove the optimum."""
        return [r for r in self.race.racers if r.traits.proves and r is not self._bound_racer]

    def leader(self) -> Racer | None:
        return max(self.provers(), key=self.shares().__getitem__, default=None)

    @property
    def _bound_racer(self) -> Racer | None:
        return self.ladder.racer if self.ladder else None

    def shares(self) -> dict[Racer, float]:
        race = self.race
        if race.work >= self._shares_until or list(self._shares) != race.racers:
            others = [racer for racer in race.racers if racer is not self._bound_racer]
            reasoned = shares(race, others, self.lineup)
            self._shares = {r: reasoned[r].size if r in reasoned else r.prior for r in race.racers}
            self._shares_until = race.work * REFRESH_GROWTH + 1
            for racer, share in reasoned.items() if self._explain else ():
                self._explain_change(racer, share)
        return self._shares

    def _explain_change(self, racer: Racer, share: Share) -> None:
        change = share.size - self._explained.get(racer, 0)
        if self._explain and abs(change) >= NOTABLE_CHANGE:
            self._explained[racer] = share.size
            name = racer.configuration.name + " on cubes" * bool(racer.cover and racer.cover.is_cut)
            verb = "rises" if change > 0 else "falls"
            self._explain(f"{name} {verb} to {share.size:.0%}: {share.reason}")

    def seated(self) -> set[int]:
        """The workers that hold a racer which cannot move, and has half a worker or more.

        Such a worker serves nothing that others could. One worker is always left for the rest.
        """
        shares = self.shares()
        strong = [r for r in shares if r.is_whole and shares[r] * self._workers >= 1 / 2]
        strong.sort(key=shares.__getitem__, reverse=True)
        return {worker for racer in strong[: self._workers - 1] for worker in racer.held}

    def climb(self, groups: int) -> Moves:
        """The bound racer starts once a tree search leads that needs longer than it has had."""
        race = self.race
        is_due = race.work >= max(tuning.LONG_RUN, self._shares_until) and not race.problem.proof
        if self.ladder is None and is_due and race.state.incumbent is not None:
            leader = self.leader()
            is_measured = leader and leader.donates and trial_left(leader, race.problem) <= 0
            if leader and is_measured and work_left(leader) > 2 * tuning.LONG_RUN:
                self.ladder = Ladder(leader.configuration, groups)
        if self.ladder is not None:
            yield from self.ladder.climb(race)

    def cut(self, racer: Racer, job: Job, pivot: int | None = None) -> Moves:
        decided = {literal >> 1 for literal in job.cube}
        candidates = itertools.chain(
            [] if pivot is None else [pivot], map(int, self._cutting_order)
        )
        if (variable := next((v for v in candidates if v not in decided), None)) is not None:
            self.wants_cubes.discard(racer)
            yield Cut(racer, job, variable)

    @cached_property
    def _cutting_order(self) -> NDArray[np.intp]:
        """First the variables that occur most often with both signs, and last an encoding's."""
        problem = self.race.problem
        literals = np.concatenate([problem.hard.literals, problem.soft.literals])
        counts = 1 + np.bincount(literals, minlength=2 * problem.variables)
        return np.argsort(-counts[::2] * counts[1::2] * problem.stated_variables(), kind="stable")
