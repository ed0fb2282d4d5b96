"""A group's scheduler. The shares are decided above, so it spreads one racer over all workers."""

from __future__ import annotations

from ..moves import Moves, Run
from ..race import Field
from ..racer import Racer
from ..scheduler.scheduler import Scheduler


class GroupScheduler(Scheduler):
    def __init__(self, field: Field) -> None:
        super().__init__(field, names=())
        self._racer: Racer | None = None
        self._compiles = False

    def turn_to(self, racer: Racer, may_compile: bool) -> Moves:
        self._racer, self._compiles = racer, may_compile
        if racer.part not in self.standings:
            yield from self._open(racer.part)

    def leave(self, racer: Racer) -> None:
        if racer is self._racer:
            self._racer = None

    def gather(self, racer: Racer) -> Moves:
        """Free about half of what the group holds: each worker's largest branch is half its job."""
        if racer.cover and racer.cover.is_cut:
            self.standings[racer.part].wants_cubes.add(racer)
        yield from self._ask(racer, self._workers)

    def after_turn(self, racer: Racer, worker: int) -> Moves:
        yield from self._cut_if_wanted(racer, worker)

    def _find_work(self, worker: int) -> Moves:
        racer = self._racer
        if racer and racer in self._field.races[racer.part].racers and worker not in racer.no_room:
            job = racer.held[worker].job if worker in racer.held else racer.largest_free_job()
            if job or racer.cover is None:
                yield Run(racer, worker, job, self._budget(racer), self._compiles)
            else:
                yield from self._ask_for_cubes(self.standings[racer.part], racer, self._workers)
