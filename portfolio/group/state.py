"""A group's proof state. Its covers hold only the jobs that it was given."""

from __future__ import annotations

from collections.abc import Iterable

from minsat._engines.engine import Branch

from ..proof_state import Bound, Cover, Job, ProofState


class PartialState(ProofState):
    """An empty cover closes a job of the coordinator above, and proves nothing of the whole."""

    def bound(self) -> Bound:
        return Bound(self.problem.total_weight)

    def _prove_by(self, bound: Bound, cause: str) -> None:
        pass

    def take_score(self, score: int) -> bool:
        """One that was checked above. Whether it is news."""
        if is_news := score > self.score:
            self._raise_score(score, "")
        return is_news

    def refill(self, cover: Cover, cubes: Iterable[Branch]) -> None:
        self.give_up(cover, list(cover.jobs.values()))
        self._open(cover, cubes)

    def give_up(self, cover: Cover, jobs: list[Job]) -> list[Branch]:
        """The caller must pass what they have left to the coordinator above."""
        for job in jobs:
            self._replace(cover, job, [])
        return [branch for job in jobs for branch in job.remains()]
