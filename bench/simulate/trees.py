"""Search trees of any size that split as the clique engine's real ones do."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from bench.links import LoneLink
from minsat._engines.clique.general.engine import GeneralEngine
from minsat._engines.engine import Branch
from minsat._engines.problem import Cube, Problem
from minsat._generators import random_kcnf
from minsat._problems.translation import Translation

NODE_WORK = 200
MEASURED_DEPTH = 6
WORK_PER_SECOND = 1e6
# How much larger the other configurations' trees are than that of `clique-plain`, in work.
HANDICAPS = {"clique-plain": 1, "clique": 4, "clique-no-plr": 4.4, "clique-greedy": 8}
OTHERS_HANDICAP = 1e4
# The bound racer's tree shrinks by this for each unit of its aim, from so far above the optimum.
STEP_FACTOR, ROOT_GAP = 1.37, 60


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


def min_3sat(seed: int) -> Problem:
    return Translation(random_kcnf(seed, 100, 425), False, lambda entry: entry).presolved.parts[0]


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


class Model(NamedTuple):
    """A tree for each racer. Its shape is a function of the path, so any rank can take any cube."""

    work: float
    splits: Sequence[Split]
    names: list[str] | None = None
    seed: int = 0

    def search(self, name: str, lead: int, cube: Cube) -> ModelSearch:
        """`lead` is by how much the racer aims above the optimum."""
        work = self.work * (1 if self.names else HANDICAPS.get(name, OTHERS_HANDICAP))
        tree = Subtree((), work / STEP_FACTOR ** min(ROOT_GAP, max(0, lead)), 1.0, self.seed)
        for literal in cube:
            tree = tree.halves(self.splits)[literal & 1]
        return ModelSearch(tree._replace(cube=cube, share=1.0), self.splits)


class Subtree(NamedTuple):
    cube: Cube
    work: float
    share: float
    key: int

    def halves(self, splits: Sequence[Split]) -> tuple[Subtree, Subtree]:
        cube, work, share, key = self
        (true, estimated), literal = splits[key % len(splits)], 2 * len(cube)
        return (
            Subtree((*cube, literal), work * (1 - true), share * (1 - estimated), hash((key, 0))),
            Subtree((*cube, literal + 1), work * true, share * estimated, hash((key, 1))),
        )

    def branch(self, bound: int) -> Branch:
        return Branch(self.cube, bound, self.share)


class ModelSearch:
    """A depth-first search that unfolds only the nodes on its path."""

    def __init__(self, root: Subtree, splits: Sequence[Split]) -> None:
        self.open, self._splits = [root], splits
        """From the shallowest to the one that it is in."""

    def work_left(self) -> float:
        return sum(tree.work for tree in self.open)

    def open_share(self) -> float:
        return sum(tree.share for tree in self.open)

    def give(self, bound: int) -> Branch | None:
        return self.open.pop(0).branch(bound) if len(self.open) > 1 else None

    def advance(self, work: float) -> None:
        while self.open:
            tree = self.open.pop()
            if tree.work <= work + 1e-3:
                work -= tree.work
            elif tree.work <= NODE_WORK:
                self.open.append(tree._replace(work=tree.work - work))
                return
            else:
                self.open += reversed(tree.halves(self._splits))
