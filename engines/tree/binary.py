"""A tree engine that branches on a literal and its complement."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..problem import Cube
from .engine import MEASURED_DEPTHS, Subtree, TreeEngine
from .path import DONATED, FORCED, OPEN, SECOND, Path


class BinaryTreeEngine(TreeEngine):
    _path: Path
    _search: Any
    """The kernel's state."""

    def _literals_above(self, depth: int) -> list[int]:
        """A cube for the path's node at this depth."""
        return [*self._search.cube, *self._path.literal[:depth]]

    def _pruning_bound(self) -> int:
        """A branch is dead if its entry in `Path.bound` is no higher than this."""
        return self.link.best

    @property
    def _depth(self) -> int:
        return self._path.depth

    def _decision_depths(self) -> list[int]:
        return _first_marked(np.asarray(self._path.kind[: self._depth]) < FORCED)

    def _open_depths(self) -> list[int]:
        kinds, bounds = (np.asarray(a[: self._depth]) for a in (self._path.kind, self._path.bound))
        return _first_marked((kinds == OPEN) & (bounds > self._pruning_bound()))

    def _bound_at(self, depth: int) -> int:
        return min(self._path.bound[depth], self.problem.total_weight)

    def _portions(self, depth: int) -> tuple[float, float]:
        first = _first_share(self._path.first_gain[depth], self._path.second_gain[depth])
        return (1 - first, 0) if self._path.kind[depth] == SECOND else (first, 1 - first)

    def _taken_cube(self, depth: int) -> Cube:
        return (*self._literals_above(depth), self._path.literal[depth])

    def _open_subtrees(self, depth: int) -> list[Subtree]:
        cube = (*self._literals_above(depth), self._path.literal[depth] ^ 1)
        return [(cube, self._portions(depth)[1])]

    def _donate(self, depth: int) -> Subtree | None:
        self._path.kind[depth] = DONATED
        return self._open_subtrees(depth)[0]


def _first_marked(marks: NDArray[np.bool_]) -> list[int]:
    depths: list[int] = np.flatnonzero(marks)[:MEASURED_DEPTHS].tolist()
    return depths


@lru_cache(maxsize=1 << 14)
def _first_share(first_gain: int, second_gain: int) -> float:
    """The first branch's share, if the branches shrink the problem by these positive amounts.

    A tree that always branched like this would have t^n leaves, where t^-a + t^-b = 1, and
    t^-a of them in the first branch. Halving at each level would be far off for clique problems,
    whose trees are lopsided.
    """
    low, high = 0.0, 1.0
    for _ in range(24):
        share = (low + high) / 2
        if share + share ** (second_gain / first_gain) < 1:
            low = share
        else:
            high = share
    return (low + high) / 2
