"""The memory that a search needs, judged before its arrays or a natural encoding are made."""

from __future__ import annotations

import numpy as np

from ..encodings import Encoded
from ..engine import OutOfMemory
from ..problem import Problem
from .learning import LITERALS_PER_CLAUSE
from .residual import extra_clauses

BYTES_PER_VARIABLE = 600
BYTES_PER_CLAUSE = 30
BYTES_PER_RESERVE = 380  # for a clause that can shrink
BYTES_PER_LITERAL = 48
BYTES_PER_LEARNED = 16 + 4 * LITERALS_PER_CLAUSE
LIST_BYTES_PER_EXTRA = 240
MAX_BYTES = 32 << 30  # beyond this, places in the arrays might not fit an int32


def check_natural_fits(problem: Problem, memory: int) -> None:
    lengths = problem.soft.lengths().astype(np.int64)
    _check(BYTES_PER_LITERAL * int((lengths * (lengths + 1) // 2).sum()), memory)


def check_search_fits(encoded: Encoded, learned_clauses: int, memory: int) -> None:
    formula = encoded.formula
    # A cube will need a binary clause for each literal that is untied now.
    ties = 0 if encoded.untied is None else len(encoded.untied.literals)
    clauses = len(formula.hard) + len(formula.soft) + ties
    units = sum(int((side.lengths() == 1).sum()) for side in (formula.hard, formula.soft))
    needed = (
        BYTES_PER_VARIABLE * formula.variables
        + BYTES_PER_CLAUSE * clauses
        + BYTES_PER_RESERVE * (clauses - units)
        + BYTES_PER_LITERAL * (len(formula.hard.literals) + len(formula.soft.literals) + 2 * ties)
        + (BYTES_PER_RESERVE + LIST_BYTES_PER_EXTRA) * extra_clauses(clauses)
        + BYTES_PER_LEARNED * learned_clauses
    )
    _check(needed, memory)


def _check(needed: int, memory: int) -> None:
    if needed > min(memory, MAX_BYTES):
        raise OutOfMemory(f"its MaxSAT encoding would need {needed >> 20:,} MiB of memory or more")
