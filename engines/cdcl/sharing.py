"""Trading learned clauses with the other searches on the same formula.

Cubes are assumptions and the objective is never encoded, so each clause holds in every solution
that beats the incumbent. Nothing here is derived by dominance.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ..engine import Batch, Link
from ..problem import Clauses
from ..proof.fragment import FragmentWriter
from .driver import STEPS_PER_WORK
from .formula import Formula
from .solver import Box, Solver

TRADING_WORK = 20_000
BATCH_LITERALS = 4_000
FILTER_SIZE = 1 << 18


def best_clauses(
    sizes: NDArray[np.integer], glues: NDArray[np.integer], literals: int
) -> NDArray[np.bool_]:
    """Marks those of least glue, and then length, that have up to so many literals together."""
    order, is_best = np.lexsort([sizes, glues]), np.zeros(len(sizes), bool)
    is_best[order] = np.cumsum(sizes[order]) <= literals
    return is_best


class Sharing:
    def __init__(
        self, formula: Formula, solver: Solver, link: Link, fragment: FragmentWriter | None
    ) -> None:
        self._formula, self._solver, self._link, self._fragment = formula, solver, link, fragment
        self._recent = np.zeros(FILTER_SIZE, np.uint64)
        self._next_trade, self.scope = 0, b""
        solver.outbox = Box.empty(BATCH_LITERALS, 8 * BATCH_LITERALS)
        solver.common_variables = formula.variables
        if fragment and formula.cliques:
            # Each fragment of a proof has names of its own for the cliques.
            solver.common_variables = formula.cliques.first_variable

    def trade_if_due(self) -> None:
        work = self._solver.steps // STEPS_PER_WORK
        if work >= self._next_trade:
            self._next_trade = work + max(TRADING_WORK, self._link.trading_work)
            news = self._link.trade(self.offer())
            self.take([batch for batch in news if batch.formula == self._formula.digest])

    def offer(self) -> Batch:
        """The best of what was learned since the last one."""
        box = self._solver.outbox
        clauses, glues = box.between(0, box.count)
        is_sent = best_clauses(clauses.lengths(), glues, BATCH_LITERALS)
        is_sent[is_sent] = self._are_new(clauses.select(is_sent))
        source = self._fragment.secure() if self._fragment and is_sent.any() else None
        is_sent &= self._fragment is None or source is not None
        sent, box.count = clauses.select(is_sent), 0
        sizes, sent_glues = sent.lengths().astype(np.uint8), glues[is_sent].astype(np.uint8)
        return Batch(
            self._formula.digest, sent.literals.copy(), sizes, sent_glues, source, self.scope
        )

    def take(self, batches: list[Batch]) -> None:
        for batch in batches:
            clauses, solver = Clauses.from_lengths(batch.literals, batch.sizes), self._solver
            is_alike = self.scope and batch.scope == self.scope
            known = solver.wanted_variables if is_alike else self._formula.variables
            is_taken = clauses.count_marked(clauses.literals >> 1 >= known) == 0
            is_taken[is_taken] = self._are_new(clauses.select(is_taken))
            # Another search's glue says less here, so its clauses must prove their use.
            solver.add_clauses(clauses.select(is_taken), batch.glues[is_taken].astype(np.int32) + 1)
            if self._fragment and batch.source:
                self._fragment.rest_on(batch.source)

    def _are_new(self, clauses: Clauses) -> NDArray[np.bool_]:
        """By hashes, which it remembers until others take their places."""
        hashes = clauses.hashes()
        places = hashes % FILTER_SIZE
        is_new: NDArray[np.bool_] = self._recent[places] != hashes
        self._recent[places] = hashes
        return is_new
