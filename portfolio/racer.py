"""A racer: a configuration in a race, with the work that it has had and who holds its jobs."""

from __future__ import annotations

import heapq
from dataclasses import dataclass, field
from typing import NamedTuple

from minsat._engines.configurations import Configuration
from minsat._engines.traits import Splitting, Traits

from .messages import Dropped
from .proof_state import Cover, Job


@dataclass(eq=False)
class Hold:
    """A job in a worker's engine, running or paused. A finder's has no job."""

    worker: int
    job: Job | None
    surveyed: float
    """When its frontier was last asked for."""
    group_size: int = 0
    """If the worker is a local coordinator."""
    work: int = 0
    pivot: int | None = None
    """The variable by which its engine would cut it."""
    has_no_branch: bool = False
    """It had none to donate when last asked."""

    @property
    def load(self) -> float:
        """Its job's size, for each rank that works on it."""
        return self.job.size / max(1, self.group_size) if self.job else 0


class Milestone(NamedTuple):
    work: int
    open_share: float


@dataclass(eq=False)
class Racer:
    number: int
    part: int
    configuration: Configuration
    prior: float
    cover: Cover | None
    """A finder has none."""
    head_start: int = 0
    """Work that counts against its share before it has had any."""
    work: int = 0
    running_work: int = 0
    """The budgets of the turns that are running."""
    work_at_improvement: int = 0
    """Its work when it last found a better solution."""
    milestones: list[Milestone] = field(default_factory=list)
    """How its cover stood at the start, and whenever its work had grown by half."""
    held: dict[int, Hold] = field(default_factory=dict)
    """By worker. A worker has one engine for each racer, and so one job."""
    holds: dict[int, Hold] = field(default_factory=dict)
    """The same, by the job's number."""
    asked: set[Hold] = field(default_factory=set)
    """For a donation that has not come yet."""
    engines: set[int] = field(default_factory=set)
    """The workers on which it takes up memory."""
    no_room: dict[int, Dropped] = field(default_factory=dict)
    """The workers on which it has run out of memory."""
    awaits_compiler: bool = False
    # Heaps by size, as a cover may have a job for each of thousands of workers. Entries go stale.
    _free: list[tuple[float, int]] = field(default_factory=list)
    _donors: list[tuple[float, int]] = field(default_factory=list)

    def __post_init__(self) -> None:
        if self.cover is not None:
            self.milestones.append(Milestone(0, self.cover.open_share()))
            self.cover.on_change = self.index
            for job in self.cover.jobs.values():
                self.index(job)

    @property
    def traits(self) -> Traits:
        return self.configuration.traits

    @property
    def donates(self) -> bool:
        return self.traits.splitting is Splitting.BY_DONATION

    @property
    def is_whole(self) -> bool:
        """Whether one engine proves it all, on one worker."""
        return self.cover is not None and not self.donates and not self.cover.is_cut

    @property
    def jobs(self) -> dict[int, Job]:
        return self.cover.jobs if self.cover else {}

    def index(self, job: Job) -> None:
        hold = self.holds.get(job.number)
        if hold is None:
            if job.number in self.jobs:
                heapq.heappush(self._free, (-job.size, job.number))
        elif job.number in self.jobs:
            if len(self._donors) > 4 * len(self.holds):
                self._donors = sorted({entry for entry in self._donors if self._is_current(entry)})
            if self.donates or hold.group_size:
                heapq.heappush(self._donors, (-hold.load, job.number))
        else:
            del self.holds[job.number], self.held[hold.worker]
            self.asked.discard(hold)

    def _is_current(self, entry: tuple[float, int]) -> bool:
        return entry[1] in self.holds and self.holds[entry[1]].load == -entry[0]

    def largest_free_job(self) -> Job | None:
        while self._free and (self._free[0][1] in self.holds or self._free[0][1] not in self.jobs):
            heapq.heappop(self._free)
        return self.jobs[self._free[0][1]] if self._free else None

    def free_jobs(self) -> list[Job]:
        """The largest first."""
        numbers = dict.fromkeys(number for _, number in sorted(self._free))
        return [self.jobs[at] for at in numbers if at in self.jobs and at not in self.holds]

    def best_donor(self) -> Hold | None:
        """The one with the most load that may have a branch to give, and has not been asked."""
        while self._donors:
            hold = self.holds[self._donors[0][1]] if self._is_current(self._donors[0]) else None
            if hold and not hold.has_no_branch and hold not in self.asked:
                return hold
            heapq.heappop(self._donors)
        return None

    def add_work(self, work: int) -> None:
        self.work += work
        if self.cover is not None and 2 * self.work > 3 * self.milestones[-1].work:
            self.milestones.append(Milestone(self.work, self.cover.open_share()))
