"""Recognising a packing problem: unit soft clauses, and binary hard clauses that forbid pairs.

A variable is *taken* when it falsifies its soft clause. Leaving one out breaks no hard clause.
"""

from __future__ import annotations

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike, NDArray

from engines.engine import Declined, Link, require_memory
from engines.problem import Assignment, Problem

MAX_VERTICES = 8192


class PackingGraph(NamedTuple):
    taking: NDArray[np.int32]
    """By vertex: the literal that takes it."""
    weights: NDArray[np.int64]
    conflicts: NDArray[np.uint64]
    """A bitset for each vertex."""

    def density(self) -> float:
        return float(np.bitwise_count(self.conflicts).sum()) / len(self.weights) ** 2

    def assignment(self, is_taken: NDArray[np.bool_]) -> Assignment:
        assignment: Assignment = is_taken != (self.taking & 1)
        return assignment


def sparing_literals(problem: Problem) -> NDArray[np.int32] | None:
    """For each variable the one literal of it in the MinSAT form, if this is a packing problem."""
    if (problem.soft.lengths() != 1).any() or not problem.hard.are_pairs:
        return None
    is_used = np.zeros(2 * problem.variables, bool)
    is_used[problem.soft.literals ^ int(problem.maxsat)] = is_used[problem.hard.literals] = True
    if (is_used[::2] & is_used[1::2]).any():
        return None
    return 2 * np.arange(problem.variables, dtype=np.int32) + is_used[1::2]


_GRAPHS: WeakKeyDictionary[Problem, PackingGraph] = WeakKeyDictionary()


def packing_graph(problem: Problem, link: Link) -> PackingGraph:
    """A worker's engines share it, and must not change it."""
    if problem not in _GRAPHS:
        _GRAPHS[problem] = _build(problem, link)
    return _GRAPHS[problem]


def _build(problem: Problem, link: Link) -> PackingGraph:
    sparing, count = sparing_literals(problem), problem.variables
    if sparing is None:
        raise Declined("it is not a clique or auction problem")
    if count > MAX_VERTICES:
        raise Declined(f"it has more than {MAX_VERTICES:,} variables")
    require_memory(link, 3 * count**2)
    weights = np.zeros(count, np.int64)
    np.add.at(weights, problem.soft.literals >> 1, problem.weights)
    one, other = (problem.hard.literals >> 1).reshape(-1, 2).T
    conflicts = np.zeros((count, count), bool)
    conflicts.ravel()[one * count + other] = True
    conflicts |= conflicts.T
    return PackingGraph(sparing ^ 1, weights, as_bitsets(conflicts))


def as_bitsets(marks: NDArray[np.bool_]) -> NDArray[np.uint64]:
    """Along the last axis."""
    packed = np.packbits(marks, axis=-1, bitorder="little")
    padded = np.zeros((*marks.shape[:-1], -(-packed.shape[-1] // 8) * 8), np.uint8)
    padded[..., : packed.shape[-1]] = packed
    return padded.view(np.uint64)


def as_marks(bitsets: ArrayLike, count: int) -> NDArray[np.bool_]:
    octets = np.asarray(bitsets).view(np.uint8)
    return np.unpackbits(octets, axis=-1, count=count, bitorder="little").view(bool)
