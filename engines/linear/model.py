"""The problem as a 0-1 program.

The first columns are the problem's variables. Where it has linear rows, those take the place of its
hard clauses, and the variables that only encode them get no column. Each soft clause of two or more
literals gets a column that says it is falsified: for MinSAT it conflicts with the clause's
literals, and for MaxSAT it joins the clause. A unit clause needs none, since its variable says as
much. A point may so score less than its assignment does, but never more, and some point scores the
same.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..engine import Link
from ..problem import Assignment, Clauses, Cube, Linear, Problem, cheapest
from ..stepping import Steps
from .capacity import Capacity
from .conflicts import Literals, merge_conflicts

MAX_IMPLIED_CONFLICTS = 200_000
KNOWN_PER_CONFLICT = 20


@dataclass(frozen=True, eq=False)
class Model:
    """Minimise `costs` times the columns. A point scores `offset` minus that."""

    costs: NDArray[np.int64]
    offset: int
    rows: Linear
    variables: NDArray[np.intp]
    """The problem's variables that have columns, in rising order."""

    def columns_of(self, cube: Cube) -> Cube:
        """Literals without a column are dropped. What closes the wider cube closes this one."""
        literals = np.array(cube, np.int64)
        literals = literals[np.isin(literals >> 1, self.variables)]
        return tuple((2 * np.searchsorted(self.variables, literals >> 1) + (literals & 1)).tolist())

    def point_of(self, problem: Problem, assignment: Assignment) -> Assignment:
        long = problem.soft.select(problem.soft.lengths() > 1)
        return np.append(assignment[self.variables], ~long.satisfied_by(assignment))

    @property
    def top_score(self) -> int:
        """What a point would score if every column could take its cheaper value."""
        return self.offset - int(self.costs[self.costs < 0].sum())

    def dear_literals(self) -> Literals:
        """For each column, the literal that costs the absolute value of its cost."""
        return (2 * np.arange(len(self.costs)) + (self.costs < 0)).astype(np.int32)


def plain_model(problem: Problem) -> Steps[Model]:
    """Each conflict between two literals is a row of its own."""
    model, conflicts = _without_conflicts(problem)
    yield 300 + problem.size // 50
    pairs = Clauses.from_lengths(conflicts.ravel(), np.full(len(conflicts), 2))
    return replace(model, rows=model.rows + Linear.counting(pairs, 0, 1))


def merged_model(problem: Problem, link: Link, capacity: Capacity) -> Steps[Model]:
    """Conflicts are merged into cliques, which makes the linear relaxation tighter."""
    model, conflicts = _without_conflicts(problem)
    own, columns = len(model.variables), len(model.costs)
    most_known = min(MAX_IMPLIED_CONFLICTS, KNOWN_PER_CONFLICT * len(conflicts))
    known = _grouped_pairs(model.rows, most_known)
    if not problem.maxsat:
        long = problem.soft.select(problem.soft.lengths() > 1)
        opposed = 2 * (own + _opposed(long, problem.variables))
        conflicts = np.concatenate([conflicts, opposed.astype(np.int32)])
    yield 300 + problem.size // 50

    cliques = yield from merge_conflicts(conflicts, 2 * columns, link, capacity, known)
    # Two markers conflict through a variable, whose rows already say so.
    own_literals = cliques.count_marked(cliques.literals < 2 * own)
    cliques = cliques.select((cliques.lengths() > 2) | (own_literals > 0))
    rows = Linear.counting(cliques, 0, 1) + model.rows
    capacity.check(len(rows), columns + len(rows.coefficients), link.memory)
    return replace(model, rows=rows)


def _without_conflicts(problem: Problem) -> tuple[Model, Literals]:
    """The model but for its conflicts, and those."""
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

    if problem.maxsat:
        relaxed = np.insert(long.literals, long.starts[1:], markers)
        rows += _clause_rows(Clauses.from_lengths(relaxed, long.lengths() + 1))
    else:
        ties = np.column_stack([markers[long.owners()], long.literals])
        conflicts = np.concatenate([conflicts, ties])
    return Model(costs, int(weights[negative].sum()), rows, variables), conflicts


def _stated(problem: Problem) -> tuple[NDArray[np.intp], Clauses, Literals, Linear]:
    """The variables with columns, and over those the soft clauses, conflicts and other rows."""
    linear, hard = problem.linear, problem.hard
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
