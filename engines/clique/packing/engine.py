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
MOST_KEPT = 64


class PackingEngine(Engine):
    keeps_complement = False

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
        packing, shares = self._packing, self._shares()
        to_come = (
            shares[depth] * self._part(depth, packing.floor[depth], packing.next[depth])
            for depth in self._open_depths()
        )
        return min(1.0, shares[-1] + sum(to_come))

    def give(self) -> Branch | None:
        """Keep some siblings, or two workers would hand a wide node to and fro at every branch."""
        packing = self._packing
        for depth in self._open_depths():
            floor, current = packing.floor[depth], packing.next[depth]
            if floor > packing.first[depth]:
                packing.floor[depth] += 1
                return self._branch(depth, floor, self._shares())
            packing.floor[depth] = current - min(MOST_KEPT, (current - floor) // 4)
            return self._all_before(depth, packing.floor[depth], self._shares())
        return None

    def frontier(self) -> list[Branch] | None:
        packing = self._packing
        if packing.depth == 0:
            return None
        shares, depths = self._shares(), self._open_depths()[:FRONTIER_BRANCHES]
        last = depths[-1] if len(depths) == FRONTIER_BRANCHES else packing.depth - 1
        cubes: list[Branch] = []
        for depth in depths:
            floor, current = packing.floor[depth], packing.next[depth]
            if floor > packing.first[depth]:
                cubes += (self._branch(depth, place, shares) for place in range(floor, current))
            else:
                cubes.append(self._all_before(depth, current, shares))
        return [*cubes, self._branch(last, packing.next[last], shares)]

    def _open_depths(self) -> list[int]:
        packing = self._packing
        packing.best = self.link.best
        return [depth for depth in range(packing.depth) if has_branch_left(packing, depth)]

    def _bound_at(self, depth: int) -> int:
        """For the branch being searched at this depth, and those still to come there."""
        packing = self._packing
        return min(packing.branch_bound[place] for place in packing.next[: depth + 1])

    def _cube_of(self, depth: int, place: int) -> list[int]:
        packing, cube = self._packing, list(self._cube)
        for level, at in enumerate([*packing.next[:depth], place]):
            tried = self._graph.taking[packing.branches_from(level, at)]
            cube += [*(tried[1:] ^ 1).tolist(), int(tried[0])]
        return cube

    def _branch(self, depth: int, place: int, shares: list[float]) -> Branch:
        share = shares[depth] * self._part(depth, place, place + 1)
        return Branch(tuple(self._cube_of(depth, place)), self._bound_at(depth), share)

    def _all_before(self, depth: int, place: int, shares: list[float]) -> Branch:
        """The branches that would be tried after this one."""
        *cube, last = self._cube_of(depth, place)
        share = shares[depth] * self._part(depth, self._packing.first[depth], place)
        return Branch((*cube, last ^ 1), self._bound_at(depth), share)

    def _part(self, depth: int, start: int, stop: int) -> float:
        """These branches' share of their node. Later ones have fewer candidates, and less work."""
        first = self._packing.first[depth]
        low, high, count = start - first, stop - first, self._packing.end[depth] - first
        return (high * (high + 1) - low * (low + 1)) / (count * (count + 1))

    def _shares(self) -> list[float]:
        """The cube's share under the path's node at each depth."""
        shares = [1.0]
        for depth, place in enumerate(self._packing.next[: self._packing.depth]):
            shares.append(shares[-1] * self._part(depth, place, place + 1))
        return shares
