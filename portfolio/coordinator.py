"""The coordinator: a state machine that takes news and the time, and returns orders."""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from engines.problem import NO_SCORE, Problem
from portfolio import policy
from portfolio.cover import Job, Racer
from portfolio.errors import InternalFailure
from portfolio.ledger import Ledger
from portfolio.messages import (
    Best,
    Dropped,
    Failed,
    Forget,
    Found,
    Give,
    Interrupted,
    News,
    Note,
    Order,
    Ready,
    Report,
    Stop,
    Turn,
    TurnOver,
)
from portfolio.race import Race


class _Running(NamedTuple):
    job: Job
    budget: int
    since: float


class Coordinator:
    def __init__(
        self, parts: Sequence[Problem], workers: Sequence[int], names: Sequence[str] | None
    ) -> None:
        numbers = itertools.count()
        self.races = [Race(index, part, numbers) for index, part in enumerate(parts)]
        self.workers = workers
        self.ledger = Ledger()
        self.notes: list[str] = []
        self.running: dict[int, _Running] = {}
        self.stopping = False
        self.infeasible = False
        self.unsolved = len(parts)
        self.without_solution = len(parts)
        self._names = names
        self._racers: dict[int, Racer] = {}
        self._idle: dict[int, None] = {}
        self._neediest = [(0, race.part) for race in self.races]
        self._outbox: list[tuple[int, Order]] = []
        self._now = 0.0

    @property
    def proved(self) -> bool:
        return self.infeasible or self.unsolved == 0

    def handle(self, worker: int, news: News, now: float) -> list[tuple[int, Order]]:
        self._now = now
        match news:
            case Ready():
                self._idle[worker] = None
            case Found():
                self._take_solution(worker, news)
            case Report():
                self._take_report(news)
            case TurnOver():
                self._end_turn(worker, news)
            case Dropped():
                self._drop(news)
            case Note(text):
                self.notes.append(text)
            case Failed(reason):
                raise InternalFailure(f"worker {worker}: {reason}")
        if self.proved or isinstance(news, Interrupted):
            return self.stop()
        if not self.stopping:
            self._dispatch()
        return self._take_outbox()

    def stop(self) -> list[tuple[int, Order]]:
        """No more turns are given. News of the running ones is still taken."""
        if not self.stopping:
            self.stopping = True
            self._outbox += [(worker, Stop()) for worker in self.workers]
        return self._take_outbox()

    def _take_outbox(self) -> list[tuple[int, Order]]:
        outbox, self._outbox = self._outbox, []
        return outbox

    def _tell_racing(self, race: Race, order: Order) -> None:
        if not self.stopping:
            self._outbox += [(worker, order) for worker in race.workers]

    def _take_solution(self, worker: int, found: Found) -> None:
        racer = self._racers[found.racer]
        race = self.races[racer.part]
        is_first = race.score == NO_SCORE
        if race.offer(found, racer):
            self.without_solution -= is_first
            self.ledger.add_improvement(racer.configuration.name, worker)
            self._tell_racing(race, Best(race.part, race.score))
            self._finish_if_won(race)

    def _take_report(self, report: Report) -> None:
        racer = self._racers[report.racer]
        race, job = self.races[racer.part], racer.jobs.get(report.job)
        if job and race.winner is None and racer in race.racers:
            race.update(job, report)
            self._finish_if_won(race)

    def _finish_if_won(self, race: Race) -> None:
        if race.winner is not None:
            self.unsolved -= 1
            self.infeasible |= race.score == NO_SCORE
            self._tell_racing(race, Forget([racer.number for racer in race.racers]))

    def _end_turn(self, worker: int, turn: TurnOver) -> None:
        job, budget, since = self.running.pop(worker)
        racer, race = job.racer, self.races[job.racer.part]
        job.work += turn.work
        racer.work += turn.work
        racer.promised_work -= budget
        race.load += turn.work - budget
        seconds = self._now - since
        self.ledger.add_turn(racer.configuration.name, worker, turn.work, turn.nodes, seconds)
        is_open = job.number in racer.jobs
        if is_open and racer.cut_by_coordinator and racer.hungry and policy.has_outlasted(job):
            race.cut(job)
        self._idle[worker] = None

    def _drop(self, dropped: Dropped) -> None:
        racer = self._racers[dropped.racer]
        race = self.races[racer.part]
        if race.winner is None and racer in race.racers:
            leaving = race.drop(racer, dropped)
            self._tell_racing(race, Forget([other.number for other in leaving]))
            verb = "failed" if dropped.failed else "declined"
            self.notes.append(f"{racer.configuration.name} {verb}: {dropped.reason}")

    def _dispatch(self) -> None:
        """Find work for the idle workers. Gifts that are on their way count as found."""
        waiting: dict[Racer, int] = {}
        for worker in list(self._idle):
            # While other parts wait, a worker neither shares a tree nor settles for a long shot.
            if self.unsolved > 1 and self._take_first_choice(worker):
                continue
            for race in self._races_by_need():
                if self._place(worker, race, waiting):
                    break

    def _take_first_choice(self, worker: int) -> bool:
        for race in self._races_by_need():
            if job := race.queue()[0].job_for(worker):
                self._start_turn(worker, race, job)
                return True
        return False

    def _races_by_need(self) -> Iterator[Race]:
        """Open races, the least served first, so that every part soon has a solution."""
        visited = []
        try:
            while self._neediest:
                race = self.races[heapq.heappop(self._neediest)[1]]
                if race.winner is None:
                    visited.append(race)
                    if not race.racers:
                        race.enter(self._names, len(self.workers))
                        self._racers.update((racer.number, racer) for racer in race.racers)
                    yield race
        finally:
            for race in visited:
                heapq.heappush(self._neediest, (race.load, race.part))

    def _place(self, worker: int, race: Race, waiting: dict[Racer, int]) -> bool:
        """Start a turn, or have the worker wait for a gift; False if the race has no use for it."""
        queue, workers_here = race.queue(), len(self.workers) / self.unsolved
        for racer in queue:
            if job := racer.job_for(worker):
                self._start_turn(worker, race, job)
                return True
            if race.shares()[racer] * workers_here > len(racer.held):
                # With workers to spare, the others start while this tree is still being spread.
                has_spare_workers = workers_here > len(queue)
                if self._await_gift(racer, waiting) or (racer.asked and not has_spare_workers):
                    return True
        return any(self._await_gift(racer, waiting) for racer in queue)

    def _await_gift(self, racer: Racer, waiting: dict[Racer, int]) -> bool:
        if not racer.configuration.gives:
            racer.hungry = True
            return False
        if waiting.get(racer, 0) >= len(racer.asked):
            donor = racer.best_donor()
            if donor is None or donor.holder is None:
                return False
            racer.asked.add(donor)
            self._outbox.append((donor.holder, Give(donor.number)))
        waiting[racer] = waiting.get(racer, 0) + 1
        return True

    def _start_turn(self, worker: int, race: Race, job: Job) -> None:
        racer, budget = job.racer, policy.turn_budget(job.racer, race.problem)
        del self._idle[worker]
        self.running[worker] = _Running(job, budget, self._now)
        job.barren = False
        racer.promised_work += budget
        race.load += budget
        race.workers.add(worker)
        name = racer.configuration.name
        turn = Turn(
            job.number, racer.number, race.part, name, job.cube, job.bound, race.score, budget
        )
        self._outbox.append((worker, turn))
