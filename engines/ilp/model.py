"""The problem as a 0-1 program.

The first columns are the problem's variables. Each soft clause of two or more literals gets a
column that says it is falsified: for MinSAT it conflicts with the clause's literals, and for MaxSAT
it joins the clause. A unit clause needs none, since its variable says as much. A point may so
score less than its assignment does, but never more, and some point scores the same.

Every row says that at most so many of some literals hold. Conflicts between two literals are
merged into cliques.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engines.engine import Declined, Link
from engines.ilp.cliques import Cover, run_cover
from engines.ilp.precision import cost_unit
from engines.kernels.rows import group
from engines.problem import Clauses, Problem
from engines.stepping import Steps

# Beyond these sizes HiGHS goes many seconds without calling back, and is rarely of use.
MAX_ROWS = 100_000
MAX_ENTRIES = 1_000_000
ENTRY_BYTES = 400
ROW_BYTES = 2_000
CONFLICT_BYTES = 100
MAX_IMPLIED_CONFLICTS = 200_000
STEPS_PER_WORK = 600
SLICE_STEPS = 1_000_000

Literals = NDArray[np.int32]


@dataclass(frozen=True, eq=False)
class Model:
    """Minimise `costs` times the columns. A point scores `offset` minus that."""

    costs: NDArray[np.int64]
    offset: int
    rows: Clauses
    limits: NDArray[np.int32]
    """For each row, how many of its literals may hold."""
    unit: float
    """What HiGHS is told that a cost of one is."""


def check_size(problem: Problem, memory: int) -> None:
    """Decline what is too large even if its conflicts merge well."""
    hard, soft = problem.hard.lengths(), problem.soft.lengths()
    hard_long, soft_long = hard[hard > 2], soft[soft > 1]
    conflicts = int((hard == 2).sum()) + (0 if problem.maxsat else int(soft_long.sum()))
    if conflicts * CONFLICT_BYTES > memory:
        raise Declined("its conflict graph would not fit in memory")
    rows = len(hard_long) + len(soft_long)
    _check_matrix(rows, problem.variables + int(hard_long.sum() + soft_long.sum()), memory)


def build_model(problem: Problem, link: Link) -> Steps[Model]:
    """Yields the work done so far wherever it can be paused."""
    is_long = problem.soft.lengths() > 1
    long, units = problem.soft.select(is_long), problem.soft.select(~is_long).literals
    markers = 2 * (problem.variables + np.arange(len(long), dtype=np.int32))
    columns = problem.variables + len(long)

    # MinSAT earns the weight of a falsified clause, and MaxSAT that of any other.
    earners = np.concatenate([units ^ 1, markers]) ^ problem.maxsat
    weights = np.concatenate([problem.weights[~is_long], problem.weights[is_long]])
    negative = earners & 1 == 1
    costs = np.zeros(columns, np.int64)
    np.add.at(costs, earners >> 1, np.where(negative, weights, -weights))

    is_pair = problem.hard.lengths() == 2
    clauses = problem.hard.select(~is_pair)
    conflicts = problem.hard.select(is_pair).literals.reshape(-1, 2) ^ 1
    if problem.maxsat:
        relaxed = np.insert(long.literals, long.starts[1:], markers)
        clauses += Clauses.from_lengths(relaxed, long.lengths() + 1)
    else:
        ties = np.column_stack([markers[long.owners()], long.literals])
        conflicts = np.concatenate([conflicts, ties, markers[_opposed(long, problem.variables)]])
    yield 300 + problem.size // 50

    cliques = yield from merge_conflicts(conflicts, 2 * columns, link)
    # Two markers conflict through a variable, whose rows already say so.
    own_literals = cliques.count_marked(cliques.literals < 2 * problem.variables)
    cliques = cliques.select((cliques.lengths() > 2) | (own_literals > 0))
    rows = cliques + Clauses(clauses.literals ^ 1, clauses.starts)
    _check_matrix(len(rows), columns + len(rows.literals), link.memory)
    limits = np.concatenate([np.ones(len(cliques), np.int32), clauses.lengths() - 1])
    return Model(costs, int(weights[negative].sum()), rows, limits, cost_unit(problem))


def merge_conflicts(conflicts: Literals, literal_count: int, link: Link) -> Steps[Clauses]:
    """Cliques of literals that hold each of the given pairs, and no other pair."""
    if len(conflicts) == 0:
        return Clauses.of([])
    degrees = np.bincount(conflicts.ravel(), minlength=literal_count)
    by_degree = np.argsort(degrees, kind="stable").astype(np.int32)
    ends = np.argsort(by_degree).astype(np.int64)[conflicts]
    yield literal_count // 20 + len(ends) // 50
    packed = np.sort(ends.min(axis=1) << 32 | ends.max(axis=1))
    packed = packed[np.append(True, packed[1:] != packed[:-1])]
    yield len(ends) // 15
    low, high = (packed >> 32).astype(np.int32), packed.astype(np.int32)
    cover = Cover(group(np.append(low, high), np.append(high, low), literal_count), SLICE_STEPS)
    yield len(low) // 20

    advance = link.native(run_cover)
    members, lengths = [], []
    rows = entries = done = 0
    while not done:
        done = advance(cover)
        members.append(by_degree[np.asarray(cover.members)[: cover.member_count]])
        lengths.append(np.array(cover.lengths[: cover.clique_count]))
        rows, entries = rows + cover.clique_count, entries + cover.member_count
        _check_matrix(rows // 2, entries // 2, link.memory)  # Some may yet be dropped.
        yield cover.steps // STEPS_PER_WORK
    return Clauses.from_lengths(np.concatenate(members), np.concatenate(lengths))


def _opposed(clauses: Clauses, variables: int) -> NDArray[np.int64]:
    """Pairs of clauses with complementary literals, leaving out the commonest variables' pairs."""
    occurrences = clauses.occurrences(variables)
    starts = np.asarray(occurrences.starts).astype(np.int64)
    counts = np.diff(starts)
    pair_counts = counts[::2] * counts[1::2]
    rarest_first = np.argsort(pair_counts, kind="stable")
    pair_counts[rarest_first[np.cumsum(pair_counts[rarest_first]) > MAX_IMPLIED_CONFLICTS]] = 0
    positive = 2 * np.repeat(np.arange(variables), pair_counts)
    number = np.arange(len(positive)) - np.repeat(np.cumsum(pair_counts) - pair_counts, pair_counts)
    first, second = np.divmod(number, counts[positive + 1])
    entries = np.column_stack([starts[positive] + first, starts[positive + 1] + second])
    pairs: NDArray[np.int64] = np.asarray(occurrences.items)[entries].astype(np.int64)
    return pairs


def _check_matrix(rows: int, entries: int, memory: int) -> None:
    if rows > MAX_ROWS or entries > MAX_ENTRIES:
        raise Declined("its integer program is too large")
    if rows * ROW_BYTES + entries * ENTRY_BYTES > memory:
        raise Declined("its integer program would not fit in memory")
