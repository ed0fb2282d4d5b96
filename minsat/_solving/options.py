"""What a caller gives a solve, and what it hears of it."""

from __future__ import annotations

import re
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple, Protocol

from minsat._basics.errors import InputError, printable
from minsat._basics.weights import Number
from minsat._engines.configurations import CONFIGURATIONS
from minsat._portfolio.machine import LEAST_LIMIT
from minsat._portfolio.scheduler.forecast import Forecast
from minsat._questions.posing import Question
from minsat._results.result import Answer


def parse_memory(limit: object) -> int | None:
    """Bytes, from a number of them or from text such as 4G, 1.5GiB or 500M. K is 1,024."""
    if limit is None:
        return None
    found = re.fullmatch(r"([0-9]{1,18}(?:\.[0-9]{1,9})?) ?(?:([KMGT])I?)?B?", str(limit).upper())
    if found is None:
        raise InputError(f"the memory limit must be bytes, or such as 4G or 500M, not {limit!r}")
    size = int(Fraction(found[1]) * 1024 ** " KMGT".index(found[2] or " "))
    if size < LEAST_LIMIT:
        least = f"{LEAST_LIMIT >> 20}M"
        raise InputError(f"the memory limit is {size:,} bytes, but a worker needs {least} at least")
    return size


@dataclass(frozen=True)
class Options:
    started: float
    """On the monotonic clock."""
    time_limit: float | None = None
    seed: int = 0
    configurations: Sequence[str] | None = None
    input_name: str | None = None
    exact: bool = False
    question: Question = field(default_factory=Question)
    proof: str | None = None
    """Its folder."""
    verbose: bool = False
    work_limit: int | None = None
    provenance: Callable[[], dict[str, Any]] | None = None
    memory_limit: int | None = None
    """For each worker, in bytes."""

    def __post_init__(self) -> None:
        limit = self.time_limit
        if limit is not None and (not isinstance(limit, int | float) or not limit >= 0):
            raise InputError(f"the time limit must be a number of seconds, not {limit!r}")
        work = self.work_limit
        if work is not None and (not isinstance(work, int) or work < 0):
            raise InputError(f"the work limit must be a whole number from 0, not {work!r}")
        if not isinstance(self.seed, int):
            raise InputError(f"the seed must be an integer, not {self.seed!r}")
        if self.configurations is not None and not self.configurations:
            raise InputError("no configuration was named")
        for name in self.configurations or ():
            if name not in CONFIGURATIONS:
                known = ", ".join(CONFIGURATIONS)
                raise InputError(f"there is no configuration '{printable(name)}'; try {known}")
        if self.proof is not None and not any(
            CONFIGURATIONS[name].traits.writes_proofs
            for name in self.configurations or CONFIGURATIONS
        ):
            able = ", ".join(
                name for name, each in CONFIGURATIONS.items() if each.traits.writes_proofs
            )
            raise InputError(f"a proof needs one of the configurations {able}")

    def seconds(self) -> float:
        return time.monotonic() - self.started

    @property
    def left_out(self) -> list[str]:
        """The named configurations that would search without writing the proof."""
        named = (self.configurations or ()) if self.proof is not None else ()
        traits = {name: CONFIGURATIONS[name].traits for name in named}
        return [name for name, each in traits.items() if each.proves and not each.writes_proofs]

    @property
    def racing(self) -> list[str] | None:
        """The named configurations that do race. None for the default race."""
        names = self.configurations
        return None if names is None else [name for name in names if name not in self.left_out]

    @property
    def needs_clauses(self) -> bool:
        return any(not CONFIGURATIONS[name].traits.reads_rows for name in self.configurations or ())


class Progress(NamedTuple):
    seconds: float
    objective: Number | None
    bound: Number
    closed_share: float
    nodes: int
    busy_workers: int
    workers: int
    seconds_left: Forecast | None


class Underway(Protocol):
    """A solve, as its observer sees it."""

    objective: Number | None

    def progress(self) -> Progress: ...

    def answer(self) -> Answer: ...


class Observer:
    """Hears how a solve goes, always on the thread that called it."""

    def note(self, text: str) -> None:
        pass

    def improved(self, solve: Underway) -> None:
        """`solve.objective` has improved."""

    def tick(self, solve: Underway) -> None:
        """Called many times a second during the search."""

    def wants_stop(self) -> bool:
        return False
