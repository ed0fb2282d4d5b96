"""What is proved about one part of the problem: its incumbent, its covers and their bounds.

A *cover* is a set of cubes with this invariant: if any assignment beats both the incumbent and the
cover's aim, one of the cubes holds an optimum. So no solution scores more than the highest of its
cubes' bounds and its aim, and the incumbent is optimal once it reaches that. Covers are never
combined, because by dominance each may have discarded what the other kept.

Every method keeps the invariant whatever its caller chooses, provided that engines report truly.
Nothing here knows of workers, turns or shares.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from minsat._engines.engine import Branch
from minsat._engines.problem import NO_SCORE, Assignment, Cube, Problem

from .errors import InternalFailure
from .exchange import Exchange
from .messages import Learned, Report
from .saved import SavedCover, SavedRace


class Bound(NamedTuple):
    """No solution scores more."""

    score: int
    prover: str = ""
    floating_point: bool = False


@dataclass(eq=False)
class Job:
    """An open cube of a cover."""

    number: int
    cube: Cube
    bound: int
    share: float
    """The estimated share of the cover's whole tree that the cube stood for when it was made."""
    open_share: float = 1.0
    frontier: Sequence[Branch] | None = None
    """Cubes that cover what its search had left when it last said so."""
    outlasted_a_run: bool = False
    """An earlier run had work in it which could not be saved."""
    search: int | None = None
    """The one search whose reports count."""
    reports: int = 0
    early_reports: dict[int, Report] = field(default_factory=dict)

    @property
    def size(self) -> float:
        return self.share * self.open_share

    def remains(self) -> list[Branch]:
        """What a new search would have to close, with shares of the cover's whole tree."""
        if self.frontier is None:
            return [Branch(self.cube, self.bound, self.share)]
        return [
            Branch(cube, min(bound, self.bound), share * self.share)
            for cube, bound, share in self.frontier
        ]

    def frontier_without(self, donation: Branch) -> list[Branch]:
        """A donation that was not on the frontier leaves its complement, as `Engine.give` says."""
        others = [branch for branch in self.frontier or () if branch.cube != donation.cube]
        if self.frontier is not None and len(others) < len(self.frontier):
            return others
        return [Branch((*donation.cube[:-1], donation.cube[-1] ^ 1), self.bound, self.open_share)]


@dataclass(eq=False)
class Cover:
    configuration: str
    is_cut: bool = False
    """Whether it is for an engine that cannot donate, so that its cubes are cut in two."""
    floating_point: bool = False
    aim: int = NO_SCORE
    """Its searches prune against this, so it says nothing about lower scores."""
    jobs: dict[int, Job] = field(default_factory=dict)
    on_change: Callable[[Job], None] = lambda job: None
    """Hears of each job that has been opened, reported on or closed."""

    def bound(self) -> Bound:
        score = max([self.aim, *(job.bound for job in self.jobs.values())])
        return Bound(score, self.configuration, self.floating_point)

    def open_share(self) -> float:
        return min(1.0, sum(job.size for job in self.jobs.values()))


class ProofState:
    def __init__(self, problem: Problem, numbers: Iterator[int], floor: int = NO_SCORE) -> None:
        """`numbers` names the jobs. No score up to `floor` is wanted."""
        self.problem = problem
        self.score = floor
        self.incumbent: Assignment | None = None
        self.covers: list[Cover] = []
        self.clauses = Exchange()
        self.proof: Bound | None = None
        """The first bound that the incumbent has reached."""
        self._kept_bound = Bound(problem.total_weight)
        """Exact, and from covers that are gone."""
        self._numbers = numbers

    def bound(self) -> Bound:
        """The tightest; of equal ones, an exact one."""
        return self._at_least_incumbent(self.proof or self._tightest(self.covers))

    def _tightest(self, covers: Iterable[Cover]) -> Bound:
        bounds = [self._kept_bound, *(cover.bound() for cover in covers)]
        return min(bounds, key=lambda bound: (bound.score, bound.floating_point))

    def _at_least_incumbent(self, bound: Bound) -> Bound:
        return bound._replace(score=max(bound.score, self.score))

    # What engines say.

    def offer(self, assignment: Assignment, score: int, finder: str) -> None:
        """Check a solution that beats the incumbent, and put it in its place."""
        if self.problem.score(assignment) != score or score <= self.score:
            raise InternalFailure(f"{finder} reported a solution that does not check")
        if score > self.bound().score:
            raise InternalFailure(f"{finder} found a solution that a proved bound had ruled out")
        self.incumbent = assignment
        self._raise_score(score, finder)

    def _raise_score(self, score: int, finder: str) -> None:
        self.score = score
        # The finder's covers go first, so that it is named if several of them close.
        for cover in sorted(self.covers, key=lambda cover: cover.configuration != finder):
            for job in list(cover.jobs.values()):
                self._apply_reports(cover, job)
            self._prove_if_closed(cover)
        self._prove_by(self._kept_bound, finder)

    def take_report(self, cover: Cover, report: Report) -> None:
        """Reports may come late, twice or out of order.

        Each leaves out what its own search donated before, so those of two searches must not mix.
        """
        job = cover.jobs.get(report.job)
        if job and job.search in (None, report.search) and report.number >= job.reports:
            job.search, job.early_reports[report.number] = report.search, report
            self._apply_reports(cover, job)

    def take_clauses(self, worker: int, learned: Learned) -> None:
        """Clauses that rest on an aim, or on a solution that is not yet checked, are dropped."""
        if learned.best <= self.score:
            self.clauses.post(worker, learned.batch)

    def _apply_reports(self, cover: Cover, job: Job) -> None:
        """In their order. Each waits until the solution that it pruned by has been checked."""
        while (report := job.early_reports.get(job.reports)) and report.best <= self.score:
            del job.early_reports[job.reports]
            job.reports += 1
            cover.floating_point |= report.floating_point
            given = report.donation
            for cube, bound, share in [given] if given else report.given:
                self._open(cover, [Branch(cube, min(job.bound, bound), job.share * share)])
            job.bound, job.open_share = min(job.bound, report.bound), report.open_share
            if report.frontier is not None:
                job.frontier = report.frontier
            elif given:
                job.frontier = job.frontier_without(given)
            cover.on_change(job)
        if self._is_beaten(cover, job.bound):
            self._replace(cover, job, [])

    # What may be asked for, in any order.

    def new_cover(
        self, name: str, is_cut: bool, source: Cover | None = None, aim: int = NO_SCORE
    ) -> Cover:
        """A copy of one of the covers, or else a cover of the whole problem."""
        whole = SavedCover(name, is_cut, False, [Branch((), self.problem.total_weight, 1.0)], [])
        copy = self._saved(source) if source and source in self.covers else whole
        aim = max(aim, source.aim if source else NO_SCORE)
        return self._add_cover(copy._replace(configuration=name, is_cut=is_cut), aim)

    def discard(self, cover: Cover, *, is_trusted: bool = True) -> None:
        """Its bound is kept if it is exact, unless its engine has failed and is not trusted."""
        if cover in self.covers:
            if is_trusted and not cover.floating_point:
                self._kept_bound = self._tightest([cover])
            self.covers.remove(cover)
            cover.jobs.clear()

    def reopen(self, cover: Cover, job: Job) -> None:
        """Replace a job by new ones for what it has left. Later reports on it are ignored."""
        self._replace(cover, job, job.remains())

    def cut(self, cover: Cover, job: Job, variable: int) -> None:
        halves = ((*job.cube, literal) for literal in (2 * variable, 2 * variable + 1))
        self._replace(cover, job, [Branch(half, job.bound, job.share / 2) for half in halves])

    def bundle(self, cover: Cover, jobs: Iterable[Job]) -> None:
        """Replace jobs by one whose frontier is their cubes, since a group takes many at once."""
        taken = [job for job in jobs if cover.jobs.pop(job.number, None)]
        cubes = [branch for job in taken for branch in job.remains()]
        for job in taken:
            cover.on_change(job)
        if cubes:
            size = sum(branch.share for branch in cubes)
            job = Job(next(self._numbers), (), max(branch.bound for branch in cubes), size)
            job.frontier = [at._replace(share=at.share / (size or 1)) for at in cubes]
            cover.jobs[job.number] = job
            cover.on_change(job)
        self._prove_if_closed(cover)

    def _add_cover(self, saved: SavedCover, aim: int = NO_SCORE) -> Cover:
        cover = Cover(saved.configuration, saved.is_cut, saved.floating_point, aim)
        self.covers.append(cover)
        for place, branch in enumerate(saved.cubes):
            self._open(cover, [branch], outlasted_a_run=place in saved.begun)
        self._prove_if_closed(cover)
        return cover

    def _is_beaten(self, cover: Cover, bound: int) -> bool:
        return bound <= max(self.score, cover.aim)

    def _open(
        self, cover: Cover, branches: Iterable[Branch], outlasted_a_run: bool = False
    ) -> None:
        for branch in branches:
            if not self._is_beaten(cover, branch.bound):
                job = Job(next(self._numbers), *branch, outlasted_a_run=outlasted_a_run)
                cover.jobs[job.number] = job
                cover.on_change(job)

    def _replace(self, cover: Cover, job: Job, branches: Iterable[Branch]) -> None:
        if cover.jobs.pop(job.number, None):
            cover.on_change(job)
            self._open(cover, branches)
            self._prove_if_closed(cover)

    def _prove_if_closed(self, cover: Cover) -> None:
        if not cover.jobs:
            self._prove_by(cover.bound(), cover.configuration)

    def _prove_by(self, bound: Bound, cause: str) -> None:
        if self.proof is None and bound.score <= self.score:
            self.proof = bound._replace(prover=bound.prover or cause)

    # What a checkpoint holds.

    def resume(self, saved: SavedRace, keeps_floating_point: bool) -> None:
        if saved.assignment is not None:
            self.incumbent, self.score = saved.assignment, self.problem.score(saved.assignment)
        self._kept_bound = Bound(min(self._kept_bound.score, saved.bound))
        for cover in sorted(saved.covers, key=lambda cover: cover.floating_point):
            if keeps_floating_point or not cover.floating_point:
                self._add_cover(cover)
        self._prove_by(self._kept_bound, "presolve")

    def save(self, begun: Container[object] = ()) -> SavedRace:
        """Beside a floating-point proof the exact work is kept, for a run that reopens it.

        A saved cover has no aim, so of a cover that has one, only the bound is kept.
        """
        if self.proof is not None and not self.proof.floating_point:
            closed = SavedCover(self.proof.prover, False, False, [], [])
            return SavedRace(self.incumbent, self.problem.total_weight, [closed])
        exact = self._tightest(cover for cover in self.covers if not cover.floating_point)
        covers = [self._saved(cover, begun) for cover in self.covers if cover.aim <= self.score]
        return SavedRace(self.incumbent, self._at_least_incumbent(exact).score, covers)

    def _saved(self, cover: Cover, begun: Container[object] = ()) -> SavedCover:
        left = [
            (branch, job.outlasted_a_run or job in begun)
            for job in cover.jobs.values()
            for branch in job.remains()
            if not self._is_beaten(cover, branch.bound)
        ]
        cubes, places = (
            [b for b, _ in left],
            [at for at, (_, is_begun) in enumerate(left) if is_begun],
        )
        return SavedCover(cover.configuration, cover.is_cut, cover.floating_point, cubes, places)
