"""Equal clauses become one. A soft clause that equals a hard one is always satisfied."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ..problem import Clauses, Problem


def merge_duplicates(problem: Problem) -> tuple[Problem, int]:
    """The merged problem, and the score that its lost soft clauses always earn."""
    hard_count = len(problem.hard)
    original = _originals(problem.hard, problem.soft)
    is_first = original == np.arange(len(original))
    if is_first.all():
        return problem, 0
    weights = np.zeros(len(original), np.int64)
    np.add.at(weights, original[hard_count:], problem.weights)
    hard = problem.hard.select(is_first[:hard_count])
    soft = problem.soft.select(is_first[hard_count:])
    kept_weights = weights[hard_count:][is_first[hard_count:]]
    earned = int(weights[:hard_count].sum()) if problem.maxsat else 0
    return Problem(problem.variables, hard, soft, kept_weights, problem.maxsat), earned


def _originals(hard: Clauses, soft: Clauses) -> NDArray[np.int64]:
    """Pairs in rising order, as graphs give them, are seen to differ without hashing."""
    if hard.are_pairs and not (soft.lengths() == 2).any():
        firsts, seconds = np.diff(hard.literals[::2]), np.diff(hard.literals[1::2])
        if ((firsts > 0) | ((firsts == 0) & (seconds > 0))).all():
            return np.append(np.arange(len(hard)), len(hard) + _first_equal(soft))
    return _first_equal(hard + soft)


def _first_equal(clauses: Clauses) -> NDArray[np.int64]:
    """For each clause, the first one equal to it. A hash proposes, and the literals confirm."""
    first = np.arange(len(clauses))
    if len(clauses) == 0:
        return first
    hashes = clauses.hashes()
    ordered = np.sort(hashes)
    if (ordered[1:] != ordered[:-1]).all():
        return first
    _, firsts, classes = np.unique(hashes, return_index=True, return_inverse=True)
    proposed, lengths = firsts[classes], clauses.lengths()
    suspected = (proposed != first) & (lengths[proposed] == lengths)
    suspects = clauses.select(suspected)
    shifts = clauses.starts[proposed[suspected]] - suspects.starts[:-1]
    positions = np.arange(len(suspects.literals)) + np.repeat(shifts, suspects.lengths())
    differences = suspects.count_marked(suspects.literals != clauses.literals[positions])
    confirmed = np.flatnonzero(suspected)[differences == 0]
    first[confirmed] = proposed[confirmed]
    return first
