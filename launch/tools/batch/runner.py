"""A process that solves one run after another, so that a crash costs only its row."""

from __future__ import annotations

import os
import pickle
import subprocess
import threading
import time
from collections.abc import Callable
from contextlib import closing, redirect_stdout, suppress
from queue import Empty, Queue
from typing import BinaryIO

from minsat._basics.weights import format_number
from minsat._engines.system.children import end_child, parent_streams, start_child
from minsat._formats.text import Input
from minsat._portfolio.errors import describe
from minsat._portfolio.transports.processes import ProcessTransport
from minsat._problems.wording import PROBLEMS
from minsat._results.batch import Row
from minsat._results.saved import parse_result, whole_text

from ...arguments import UsageError, parse
from ...solving import solve_file
from .plan import Run

GRACE_SECONDS, GRACE_FACTOR = 15, 1.1
POLL_SECONDS = 0.1


def _relay(pipe: BinaryIO, mail: Queue[object], at_end: Callable[[], object]) -> None:
    def relay() -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError), pipe:
            while True:
                mail.put(pickle.load(pipe))
        at_end()

    threading.Thread(target=relay, daemon=True).start()


class Runner:
    def __init__(self, time_limit: float | None, is_stopped: Callable[[], bool]) -> None:
        self._patience = None if time_limit is None else GRACE_FACTOR * time_limit + GRACE_SECONDS
        self._is_stopped = is_stopped
        self._child: subprocess.Popen[bytes] | None = None

    def row(self, run: Run) -> Row | None:
        """None if the batch was stopped first."""
        child, began = self._child or self._start(), time.monotonic()
        assert child.stdin is not None
        with suppress(OSError):
            child.stdin.write(pickle.dumps(run))
            child.stdin.flush()
        answer, note = None, "it overran its time limit, and was killed"
        while not self._is_stopped() and time.monotonic() - began < (
            self._patience or float("inf")
        ):
            with suppress(Empty):
                answer = self._mail.get(timeout=POLL_SECONDS)
                note = "" if answer else f"its process ended with code {child.wait()}"
                break
        # After a run that was cut short, a library may still be searching on its thread.
        if not isinstance(answer, Row) or answer.status in ("feasible", "unknown"):
            self.close()
        if isinstance(answer, Row):
            return answer
        seconds = round(time.monotonic() - began, 3)
        return None if self._is_stopped() else Row(*run[:3], "error", seconds=seconds, note=note)

    def _start(self) -> subprocess.Popen[bytes]:
        mail: Queue[object] = Queue()
        self._child, self._mail = start_child(__name__), mail
        _relay(self._child.stdout, mail, lambda: mail.put(None))  # type: ignore[arg-type]
        return self._child

    def close(self) -> None:
        if self._child is not None and self._child.stdin is not None:
            end_child(self._child)
            with suppress(OSError):
                self._child.stdin.close()
        self._child = None


def _solve(run: Run) -> Row:
    arguments, started = parse(run.words), time.monotonic()
    with (
        run.path(".log").open("w", encoding="utf-8") as log,
        redirect_stdout(log),
        closing(ProcessTransport(arguments.workers)) as transport,
    ):
        solve_file(arguments, started, transport, lambda: False)
    file = Input(arguments.json)
    status, objective, bound, _, stats, _ = parse_result(whole_text(file), file)
    ends = (None if each is None else format_number(each) for each in (objective, bound))
    words = PROBLEMS.get(stats["input"]["problem"])
    row = Row(*run[:3], status, next(ends), next(ends), float(stats["seconds"]), stats["nodes"])
    return row._replace(maximises=bool(words and words.maximises))


def main() -> None:
    """The process ends when its parent does, even in the middle of a run."""
    from_parent, to_parent = parent_streams()
    runs: Queue[object] = Queue()
    _relay(from_parent, runs, lambda: os._exit(0))
    while isinstance(run := runs.get(), Run):
        began = time.monotonic()
        try:
            row = _solve(run)
        except Exception as error:
            note = str(error) if isinstance(error, UsageError) else describe(error)
            row = Row(*run[:3], "error", seconds=round(time.monotonic() - began, 3), note=note)
        to_parent.write(pickle.dumps(row))
        to_parent.flush()
