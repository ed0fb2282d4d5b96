"""Which workers the engines that learn are on.

Such an engine cannot move or spread, so two strong ones on one worker would each run at half speed
while other workers do lesser things. A worker that holds a strong one is *seated*.
"""

from __future__ import annotations

import math
from collections.abc import Mapping

from .cover import Job, Racer

STRONG_SHARE = 0.5
"""Of one worker."""
RELUCTANCE = 50
# A strong racer starts again on a free worker, if it loses under this share of a worker's work.
CHEAP_MOVE = 0.25


class Seats:
    def __init__(self, shares: Mapping[Racer, float], workers: int) -> None:
        self._workers = workers
        strong = [
            r for r, share in shares.items() if r.is_whole and share * workers >= STRONG_SHARE
        ]
        # One worker is left for all the others.
        self._strong = sorted(strong, key=lambda racer: -shares[racer])[: workers - 1]

    def seated(self) -> set[int]:
        return {worker for racer in self._strong for worker in racer.held}

    def reluctance(self, racer: Racer, worker: int, seated: set[int]) -> float:
        """How many times further behind its share the racer must be, for this worker to serve it.

        A seated worker begins nothing else that could not move.
        """
        if worker not in seated or (racer in self._strong and worker in racer.held):
            return 1
        return RELUCTANCE if racer.configuration.gives or worker in racer.held else math.inf

    def crowded_job(self, race_work: int) -> Job | None:
        """A job that should start again elsewhere."""
        taken: set[int] = set()
        for racer in sorted(self._strong, key=lambda racer: -racer.work):
            for worker, job in racer.held.items():
                if worker in taken and job.work * self._workers < CHEAP_MOVE * race_work:
                    return job
                taken.add(worker)
        return None
