"""Clauses that allow at most one literal of each group. Literals are in the engines' form."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from minsat._basics.bulk import add_rows
from minsat._basics.formula import Formula
from minsat._engines.literals import signed
from minsat._engines.problem import Clauses, cheapest

MAX_PAIRS = 5_000_000


def pair_counts(groups: Clauses) -> NDArray[np.int64]:
    sizes = groups.lengths().astype(np.int64)
    return sizes * (sizes - 1) // 2


def add_groups(formula: Formula, groups: Clauses, largest_pairwise: int | None = None) -> None:
    """Small groups get a clause for each pair, and the others a ladder, whose size is linear."""
    is_small = cheapest(pair_counts(groups), MAX_PAIRS)
    if largest_pairwise is not None:
        is_small &= groups.lengths() <= largest_pairwise
    pairs = groups.select(is_small).pairs()
    keys = np.minimum(*pairs.T).astype(np.int64) << 32 | np.maximum(*pairs.T)
    keys.sort()
    keys = keys[np.diff(keys, prepend=-1) != 0]
    add_rows(formula, -signed(np.column_stack([keys >> 32, keys]).astype(np.int32)))
    _add_ladders(formula, groups.select(~is_small))


def _add_ladders(formula: Formula, groups: Clauses) -> None:
    """Between each two neighbours, a new variable says that some literal before it is true."""
    literals, owners = signed(groups.literals), groups.owners()
    before = np.flatnonzero(owners[1:] == owners[:-1])
    rungs = formula.nv + 1 + np.arange(len(before))
    add_rows(formula, np.column_stack([-literals[before], rungs]))
    add_rows(formula, np.column_stack([-rungs, -literals[before + 1]]))
    add_rows(formula, np.column_stack([-rungs[:-1], rungs[1:]])[np.diff(before) == 1])
