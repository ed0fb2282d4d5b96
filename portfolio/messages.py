"""All that the coordinator and its workers say to each other.

This module imports no numpy, so that workers can be started before the slow imports.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias

if TYPE_CHECKING:
    from minsat._engines.engine import Batch, Branch
    from minsat._engines.problem import Assignment, Cube, Problem


class Load(NamedTuple):
    """The independent parts of a problem. It is the first order, or follows a Stop."""

    parts: Sequence[Problem]
    seed: int
    number: int = 0
    memory_limit: int | None = None
    """For each worker, in bytes."""
    first_worker: int = 0


class Turn(NamedTuple):
    """Search a job's cube for a while: from its start, or from where this worker paused it."""

    job: int
    racer: int
    part: int
    configuration: str
    cube: Cube
    bound: int
    best: int
    budget: int
    number: int
    wants_frontier: bool
    may_compile: bool
    incumbent: Found | None = None
    """Unless this worker has it."""
    aim: int = -1
    """A bound racer's: it prunes against this, if that is more than `best`."""
    bundle: Sequence[Branch] = ()
    """For a group that begins a job: the cubes within `cube` to which it may keep."""
    trading_work: int = 0
    """The least work between two batches of clauses."""


class Best(NamedTuple):
    part: int
    score: int


class Shared(NamedTuple):
    """Other workers' clauses, which hold in every solution that beats `best`."""

    part: int
    best: int
    batches: Sequence[Batch]


class Give(NamedTuple):
    """Donate an open branch of this job. A report answers by the end of the job's turn."""

    job: int


class Forget(NamedTuple):
    """These racers have left the race: end their turn and free their engines."""

    racers: Sequence[int]


class Stop(NamedTuple):
    """End the running turn, and report the frontier of every job."""


class End(NamedTuple):
    """Free everything and end. That can take a while, so it comes after the answer."""


class Ready(NamedTuple):
    """The worker has the problem of this Load. Its earlier news was about another."""

    load: int = 0


class Found(NamedTuple):
    racer: int
    score: int
    packed: bytes

    @staticmethod
    def of(racer: int, score: int, assignment: Assignment) -> Found:
        import numpy as np

        return Found(racer, score, np.packbits(assignment).tobytes())

    def assignment(self, variables: int) -> Assignment:
        import numpy as np

        return np.unpackbits(np.frombuffer(self.packed, np.uint8), count=variables).view(bool)


class Report(NamedTuple):
    """How a job stands. A closed job's bound is `best`, or its turn's aim."""

    racer: int
    job: int
    number: int
    """Counts the job's reports from 0. Each omits earlier donations, so they apply in order."""
    best: int
    """The score that the search has pruned against."""
    bound: int
    open_share: float
    donation: Branch | None = None
    frontier: Sequence[Branch] | None = None
    floating_point: bool = False
    pivot: int | None = None
    search: int = 0
    """The number of the turn with which its engine began the job."""
    given: Sequence[Branch] = ()
    """A group's donations. Its frontier goes with them."""


class Learned(NamedTuple):
    """Clauses that hold in every solution that beats `best`. It also asks for those of others."""

    part: int
    best: int
    batch: Batch


class TurnOver(NamedTuple):
    """The worker is idle again. It sends this after the turn's solutions and report."""

    turn: int
    work: int
    nodes: int
    seconds: float | None = None
    """A group's: how long its workers have searched, in all."""


class Busy(NamedTuple):
    """The worker's turn is taking long, but its engine still answers."""


class Dropped(NamedTuple):
    """The racer's engine declined the problem, failed on it, or has no room on this worker."""

    racer: int
    reason: str
    cause: Literal["declined", "failed", "memory"]


class Postponed(NamedTuple):
    """The racer's engine has yet to be compiled, which its turn did not allow."""

    racer: int


class Unlogged(NamedTuple):
    """The worker cannot write its part of the proof."""

    reason: str


class Note(NamedTuple):
    text: str


class Failed(NamedTuple):
    """The worker cannot go on."""

    reason: str


class Lost(NamedTuple):
    """From the transport: the worker's process is gone. A new one may say Ready in its place."""

    reason: str


class Interrupted(NamedTuple):
    """The worker's process was sent a signal to stop."""


Order: TypeAlias = Load | Turn | Best | Shared | Give | Forget | Stop | End
News: TypeAlias = (
    Ready
    | Found
    | Report
    | Learned
    | TurnOver
    | Busy
    | Dropped
    | Postponed
    | Unlogged
    | Note
    | Failed
    | Lost
    | Interrupted
)
AboutWorker: TypeAlias = Failed | Interrupted | Lost | Note
"""News that counts whichever problem the worker has."""
