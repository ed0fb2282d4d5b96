"""Bounds, shares and gifts for a depth-first search that branches on literals."""

from __future__ import annotations

from abc import abstractmethod
from typing import Protocol

import numpy as np

from engines.engine import FRONTIER_BRANCHES, Branch, Engine, Link
from engines.kernels.state import Int8s, Int32s, Int64s
from engines.problem import Problem
from engines.shares import first_share

# Branches deeper than this are too small a share of the tree to count.
MEASURED_DEPTH = 400


class Path(Protocol):
    depth: int
    literal: Int32s
    pending: Int8s
    bound: Int64s
    gain: Int64s


class TreeEngine(Engine):
    def __init__(self, problem: Problem, link: Link, seed: int, path: Path) -> None:
        super().__init__(problem, link, seed)
        self._path = path

    @abstractmethod
    def _literals_above(self, depth: int) -> list[int]:
        """A cube for the path's node at this depth."""

    def bound(self) -> int:
        path = self._path
        if path.depth == 0:
            return self.problem.total_weight
        # Bounds only fall along the path.
        depth = next(iter(self._open_depths()), path.depth - 1)
        return min(path.bound[depth], self.problem.total_weight)

    def open_share(self) -> float:
        shares = self._shares()
        return min(1.0, shares[-1] + sum(_other(shares, depth) for depth in self._open_depths()))

    def give(self) -> Branch | None:
        for depth in self._open_depths():
            self._path.pending[depth] = False
            return self._branch(depth, 1, _other(self._shares(), depth))
        return None

    def frontier(self) -> list[Branch] | None:
        if self._path.depth == 0:
            return None
        shares, depths = self._shares(), self._open_depths()[:FRONTIER_BRANCHES]
        last = depths[-1] if len(depths) == FRONTIER_BRANCHES else self._path.depth - 1
        current = self._branch(last, 0, shares[min(last + 1, len(shares) - 1)])
        return [*(self._branch(depth, 1, _other(shares, depth)) for depth in depths), current]

    def _branch(self, depth: int, complement: int, share: float) -> Branch:
        cube = (*self._literals_above(depth), self._path.literal[depth] ^ complement)
        return Branch(cube, self._path.bound[depth], share)

    def _open_depths(self) -> list[int]:
        path = self._path
        pending, bounds = np.asarray(path.pending[: path.depth]), np.asarray(path.bound)
        depths = np.flatnonzero((pending != 0) & (bounds[: path.depth] > self.link.best))
        listed: list[int] = depths[:MEASURED_DEPTH].tolist()
        return listed

    def _shares(self) -> list[float]:
        """The cube's share under the path's node at each depth."""
        path, shares = self._path, [1.0]
        for depth in range(min(path.depth, MEASURED_DEPTH)):
            side = path.literal[depth] & 1
            gains = 1 + path.gain[2 * depth + side], 1 + path.gain[2 * depth + 1 - side]
            shares.append(shares[-1] * first_share(*gains))
        return shares


def _other(shares: list[float], depth: int) -> float:
    """The share of the branch that the path does not take."""
    return shares[depth] - shares[depth + 1] if depth + 1 < len(shares) else 0.0
