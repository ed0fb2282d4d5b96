"""Engines whose search is a generator, so that a pause keeps their place with no bookkeeping."""

from __future__ import annotations

import sys
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator
from queue import Empty, Queue, SimpleQueue
from typing import Any, Generic, TypeAlias, TypeVar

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


def once(made: dict[object, Any], key: object, make: Callable[[], Steps[Result]]) -> Steps[Result]:
    """A computation whose result is kept. If one caller leaves it half done, the next goes on."""
    while isinstance(kept := made[key] if key in made else made.setdefault(key, make()), Generator):
        try:
            work = next(kept)
        except StopIteration as finished:
            made[key] = finished.value
        except BaseException:
            del made[key]
            raise
        else:
            yield work
    result: Result = kept
    return result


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


class LibraryRun(ABC, Generic[Result]):
    """A library's search on a thread of its own, which waits in a callback until it is let go."""

    def __init__(self, name: str, wait_seconds: float) -> None:
        self._wait_seconds, self._stopping = wait_seconds, False
        self._reports: Queue[Result | BaseException] = Queue()
        self._turns: SimpleQueue[None] = SimpleQueue()
        self._thread = threading.Thread(target=self._main, name=name, daemon=True)

    @abstractmethod
    def _solve(self) -> Result:
        """The whole search, on the thread. Returns the last report."""

    def _interrupt(self) -> None:
        """For a library whose callback cannot stop it."""

    def advance(self) -> Steps[Result]:
        """Let the library work until its next report, which may take seconds."""
        if self._thread.ident is None:
            self._thread.start()
        else:
            self._turns.put(None)
        while True:
            try:
                report = self._reports.get(timeout=self._wait_seconds)
            except Empty:
                yield WAITING
                continue
            if isinstance(report, BaseException):
                raise report
            return report

    def close(self) -> None:
        if sys.is_finalizing():
            return  # A thread that woke now would be killed in the library, and abort the process.
        self._stopping = True
        self._turns.put(None)
        # A request to stop is lost if it comes before the search has begun.
        while self._thread.is_alive() and self._thread is not threading.current_thread():
            self._interrupt()
            self._thread.join(self._wait_seconds)

    def _main(self) -> None:
        try:
            self._reports.put(self._solve())
        except BaseException as error:
            self._reports.put(error)

    def _hand_over(self, report: Result) -> None:
        if not self._stopping:
            self._reports.put(report)
            self._turns.get()
