"""`Solver`: workers that stay, for one solve after another."""

from __future__ import annotations

import os
import signal
import threading
import weakref
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Self, TextIO

from minsat._api.calling import Call, Settings, local_transport, on_ranks
from minsat._api.labelled import formula_instance
from minsat._api.model import Model
from minsat._api.reuse import Memory
from minsat._basics.errors import InputError
from minsat._basics.formula import Formula, WcnfLike
from minsat._basics.weights import Number
from minsat._questions.assumptions import Assumptions
from minsat._results.result import Result

if TYPE_CHECKING:
    from mpi4py import MPI


class Solver:
    """It keeps its workers until it is closed, and reuses what earlier solves have shown.

    With `comm`, every rank makes one and calls `solve`, and rank 0's arguments count.
    """

    __module__ = "minsat"

    def __init__(self, workers: int = 1, comm: MPI.Comm | None = None) -> None:
        self._workers, self._comm, self._memory = workers, comm, Memory()
        self._interrupted, self._solving = threading.Event(), threading.Lock()
        self._is_closed = False
        self._end_workers: Callable[[], object] = bool
        if comm is None:
            self._start_workers()

    def _start_workers(self) -> None:
        self._transport, self._has_workers = local_transport(self._workers), True
        self._end_workers = weakref.finalize(self, self._transport.close)
        self._transport.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._is_closed = True
        self._end_workers()

    def interrupt(self) -> None:
        """From any thread or callback: the running call returns the best result that it has."""
        self._interrupted.set()

    def solve(
        self,
        formula: Model | Formula | WcnfLike | None,
        time_limit: float | None = None,
        seed: int = 0,
        configs: Iterable[str] | None = None,
        maxsat: bool = False,
        *,
        on_improvement: Callable[[Result], object] | None = None,
        exact: bool = False,
        start: Result | Iterable[Any] | None = None,
        gap: Number | float | str | None = None,
        stop_at: Number | float | None = None,
        assumptions: Assumptions | None = None,
        proof: str | os.PathLike[str] | None = None,
        on_progress: Callable[[Result], object] | None = None,
        log: TextIO | bool | None = None,
        checkpoint: str | os.PathLike[str] | None = None,
        checkpoint_every: float = 60,
        work_limit: int | None = None,
        memory_limit: int | str | None = None,
    ) -> Result:
        """As `minsat.solve`. Ctrl-C ends it as `interrupt` does."""
        settings, is_stopped = Settings.among(locals()), self._interrupted.is_set
        call = Call(settings, lambda: formula_instance(formula, maxsat), is_stopped, self._memory)
        with self._one_call(), self._taking_ctrl_c():
            if self._comm is not None:
                result = on_ranks(self._comm, call.first, is_stopped)
                assert result is not None
                return result
            try:
                return call.first(self._transport)
            except BaseException:
                # The workers may be in the middle of a search that nobody will stop.
                self._end_workers()
                self._has_workers = False
                raise

    @contextmanager
    def _one_call(self) -> Iterator[None]:
        if self._is_closed:
            raise InputError("this Solver is closed: its `with` block has ended")
        if not self._solving.acquire(blocking=False):
            raise InputError("this Solver is solving already, and takes one call at a time")
        try:
            self._interrupted.clear()
            if self._comm is None and not self._has_workers:
                self._start_workers()
            yield
        finally:
            self._solving.release()

    @contextmanager
    def _taking_ctrl_c(self) -> Iterator[None]:
        """Unless the program has a handler of its own. A second one raises, as usual."""

        def handle(*_: object) -> None:
            signal.signal(signal.SIGINT, signal.default_int_handler)
            self.interrupt()

        is_main = threading.current_thread() is threading.main_thread()
        is_ours = is_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        if is_ours:
            signal.signal(signal.SIGINT, handle)
        try:
            yield
        finally:
            if is_ours:
                signal.signal(signal.SIGINT, signal.default_int_handler)
