"""The problem as a 0-1 program.

The first columns are the problem's variables. Where it has linear rows, those take the place of its
hard clauses, and the variables that only encode them get no column. Each soft clause of two or more
literals gets a column that says it is falsified: for MinSAT it conflicts with the clause's
literals, and for MaxSAT it joins the clause. A unit clause needs none, since its variable says as
much. A point may so score less than its assignment does, but never more, and some point scores the
same.

Conflicts between two literals are merged into cliques.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from engines.engine import Declined, Link
from engines.ilp.cliques import Cover, run_cover
from engines.ilp.precision import cost_unit, trusts_rows
from engines.kernels.rows import group
from engines.problem import Clauses, Cube, Linear, Problem, cheapest
from engines.stepping import Steps

# Beyond these sizes HiGHS goes many seconds without calling back, and is rarely of use.
MAX_ROWS = 100_000
MAX_ENTRIES = 1_000_000
ENTRY_BYTES = 400
ROW_BYTES = 2_000
CONFLICT_BYTES = 100
MAX_IMPLIED_CONFLICTS = 200_000
KNOWN_PER_CONFLICT = 20
STEPS_PER_WORK = 600
SLICE_STEPS = 1_000_000

Literals = NDArray[np.int32]


@dataclass(frozen=True, eq=False)
class Model:
    """Minimise `costs` times the columns. A point scores `offset` minus that."""

    costs: NDArray[np.int64]
    offset: int
    rows: Linear
    variables: NDArray[np.intp]
    """The problem's variables that have columns, in rising order."""
    unit: float
    """What HiGHS is told that a cost of one is."""

    def columns_of(self, cube: Cube) -> Cube:
        """Literals without a column are dropped. What closes the wider cube closes this one."""
        literals = np.array(cube, np.int64)
        literals = literals[np.isin(literals >> 1, self.variables)]
        return tuple((2 * np.searchsorted(self.variables, literals >> 1) + (literals & 1)).tolist())


def check_size(problem: Problem, memory: int) -> None:
    """Decline what is too large even if its conflicts merge well."""
    linear, soft = _trusted_rows(problem), problem.soft.lengths()
    hard = (problem.hard if linear is None else linear.terms).lengths()
    columns = problem.variables if linear is None else int(problem.stated_variables().sum())
    hard_long, soft_long = hard[hard > 2], soft[soft > 1]
    conflicts = int((hard == 2).sum()) + (0 if problem.maxsat else int(soft_long.sum()))
    if conflicts * CONFLICT_BYTES > memory:
        raise Declined("its conflict graph would not fit in memory")
    rows = len(hard_long) + len(soft_long)
    _check_matrix(rows, columns + int(hard_long.sum() + soft_long.sum()), memory)


def build_model(problem: Problem, link: Link) -> Steps[Model]:
    """Yields the work done so far wherever it can be paused."""
    variables, soft, conflicts, rows = _stated(problem)
    is_long = soft.lengths() > 1
    long, units = soft.select(is_long), soft.select(~is_long).literals
    markers = 2 * (len(variables) + np.arange(len(long), dtype=np.int32))
    columns = len(variables) + len(long)

    # MinSAT earns the weight of a falsified clause, and MaxSAT that of any other.
    earners = np.concatenate([units ^ 1, markers]) ^ problem.maxsat
    weights = np.concatenate([problem.weights[~is_long], problem.weights[is_long]])
    negative = earners & 1 == 1
    costs = np.zeros(columns, np.int64)
    np.add.at(costs, earners >> 1, np.where(negative, weights, -weights))

    known = _grouped_pairs(rows, min(MAX_IMPLIED_CONFLICTS, KNOWN_PER_CONFLICT * len(conflicts)))
    if problem.maxsat:
        relaxed = np.insert(long.literals, long.starts[1:], markers)
        rows += _clause_rows(Clauses.from_lengths(relaxed, long.lengths() + 1))
    else:
        ties = np.column_stack([markers[long.owners()], long.literals])
        conflicts = np.concatenate([conflicts, ties, markers[_opposed(long, len(variables))]])
    yield 300 + problem.size // 50

    cliques = yield from merge_conflicts(conflicts, 2 * columns, link, known)
    # Two markers conflict through a variable, whose rows already say so.
    own_literals = cliques.count_marked(cliques.literals < 2 * len(variables))
    cliques = cliques.select((cliques.lengths() > 2) | (own_literals > 0))
    rows = Linear.counting(cliques, 0, 1) + rows
    _check_matrix(len(rows), columns + len(rows.coefficients), link.memory)
    return Model(costs, int(weights[negative].sum()), rows, variables, cost_unit(problem))


def _trusted_rows(problem: Problem) -> Linear | None:
    return problem.linear if problem.linear is not None and trusts_rows(problem.linear) else None


def _stated(problem: Problem) -> tuple[NDArray[np.intp], Clauses, Literals, Linear]:
    """The variables with columns, and over those the soft clauses, conflicts and other rows."""
    linear, hard = _trusted_rows(problem), problem.hard
    if linear is None:
        is_pair = hard.lengths() == 2
        conflicts = hard.select(is_pair).literals.reshape(-1, 2) ^ 1
        rows = _clause_rows(hard.select(~is_pair))
        return np.arange(problem.variables), problem.soft, conflicts, rows
    is_stated = problem.stated_variables()
    column = np.cumsum(is_stated, dtype=np.int32) - 1

    def renumbered(clauses: Clauses) -> Clauses:
        return Clauses(2 * column[clauses.literals >> 1] + (clauses.literals & 1), clauses.starts)

    rows = replace(linear, terms=renumbered(linear.terms))
    is_pair = _is_group(rows) & (rows.terms.lengths() == 2) & (rows.least == 0)
    conflicts = rows.terms.select(is_pair).literals.reshape(-1, 2)
    return np.flatnonzero(is_stated), renumbered(problem.soft), conflicts, rows.select(~is_pair)


def _clause_rows(clauses: Clauses) -> Linear:
    return Linear.counting(Clauses(clauses.literals ^ 1, clauses.starts), 0, clauses.lengths() - 1)


def _is_group(rows: Linear) -> NDArray[np.bool_]:
    """Which rows allow at most one of their terms, and any one."""
    is_group: NDArray[np.bool_] = (rows.most == 1) & (rows.sums() == rows.terms.lengths())
    return is_group


def _grouped_pairs(rows: Linear, most: int) -> Literals:
    """The conflicts within the smallest groups, through which other cliques can grow."""
    groups = rows.terms.select(_is_group(rows))
    sizes = groups.lengths().astype(np.int64)
    return groups.select(cheapest(sizes * (sizes - 1) // 2, most)).pairs()


def merge_conflicts(
    conflicts: Literals, literal_count: int, link: Link, known: Literals | None = None
) -> Steps[Clauses]:
    """Cliques of literals that hold each of the given pairs, and besides only known pairs."""
    if len(conflicts) == 0:
        return Clauses.of([])
    needed = len(conflicts)
    if known is not None:
        conflicts = np.concatenate([conflicts, known])
    degrees = np.bincount(conflicts.ravel(), minlength=literal_count)
    by_degree = np.argsort(degrees, kind="stable").astype(np.int32)
    ends = np.argsort(by_degree).astype(np.int64)[conflicts]
    yield literal_count // 20 + len(ends) // 50
    packed = np.sort(ends.min(axis=1) << 32 | ends.max(axis=1))
    packed = packed[np.append(True, packed[1:] != packed[:-1])]
    yield len(ends) // 15
    low, high = (packed >> 32).astype(np.int32), packed.astype(np.int32)
    cover = Cover(group(np.append(low, high), np.append(high, low), literal_count), SLICE_STEPS)
    if needed < len(ends):
        _mark_covered(cover, ends[needed:])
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


def _mark_covered(cover: Cover, edges: NDArray[np.int64]) -> None:
    graph = Clauses(np.asarray(cover.graph.items), np.asarray(cover.graph.starts))
    entries = graph.owners().astype(np.int64) << 32 | graph.literals
    for one, other in (edges.T, edges.T[::-1]):
        np.asarray(cover.covered)[np.searchsorted(entries, one << 32 | other)] = 1


def _opposed(clauses: Clauses, variables: int) -> NDArray[np.int64]:
    """Pairs of clauses with complementary literals, leaving out the commonest variables' pairs."""
    occurrences = clauses.occurrences(variables)
    starts = np.asarray(occurrences.starts).astype(np.int64)
    counts = np.diff(starts)
    pair_counts = counts[::2] * counts[1::2]
    pair_counts *= cheapest(pair_counts, MAX_IMPLIED_CONFLICTS)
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
