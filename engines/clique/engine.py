"""The clique engine's side of the engine contract."""

from __future__ import annotations

import numpy as np

from engines.clique.graph import matrix_bytes
from engines.clique.node import Node
from engines.clique.search import (
    CLOSED,
    FOUND,
    REPAIR,
    ROUNDS,
    SPLITTING,
    START,
    Search,
    run_search,
)
from engines.engine import FRONTIER_BRANCHES, SLICE_WORK, Branch, Engine, Link, require_memory
from engines.kernels.state import int32s
from engines.natural import as_minsat
from engines.problem import Cube, Problem
from engines.propagation import CHOSEN
from engines.shares import first_share

PARTITIONS = {"rounds": ROUNDS, "splitting": SPLITTING, "repair": REPAIR}
MAX_MATRIX_BYTES = 96 << 20
BYTES_PER_SIZE = 80
STEPS_PER_WORK = 500
# Branches deeper than this are too small a share of the tree to count.
MEASURED_DEPTH = 400


class CliqueEngine(Engine):
    def __init__(
        self,
        problem: Problem,
        link: Link,
        seed: int,
        *,
        partition: str = "repair",
        plr: bool = True,
        max_matrix_bytes: int = MAX_MATRIX_BYTES,
        slice_work: int = SLICE_WORK,
    ) -> None:
        super().__init__(problem, link, seed)
        minsat = as_minsat(problem)
        require_memory(link, BYTES_PER_SIZE * minsat.size)
        node = Node(minsat)
        self._search = Search(node, matrix_bytes(node) <= max_matrix_bytes, seed)
        self._search.heuristic = PARTITIONS[partition]
        self._search.uses_dominance = plr
        self._search.step_limit = slice_work * STEPS_PER_WORK
        self._run_search = link.native(run_search)

    def start(self, cube: Cube) -> None:
        self._search.cube = int32s(np.array(cube, np.int32))
        self._search.phase = START
        self._search.path.depth = 0

    def run(self) -> bool:
        search, node = self._search, self._search.node
        while True:
            search.best = self.link.best
            status = self._run_search(search)
            if status == FOUND:
                self.link.found(node.trail.assignment(), node.falsified)
            carry_on = self.link.poll(1 + (node.steps + node.trail.steps) // STEPS_PER_WORK)
            if status == CLOSED or not carry_on:
                return status == CLOSED

    @property
    def nodes(self) -> int:
        return self._search.nodes

    @property
    def pure_literals(self) -> int:
        """Applications of the pure literal rule so far, to literals of undecided soft clauses."""
        return self._search.node.pure_literals

    def bound(self) -> int:
        path = self._search.path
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
            self._search.path.pending[depth] = False
            return self._branch(depth, 1, _other(self._shares(), depth))
        return None

    def frontier(self) -> list[Branch] | None:
        if self._search.path.depth == 0:
            return None
        shares, depths = self._shares(), self._open_depths()[:FRONTIER_BRANCHES]
        last = depths[-1] if len(depths) == FRONTIER_BRANCHES else self._search.path.depth - 1
        current = self._branch(last, 0, shares[min(last + 1, len(shares) - 1)])
        return [*(self._branch(depth, 1, _other(shares, depth)) for depth in depths), current]

    def _branch(self, depth: int, complement: int, share: float) -> Branch:
        path, trail = self._search.path, self._search.node.trail
        above = np.asarray(trail.literals)[: path.trail_size[depth]]
        # Dominance rules choose literals too. Only what propagation finds again is left out.
        chosen = above[np.asarray(trail.reason)[above >> 1] == CHOSEN].tolist()
        return Branch((*chosen, path.literal[depth] ^ complement), path.bound[depth], share)

    def _open_depths(self) -> list[int]:
        path = self._search.path
        pending, bounds = np.asarray(path.pending[: path.depth]), np.asarray(path.bound)
        depths = np.flatnonzero((pending != 0) & (bounds[: path.depth] > self.link.best))
        listed: list[int] = depths[:MEASURED_DEPTH].tolist()
        return listed

    def _shares(self) -> list[float]:
        """The cube's share under the path's node at each depth."""
        path, shares = self._search.path, [1.0]
        for depth in range(min(path.depth, MEASURED_DEPTH)):
            side = path.literal[depth] & 1
            gains = 1 + path.gain[2 * depth + side], 1 + path.gain[2 * depth + 1 - side]
            shares.append(shares[-1] * first_share(*gains))
        return shares


def _other(shares: list[float], depth: int) -> float:
    """The share of the branch that the path does not take."""
    return shares[depth] - shares[depth + 1] if depth + 1 < len(shares) else 0.0
