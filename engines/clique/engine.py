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
from engines.clique.tree import TreeEngine
from engines.engine import SLICE_WORK, Link, require_memory
from engines.kernels.state import int32s
from engines.natural import as_minsat
from engines.problem import Cube, Problem
from engines.propagation import CHOSEN

PARTITIONS = {"rounds": ROUNDS, "splitting": SPLITTING, "repair": REPAIR}
MAX_MATRIX_BYTES = 96 << 20
BYTES_PER_SIZE = 80
STEPS_PER_WORK = 500


class CliqueEngine(TreeEngine):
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
        minsat = as_minsat(problem)
        require_memory(link, BYTES_PER_SIZE * minsat.size)
        node = Node(minsat)
        self._search = Search(node, matrix_bytes(node) <= max_matrix_bytes, seed)
        super().__init__(problem, link, seed, self._search.path)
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

    def _literals_above(self, depth: int) -> list[int]:
        trail = self._search.node.trail
        above = np.asarray(trail.literals)[: self._search.path.trail_size[depth]]
        # Dominance rules choose literals too. Only what propagation finds again is left out.
        chosen: list[int] = above[np.asarray(trail.reason)[above >> 1] == CHOSEN].tolist()
        return chosen
