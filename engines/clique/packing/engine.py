"""The packing search's side of the engine contract."""

from __future__ import annotations

import numpy as np

from engines.clique.packing.partition import tight_partition
from engines.clique.packing.search import (
    Packing,
    has_branch_left,
    run_packing,
)
from engines.engine import FRONTIER_BRANCHES, SLICE_WORK, Branch, Engine, Link
from engines.kernels.state import int32s
from engines.packing import as_marks, packing_graph
from engines.problem import Cube, Problem

STEPS_PER_WORK = 220


class PackingEngine(Engine):
    def __init__(
        self, problem: Problem, link: Link, seed: int, *, slice_work: int = SLICE_WORK
    ) -> None:
        super().__init__(problem, link, seed)
        self._graph = packing_graph(problem, link)
        self._packing = Packing(self._graph)
        self._packing.step_limit = slice_work * STEPS_PER_WORK
        self._run_packing = link.native(run_packing)
        self._cube: Cube = ()
        self._is_ordered = False
        self._hunt: Packing | None = None
        self._is_contradictory = False

    def start(self, cube: Cube) -> None:
        packing, taking = self._packing, self._graph.taking
        self._cube = cube
        taken, spared = np.isin(taking, cube), np.isin(taking ^ 1, cube)
        spared |= as_marks(np.bitwise_or.reduce(self._graph.conflicts[taken], axis=0), len(taking))
        self._is_contradictory = bool((taken & spared).any())
        packing.restart(~taken & ~spared, int(self._graph.weights[taken].sum()))

    def run(self) -> bool:
        packing = self._packing
        if not self._is_ordered:
            self._order()
        while not self._is_contradictory:
            work = self._hunt_on()
            packing.best = self.link.best
            is_closed = self._search(packing, self._cube)
            carry_on = self.link.poll(work + 1 + packing.cover.steps // STEPS_PER_WORK)
            if is_closed or not carry_on:
                return is_closed
        return True

    def _order(self) -> None:
        """This waits for the first run, as it is judged against the incumbent."""
        self._is_ordered = True
        groups = tight_partition(self._graph, self.link.best, self._run_packing)
        self._packing.graphs.group = int32s(groups)
        if len(groups) and not self._cube:
            hunt = self._hunt = Packing(self._graph)
            hunt.graphs.group, hunt.best = int32s(groups), int(groups.max())
            hunt.step_limit = self._packing.step_limit
            hunt.restart(np.ones(len(groups), bool), 0)

    def _hunt_on(self) -> int:
        """Look for a member of every clique of the partition: that prunes far more than the proof.

        The proof does not rest on it. Returns the work done.
        """
        hunt = self._hunt
        if hunt is None:
            return 0
        if self._search(hunt, ()) or self.link.best >= hunt.best:
            self._hunt = None
        return hunt.cover.steps // STEPS_PER_WORK

    def _search(self, packing: Packing, cube: Cube) -> bool:
        """One slice. Only its last solution is reported: each costs a pass over all conflicts."""
        before = packing.best
        is_closed = bool(self._run_packing(packing))
        if packing.best > before:
            is_taken = np.isin(self._graph.taking, cube)
            is_taken[packing.taken()] = True
            self.link.found(self._graph.assignment(is_taken), packing.best)
        return is_closed

    @property
    def nodes(self) -> int:
        return self._packing.nodes

    def bound(self) -> int:
        packing = self._packing
        if packing.depth == 0:
            return self.problem.total_weight
        return self._bound_at(next(iter(self._open_depths()), packing.depth - 1))

    def open_share(self) -> float:
        shares = self._shares()
        return min(1.0, shares[-1][0] + sum(shares[depth + 1][1] for depth in self._open_depths()))

    def give(self) -> Branch | None:
        for depth in self._open_depths():
            self._packing.given[depth] = True
            return self._branch(depth, 1, self._shares()[depth + 1][1])
        return None

    def frontier(self) -> list[Branch] | None:
        if self._packing.depth == 0:
            return None
        shares, depths = self._shares(), self._open_depths()[:FRONTIER_BRANCHES]
        last = depths[-1] if len(depths) == FRONTIER_BRANCHES else self._packing.depth - 1
        others = (self._branch(depth, 1, shares[depth + 1][1]) for depth in depths)
        return [*others, self._branch(last, 0, shares[last + 1][0])]

    def _open_depths(self) -> list[int]:
        packing = self._packing
        packing.best = self.link.best
        return [depth for depth in range(packing.depth) if has_branch_left(packing, depth)]

    def _bound_at(self, depth: int) -> int:
        """For the branch being searched at this depth, and those still to come there."""
        packing = self._packing
        return min(packing.branch_bound[place] for place in packing.next[: depth + 1])

    def _branch(self, depth: int, complement: int, share: float) -> Branch:
        """The branch being searched at this depth or, with `complement`, all still to come."""
        cube = list(self._cube)
        for level in range(depth + 1):
            tried = self._graph.taking[self._packing.tried(level)]
            cube += [*(tried[1:] ^ 1).tolist(), int(tried[0])]
        cube[-1] ^= complement
        return Branch(tuple(cube), self._bound_at(depth), share)

    def _shares(self) -> list[tuple[float, float]]:
        """From the root down: the share of the path's node, and of its siblings still to come.

        A node's later branches have fewer candidates; their work is taken to fall evenly to zero.
        """
        packing, shares = self._packing, [(1.0, 0.0)]
        for depth in range(packing.depth):
            count, to_come = (
                ends[depth] - packing.first[depth] for ends in (packing.end, packing.next)
            )
            unit = shares[-1][0] / (count * (count + 1))
            shares.append((2 * (to_come + 1) * unit, to_come * (to_come + 1) * unit))
        return shares
