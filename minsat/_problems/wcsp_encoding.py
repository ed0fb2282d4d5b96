"""A weighted CSP as MaxSAT, whose falsified weight is the cost less a constant.

A domain of two values takes one variable, and a larger one a variable for each value.

A table is read as a tree that chooses the values of its scope in turn. Each choice pays for how
far it raises the least cost still within reach. So cost moves towards the root, as in soft arc
consistency, and tuples that are not listed are never enumerated. Where few values are cheap, one
clause says "one of these, or pay": it propagates more, and gives a tighter LP, than a clause
against each of the others.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from minsat._basics.request import Request
from minsat._basics.weights import HARD
from minsat._engines.literals import unsigned
from minsat._engines.problem import Assignment, Clauses, Linear
from minsat._problems.drafts import Draft
from minsat._problems.instance import Reduction, Solution
from minsat._problems.wcsp_tables import Function, Matrix, Values, as_matrix

# A clause for each level of cost names much of the domain, so many levels would be quadratic.
MAX_LEVELS = 8
SUPPORTS_PER_COSTLY_VALUE = 8
FEW_FORBIDDEN = 3
LONGEST_GUARD = 64
"""A longer guard gets a variable of its own, or clauses would be quadratic in a table's arity."""

Rows = list[tuple[Values, int]]


class Choice(NamedTuple):
    """What each value of one variable costs, once the `guard`'s literals are all false."""

    guard: list[int]
    literals: Sequence[int]
    costs: dict[int, int]
    default: int

    def least(self) -> int:
        return min(self.levels())

    def levels(self) -> set[int]:
        return {*self.costs.values(), *[self.default] * (len(self.costs) < len(self.literals))}

    def count_from(self, level: int) -> int:
        unlisted = (len(self.literals) - len(self.costs)) * (self.default >= level)
        return unlisted + sum(cost >= level for cost in self.costs.values())

    def between(self, low: int, high: int) -> list[int]:
        """The literals of the values that cost at least `low` and less than `high`."""
        values = range(len(self.literals)) if low <= self.default < high else self.costs
        return [self.literals[v] for v in values if low <= self.costs.get(v, self.default) < high]


def encode(
    domains: Sequence[int], functions: Iterable[Function], upper_bound: int, request: Request
) -> Reduction:
    encoder = _Encoder(domains, upper_bound, request)
    for function in functions:
        encoder.add_function(function)
    return encoder.finish()


class _Encoder:
    def __init__(self, domains: Sequence[int], top: int, request: Request) -> None:
        self._domains, self._top, self._request = domains, top, request
        self._draft = Draft(0)
        self._literals = [self._new_literals(size) for size in domains]
        self._constant = 0
        self._has_abbreviations = False
        self._unary_defaults = [0] * len(domains)
        self._unary_extras: defaultdict[int, Counter[int]] = defaultdict(Counter)

    def _new_literals(self, size: int) -> Sequence[int]:
        if size == 2:
            [variable] = self._draft.new_variables(1)
            return -variable, variable
        return self._draft.new_variables(size if size > 1 else 0)

    def add_function(self, function: Function) -> None:
        matrix = as_matrix(function, self._domains, self._top)
        if matrix is not None and len(levels := np.unique(matrix)) <= MAX_LEVELS:
            self._add_matrix(function, matrix, levels.tolist())
        else:
            self._add_tree(function)

    def _add_matrix(self, function: Function, matrix: Matrix, levels: list[int]) -> None:
        """What `_add_tree` would add, for all rows at once."""
        scope, default = function.scope, min(function.default, self._top)
        own, others = (np.array(self._literals[variable]) for variable in scope)
        below = least = matrix.min(axis=1)
        listed = {int(at): int(least[at]) for at in np.flatnonzero((matrix != default).any(axis=1))}
        self._add_unary(scope[0], Choice([], own.tolist(), listed, default))
        for level in levels[1:]:
            is_costly, is_hard = matrix >= level, level == self._top
            rises = (matrix == level).any(axis=1) & (least < level)
            costly = is_costly.sum(axis=1)
            is_direct = _is_direct(costly, len(others) - costly, is_hard)
            weights = np.full(len(own), HARD) if is_hard else level - below
            is_charged = is_costly & (is_hard | (matrix < self._top))
            rows, columns = np.nonzero(is_charged & (rises & is_direct)[:, None])
            pairs = -np.column_stack([own[rows], others[columns]]).ravel()
            self._draft.add_all(Clauses.from_lengths(pairs, np.full(len(rows), 2)), weights[rows])
            rows = np.flatnonzero(rises & ~is_direct)
            literals = np.column_stack([-own[rows], others * ~is_costly[rows]])
            supports = Clauses.from_lengths(literals[literals != 0], (literals != 0).sum(axis=1))
            self._draft.add_all(supports, weights[rows])
            below = np.where(rises, level, below)

    def _add_tree(self, function: Function) -> None:
        scope, rows = self._distinct(function)
        default = min(function.default, self._top)
        if not scope:
            self._constant += rows[0][1] if rows else default
            return
        # How many tuples extend a choice at each depth; past the number listed, it is all the same.
        extensions = [1] * len(scope)
        for depth in reversed(range(len(scope) - 1)):
            wider = extensions[depth + 1] * self._domains[scope[depth + 1]]
            extensions[depth] = min(wider, len(rows) + 1)
        pending: list[tuple[int, list[int], Rows]] = [(0, [], rows)]
        while pending:
            self._request.check_cancelled()
            depth, guard, rows = pending.pop()
            if len(guard) > LONGEST_GUARD:
                guard = [self._abbreviate(guard)]
            branches = defaultdict[int, Rows](list)
            for row in rows:
                branches[row[0][depth]].append(row)
            choice = Choice(guard, self._literals[scope[depth]], {}, default)
            for value, below in branches.items():
                least = min(cost for _, cost in below)
                least = min(least, default) if len(below) < extensions[depth] else least
                choice.costs[value] = least
                if least < self._top and depth + 1 < len(scope):
                    pending.append((depth + 1, [*guard, -choice.literals[value]], below))
            if guard:
                self._add_choice(choice, MAX_LEVELS)
            else:
                self._add_unary(scope[0], choice)

    def _abbreviate(self, guard: list[int]) -> int:
        """A new variable that is true just if one of the literals is."""
        [variable] = self._draft.new_variables(1)
        self._draft.add([-variable, *guard])
        for literal in guard:
            self._draft.add([variable, -literal])
        self._has_abbreviations = True
        return variable

    def _distinct(self, function: Function) -> tuple[list[int], Rows]:
        """Without repeated or single-valued variables, and without rows at the default cost."""
        scope, default, top = function.scope, min(function.default, self._top), self._top
        capped = ((values, min(cost, top)) for values, cost in function.table.costs.items())
        rows = [row for row in capped if row[1] != default]
        places = {variable: place for place, variable in enumerate(scope)}
        kept = [variable for variable in places if self._domains[variable] > 1]
        if len(kept) < len(scope):
            rows = [
                (tuple(values[places[variable]] for variable in kept), cost)
                for values, cost in rows
                if all(values[place] == values[places[at]] for place, at in enumerate(scope))
            ]
        return kept, rows

    def _add_unary(self, variable: int, choice: Choice) -> None:
        """Summed over all tables first, so that what every value pays becomes a constant."""
        self._unary_defaults[variable] += choice.default
        for value, cost in choice.costs.items():
            self._unary_extras[variable][value] += cost - choice.default

    def _add_choice(self, choice: Choice, most_levels: int) -> None:
        """Charge each value what it costs more than the cheapest. No cost is above the top."""
        levels = sorted(choice.levels())
        if levels[-1] == self._top:
            self._charge(choice, levels.pop(), HARD)
        if len(levels) <= most_levels:
            for lower, level in pairwise(levels):
                self._charge(choice, level, level - lower)
            return
        least = levels[0]
        for value, cost in choice.costs.items():
            if least < cost < self._top:
                self._draft.add([*choice.guard, -choice.literals[value]], cost - least)
        if len(choice.costs) < len(choice.literals) and least < choice.default < self._top:
            unlisted = choice._replace(costs=dict.fromkeys(choice.costs, 0))
            self._charge(unlisted, choice.default, choice.default - least)

    def _charge(self, choice: Choice, level: int, weight: int) -> None:
        """Charge the values that cost this level or more. Forbidden ones need no charge."""
        costly = choice.count_from(level)
        if _is_direct(costly, len(choice.literals) - costly, weight == HARD):
            for literal in choice.between(level, self._top + (weight == HARD)):
                self._draft.add([*choice.guard, -literal], weight)
        else:
            self._draft.add([*choice.guard, *choice.between(0, level)], weight)

    def finish(self) -> Reduction:
        draft, top, all_literals = self._draft, self._top, self._literals
        for variable, default in enumerate(self._unary_defaults):
            extras = self._unary_extras.get(variable, Counter())
            costs = {value: min(top, default + extra) for value, extra in extras.items()}
            if all_literals[variable]:
                choice = Choice([], all_literals[variable], costs, min(top, default))
                self._constant += choice.least()
                self._add_choice(choice, 0 if choice.least() < top else 1)
        if self._constant >= top:
            draft.add([])
        tables = unsigned(draft.hard_clauses())
        groups = [literals for literals in all_literals if len(literals) > 2]
        for literals in groups:
            draft.add(literals)
            draft.add_group(literals)
        formula = draft.formula()
        # Rows must also fit a checkpoint's formula, which may have other abbreviations, or none.
        if not self._has_abbreviations:
            forbidden = Clauses(tables.literals ^ 1, tables.starts)
            formula._linear = Linear.counting(unsigned(Clauses.of(groups)), 1, 1)
            formula._linear += Linear.counting(forbidden, 0, tables.lengths() - 1)

        def decode(values: Assignment) -> Solution:
            return [_value(literals, values) for literals in all_literals]

        return Reduction(formula, decode, maxsat=True, constant=self._constant, limit=top)


def _is_direct(costly: Any, cheap: Any, is_hard: bool) -> Any:
    """Whether each costly value gets a clause, and not the cheap ones one together."""
    if is_hard:
        # Conflicts between two values merge into cliques.
        return (costly <= FEW_FORBIDDEN) | (costly <= cheap)
    return (costly == 1) | (cheap > SUPPORTS_PER_COSTLY_VALUE * costly)


def _value(literals: Sequence[int], values: Assignment) -> int:
    if len(literals) <= 2:
        return int(values[literals[1] - 1]) if literals else 0
    return int(values[literals[0] - 1 : literals[-1]].argmax())
