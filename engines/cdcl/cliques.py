"""A weighted clique partition of the costs, as in MinSatz.

Two costs conflict if unit propagation from avoiding one incurs the other. Of a clique of k costs,
at least k - 1 are paid. Learning would need very many clauses to find that out.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ..kernels.rows import Rows, row
from ..kernels.state import Int32s, Int64s, State, entry_kernel, int32s, int64s, kernel
from ..problem import Clauses
from .mail import open_inbox
from .propagation import propagate
from .solver import DECIDED, FREE, Solver
from .trail import assign, decide, retract

NONE = -1
FEW = 64
"""So many candidates for a clique are compared with one another."""


class Probing(State):
    solver: Solver
    costs: Int32s
    number: Int32s  # by literal: its place among the costs
    probed: int
    # For each cost, those that avoiding it incurs.
    starts: Int32s
    incurred: Int32s
    failed: Int32s  # the costs that cannot be avoided, in the order in which that was found
    failed_count: int

    def __init__(self, solver: Solver, costs: NDArray[np.int32], most_conflicts: int) -> None:
        self.solver, self.costs = solver, int32s(costs)
        self.number = int32s(np.full(2 * solver.wanted_variables, NONE))
        np.asarray(self.number)[costs] = np.arange(len(costs))
        self.starts, self.failed = int32s(len(costs) + 1), int32s(len(costs))
        self.incurred = int32s(min(most_conflicts, len(costs) ** 2) + len(costs))

    def neighbours(self) -> Rows:
        """A conflict need show in one direction only. Those not probed have none."""
        return Rows(np.maximum.accumulate(self.starts), self.incurred)


@kernel
def _probe(probing: Probing, number: int) -> None:
    solver, start, end = probing.solver, probing.solver.size, probing.starts[number]
    decide(solver, probing.costs[number] ^ 1)
    is_avoidable = propagate(solver)
    for literal in solver.trail[start : solver.size if is_avoidable else start]:
        probing.incurred[end] = probing.number[literal]
        end += probing.number[literal] != NONE
    probing.starts[number + 1] = end
    retract(solver, 0)
    if not is_avoidable:
        assign(solver, probing.costs[number], DECIDED)
        probing.failed[probing.failed_count] = probing.costs[number]
        probing.failed_count += 1


@entry_kernel
def run_probing(probing: Probing) -> int:
    """Whether it has ended. Stopping sooner only weakens the partition."""
    solver, costs = probing.solver, probing.costs
    open_inbox(solver)
    while solver.steps < solver.step_limit:
        is_full = probing.starts[probing.probed] + len(costs) > len(probing.incurred)
        if solver.is_refuted or not propagate(solver) or probing.probed == len(costs) or is_full:
            return True
        probing.starts[probing.probed + 1] = probing.starts[probing.probed]
        if solver.value[costs[probing.probed]] == FREE:
            _probe(probing, probing.probed)
        probing.probed += 1
    return False


class Partition(State):
    neighbours: Rows
    weight: Int64s  # what the cliques have left of each
    order: Int32s
    done: int
    candidates: Int32s
    stamps: Int64s
    stamp: int
    starts: Int32s
    members: Int32s
    clique_weights: Int64s
    cliques: int
    steps: int
    step_limit: int

    def __init__(self, neighbours: Rows, weights: NDArray[np.int64], most_members: int) -> None:
        count = len(weights)
        self.neighbours, self.weight = neighbours, int64s(weights.copy())
        # It starts where there is least choice.
        self.order = int32s(np.argsort(np.diff(neighbours.starts), kind="stable"))
        self.candidates, self.stamps = int32s(count), int64s(count)
        # Each clique uses up one member's weight at least.
        self.starts, self.clique_weights = int32s(count + 1), int64s(count)
        self.members = int32s(most_members + count)

    def result(self) -> tuple[Clauses, NDArray[np.int64]]:
        starts = np.asarray(self.starts)[: self.cliques + 1]
        members = Clauses(np.asarray(self.members)[: starts[-1]], starts)
        return members, np.asarray(self.clique_weights)[: self.cliques]


@kernel
def _stamp_all(partition: Partition, vertices: Int32s) -> None:
    partition.stamp += 1
    partition.steps += 10 + 2 * len(vertices)
    for vertex in vertices:
        partition.stamps[vertex] = partition.stamp


@kernel
def _best_candidate(partition: Partition, candidates: Int32s, weight: int) -> int:
    """One of this weight, as it leaves no remainder; then one that leaves the most candidates."""
    _stamp_all(partition, candidates)
    alike = 0
    for vertex in candidates:
        alike += partition.weight[vertex] == weight
    best, best_merit = NONE, 0
    for vertex in candidates:
        if alike == 0 or partition.weight[vertex] == weight:
            around, common = row(partition.neighbours, vertex), 1
            for other in around[: len(around) if (alike or len(candidates)) <= FEW else 0]:
                common += partition.stamps[other] == partition.stamp
                partition.steps += 1
            if (common << 32) - len(around) > best_merit:
                best, best_merit = vertex, (common << 32) - len(around)
    return best


@kernel
def _grow_clique(partition: Partition, vertex: int) -> Int32s:
    candidates, count = partition.candidates, 0
    start = end = partition.starts[partition.cliques]
    for other in row(partition.neighbours, vertex):
        candidates[count] = other
        count += partition.weight[other] > 0
    partition.members[end] = vertex
    while count > 0:
        end += 1
        partition.members[end] = _best_candidate(
            partition, candidates[:count], partition.weight[vertex]
        )
        _stamp_all(partition, row(partition.neighbours, partition.members[end]))
        earlier, count = candidates[:count], 0
        for other in earlier:
            candidates[count] = other
            count += partition.stamps[other] == partition.stamp
    return partition.members[start : end + 1]


@kernel
def _take(partition: Partition, clique: Int32s) -> None:
    least = partition.weight[clique[0]]
    for vertex in clique:
        least = min(least, partition.weight[vertex])
    for vertex in clique:
        partition.weight[vertex] -= least
    partition.clique_weights[partition.cliques] = least
    partition.starts[partition.cliques + 1] = partition.starts[partition.cliques] + len(clique)
    partition.cliques += 1


@entry_kernel
def run_partition(partition: Partition) -> int:
    """Whether it has ended."""
    count = len(partition.order)
    while partition.steps < partition.step_limit:
        is_full = partition.starts[partition.cliques] + count > len(partition.members)
        if partition.done == count or is_full:
            return True
        vertex = partition.order[partition.done]
        partition.steps += 10 + len(row(partition.neighbours, vertex))
        if partition.weight[vertex] == 0:
            partition.done += 1
            continue
        clique = _grow_clique(partition, vertex)
        if len(clique) > 1:
            _take(partition, clique)
        else:
            partition.done += 1
    return False
