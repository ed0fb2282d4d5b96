"""Recognising a packing problem: unit soft clauses, and binary hard clauses that forbid pairs.

A variable is *taken* when it falsifies its soft clause. Leaving one out breaks no hard clause.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engines.engine import Declined
from engines.kernels.bits import bitsets, words_for
from engines.kernels.state import Bits
from engines.problem import Problem

MAX_VERTICES = 8192


class PackingGraph(NamedTuple):
    taking: NDArray[np.int32]
    """By vertex: the literal that takes it."""
    weights: NDArray[np.int64]
    matrix: Bits


def sparing_literals(problem: Problem) -> NDArray[np.int32] | None:
    """For each variable the one literal of it in the MinSAT form, if this is a packing problem."""
    if (problem.soft.lengths() != 1).any() or (problem.hard.lengths() != 2).any():
        return None
    used = np.concatenate([problem.soft.literals ^ int(problem.maxsat), problem.hard.literals])
    sparing = 2 * np.arange(problem.variables, dtype=np.int32)
    sparing[used >> 1] = used
    return sparing if (sparing[used >> 1] == used).all() else None


def packing_graph(problem: Problem) -> PackingGraph:
    sparing, count = sparing_literals(problem), problem.variables
    if sparing is None:
        raise Declined("it is not a clique or auction problem")
    if count > MAX_VERTICES:
        raise Declined(f"it has more than {MAX_VERTICES:,} variables")
    weights = np.zeros(count, np.int64)
    np.add.at(weights, problem.soft.literals >> 1, problem.weights)
    one, other = (problem.hard.literals >> 1).reshape(-1, 2).T
    conflicts = np.zeros((count, count), bool)
    conflicts[one, other] = conflicts[other, one] = True
    order = _order(conflicts, weights)
    words = words_for(count)
    matrix = bitsets(words, count)
    packed = np.packbits(conflicts[order][:, order], axis=1, bitorder="little")
    np.asarray(matrix).view(np.uint8).reshape(count, 8 * words)[:, : packed.shape[1]] = packed
    return PackingGraph(sparing[order] ^ 1, weights[order], matrix)


def _order(conflicts: NDArray[np.bool_], weights: NDArray[np.int64]) -> NDArray[np.int64]:
    """Last, and so branched on first, comes the vertex that leaves the least weight to search."""
    rough = weights.astype(np.float64)
    reach = rough.sum() - np.array([rough[row].sum() for row in conflicts])
    order = np.zeros(len(weights), np.int64)
    for place in reversed(range(len(weights))):
        vertex = order[place] = reach.argmin()
        reach -= rough[vertex] * ~conflicts[vertex]
        reach[vertex] = np.inf
    return order
