"""Local search's side of the engine contract. It ignores its cube, and never closes it."""

from __future__ import annotations

import numpy as np

from engines.engine import SLICE_WORK, Engine, Link, require_memory
from engines.local.search import Local, run_local
from engines.problem import Cube, Problem

BYTES_PER_SIZE = 50
STEPS_PER_WORK = 500
# Steps slow down once a formula outgrows the processor's caches.
CACHED_SIZE, MOST_SLOWDOWN = 200_000, 8
START_SLICES = 8


class LocalEngine(Engine):
    def __init__(self, problem: Problem, link: Link, seed: int) -> None:
        super().__init__(problem, link, seed)
        require_memory(link, BYTES_PER_SIZE * problem.size)
        self._local = Local(problem, seed)
        self._steps_per_work = STEPS_PER_WORK // min(MOST_SLOWDOWN, 1 + problem.size // CACHED_SIZE)
        # Each solution costs the coordinator a pass over the formula, so large ones report less.
        self._local.step_limit = self._steps_per_work * max(SLICE_WORK, problem.size // 20)
        self._run_local = link.native(run_local)

    def start(self, cube: Cube) -> None:
        pass

    def run(self) -> bool:
        while self._run_slice():
            pass
        return False

    def run_briefly(self) -> None:
        """Find an incumbent for a tree search to start from."""
        for _ in range(START_SLICES):
            self._run_slice()

    def _run_slice(self) -> bool:
        local = self._local
        local.best = self.link.best
        if self._run_local(local) > self.link.best:
            self.link.found(np.asarray(local.best_value).astype(bool), local.best)
        return self.link.poll(local.walk.steps // self._steps_per_work)
