"""The general search's side of the engine contract."""

from __future__ import annotations

import numpy as np

from ...engine import SLICE_WORK, Link, cache_slowdown, require_memory
from ...natural import as_minsat
from ...problem import Problem
from ...propagation import CHOSEN
from ..engine import CliqueEngine
from .graph import matrix_bytes
from .node import Node
from .search import REPAIR, ROUNDS, SPLITTING, Search, run_search

PARTITIONS = {"rounds": ROUNDS, "splitting": SPLITTING, "repair": REPAIR}
MAX_MATRIX_BYTES = 96 << 20
BYTES_PER_SIZE = 80
STEPS_PER_WORK = 500


class GeneralEngine(CliqueEngine):
    _search: Search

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
        is_logged = problem.proof is not None
        # A checker's unit propagation would not find the edges that rest on long clauses.
        is_dense = matrix_bytes(node) <= max_matrix_bytes and not (is_logged and node.has_long_hard)
        self._search = Search(node, is_dense, seed, is_logged)
        self._search.heuristic = PARTITIONS[partition]
        self._search.uses_pure_literals = plr
        self._search.uses_simplicial = plr and is_dense and not is_logged
        # A matrix is read in order, but a large sparse graph misses the caches.
        self._steps_per_work = STEPS_PER_WORK // (1 if is_dense else cache_slowdown(minsat))
        self._search.step_limit = slice_work * self._steps_per_work
        self._link_search()

    def _link_search(self) -> None:
        self._run_slice = self.link.native(run_search)

    def _report_solution(self) -> None:
        self.link.found(self._search.node.trail.assignment(), self._search.node.falsified)

    def _slice_work(self) -> int:
        return (self._search.node.steps + self._search.node.trail.steps) // self._steps_per_work

    @property
    def pure_literals(self) -> int:
        """Applications of the pure literal rule so far, to literals of undecided soft clauses."""
        return self._search.node.pure_literals

    def _literals_above(self, depth: int) -> list[int]:
        trail = self._search.node.trail
        above = np.asarray(trail.literals)[: self._search.trail_size[depth]]
        # Dominance rules choose literals too. Only what propagation finds again is left out.
        chosen: list[int] = above[np.asarray(trail.reason)[above >> 1] == CHOSEN].tolist()
        return chosen
