"""The plain search's side of the engine contract."""

from __future__ import annotations

import numpy as np

from engines.clique.plain.graph import Graph
from engines.clique.plain.layout import most_words
from engines.clique.plain.limits import MOST_COPIES
from engines.clique.plain.partition import listing
from engines.clique.plain.search import CLOSED, FOUND, START, Search, run_plain
from engines.clique.tree import TreeEngine
from engines.engine import SLICE_WORK, Link, require_memory
from engines.kernels.rows import row
from engines.kernels.state import int32s
from engines.natural import as_minsat
from engines.problem import Cube, Problem

STEPS_PER_WORK = 420
# Four tables hold a set of positions for every position.
BYTES_PER_SQUARED_WORD = 4 * 64 * 8


class PlainEngine(TreeEngine):
    def __init__(
        self,
        problem: Problem,
        link: Link,
        seed: int,
        *,
        most_copies: int = MOST_COPIES,
        slice_work: int = SLICE_WORK,
    ) -> None:
        graph = Graph(as_minsat(problem), most_copies)
        require_memory(link, BYTES_PER_SQUARED_WORD * most_words(graph.most_members) ** 2)
        self._search = Search(graph)
        super().__init__(problem, link, seed, self._search.path)
        self._search.step_limit = slice_work * STEPS_PER_WORK
        self._run_plain = link.native(run_plain)
        self._cube: Cube = ()

    def start(self, cube: Cube) -> None:
        self._cube = tuple(dict.fromkeys(cube))
        self._search.cube = int32s(np.array(self._cube, np.int32))
        self._search.phase = START
        self._path.depth = 0

    def run(self) -> bool:
        search = self._search
        if len({literal >> 1 for literal in self._cube}) < len(self._cube):
            return True
        while True:
            search.best = self.link.best
            status = self._run_plain(search)
            if status == FOUND:
                self._report()
            steps = search.partition.steps + search.cores.probe.steps
            carry_on = self.link.poll(1 + steps // STEPS_PER_WORK)
            if status == CLOSED or not carry_on:
                return status == CLOSED

    @property
    def nodes(self) -> int:
        return self._search.nodes

    def _literals_above(self, depth: int) -> list[int]:
        return [*self._cube, *self._path.literal[:depth]]

    def _report(self) -> None:
        """The path satisfies the vertices that are not live; the others are falsified."""
        partition, true = self._search.partition, self._literals_above(self._path.depth)
        for vertex in listing(partition, partition.live):
            true += [literal ^ 1 for literal in row(partition.graph.clauses, vertex)]
        assignment = np.zeros(self.problem.variables, bool)
        assignment[[literal >> 1 for literal in true if literal & 1 == 0]] = True
        self.link.found(assignment, self._search.best)
