"""Engines whose search is a generator, so that a pause keeps their place with no bookkeeping."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Generator
from typing import TypeAlias, TypeVar

from .engine import Engine, Link
from .pace import Pace
from .problem import Cube, Problem

Result = TypeVar("Result")
Steps: TypeAlias = Generator[int, None, Result]
"""A computation that yields the work it has done, wherever it can be paused."""

WAITING = -1
"""Yielded instead of work while a library's thread searches, so that orders are still heard."""


def finish(steps: Steps[Result]) -> tuple[Result, int]:
    """Run a short computation without pausing. Returns its result and its work."""
    work = 0
    while True:
        try:
            work += max(0, next(steps))
        except StopIteration as finished:
            return finished.value, work


class SteppedEngine(Engine):
    """Polls after every `slice_work` units that `search` yields, and when it yields WAITING."""

    def __init__(self, problem: Problem, link: Link, seed: int, slice_work: int) -> None:
        super().__init__(problem, link, seed)
        self.slice_work = slice_work
        self.cube_work = self._unpolled = 0
        self._steps: Steps[None] | None = None
        self._failure: BaseException | None = None

    @abstractmethod
    def search(self, cube: Cube) -> Steps[None]:
        """Ends when nothing in the cube can beat `link.best`."""

    def start(self, cube: Cube) -> None:
        self.close()
        self.cube_work = 0
        self._steps = self.search(cube)

    def run(self) -> bool:
        # A generator that has raised looks like one that has finished, which would close the cube.
        if self._failure is not None:
            raise self._failure
        try:
            return self._run_steps()
        except BaseException as failure:
            self._failure = failure
            raise

    def close(self) -> None:
        """Release what the search of the current cube holds."""
        if self._steps is not None:
            self._steps.close()
            self._steps = None

    def _run_steps(self) -> bool:
        assert self._steps is not None, "no cube was started"
        for step in self._steps:
            self._unpolled += max(0, step)
            self.cube_work += max(0, step)
            if self.bound() <= self.link.best:
                self._steps.close()
            elif step == WAITING:
                # Work is held back, or a pause would depend on how long the library takes.
                if not self.link.poll(0):
                    return False
            elif self._unpolled >= self.slice_work and not self._poll():
                return False
        self._poll()
        return True

    def _poll(self) -> bool:
        work, self._unpolled = self._unpolled, 0
        return self.link.poll(work)


class PacedEngine(SteppedEngine):
    """An engine without a tree. It estimates its work left from how fast its bound falls."""

    def __init__(self, problem: Problem, link: Link, seed: int, slice_work: int) -> None:
        super().__init__(problem, link, seed, slice_work)
        self._bound = problem.total_weight
        self._pace = Pace()

    def start(self, cube: Cube) -> None:
        super().start(cube)
        self._bound = self.problem.total_weight
        self._pace = Pace()

    def bound(self) -> int:
        return self._bound

    def open_share(self) -> float:
        return self._pace.open_share(self.cube_work, self.link.best)

    def tighten(self, bound: int) -> None:
        """Take note of a bound proved for the current cube."""
        self._bound = min(self._bound, bound)
        self._pace.note(self.cube_work, self._bound)
