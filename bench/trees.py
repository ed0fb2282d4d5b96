"""Search trees of any size that split as the clique engine's real ones do."""

from __future__ import annotations

import random
from collections.abc import Sequence
from typing import NamedTuple

from bench.links import LoneLink
from minsat._engines.clique.general.engine import GeneralEngine
from minsat._engines.problem import Cube, Problem

NODE_WORK = 40
MEASURED_DEPTH = 6


class Split(NamedTuple):
    """The share of a node's work in its second branch: in truth, and as the engine estimated it."""

    true: float
    estimated: float


class _Link(LoneLink):
    def __init__(self) -> None:
        super().__init__()
        self.work, self.pauses = 0, False

    def poll(self, work: int) -> bool:
        self.work += work
        return not self.pauses


def measure_splits(problem: Problem) -> list[Split]:
    """Solve the cubes near the top of a real tree one by one, with the optimum known."""
    link, splits = _Link(), []
    engine, stepper = GeneralEngine(problem, link, 0), GeneralEngine(problem, link, 0, slice_work=0)

    def work_of(cube: Cube, depth: int) -> int:
        link.pauses = True
        stepper.start(cube)
        donation = None if depth == 0 or stepper.run() else stepper.give()
        if donation is None:
            link.pauses, link.work = False, 0
            engine.start(cube)
            engine.run()
            return link.work
        first = work_of((*donation.cube[:-1], donation.cube[-1] ^ 1), depth - 1)
        second = work_of(donation.cube, depth - 1)
        splits.append(Split(second / (first + second), donation.share))
        return first + second

    work_of((), 0)
    work_of((), MEASURED_DEPTH)
    return splits


class Subtree(NamedTuple):
    cube: Cube
    work: float
    share: float


class ModelSearch:
    """A depth-first search that unfolds only the nodes on its path."""

    def __init__(
        self, cube: Cube, work: float, splits: Sequence[Split], rng: random.Random
    ) -> None:
        self.pending: list[Subtree] = []
        self.current: Subtree | None = Subtree(cube, work, 1.0)
        self._splits, self._rng = splits, rng

    def work_left(self) -> float:
        return sum(tree.work for tree in self.pending) + (self.current.work if self.current else 0)

    def open_share(self) -> float:
        return sum(tree.share for tree in self.pending) + (
            self.current.share if self.current else 0
        )

    def advance(self, work: float) -> None:
        while self.current is not None:
            cube, size, share = self.current
            if size <= work + 1e-3:
                work -= size
                self.current = self.pending.pop() if self.pending else None
            elif size <= NODE_WORK:
                self.current = Subtree(cube, size - work, share)
                return
            else:
                true, estimated = self._rng.choice(self._splits)
                self.pending.append(
                    Subtree((*cube, 2 * len(cube) + 1), size * true, share * estimated)
                )
                self.current = Subtree(
                    (*cube, 2 * len(cube)), size * (1 - true), share * (1 - estimated)
                )
