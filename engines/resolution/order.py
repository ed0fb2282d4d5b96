"""Choose an elimination order: greedy attempts, for as long as a better one would repay them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..engine import Declined, Link, OutOfMemory
from ..kernels.rows import Rows, group
from ..problem import Clauses, Problem
from ..stepping import Steps
from . import greedy
from .graph import EDGE_BYTES

EXTRA_EDGES = 2_000_000
LITERAL_BYTES = 60
VARIABLE_BYTES = 200
SLICE_STEPS = 100_000
STEPS_PER_WORK = 100
CACHED_EDGES = 500_000
"""In a graph with more edges than this, most steps wait for memory."""
ENTRIES_PER_ORDERING_WORK = 1_000
"""Ordering may take about a tenth of the time that the best order's tables would."""
MOST_ATTEMPTS = 200
MOST_FAILURES = 8
WORK_BEFORE_DECLINING = 300_000


@dataclass(frozen=True, eq=False)
class Order:
    rank: NDArray[np.int32]
    """For each variable, its place in the order."""
    scopes: Clauses
    """For each rank, the later ranks that its clauses can come to mention, in rising order."""

    @property
    def width(self) -> int:
        return int(self.scopes.lengths().max(initial=0))


def edge_room(problem: Problem, max_width: int, memory: int) -> int:
    """How many edges an attempt may create. Declines what is too wide or large at first sight."""
    lengths = np.concatenate([problem.hard.lengths(), problem.soft.lengths()]).astype(np.int64)
    if lengths.max(initial=0) > max_width + 1:
        raise _too_wide()
    pairs = int((lengths * (lengths - 1) // 2).sum())
    memory -= LITERAL_BYTES * problem.size + VARIABLE_BYTES * problem.variables
    if memory < EDGE_BYTES * problem.variables:
        raise OutOfMemory("variable elimination would not fit in memory")
    return min(problem.variables * max_width, 2 * pairs + EXTRA_EDGES, memory // EDGE_BYTES, 2**29)


def choose_order(
    problem: Problem, link: Link, seed: int, max_width: int, max_entries: int
) -> Steps[Order]:
    """Yields its work. An order of scopes S has the sum of 2^|S| entries."""
    edges = edge_room(problem, max_width, link.memory)
    both = problem.hard + problem.soft
    clauses = Rows(both.starts, both.literals >> 1)
    best, entries, work = None, max_entries, 0
    for number in range(MOST_ATTEMPTS):
        attempt = greedy.Attempt(
            clauses, problem.variables, edges, max_width, seed + (number << 32)
        )
        attempt.rule = number if number < 3 else greedy.LEAST_FILL - (number % 3 == 0)
        attempt.noise = 1 + number // 3 % 4
        attempt.entries_left = entries
        outcome, spent = yield from _finish(attempt, link)
        work += spent
        if outcome == greedy.ORDERED:
            best, entries = _order_of(attempt), entries - attempt.entries_left
        del attempt  # The next one needs its memory.
        if best is not None:
            if work * ENTRIES_PER_ORDERING_WORK > entries:
                break
        elif number >= greedy.SWEEP and (work > WORK_BEFORE_DECLINING or number >= MOST_FAILURES):
            break
    if best is None:
        raise _too_wide()
    return best


def _finish(attempt: greedy.Attempt, link: Link) -> Steps[tuple[int, int]]:
    """The attempt's outcome and work."""
    advance = link.native(greedy.run_order)
    attempt.step_limit = SLICE_STEPS
    outcome, spent = greedy.PAUSED, 0
    while outcome == greedy.PAUSED:
        outcome = advance(attempt)
        slowdown = 3 if len(attempt.graph.head) > 2 * CACHED_EDGES else 1
        work = 100 + slowdown * attempt.steps // STEPS_PER_WORK
        spent += work
        yield work
    return outcome, spent


def _order_of(attempt: greedy.Attempt) -> Order:
    rank, starts = np.asarray(attempt.rank), np.asarray(attempt.scopes.starts)
    scopes = Clauses(rank[np.asarray(attempt.scopes.items)[: starts[-1]]], starts)
    rising = group(scopes.owners(), scopes.literals, len(rank))
    return Order(rank, Clauses(np.asarray(rising.items), starts))


def _too_wide() -> Declined:
    return Declined("it is too wide for variable elimination")
