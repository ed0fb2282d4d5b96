"""Which worker does what next: each turn goes to the racer that is furthest behind its share."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Generator, Sequence
from contextlib import closing

from ..moves import AskForBranch, Bundle, HandOn, Move, Moves, Run
from ..race import Field
from ..racer import Racer
from . import tuning
from .standing import Standing
from .suitability import Suitability

Search = Generator[Move, None, bool]
"""Moves, and whether they had their effect."""


class Scheduler:
    def __init__(
        self,
        field: Field,
        names: Sequence[str] | None,
        started: float = 0.0,
        note: Callable[[str], None] = lambda text: None,
        verbose: bool = False,
    ) -> None:
        """With `names`, only those configurations race."""
        self.standings: dict[int, Standing] = {}
        """By part, from its first turn on."""
        self._field, self._workers, self._names = field, field.ranks, names
        self._started, self._note, self._verbose = started, note, verbose
        self._seconds = 0.0
        self._suits = Suitability(field)
        self._neediest = [(0, part) for part in sorted(field.open_parts)]

    def place(self, now: float, first: Sequence[int]) -> Moves:
        """Find work for the `first` idle workers, then for the others until one finds none.

        Idle workers with room differ only in their paused jobs, and in being groups or not. So
        thousands need not be tried.
        """
        self._seconds, idle, groups = now - self._started, self._field.idle, self._field.groups
        for worker in first:
            if worker in idle:
                yield from self._find_work(worker)
        for is_group in (True, False) if groups else (False,):
            passed_over: set[int] = set()
            while True:
                alike = (at for at in idle if (at in groups) == is_group and at not in passed_over)
                if (other := next(alike, None)) is None:
                    break
                yield from self._find_work(other)
                is_special = other in self._field.short_of_memory or other in self._suits.laden
                if other in idle and not is_special:
                    break
                passed_over.add(other)

    def after_turn(self, racer: Racer, worker: int) -> Moves:
        yield from self._cut_if_wanted(racer, worker)
        yield from self.standings[racer.part].climb(len(self._field.groups))

    def _cut_if_wanted(self, racer: Racer, worker: int) -> Moves:
        """Cutting loses the cube's work, so deeper cubes are given longer. A group cuts its own."""
        standing, hold = self.standings[racer.part], racer.held.get(worker)
        is_wanted = racer in standing.wants_cubes and racer in standing.race.racers
        job = hold.job if hold and is_wanted and not hold.group_size else None
        if hold and job and hold.work >= tuning.CUBE_WORK * len(job.cube) ** 2:
            yield from standing.cut(racer, job, hold.pivot)

    def each_round(self) -> Moves:
        """Hand on paused jobs that others want to share, but that have no branch to give.

        Their holder may be busy with a racer that cannot move, and never come back.
        """
        running = {each.hold for each in self._field.running.values()}
        for part in self._field.open_parts & self.standings.keys():
            for racer in self._field.races[part].racers:
                for hold in [each for each in racer.held.values() if each.has_no_branch]:
                    is_short = hold.work < tuning.CUBE_WORK
                    if hold.job and hold not in running and (hold.job.frontier or is_short):
                        yield HandOn(racer, hold.job)

    def _find_work(self, worker: int) -> Moves:
        # With several parts open, their top racers are served before any tree is split.
        for may_split in (False, True) if len(self._field.open_parts) > 1 else (True,):
            with closing(self._parts_by_need()) as parts:
                for part in parts:
                    if part not in self.standings:
                        yield from self._open(part)
                    yield from self.standings[part].keep_a_prover()
                    is_open, standing = part in self._field.open_parts, self.standings[part]
                    if is_open and (yield from self._serve(standing, worker, may_split)):
                        return

    def _parts_by_need(self) -> Generator[int, None, None]:
        """The least served first, so that every part soon has a solution."""
        visited = []
        try:
            while self._neediest:
                if (part := heapq.heappop(self._neediest)[1]) in self._field.open_parts:
                    visited.append(self._field.races[part])
                    yield part
        finally:
            for race in visited:
                heapq.heappush(self._neediest, (race.work + race.running_work, race.part))

    def _open(self, part: int) -> Moves:
        def explain(text: str) -> None:
            where = f", part {part + 1}" * (len(self._field.races) > 1)
            self._note(f"at {self._seconds:.2f} s{where}, {text}")

        race = self._field.races[part]
        standing = Standing(race, self._names, self._workers, explain if self._verbose else None)
        self.standings[part] = standing
        for text in standing.lineup.notes:
            self._note(text)
        yield from standing.start()

    def _serve(self, standing: Standing, worker: int, may_split: bool) -> Search:
        """Start a turn, or await a donation. False if the race has no use for the worker."""
        shares, seated = standing.shares(), standing.seated()
        queue = self._queue(standing, worker, worker in seated)
        workers_here, awaits_donation = self._workers / len(self._field.open_parts), False
        for racer in queue if may_split else queue[:1]:
            # A worker that waits for a donation may start a new racer, if workers are plenty.
            if awaits_donation and (racer.work or racer.held or workers_here <= len(queue)):
                continue
            # What a seated worker holds beside its strong racer hardly runs.
            holders = self._field.ranks_of(racer.held) - len(seated & racer.held.keys())
            lacking = math.ceil(shares[racer] * workers_here) - holders
            if worker in self._field.groups and worker not in racer.held:
                # A group needs many cubes, so it waits until half of those asked for have come.
                if len(racer.jobs) - len(racer.holds) < len(racer.asked):
                    return True
                yield from self._bundle(racer, worker)
            job = racer.held[worker].job if worker in racer.held else racer.largest_free_job()
            # Each worker has its own seed, so a finder can run on any number of them.
            if job or (racer.cover is None and (worker in racer.held or lacking > 0)):
                budget = self._budget(racer) * self._field.size(worker)
                yield Run(racer, worker, job, budget, self._may_compile(standing, racer))
                return True
            if may_split and lacking > 0 and not awaits_donation:
                awaits_donation = yield from self._ask_for_cubes(standing, racer, lacking)
        for racer in queue if may_split else ():
            awaits_donation = awaits_donation or (
                yield from self._ask_for_cubes(standing, racer, self._workers)
            )
        return awaits_donation

    def _bundle(self, racer: Racer, group: int) -> Moves:
        """Its fair part of the free jobs, among all that are idle."""
        free, size = racer.free_jobs(), self._field.size(group)
        if len(jobs := free[:: max(1, self._field.ranks_of(self._field.idle) // size)][:size]) > 1:
            yield Bundle(racer, jobs)

    def _queue(self, standing: Standing, worker: int, is_seated: bool) -> list[Racer]:
        """Those furthest behind their share come first. In a large race, all start at once."""
        shares, is_large = standing.shares(), self._workers >= tuning.OPEN_RACE_WORKERS

        def served(racer: Racer) -> float:
            if is_large and racer.work + racer.running_work == 0:
                return -shares[racer]
            given = racer.head_start + racer.work + racer.running_work
            return (given + tuning.FIRST_TURN) / shares[racer]

        racers = (r for r in shares if not is_seated or (r.is_whole and worker in r.held))
        return sorted((r for r in racers if self._may_serve(standing, r, worker)), key=served)

    def _may_serve(self, standing: Standing, racer: Racer, worker: int) -> bool:
        if worker in racer.no_room or (
            racer.awaits_compiler and not self._may_compile(standing, racer)
        ):
            return False
        if not self._suits.allows(standing, racer, worker):
            return False
        awaits_solution = racer.traits.needs_incumbent and standing.race.state.incumbent is None
        return standing.lineup.is_named or not awaits_solution

    def _may_compile(self, standing: Standing, racer: Racer) -> bool:
        """At first only what needs no compiler runs, as a small problem ends before that does.

        Then a racer waits until its share of the time is worth it. A lone worker compiles them all,
        or else its later runs would depend on the cache.
        """
        share = 1 if self._workers == 1 else standing.shares()[racer]
        if standing.lineup.is_named or self._seconds * share >= tuning.COMPILE_SECONDS:
            return True
        return racer.awaits_compiler and all(each.awaits_compiler for each in standing.provers())

    def _ask_for_cubes(self, standing: Standing, racer: Racer, most: int) -> Search:
        """Whether any donation is on its way."""
        if racer.cover and racer.cover.is_cut:
            standing.wants_cubes.add(racer)
        yield from self._ask(racer, min(most, self._field.ranks_of(self._field.idle)))
        return bool(racer.asked)

    def _ask(self, racer: Racer, most: int) -> Moves:
        """A group gives about a cube for each of its ranks."""
        most -= sum(self._field.size(donor.worker) for donor in racer.asked)
        while most > 0 and (donor := racer.best_donor()):
            most -= self._field.size(donor.worker)
            yield AskForBranch(racer, donor)

    def _budget(self, racer: Racer) -> int:
        """For each rank."""
        had = racer.work // max(1, self._field.ranks_of(racer.held))
        shortest = max(tuning.FIRST_TURN, tuning.TURN_PER_WORKER * len(self._field.workers))
        return max(shortest, min(int(had * tuning.TURN_GROWTH), tuning.LONGEST_TURN))
