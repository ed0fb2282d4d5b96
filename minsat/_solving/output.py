"""Standard output, in the form of the MaxSAT Evaluation."""

from __future__ import annotations

import io
import threading
from contextlib import suppress
from typing import TextIO

from minsat._basics.durations import duration, proof_cost
from minsat._basics.errors import counted
from minsat._basics.pipes import is_closed_pipe
from minsat._basics.weights import Number, format_number
from minsat._problems.instance import Instance
from minsat._problems.wording import PROBLEMS, UNNAMED, meaning
from minsat._results.result import STATUS_LINES, Answer
from minsat._solving.options import Progress

PROGRESS_SECONDS = 3.0
FIRST_PROGRESS_SECONDS = 2.0
ROW = "{:>9} {:>13} {:>13} {:>7} {:>8} {:>10} {:>9}  {}"


class Output:
    def __init__(self, stream: TextIO, *, owns_stream: bool = True) -> None:
        """A stream of the caller's keeps its encoding."""
        if isinstance(stream, io.TextIOWrapper) and owns_stream:
            stream.reconfigure(errors="backslashreplace")
        self._owns_stream = owns_stream
        self.is_unread = False
        """The reader has closed the pipe."""
        self._stream = stream
        self._writing = threading.Lock()
        self._objective: Number | None = None
        self._notes: set[str] = set()
        self._last_progress: Progress | None = None
        self._next_progress = FIRST_PROGRESS_SECONDS

    def _line(self, text: str) -> None:
        try:
            with self._writing:
                print(text, file=self._stream, flush=True)
        except OSError as error:
            if not is_closed_pipe(error):
                raise
            self.is_unread = True

    def note(self, text: str) -> None:
        """Many workers or parts may have the same thing to say; it is said once."""
        if text not in self._notes:
            self._notes.add(text)
            self._line(f"c {' '.join(text.splitlines())}")

    def improvement(self, objective: Number) -> None:
        """A better solution in a lower priority has the same objective."""
        if objective != self._objective:
            self._objective = objective
            self._line(f"o {format_number(objective)}")

    def is_progress_due(self, seconds: float) -> bool:
        return seconds >= self._next_progress

    def progress(self, now: Progress) -> None:
        before, self._last_progress = self._last_progress, now
        self._next_progress = now.seconds + PROGRESS_SECONDS
        if before is None:
            self.note(
                ROW.format(
                    "seconds", "objective", "bound", "gap", "closed", "nodes/s", "busy", "time left"
                )
            )
            before = now._replace(seconds=0, nodes=0)
        objective = gap = "-"
        if now.objective is not None:
            objective = format_number(now.objective)
            ends = float(now.objective), float(now.bound)
            gap = f"{abs(ends[0] - ends[1]) / (max(map(abs, ends)) or 1):.1%}"
        rate = f"{max(0, now.nodes - before.nodes) / (now.seconds - before.seconds):,.0f}"
        closed, busy = f"{now.closed_share:.2%}", f"{now.busy_workers}/{now.workers}"
        cells = f"{now.seconds:.1f}", objective, format_number(now.bound), gap, closed, rate, busy
        left = now.seconds_left
        span = f"{duration(left.least)} to {duration(left.most)}" if left else ""
        self._line(f"c {ROW.format(*cells, span)}".rstrip())

    def listing_progress(self, seconds: float, count: int) -> None:
        self._next_progress = seconds + PROGRESS_SECONDS
        self._line(f"c {counted(count, 'solution')} after {seconds:.1f} s")

    def answer(self, answer: Answer, instance: Instance | None) -> None:
        is_ours = self._owns_stream and not self._stream.isatty()
        if isinstance(self._stream, io.TextIOWrapper) and is_ours:
            # Saved names must read back as the input's, whatever the locale.
            with suppress(OSError):
                self._stream.reconfigure(encoding="utf-8", errors="backslashreplace")
        words, assumptions = (
            PROBLEMS[instance.problem] if instance else UNNAMED,
            answer.stats["assumptions"],
        )
        # These two comments and those on a list's solutions keep their wording, for `check`.
        if instance:
            self.note(f"input: format={words.format} problem={instance.problem}")
        if assumptions:
            self.note(f"assumptions: {' '.join(map(str, assumptions))}")
        self.note(meaning(words, answer.status, answer.objective, answer.bound, bool(assumptions)))
        for place, ends in enumerate(answer.stats.get("priorities", ()), 1):
            shown = {
                key: "unknown" if at is None else format_number(at) for key, at in ends.items()
            }
            self.note(f"priority {place}: objective {shown['objective']}, bound {shown['bound']}")
        self.note(_credit(answer))
        if (left := answer.stats["estimated_seconds_left"]) is not None:
            self.note(proof_cost(left, answer.stats["workers"]))
        self._line(f"s {STATUS_LINES[answer.status]}")
        if instance and answer.solution is not None and answer.solutions is None:
            self._line(f"v {instance.format_solution(answer.solution)}")
        for number, (objective, solution) in enumerate(answer.solutions or (), 1):
            assert instance and objective is not None
            self._line(f"c solution {number}: objective {format_number(objective)}")
            self._line(f"v {instance.format_solution(solution)}")


def _credit(answer: Answer) -> str:
    stats = answer.stats
    nodes, workers = counted(stats["nodes"], "node"), counted(stats["workers"], "worker")
    effort = f"{nodes} in {stats['seconds']:.2f} s on {workers}"
    caveat = "; this rests on floating-point arithmetic" * stats["floating_point"]
    if stats["winner"] is None:
        return f"no configuration won: {effort}{caveat}"
    who = "presolve" if stats["winner"] == "presolve" else f"configuration {stats['winner']}"
    return f"{who} won: {effort}{caveat}"
