"""The clique engine's side of the engine contract."""

from __future__ import annotations

from collections.abc import Iterator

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
from engines.engine import SLICE_WORK, Branch, Engine, Link
from engines.kernels.state import int32s
from engines.natural import as_minsat
from engines.problem import Cube, Problem
from engines.propagation import CHOSEN
from engines.shares import first_share

PARTITIONS = {"rounds": ROUNDS, "splitting": SPLITTING, "repair": REPAIR}
MAX_MATRIX_BYTES = 96 << 20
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
        node = Node(as_minsat(problem))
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

    def bound(self) -> int:
        path = self._search.path
        if path.depth == 0:
            return self.problem.total_weight
        # Bounds only fall along the path.
        shallowest = self._shallowest_open()
        depth = path.depth - 1 if shallowest is None else shallowest
        return min(path.bound[depth], self.problem.total_weight)

    def open_share(self) -> float:
        path, open_share, current = self._search.path, 0.0, 1.0
        for depth, (taken, other) in enumerate(self._shares()):
            current = taken
            if path.pending[depth] and path.bound[depth] > self.link.best:
                open_share += other
        return min(1.0, open_share + current)

    def give(self) -> Branch | None:
        depth = self._shallowest_open()
        if depth is None:
            return None
        path, trail = self._search.path, self._search.node.trail
        path.pending[depth] = False
        above = np.asarray(trail.literals)[: path.trail_size[depth]]
        # Dominance rules choose literals too. Only what propagation finds again is left out.
        chosen = above[np.asarray(trail.reason)[above >> 1] == CHOSEN].tolist()
        shares = [other for _, other in self._shares()]
        share = shares[depth] if depth < len(shares) else 0.0
        return Branch((*chosen, path.literal[depth] ^ 1), path.bound[depth], share)

    def _shallowest_open(self) -> int | None:
        path = self._search.path
        pending = np.flatnonzero(np.asarray(path.pending)[: path.depth])
        if len(pending) > 0 and path.bound[pending[0]] > self.link.best:
            return int(pending[0])
        return None

    def _shares(self) -> Iterator[tuple[float, float]]:
        """At each depth, the cube's shares under the branch taken and under the other."""
        path, share = self._search.path, 1.0
        for depth in range(min(path.depth, MEASURED_DEPTH)):
            side = path.literal[depth] & 1
            gains = 1 + path.gain[2 * depth + side], 1 + path.gain[2 * depth + 1 - side]
            taken = share * first_share(*gains)
            yield taken, share - taken
            share = taken
