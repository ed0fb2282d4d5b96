"""Simplifying the hard clauses, with CaDiCaL's preprocessor.

It eliminates variables, subsumes clauses and merges equivalent literals. The variables of the soft
clauses are frozen, so the same values of them extend to a solution, and every cost stays the same.
"""

from __future__ import annotations

import numpy as np
from pysat.process import Processor

from ..literals import unsigned
from ..problem import Assignment, Clauses, Problem
from .oracle import batches

MOST_LITERALS = 500_000
"""The preprocessor cannot pause, and keeps the GIL: for about a second at this size."""
WORK_PER_LITERAL = 2


class Simplified:
    """`formula` is on the variables in `kept`, renumbered."""

    def __init__(self, original: Problem, most_literals: int = MOST_LITERALS) -> None:
        """A formula with more literals in its hard clauses stays as it is."""
        self.formula, self.kept = original, np.arange(original.variables)
        self.is_refuted, self.work = False, 0
        self._variables = original.variables
        self._processor: Processor | None = None
        if 0 < len(original.hard.literals) <= most_literals:
            self._process(original)

    def _process(self, original: Problem) -> None:
        frozen = np.unique(original.soft.literals >> 1)
        self._processor = Processor(
            [clause for batch in batches(original.hard) for clause in batch]
        )
        # Probing and vivifying took a third of the time, and removed next to nothing.
        result = self._processor.process(
            probe=False, vivify=False, ternary=False, freeze=(frozen + 1).tolist()
        )
        self.is_refuted = not result.status
        self.work = WORK_PER_LITERAL * len(original.hard.literals)
        hard = unsigned(Clauses.of(result.clauses if result.status else []))
        self.kept = np.union1d(frozen, hard.literals >> 1)

        def renumbered(clauses: Clauses) -> Clauses:
            places = np.searchsorted(self.kept, clauses.literals >> 1).astype(np.int32)
            return Clauses(2 * places + (clauses.literals & 1), clauses.starts)

        soft = renumbered(original.soft)
        self.formula = Problem(
            len(self.kept), renumbered(hard), soft, original.weights, original.maxsat
        )

    def restore(self, values: Assignment) -> Assignment:
        """A solution of the original formula, from one of `formula`."""
        if self._processor is None:
            return values
        whole = np.zeros(self._variables, bool)
        whole[self.kept] = values
        numbers = np.arange(1, self._variables + 1)
        model = np.array(self._processor.restore(np.where(whole, numbers, -numbers).tolist()))
        whole[np.abs(model) - 1] = model > 0
        return whole

    def close(self) -> None:
        if self._processor is not None:
            self._processor.delete()
