"""The coordinator's state machine, with a worker's face on its upper side.

A job from above becomes the cover of a racer here, under the same racer's number. That cover holds
what the job has left, so it is the job's frontier, and when it is empty the job is closed. A turn
from above only says which racer the workers are to serve. They go on with it until the next comes.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from minsat._engines.configurations import CONFIGURATIONS
from minsat._engines.engine import Branch
from minsat._engines.problem import Problem

from ..coordinator import Coordinator
from ..ledger import Effort
from ..messages import (
    Best,
    Dropped,
    Failed,
    Forget,
    Found,
    Give,
    Interrupted,
    Learned,
    News,
    Note,
    Order,
    Postponed,
    Report,
    Shared,
    Stop,
    Turn,
    TurnOver,
    Unlogged,
)
from ..moves import Enter
from ..race import Field, Race
from ..racer import Racer
from .clauses import merged
from .scheduler import GroupScheduler
from .state import PartialState

ABOVE = -1
GATHERING_SECONDS = 0.02
"""How long it waits for the last of its workers' donations."""
STOPPING_SECONDS = 0.1
"""And after a stop, for their last reports. The coordinator above waits twice as long."""


@dataclass
class _Task:
    """A job from above, or a finder's lack of one."""

    racer: Racer
    first_turn: Turn
    reports: int = 0
    asked_at: float | None = None
    """When a donation was asked for, which is still owed."""


class LocalCoordinator(Coordinator):
    def __init__(self, parts: Sequence[Problem], workers: Sequence[int]) -> None:
        field = Field(parts, workers, kind=PartialState)
        self._spreader = GroupScheduler(field)
        super().__init__(field, self._spreader, survey_seconds=math.inf)
        self.news: list[News] = []
        """For the coordinator above, in order. The caller empties it."""
        self._tasks: dict[int, _Task] = {}
        self._turn: Turn | None = None
        self._turn_ends = 0.0
        self._told, self._told_work = Effort(), dict[int, int]()

    def obey(self, order: Order, now: float) -> list[tuple[int, Order]]:
        match order:
            case Turn():
                self._begin_turn(order, now)
            case Best(part, score):
                self._take_score(part, score)
            case Shared(part, score, batches):
                self._take_score(part, score)
                for batch in batches:
                    self._state(part).clauses.post(ABOVE, batch)
            case Give(job):
                for task in [each for each in self._tasks.values() if each.first_turn.job == job]:
                    task.asked_at = now
                    if len(task.racer.jobs) < 2 * len(task.racer.holds) + 2:
                        self._make(self._spreader.gather(task.racer), now)
            case Forget(numbers):
                for racer in (self._racers[at] for at in numbers if at in self._racers):
                    self._retire(self.races[racer.part], [racer])
                    if racer.cover:
                        self._state(racer.part).discard(racer.cover)
            case Stop():
                self._turn_ends = now + STOPPING_SECONDS
                return self._review(self.stop(), now)
        first = self._idle_holders() if isinstance(order, Turn) else []
        return self._review(self._carry_on(now, first), now)

    def handle(self, worker: int, news: News, now: float) -> list[tuple[int, Order]]:
        if isinstance(news, Failed | Interrupted | Unlogged):
            self.news.append(news)
            return []
        return self._review(super().handle(worker, news, now), now)

    def tick(self, now: float) -> list[tuple[int, Order]]:
        return self._review(super().tick(now), now)

    def _state(self, part: int) -> PartialState:
        state = self.races[part].state
        assert isinstance(state, PartialState)
        return state

    def _take_score(self, part: int, score: int) -> None:
        if self._state(part).take_score(score):
            self._tell_racing(self.races[part], Best(part, score))

    def _begin_turn(self, turn: Turn, now: float) -> None:
        race, number = self.races[turn.part], turn.racer
        self._turn, self._turn_ends = turn, now + turn.budget / 1e6 / len(self.workers)
        self._take_score(turn.part, turn.best)
        if turn.incumbent:
            race.pass_on(turn.incumbent)
        if number not in self._racers:
            configuration = CONFIGURATIONS[turn.configuration]
            entry = Enter(
                turn.part, configuration, 1, None, not configuration.traits.can_move, turn.aim
            )
            self._racers[number] = race.enter(number, entry)
        if (racer := self._racers[number]) not in race.racers:
            return
        if number not in self._tasks or self._tasks[number].first_turn.job != turn.job:
            self._tasks[number] = _Task(racer, turn)
            if racer.cover:
                cubes = turn.bundle or [Branch(turn.cube, turn.bound, 1.0)]
                self._state(turn.part).refill(racer.cover, cubes)
        for hold in racer.held.values() if turn.wants_frontier else ():
            hold.surveyed = -math.inf
        self._make(self._spreader.turn_to(racer, turn.may_compile), now)

    # What its workers say, and the coordinator above must hear.

    def _take_news_of(
        self, race: Race, racer: Racer, worker: int, news: Found | Report | Dropped | Postponed
    ) -> None:
        if isinstance(news, Found) and news.score > race.state.score:
            self.news.append(news)
        super()._take_news_of(race, racer, worker, news)
        if isinstance(news, Postponed) and (task := self._tasks.pop(racer.number, None)):
            self._report(task, with_frontier=True)
            self.news.append(news)
            self._spreader.leave(racer)

    def _drop(self, race: Race, racer: Racer, dropped: Dropped) -> None:
        if dropped.cause != "failed" and racer.number in self._tasks:
            self._report(self._tasks[racer.number], with_frontier=True)
        self.news.append(dropped)
        self._retire(race, [racer])

    def _retire(self, race: Race, racers: Sequence[Racer]) -> None:
        super()._retire(race, racers)
        for racer in racers:
            self._tasks.pop(racer.number, None)

    # What it owes the coordinator above.

    def _review(self, orders: list[tuple[int, Order]], now: float) -> list[tuple[int, Order]]:
        self.news += map(Note, self.notes)
        self.notes.clear()
        for task in self._tasks.values():
            if task.asked_at is not None and self._has_gathered(task, now - task.asked_at):
                self._report(task)
        if self.stopping and (not self.running or now >= self._turn_ends):
            while self._tasks:
                self._report(self._tasks.popitem()[1], with_frontier=True)
        if self._turn and self._is_over(self._turn, now):
            self._finish_turn(self._turn)
        return orders

    def _has_gathered(self, task: _Task, seconds: float) -> bool:
        """A cube is cut only when a turn ends, so for such a racer it waits while they run."""
        racer = task.racer
        if racer.largest_free_job() is None and not racer.donates and racer.running_work:
            return False
        return not racer.asked or seconds >= GATHERING_SECONDS

    def _is_over(self, turn: Turn, now: float) -> bool:
        """With every worker frozen it stays silent, so that its jobs are handed on."""
        if (task := self._tasks.get(turn.racer)) is None:
            return True
        if task.racer.cover and not task.racer.jobs and not task.racer.running_work:
            return True
        return now >= self._turn_ends and len(self.overdue) < len(self.workers)

    def _finish_turn(self, turn: Turn) -> None:
        if task := self._tasks.get(turn.racer):
            self._report(task, turn.wants_frontier)
        state, total, told = self._state(turn.part), self.ledger.total, self._told
        if batches := state.clauses.collect(ABOVE):
            self.news.append(Learned(turn.part, state.score, merged(batches)))
        work = self._racers[turn.racer].work
        effort = total.nodes - told.nodes, total.seconds - told.seconds
        self.news.append(TurnOver(turn.number, work - self._told_work.get(turn.racer, 0), *effort))
        self._turn, self._told, self._told_work[turn.racer] = None, replace(total), work

    def _report(self, task: _Task, with_frontier: bool = False) -> None:
        racer, turn, given = task.racer, task.first_turn, []
        if (cover := racer.cover) is None:
            return
        state = self._state(turn.part)
        if task.asked_at is not None:
            task.asked_at, with_frontier = None, True
            # By count, since the estimates of deep cubes' sizes are too far off.
            given = state.give_up(cover, racer.free_jobs()[: len(cover.jobs) // 2])
        frontier = None
        if with_frontier and cover.jobs:
            frontier = [branch for job in cover.jobs.values() for branch in job.remains()]
        names = turn.racer, turn.job, task.reports, state.score
        standing = max(state.score, cover.bound().score), cover.open_share(), None, frontier
        self.news.append(Report(*names, *standing, cover.floating_point, None, turn.number, given))
        task.reports += 1
