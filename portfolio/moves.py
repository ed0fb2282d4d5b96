"""All that a scheduler can ask for. No sequence of these can make an answer wrong."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol, TypeAlias

from minsat._engines.configurations import Configuration
from minsat._engines.problem import NO_SCORE

from .proof_state import Cover, Job
from .racer import Hold, Racer


class Enter(NamedTuple):
    """Add a racer. A prover gets a cover: a copy of `source`, or else of the whole problem."""

    part: int
    configuration: Configuration
    prior: float
    source: Cover | None = None
    is_cut: bool = False
    aim: int = NO_SCORE
    head_start: int = 0


class Discard(NamedTuple):
    """Keep only a cover's bound. Its racer, if it has one, leaves the race."""

    part: int
    cover: Cover


class Run(NamedTuple):
    """Give an idle worker a turn on a job; or for a finder, on none."""

    racer: Racer
    worker: int
    job: Job | None
    budget: int
    may_compile: bool = True


class AskForBranch(NamedTuple):
    racer: Racer
    donor: Hold


class HandOn(NamedTuple):
    """Take a job from its holder. What it has left becomes free jobs."""

    racer: Racer
    job: Job


class Cut(NamedTuple):
    racer: Racer
    job: Job
    variable: int


class Bundle(NamedTuple):
    """Make one job of several, for a group."""

    racer: Racer
    jobs: Sequence[Job]


Move: TypeAlias = Enter | Discard | Run | AskForBranch | HandOn | Cut | Bundle
Moves: TypeAlias = Iterator[Move]
"""Each move is made before the next is asked for."""


class Scheduling(Protocol):
    """When the coordinator asks."""

    def place(self, now: float, first: Sequence[int]) -> Moves:
        """After any news. The workers in `first` may have paused jobs to go on with."""

    def after_turn(self, racer: Racer, worker: int) -> Moves: ...

    def each_round(self) -> Moves: ...
