"""Choosing the variable to cut a cube by."""

from __future__ import annotations

import numpy as np

from ..problem import Problem
from ..stepping import Steps
from .oracle import Oracle
from .simplify import Simplified

CANDIDATES = 200


def look_ahead(problem: Problem, simplified: Simplified, oracle: Oracle) -> Steps[int | None]:
    """Of the commonest variables, the one whose two values both decide most others."""
    formula, kept = simplified.formula, simplified.kept
    own = kept[kept < problem.variables]
    literals = np.concatenate([formula.hard.literals, formula.soft.literals])
    counts = np.bincount(literals >> 1, minlength=len(own))[: len(own)]
    counts *= problem.stated_variables()[own]
    pivot, most = None, 0
    for index in np.argsort(-counts, kind="stable")[:CANDIDATES].tolist():
        if_true = yield from oracle.consequences([index + 1])
        if_false = yield from oracle.consequences([-index - 1])
        if counts[index] and (merit := len(if_true or ()) * len(if_false or ())) > most:
            pivot, most = int(own[index]), merit
    return pivot
