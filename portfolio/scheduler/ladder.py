"""A bound that moves: proving "nothing scores more than the aim", for ever lower aims.

A depth-first search holds its root's bound until it ends. The bound racer runs the same search, but
prunes against an aim above the incumbent, so its tree is far smaller. Emptying its cover proves the
aim to be a bound, and no more. Each unit by which the aim falls multiplies the work by a nearly
steady factor, which plans the next step and hints at the cost of the whole proof.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from minsat._engines.configurations import Configuration
from minsat._engines.engine import SLICE_WORK

from ..moves import Discard, Enter, Moves
from ..race import Race
from ..racer import Racer
from . import tuning


class Step(NamedTuple):
    aim: int
    work: int


class Ladder:
    def __init__(self, configuration: Configuration, groups: int) -> None:
        self.configuration = configuration
        # Twice the work adds less than a step, so a large job spends a smaller share on it.
        self._share = tuning.BOUND_SHARE / math.sqrt(1 + groups)
        self.racer: Racer | None = None
        """That of the current step."""
        self._steps: list[Step] = []
        """The finished ones, but for those of less than a slice, which are mostly overhead."""
        self._length = self._work = 0

    def climb(self, race: Race) -> Moves:
        """Start the next step, or a shorter one in place of a step that takes too long."""
        racer, state = self.racer, race.state
        if racer is None:
            self._length = self._next_length(state.bound().score - state.score)
        elif racer.cover is None or racer not in race.racers:
            return
        elif racer.jobs and racer.cover.aim > state.score:
            if self._length == 1 or racer.work <= self._most_work():
                return
            self._length //= 2
        elif racer.running_work:
            return
        else:
            if not racer.jobs and racer.work >= SLICE_WORK:
                self._steps.append(Step(racer.cover.aim, racer.work))
            self._length = self._next_length(state.bound().score - state.score)
        if racer and racer.cover:
            self._work += racer.work
            yield Discard(race.part, racer.cover)
        # With an aim as low as the incumbent, it would only repeat the leader.
        if (aim := state.bound().score - self._length) > state.score:
            yield Enter(race.part, self.configuration, self._share, aim=aim, head_start=self._work)
            self.racer = race.racers[-1]

    def _most_work(self) -> float:
        """As much as three steps from now should take."""
        last = self._steps[-1].work if self._steps else 0
        return tuning.STEP_GROWTH**3 * max(last, tuning.FIRST_TURN)

    def _next_length(self, gap: int) -> int:
        if (rate := self._rate()) is None:
            return max(1, gap // tuning.FIRST_STEPS)
        return min(max(1, round(math.log(tuning.STEP_GROWTH) / rate)), 2 * self._length)

    def _rate(self) -> float | None:
        """The logarithm of the factor for one unit, from the last three steps."""
        if len(self._steps) < 2:
            return None
        first, *_, last = self._steps[-3:]
        if last.work <= first.work:
            return None
        return math.log(last.work / first.work) / (first.aim - last.aim)

    def proof_work(self, score: int) -> float | None:
        """What a step down to the incumbent would take. It errs low, as the factor slowly grows."""
        if (rate := self._rate()) is None or len(self._steps) < 3:
            return None
        aim, work = self._steps[-1]
        return work * math.exp(min(200, rate * (aim - score)))
