"""The race on one independent part of the problem: its incumbent and its racers' covers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from engines.problem import NO_SCORE, Assignment, Cube, Problem
from portfolio import policy
from portfolio.cover import Job, Racer
from portfolio.errors import InternalFailure, NoConfiguration
from portfolio.messages import Dropped, Found, Report


class Race:
    def __init__(self, part: int, problem: Problem, numbers: Iterator[int]) -> None:
        self.part = part
        self.problem = problem
        self.score = NO_SCORE
        self.assignment: Assignment | None = None
        self.racers: list[Racer] = []
        self.winner: Racer | None = None
        self.workers: set[int] = set()
        """Those that have had a turn here, and so must hear of better scores."""
        self.load = 0
        """The work done and promised."""
        self._numbers = numbers
        self._dropped: list[tuple[str, Dropped]] = []
        self._kept_bound = problem.total_weight
        self._shares: dict[Racer, float] = {}
        self._shares_until = 0

    def enter(self, names: Sequence[str] | None, workers: int) -> None:
        for configuration, promise in policy.entrants(self.problem, names):
            self._enter(Racer(next(self._numbers), self.part, configuration, promise))
            if workers > 1 and configuration.proves and not configuration.gives:
                promise *= policy.CUT_TWIN
                twin = Racer(next(self._numbers), self.part, configuration, promise, True)
                self.cut(self._enter(twin))

    def _enter(self, racer: Racer) -> Job:
        self.racers.append(racer)
        return self.add_job(racer, (), self.problem.total_weight, 1.0)

    def add_job(self, racer: Racer, cube: Cube, bound: int, share: float) -> Job:
        job = Job(next(self._numbers), racer, cube, bound, share)
        racer.add(job)
        return job

    def bound(self) -> int:
        """No solution scores more. Each cover proves its weakest cube's bound."""
        if self.winner is not None:
            return self.score
        return max(self.score, min([self._kept_bound, *(racer.bound() for racer in self.racers)]))

    def rests_on_floating_point(self) -> bool:
        """Whether no exact racer has proved the bound."""
        if self.winner is not None:
            return self.winner.floating_point
        exact = [racer.bound() for racer in self.racers if not racer.floating_point]
        return self.bound() < min([self._kept_bound, *exact])

    def closed_share(self) -> float:
        trees = (racer for racer in self.racers if racer.configuration.proves)
        return 1.0 if self.winner else 1 - min((racer.open_share() for racer in trees), default=1)

    def shares(self) -> dict[Racer, float]:
        """Estimating visits every job, so it is done again only once the work has grown."""
        work = sum(racer.work for racer in self.racers)
        if work >= self._shares_until or len(self._shares) != len(self.racers):
            self._shares = policy.shares(self.racers, self.problem, self.score != NO_SCORE)
            self._shares_until = work + work // 32 + 1
        return self._shares

    def queue(self) -> list[Racer]:
        """The racers, those furthest behind their share first."""
        shares = self.shares()

        def served(racer: Racer) -> float:
            # Counting the coming turn lets a long shot wait until its start-up is worth paying.
            return (racer.work + racer.promised_work + policy.FIRST_TURN) / shares[racer]

        return sorted(self.racers, key=served)

    def offer(self, found: Found, racer: Racer) -> bool:
        """Check a solution, and make it the incumbent if it is better."""
        if found.score <= self.score:
            return False
        name, assignment = racer.configuration.name, found.assignment(self.problem.variables)
        if self.problem.score(assignment) != found.score:
            raise InternalFailure(f"{name} reported a solution that does not check")
        if found.score > self.bound():
            raise InternalFailure(f"{name} found a solution that a proved bound had ruled out")
        self.score, self.assignment = found.score, assignment
        racer.work_at_improvement = racer.work + racer.promised_work // 4
        # The finder goes first: if this ends the race for several, the win is its own.
        for other in sorted(self.racers, key=lambda other: other is not racer):
            for job in list(other.jobs.values()):
                self._close_if_beaten(job)
        return True

    def update(self, job: Job, report: Report) -> None:
        racer = job.racer
        if (gift := report.gift) and (bound := min(job.bound, gift.bound)) > self.score:
            self.add_job(racer, gift.cube, bound, job.share * gift.share)
        job.barren = job in racer.asked and gift is None
        racer.asked.discard(job)
        job.bound, job.open_share = min(job.bound, report.bound), report.open_share
        racer.floating_point |= report.floating_point
        self._close_if_beaten(job)

    def _close_if_beaten(self, job: Job) -> None:
        if job.bound <= self.score:
            job.racer.remove(job)
            if not job.racer.jobs and self.winner is None:
                self.winner = job.racer

    def cut(self, job: Job) -> None:
        """Replace a job that is not running by two halves."""
        decided = {literal >> 1 for literal in job.cube}
        variable = next((v for v in self._cutting_order if v not in decided), None)
        if variable is not None:
            job.racer.remove(job)
            job.racer.hungry = False
            for literal in (2 * variable, 2 * variable + 1):
                self.add_job(job.racer, (*job.cube, literal), job.bound, job.share / 2)

    @cached_property
    def _cutting_order(self) -> list[int]:
        """The variables that occur most often with both signs."""
        literals = np.concatenate([self.problem.hard.literals, self.problem.soft.literals])
        counts = 1 + np.bincount(literals, minlength=2 * self.problem.variables)
        order: list[int] = np.argsort(-counts[::2] * counts[1::2], kind="stable")[:256].tolist()
        return order

    def drop(self, racer: Racer, dropped: Dropped) -> list[Racer]:
        """Take a configuration out. The other covers hold its cubes' solutions already."""
        name = racer.configuration.name
        leaving = [other for other in self.racers if other.configuration.name == name]
        if not dropped.failed and not any(other.floating_point for other in leaving):
            self._kept_bound = self.bound()
        self.racers = [other for other in self.racers if other not in leaving]
        self._dropped.append((name, dropped))
        proved_before = racer.configuration.proves
        if not any(other.configuration.proves or not proved_before for other in self.racers):
            self._give_up()
        return leaving

    def _give_up(self) -> None:
        for name, dropped in self._dropped:
            if dropped.failed:
                raise InternalFailure(f"{name} failed: {dropped.reason}")
        reasons = (f"{name} cannot take this formula: {why.reason}" for name, why in self._dropped)
        raise NoConfiguration("; ".join(reasons))
