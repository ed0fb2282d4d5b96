"""Whether a worker is a good place for a racer, by its size, its memory and what it holds."""

from __future__ import annotations

from minsat._engines.configurations import Role

from ..race import Field
from ..racer import Racer
from . import tuning
from .standing import Standing


class Suitability:
    def __init__(self, field: Field) -> None:
        self._field = field
        self.laden: set[int] = set()
        """The workers that have been spared an engine for its memory."""

    def allows(self, standing: Standing, racer: Racer, worker: int) -> bool:
        if worker in racer.held:
            return True
        if worker in self._field.groups and not self._fills(standing, racer, worker):
            return False
        if racer.cover and racer.cover.is_cut and self._field.ranks > 1:
            # A second engine of the same configuration would only cost this worker memory.
            twins = (r for r in standing.race.racers if r.configuration is racer.configuration)
            if any(worker in twin.held for twin in twins):
                return False
        if racer.configuration.role is Role.VARIANT and not racer.held:
            # It cannot move, so it takes a worker that the likelier learners have left over.
            stronger = (r for r in standing.race.racers if r.is_whole and r.prior > racer.prior)
            if any(worker in each.held or not each.held for each in stronger):
                return False
        is_free = standing.is_light or worker in racer.engines
        return is_free or self._is_worth_memory(standing, racer, worker)

    def _fills(self, standing: Standing, racer: Racer, group: int) -> bool:
        """A racer whose share is far from filling a group is left to the single workers."""
        shares = {each: share for each, share in standing.shares().items() if not each.is_whole}
        half = self._field.size(group) / self._field.ranks / 2
        return racer in shares and shares[racer] >= min(half, max(shares.values()))

    def _is_worth_memory(self, standing: Standing, racer: Racer, worker: int) -> bool:
        """A worker with a heavy load takes another engine only if the race misses half a worker.

        So the long shots gather on the first worker that can take them, which has most memory.
        """
        field, problem = self._field, standing.race.problem
        own = [each for each in standing.race.racers if worker in each.engines]
        if sum(each.traits.memory(problem) for each in (racer, *own)) <= tuning.LIGHT_BYTES:
            return True
        missed = standing.shares()[racer] * field.ranks - field.ranks_of(racer.engines)
        unable = {*field.lost, *field.groups, *racer.no_room, *standing.seated()}
        is_first = worker == next((at for at in field.workers if at not in unable), worker)
        is_worth = missed >= 1 / 2 or not own or (is_first and not racer.held)
        if not is_worth:
            self.laden.add(worker)
        return is_worth
