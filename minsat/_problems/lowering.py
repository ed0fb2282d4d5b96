"""A model's soft rules as MinSAT's soft clauses, or as variables that say when they are broken."""

from __future__ import annotations

from collections.abc import Sequence

from minsat._basics.request import Request
from minsat._problems.opb_rows import (
    Constraint,
    Row,
    Sum,
    conditional,
    limits_of,
    normal_row,
    passing,
    positive_terms,
)
from minsat._problems.priorities import Priority, Rules


class Lowering:
    """Each new variable is a function of the model's own, so every objective stays exact."""

    def __init__(self, variables: int, hard: Rules, request: Request) -> None:
        self.variables, self._request = variables, request
        self.constraints = [each for rule in hard.each() for each in conditional(*rule)]
        self.clauses: list[tuple[int, Sequence[int]]] = []
        """Each costs its weight when it is satisfied."""
        self.constant = 0
        self._sizes, self._literals = list[int](), list[int]()

    def add(self, priority: Priority, factor: int, *, is_linear: bool) -> None:
        """Add its units, times the factor, to what is to be minimised."""
        self._sizes += [factor * size for size in priority.terms.coefficients]
        self._literals += priority.terms.literals
        for (rule, conditions), cost in zip(
            priority.soft.each(), priority.costs.tolist(), strict=True
        ):
            self._request.check_cancelled()
            for limit in limits_of(normal_row(rule)):
                self._add_limit(limit, conditions, factor * cost, is_linear)

    def take_terms(self) -> tuple[list[int], list[int], int]:
        """Positive coefficients, their literals and a constant: all so far but for `clauses`."""
        sizes, literals, constant = positive_terms(Sum(self._sizes, self._literals))
        constant, self._sizes, self._literals, self.constant = constant + self.constant, [], [], 0
        return sizes, literals, constant

    def hold(self, priority: Priority, units: int) -> None:
        """Let it be no worse than this. Call before anything is added."""
        sign = -1 if priority.maximises else 1
        self.add(priority, sign, is_linear=True)
        sizes, literals, constant = self.take_terms()
        self.constraints.append(Constraint(Sum(sizes, literals), "<=", sign * units - constant))

    def _add_limit(self, limit: Row, conditions: list[int], cost: int, is_linear: bool) -> None:
        sizes, literals, _, most = limit
        if sum(sizes) <= most:
            return
        if most < 0 or sum(sizes) - min(sizes) <= most:
            self._add_if_all([*conditions, *literals * (most >= 0)], cost, is_linear)
        elif min(sizes) > most and not conditions:
            self.constant += cost
            self._add_if_all([-literal for literal in literals], -cost, is_linear)
        else:
            self._add_if_all([*conditions, self._passing(limit)], cost, is_linear)

    def _add_if_all(self, literals: list[int], cost: int, is_linear: bool) -> None:
        literals = list(dict.fromkeys(literals))
        if len(literals) > 1 and not is_linear and cost < 0:
            self.constant += cost
            self.clauses.append((-cost, [-literal for literal in literals]))
        elif len(literals) == 2 and not is_linear:
            # The product of x and y is x + (not x or y) - 1.
            self.clauses.append((cost, [-literals[0], literals[1]]))
            self.constant -= cost
            self._add_if_all(literals[:1], cost, is_linear)
        elif literals:
            all_true = Row([1] * len(literals), literals, 0, len(literals) - 1)
            self._sizes.append(cost)
            self._literals.append(self._passing(all_true) if len(literals) > 1 else literals[0])
        else:
            self.constant += cost

    def _passing(self, limit: Row) -> int:
        self.variables += 1
        sizes, literals, _, most = limit
        # A clause for each literal says the same as one row, and has the tighter relaxation.
        if min(sizes) > most:
            self.constraints += _disjunction(literals, self.variables)
        elif sum(sizes) - min(sizes) <= most:
            self.constraints += _disjunction([-each for each in literals], -self.variables)
        else:
            self.constraints += passing(limit, self.variables)
        return self.variables


def _disjunction(literals: list[int], meaning: int) -> list[Constraint]:
    clauses = [[*literals, -meaning], *([-literal, meaning] for literal in literals)]
    return [Constraint(Sum([1] * len(clause), clause), ">=", 1) for clause in clauses]
