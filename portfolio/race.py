"""The race on one part of the problem: its proof state, its racers, and what each worker knows."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from minsat._engines.ilp.precision import trusts_highs
from minsat._engines.problem import NO_SCORE, Problem

from .messages import Dropped, Found, Report, Turn
from .moves import Enter
from .proof_state import Job, ProofState
from .racer import Hold, Racer
from .saved import SavedRace


class Running(NamedTuple):
    racer: Racer
    hold: Hold
    turn: Turn
    since: float


class Race:
    def __init__(self, part: int, state: ProofState) -> None:
        self.part, self.state, self.problem = part, state, state.problem
        self.racers: list[Racer] = []
        self.dropped: list[tuple[str, Dropped]] = []
        self.workers: set[int] = set()
        """Those that have had a turn here, and so must hear of better scores."""
        self.work = self.running_work = 0
        self._found: Found | None = None
        self._has_incumbent: set[int] = set()

    def enter(self, number: int, move: Enter) -> Racer:
        configuration, cover = move.configuration, None
        if configuration.traits.proves:
            cover = self.state.new_cover(configuration.name, move.is_cut, move.source, move.aim)
        self.racers.append(
            Racer(number, self.part, configuration, move.prior, cover, move.head_start)
        )
        return self.racers[-1]

    def hold(self, racer: Racer, worker: int, job: Job | None, now: float, group_size: int) -> Hold:
        """The worker's engine turns to this job, so what it held before is handed on."""
        if worker not in racer.held or racer.held[worker].job is not job:
            self.release(racer, worker)
            racer.held[worker] = Hold(worker, job, now, group_size)
        hold = racer.held[worker]
        hold.has_no_branch = False
        if job is not None:
            racer.holds[job.number] = hold
            racer.index(job)
        self.workers.add(worker)
        racer.engines.add(worker)
        return hold

    def release(self, racer: Racer, worker: int) -> None:
        hold = racer.held.get(worker)
        if hold and hold.job and racer.cover:
            self.state.reopen(racer.cover, hold.job)
        racer.held.pop(worker, None)

    def offer(self, racer: Racer, found: Found) -> bool:
        """Whether it is the new incumbent."""
        if found.score <= self.state.score:
            return False
        assignment = found.assignment(self.problem.variables)
        self.state.offer(assignment, found.score, racer.configuration.name)
        self.pass_on(found)
        racer.work_at_improvement = racer.work + 1
        return True

    def pass_on(self, found: Found) -> None:
        """It goes to each worker with the next turn that can use it, unless a better one does."""
        if self._found is None or found.score > self._found.score:
            self._found = found
            self._has_incumbent.clear()

    def take_report(self, racer: Racer, report: Report) -> None:
        if hold := racer.holds.get(report.job):
            hold.has_no_branch = hold in racer.asked and not (report.donation or report.given)
            hold.pivot = report.pivot
            racer.asked.discard(hold)
        if racer.cover is not None:
            self.state.take_report(racer.cover, report)

    def incumbent_for(self, worker: int) -> Found | None:
        """None if it was sent before. Only the score goes to every worker at once."""
        if self._found is None and self.state.incumbent is not None:
            self._found = Found.of(0, self.state.score, self.state.incumbent)
        if self._found is None or worker in self._has_incumbent:
            return None
        self._has_incumbent.add(worker)
        return self._found

    def forget(self, worker: int) -> None:
        """A new process may take its place, and knows nothing."""
        self._has_incumbent.discard(worker)
        self.state.clauses.forget(worker)
        for racer in self.racers:
            racer.no_room.pop(worker, None)
            racer.engines.discard(worker)

    def closed_share(self) -> float:
        """Of the tree that is furthest."""
        covers = (r.cover for r in self.racers if r.cover and (r.donates or r.cover.is_cut))
        left = (cover.open_share() for cover in covers if cover.aim == NO_SCORE)
        return 1.0 if self.state.proof else 1 - min(left, default=1)

    def save(self) -> SavedRace:
        unmovable = (racer for racer in self.racers if not racer.traits.can_move)
        return self.state.save({hold.job for racer in unmovable for hold in racer.held.values()})


class Field:
    """All that a scheduler sees. Only the coordinator changes it."""

    def __init__(
        self,
        parts: Sequence[Problem],
        workers: Sequence[int],
        saved: Sequence[SavedRace] = (),
        floor: int = NO_SCORE,
        may_use_floats: bool = True,
        groups: Mapping[int, int] | None = None,
        kind: type[ProofState] = ProofState,
    ) -> None:
        """A part with no score above `floor` counts as infeasible; such a race must not be saved.

        Saved work in floating point is kept only if this run could do it too.
        """
        numbers = itertools.count()
        races = [Race(at, kind(part, numbers, floor)) for at, part in enumerate(parts)]
        for race, earlier in zip(races, saved, strict=False):
            race.state.resume(earlier, may_use_floats and trusts_highs(race.problem))
        self.races, self.workers = races, workers
        self.groups = groups or {}
        """The workers that are local coordinators, and how many ranks search for each."""
        self.ranks = self.ranks_of(set(workers))
        self.open_parts = {race.part for race in races if race.state.proof is None}
        self.running: dict[int, Running] = {}
        self.idle: dict[int, None] = {}
        """In the order in which they fell idle."""
        self.lost: set[int] = set()
        self.short_of_memory: set[int] = set()

    def size(self, worker: int) -> int:
        return self.groups.get(worker, 1)

    def ranks_of(self, workers: Collection[int]) -> int:
        """How many ranks search for these workers."""
        return len(workers) + sum(size - 1 for at, size in self.groups.items() if at in workers)
