"""The coordinator: a state machine that takes news and the time, and returns orders.

It passes the engines' news to the proof state, and makes the moves that the scheduler asks for.
"""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence

from minsat._engines.problem import NO_SCORE

from .errors import InternalFailure
from .ledger import Ledger
from .messages import (
    Best,
    Busy,
    Dropped,
    Failed,
    Forget,
    Found,
    Give,
    Interrupted,
    Learned,
    Lost,
    News,
    Note,
    Order,
    Postponed,
    Ready,
    Report,
    Shared,
    Stop,
    Turn,
    TurnOver,
    Unlogged,
)
from .moves import AskForBranch, Bundle, Cut, Discard, Enter, HandOn, Move, Run, Scheduling
from .race import Field, Race, Running
from .racer import Racer

SURVEY_SECONDS = 5.0
ROUND_SECONDS = 0.25
# A worker counts as frozen after this many seconds, plus this many for each second of its turn.
OVERDUE_SECONDS = 3.0
OVERDUE_FACTOR = 6
# A trade of clauses takes a coordinator about a quarter of this, so workers wait it out in turn.
TRADING_WORK_PER_WORKER = 4_000
NO_JOB = -1


class Coordinator:
    def __init__(
        self,
        field: Field,
        scheduler: Scheduling,
        survey_seconds: float = SURVEY_SECONDS,
        started: float = 0.0,
        work_limit: float = math.inf,
    ) -> None:
        """Workers tell what they have left of a job about every `survey_seconds`."""
        self.field, self._scheduler, self._survey_seconds = field, scheduler, survey_seconds
        self.races, self.workers, self.running = field.races, field.workers, field.running
        self.ledger = Ledger(self.workers, field.groups, started)
        self.proof_fault: str | None = None
        self.stopping = False
        states = [race.state for race in self.races]
        self.infeasible = any(state.proof and state.incumbent is None for state in states)
        self.without_solution = sum(state.incumbent is None for state in states)
        self.overdue: set[int] = set()
        """Running workers whose jobs were handed on."""
        self.notes: list[str] = []
        self._racers: dict[int, Racer] = {}
        """By number, and those that have left too: their news may still come."""
        self._turn_numbers = itertools.count()
        self._false_alarms: Counter[int] = Counter()
        self._last_busy: dict[int, float] = {}
        self._trading_work = TRADING_WORK_PER_WORKER * len(self.workers)
        self._clauses_due: dict[int, float] = {}
        self._outbox: list[tuple[int, Order]] = []
        self._next_round, self._work_limit = 0.0, work_limit

    @property
    def proved(self) -> bool:
        return self.infeasible or not self.field.open_parts

    def handle(self, worker: int, news: News, now: float) -> list[tuple[int, Order]]:
        """News may come late, twice or out of order."""
        match news:
            case Ready() if worker not in self.running:
                self.field.idle[worker] = None
                self.field.lost.discard(worker)
            case Found() | Report() | Dropped() | Postponed():
                racer = self._racers[news.racer]
                self._take_news_of(self.races[racer.part], racer, worker, news)
                self._finish_if_proved(self.races[racer.part])
            case Learned(part):
                self.races[part].state.take_clauses(worker, news)
                self._send_clauses(self.races[part], worker, now)
            case TurnOver():
                self._end_turn(worker, news, now)
            case Busy():
                self._last_busy[worker] = now
            case Lost(reason):
                self._lose(worker, reason, now)
            case Unlogged(reason):
                self.proof_fault = self.proof_fault or f"worker {worker} cannot write: {reason}"
            case Note(text):
                self.notes.append(text)
            case Failed(reason):
                raise InternalFailure(f"worker {worker}: {reason}")
            case Interrupted():
                return self.stop()
        return self._carry_on(now, [worker])

    def tick(self, now: float) -> list[tuple[int, Order]]:
        """Handle timeouts. Call it when no news is waiting, or a live worker would seem silent."""
        if now < self._next_round or self.stopping:
            return []
        self._next_round = now + ROUND_SECONDS
        if len(self.workers) > 1:
            self._hand_on_overdue(now)
            self._make(self._scheduler.each_round(), now)
        return self._carry_on(now, self._idle_holders())

    def stop(self) -> list[tuple[int, Order]]:
        """No more turns are given. News of the running ones is still taken."""
        if not self.stopping:
            self.stopping = True
            self._outbox += [(worker, Stop()) for worker in self.workers]
        return self._take_outbox()

    def _carry_on(self, now: float, first: Sequence[int]) -> list[tuple[int, Order]]:
        # Between turns, so that a lone worker stops at the same place in every run.
        if self.ledger.total.work >= self._work_limit:
            return self.stop()
        self._make(self._scheduler.place(now, first), now)
        if not self.running:
            self._make(self._scheduler.place(now, self._idle_holders()), now)
        return self.stop() if self.proved else self._take_outbox()

    def _idle_holders(self) -> list[int]:
        parts, idle = self.field.open_parts if self.field.idle else (), self.field.idle
        racers = (racer for part in parts for racer in self.races[part].racers)
        return sorted({worker for racer in racers for worker in racer.held.keys() & idle})

    def _take_outbox(self) -> list[tuple[int, Order]]:
        outbox, self._outbox = self._outbox, []
        return outbox

    def _tell_racing(self, race: Race, order: Order) -> None:
        if not self.stopping:
            self._outbox += [(worker, order) for worker in race.workers]

    def _send_clauses(self, race: Race, worker: int, now: float) -> None:
        if not self.stopping and (batches := race.state.clauses.collect(worker)):
            self._clauses_due[worker] = now + self._trading_work / 1e6
            self._outbox.append((worker, Shared(race.part, race.state.score, batches)))

    def _finish_if_proved(self, race: Race) -> None:
        if race.state.proof is not None and race.part in self.field.open_parts:
            self.field.open_parts.remove(race.part)
            self.infeasible |= race.state.incumbent is None
            if not self.proved:
                self._tell_racing(race, Forget([racer.number for racer in race.racers]))

    # The scheduler's moves.

    def _make(self, moves: Iterator[Move], now: float) -> None:
        while not self.stopping and not self.proved and (move := next(moves, None)):
            race = self.races[move.part if isinstance(move, Enter | Discard) else move.racer.part]
            match move:
                case Enter():
                    number = len(self._racers)
                    self._racers[number] = race.enter(number, move)
                case Discard(_, cover):
                    self._retire(race, [racer for racer in race.racers if racer.cover is cover])
                    race.state.discard(cover)
                case Run():
                    self._start_turn(race, move, now)
                case AskForBranch(racer, donor) if donor.job:
                    racer.asked.add(donor)
                    self._outbox.append((donor.worker, Give(donor.job.number)))
                case HandOn(racer, job) if racer.cover:
                    race.state.reopen(racer.cover, job)
                case Cut(racer, job, variable) if racer.cover:
                    race.state.cut(racer.cover, job, variable)
                case Bundle(racer, jobs) if racer.cover:
                    race.state.bundle(racer.cover, jobs)
            self._finish_if_proved(race)

    def _start_turn(self, race: Race, run: Run, now: float) -> None:
        racer, worker, job, budget, may_compile = run
        budget = int(min(budget, self._work_limit - self.ledger.total.work))
        hold, traits = (
            race.hold(racer, worker, job, now, self.field.groups.get(worker, 0)),
            racer.traits,
        )
        wants_frontier = hold.work > 0 and now - hold.surveyed >= self._survey_seconds
        if wants_frontier:
            hold.surveyed = now
        turn = Turn(
            job=job.number if job else NO_JOB,
            racer=racer.number,
            part=race.part,
            configuration=racer.configuration.name,
            cube=job.cube if job else (),
            bound=job.bound if job else race.problem.total_weight,
            best=race.state.score,
            budget=budget,
            number=next(self._turn_numbers),
            wants_frontier=wants_frontier,
            may_compile=may_compile,
            incumbent=race.incumbent_for(worker) if traits.uses_incumbent else None,
            aim=racer.cover.aim if racer.cover else NO_SCORE,
            bundle=job.frontier or () if job and hold.group_size and job.search is None else (),
            trading_work=self._trading_work,
        )
        del self.field.idle[worker]
        self.running[worker] = Running(racer, hold, turn, now)
        racer.running_work += budget
        race.running_work += budget
        if traits.shares_clauses and now >= self._clauses_due.get(worker, now):
            self._send_clauses(race, worker, now)
        self._outbox.append((worker, turn))

    def _end_turn(self, worker: int, over: TurnOver, now: float) -> None:
        if worker not in self.running or self.running[worker].turn.number != over.turn:
            return
        racer, hold, turn, since = self.running.pop(worker)
        race = self.races[turn.part]
        hold.work += over.work
        racer.add_work(over.work)
        race.work += over.work
        racer.running_work -= turn.budget
        race.running_work -= turn.budget
        self.ledger.add_turn(turn.configuration, worker, over, since, now)
        if worker in self.overdue:
            self.overdue.remove(worker)
            self._false_alarms[worker] += 1
        self.field.idle[worker] = None
        if race.state.proof is None:
            self._make(self._scheduler.after_turn(racer, worker), now)

    # The engines' news.

    def _take_news_of(
        self, race: Race, racer: Racer, worker: int, news: Found | Report | Dropped | Postponed
    ) -> None:
        if isinstance(news, Found):
            is_first = race.state.incumbent is None
            if race.offer(racer, news):
                self.without_solution -= is_first
                self.ledger.add_improvement(racer.configuration.name, worker)
                self._tell_racing(race, Best(race.part, news.score))
        elif race.state.proof is not None or racer not in race.racers:
            return
        elif isinstance(news, Report):
            race.take_report(racer, news)
        elif isinstance(news, Postponed):
            racer.awaits_compiler = True
            racer.engines.discard(worker)
            race.release(racer, worker)
        elif news.cause == "memory":
            self._step_back(race, racer, worker, news)
        else:
            self._drop(race, racer, news)

    def _step_back(self, race: Race, racer: Racer, worker: int, dropped: Dropped) -> None:
        """The racer goes on with its cover, on the workers that have room for it."""
        racer.no_room[worker] = dropped
        racer.engines.discard(worker)
        self.field.short_of_memory.add(worker)
        race.release(racer, worker)
        self._drop_if_no_room(race, racer)
        if len(racer.no_room) == 1 and racer in race.racers:
            self.notes.append(
                f"worker {worker} leaves {racer.configuration.name}: {dropped.reason}"
            )

    def _drop_if_no_room(self, race: Race, racer: Racer) -> None:
        unable = {*racer.no_room, *self.field.lost, *(self.field.groups if racer.is_whole else ())}
        if racer.no_room and len(unable) >= len(self.workers):
            self._drop(race, racer, next(iter(racer.no_room.values())))

    def _drop(self, race: Race, racer: Racer, dropped: Dropped) -> None:
        """No solution is lost, since every cover is complete alone. A checkpoint keeps this one."""
        name = racer.configuration.name
        alike = [other for other in race.racers if other.configuration.name == name]
        self._retire(race, [racer] if dropped.cause == "memory" else alike)
        for cover in (other.cover for other in alike if dropped.cause == "failed" and other.cover):
            race.state.discard(cover, is_trusted=False)
        race.dropped.append((name, dropped))
        verb = "failed" if dropped.cause == "failed" else "declined"
        self.notes.append(f"{name} {verb}: {dropped.reason}")

    def _retire(self, race: Race, racers: Sequence[Racer]) -> None:
        race.racers = [racer for racer in race.racers if racer not in racers]
        if racers:
            self._tell_racing(race, Forget([racer.number for racer in racers]))

    # Workers that die or freeze.

    def _lose(self, worker: int, reason: str, now: float) -> None:
        self._release(worker)
        self.field.lost.add(worker)
        self._clauses_due.pop(worker, None)
        for race in self.races:
            race.forget(worker)
            for racer in race.racers:
                self._drop_if_no_room(race, racer)
        if running := self.running.get(worker):
            self._end_turn(worker, TurnOver(running.turn.number, 0, 0), now)
        self.field.idle.pop(worker, None)
        if not self.stopping:
            self.notes.append(f"worker {worker} was lost ({reason}); its work is handed on")

    def _hand_on_overdue(self, now: float) -> None:
        """The timeout backs off for a worker that proved only slow."""
        for worker, (*_, turn, since) in self.running.items():
            waited = now - max(since, self._last_busy.get(worker, since))
            if waited > OVERDUE_SECONDS and worker not in self.overdue:
                seconds = turn.budget / 1e6 / self.field.size(worker)
                timeout = OVERDUE_SECONDS + OVERDUE_FACTOR * seconds
                if waited > timeout * 2 ** self._false_alarms[worker]:
                    self.overdue.add(worker)
                    self._release(worker)

    def _release(self, worker: int) -> None:
        for race in [self.races[part] for part in self.field.open_parts]:
            for racer in race.racers:
                race.release(racer, worker)
            self._finish_if_proved(race)
