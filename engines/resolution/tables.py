"""Set up the tables for one cube, and read the answer from them.

A cube's variables leave every clause and scope, so each of them halves the tables that it was in.
The buckets' tree and layout stay those of the whole problem.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ..engine import Link, OutOfMemory
from ..kernels.bits import bitsets, words_for
from ..kernels.rows import Rows, group
from ..kernels.state import int8s, int32s, int64s
from ..problem import NO_SCORE, Assignment, Clauses, Cube, Problem
from ..stepping import Steps
from .buckets import FORBIDDEN, Buckets, run_tables
from .layout import Layout
from .order import LITERAL_BYTES, Order

STEPS_PER_WORK = 500


class TableElimination:
    """The cube must not contradict itself."""

    def __init__(
        self,
        problem: Problem,
        cube: Cube,
        order: Order,
        layout: Layout,
        link: Link,
        slice_work: int,
    ) -> None:
        self.problem = problem
        self.order = order
        self.layout = layout
        self.link = link
        self._true = np.zeros(2 * problem.variables, np.bool_)
        self._true[list(cube)] = True
        self._fixed = self._true[::2] | self._true[1::2]
        self._state = Buckets()
        self._state.step_limit = slice_work * STEPS_PER_WORK
        self._steps_done = 0
        self._steps_in_all = 1.0

    def open_share(self) -> float:
        return max(1e-9, 1 - self._steps_done / self._steps_in_all)

    def solve(self) -> Steps[tuple[Assignment, int]]:
        """Yields its work. Returns the best assignment and its score, which may be NO_SCORE."""
        state, problem = self._state, self.problem
        self._file_clauses()
        yield 150 + problem.size // 25
        self._allocate()
        yield 150 + len(self.order.scopes.literals) // 50
        advance = self.link.native(run_tables)
        while not advance(state):
            self._steps_done += state.steps
            yield state.steps // STEPS_PER_WORK
        values = np.asarray(state.values)[self.order.rank] == 1
        assignment = np.where(self._fixed, self._true[::2], values)
        falsified = state.tables[state.offsets[problem.variables]]
        if falsified == FORBIDDEN:
            return assignment, NO_SCORE
        return assignment, problem.total_weight - falsified if problem.maxsat else falsified

    def _file_clauses(self) -> None:
        """File each clause that the cube leaves open under the first of all its variables."""
        state, problem, rank = self._state, self.problem, self.order.rank
        clauses = problem.hard + problem.soft
        weights = np.append(np.full(len(problem.hard), FORBIDDEN), problem.weights)
        is_open = clauses.count_marked(self._true[clauses.literals]) == 0
        clauses = clauses.select(is_open)
        variables = clauses.literals >> 1
        buckets = np.minimum.reduceat(rank[variables], clauses.starts[:-1])
        ranked = Clauses(2 * rank[variables] + (clauses.literals & 1), clauses.starts)
        state.clauses = ranked.keep_literals(~self._fixed[variables]).rows()
        state.filed = group(buckets, np.arange(len(clauses), dtype=np.int32), len(rank) + 1)
        state.weights = int64s(weights[is_open])

    def _allocate(self) -> None:
        state, layout = self._state, self.layout
        free = np.zeros(len(self._fixed), np.bool_)
        free[self.order.rank] = ~self._fixed
        scopes = self.order.scopes.keep_literals(free[self.order.scopes.literals]) + Clauses.of(
            [[]]
        )
        widths = scopes.lengths().astype(np.int64)
        sizes = 1 << widths
        clause_counts, child_counts = _lengths(state.filed), _lengths(layout.children)
        jumps = int((widths * child_counts).max())
        needed = 8 * (layout.entries + jumps) + int(sizes.sum()) // 8
        if needed + LITERAL_BYTES * self.problem.size > self.link.memory:
            raise OutOfMemory("its tables would not fit in memory")
        steps = sizes * (2.0 + clause_counts + child_counts) + 100 + 10 * clause_counts
        self._steps_in_all = float(steps.sum())

        state.maximise = not self.problem.maxsat
        state.scopes = scopes.rows()
        state.children = layout.children
        state.sequence = int32s(layout.sequence)
        state.tables = int64s(layout.entries)
        state.offsets = int64s(layout.offsets)
        state.choices = bitsets(words_for(int(sizes.sum())))
        state.choice_offsets = int64s(np.cumsum(sizes) - sizes)
        state.values = int8s(len(free))
        state.bit_of = int32s(len(scopes))
        state.masks = int64s(clause_counts.max())
        state.patterns = int64s(clause_counts.max())
        state.costs = int64s(clause_counts.max())
        state.cursors = int64s(child_counts.max())
        state.own_strides = int64s(child_counts.max())
        state.jumps = int64s(jumps)


def _lengths(rows: Rows) -> NDArray[np.int64]:
    return np.diff(np.asarray(rows.starts)).astype(np.int64)
